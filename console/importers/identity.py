"""Decides which subject a row is about, so that the next edition of a file updates the same one."""

import hashlib
import itertools
import re
from dataclasses import dataclass, field
from functools import cached_property

import shapely

from console.geo import gazetteer
from console.i18n import _
from console.importers.kinds.rules import KindRules
from console.importers.mapping import cells
from console.importers.mapping.derived import OWN_ID
from console.importers.outcome import RowError
from console.importers.source import RowDraft
from console.misp.feature import Values
from console.misp.feature_type import FeatureType
from console.store import Report, Store
from console.text import fold

_ROW_NUMBER = re.compile(r"\d{1,7}")  # every office numbers its own list from 1
_SAME_SITE_DEGREES = 0.01


@dataclass
class SubjectIds:
    """The source of subject ids for the rows of one file."""

    type: FeatureType
    rules: KindRules
    store: Store
    _alike: dict[tuple[str, object], dict[object, str]] = field(default_factory=dict)

    def of(self, draft: RowDraft, values: Values) -> str:
        """Return the id of the subject that a row is about."""
        assert self.type.subject
        if given := values.get(self.type.subject.path):
            return self._told_apart(str(given), draft, values)
        own = cells.code(values.get(OWN_ID, ""))
        if own and not _ROW_NUMBER.fullmatch(own):
            return own
        made = self._as_written(draft, values)
        is_told_by_words = draft.geometry is None and "_number" not in values
        if is_told_by_words and made not in self._known:
            made = self._however_spelled(draft, values) or made
        if is_told_by_words or self.rules.counts_alike_rows:
            return self._numbered(made, draft, values)
        return made

    @cached_property
    def _known(self) -> dict[str, Report]:
        return {report.subject: report for report in self.store.latest(self.type.name)}

    def _told_apart(self, given: str, draft: RowDraft, values: Values) -> str:
        """Return the row's own id, with a suffix if it already names another place.

        One town's shelter 1 must not take the place of another's.
        """
        named = self.type.with_role("name")
        if not (named and self.rules.is_numbered_locally and _ROW_NUMBER.fullmatch(given)):
            return given
        if (other := self._known.get(given)) is None:
            return given
        ours, theirs = (fold(side.get(named.path, "")) for side in (values, other.values))
        is_there = shapely.dwithin(draft.geometry, other.geometry, _SAME_SITE_DEGREES)
        return (
            given if is_there or ours in theirs or theirs in ours else f"{given}-{id_from([ours])}"
        )

    def _as_written(self, draft: RowDraft, values: Values) -> str:
        rules = self.rules
        words = [fold(str(values.get(path) or "")) for path in rules.identity]
        is_named = any(values.get(path) for path in rules.naming)
        is_area = shapely.get_dimensions(draft.geometry) == 2
        said = {k: v for k, v in values.items() if v is not None and k not in ("utility", OWN_ID)}
        if number := values.get("_number"):  # unique only within one authority's list
            words.append(cells.code(number))
        elif draft.geometry is not None and not (is_named and is_area):  # a named area may shrink
            words.append(shapely.to_wkt(draft.geometry, rounding_precision=6))
        elif is_named:
            words += [fold(str(values.get(path) or "")) for path in rules.naming]
        elif said:
            words.append(repr(sorted(said.items())))
        else:
            raise RowError(_("it has no position, and nothing that names it"))
        return id_from(words)

    def _however_spelled(self, draft: RowDraft, values: Values) -> str:
        """Return an id that does not depend on how the address is spelled.

        It is the same with or without the prefecture, and for 34番地 as for ３４.
        """
        town, address = (
            gazetteer.plain(draft.clues.get(c, "")) for c in ("municipality", "address")
        )
        where = address if address.startswith(town) else town + address
        paths = [
            p for p in (*self.rules.identity, *self.rules.naming) if "address" not in p.lower()
        ]
        words = [
            gazetteer.plain(str(values.get(p) or "")) for p in paths if p != "place/municipality"
        ]
        is_named = any(values.get(path) for path in (*self.rules.naming, "name"))
        is_in_the_name = any(word.startswith(where) for word in words)
        return id_from([*words, "" if is_in_the_name else where]) if is_named or address else ""

    def _numbered(self, made: str, draft: RowDraft, values: Values) -> str:
        """Return the id, numbered so that differing rows of one time stay separate."""
        when = values.get(self.type.observed.path) if self.type.observed else None
        seen = self._alike.setdefault((made, when), {})
        if self.rules.counts_alike_rows:
            return seen.setdefault(len(seen), _nth(made, len(seen) + 1))
        if (content := repr((values, draft.others))) not in seen:
            seen[content] = self._among_twins(made, {*seen.values()}, draft, values)
        return seen[content]

    def _among_twins(self, made: str, taken: set[str], draft: RowDraft, values: Values) -> str:
        """Choose among the numbered ids of rows that share a name and a place.

        The next edition may drop one of two outages in a town, or list them the other way round.
        """
        every = (_nth(made, number) for number in itertools.count(1))
        free = (candidate for candidate in every if candidate not in taken)
        if _nth(made, 2) not in self._known:
            return next(free)
        ours = {
            f"{path}/{form}": value
            for path in self.rules.telling
            for form, value in (values.get(path) or {}).items()
        }
        if not ours:
            draft.doubt = _(
                "several are listed for this place, and only their order tells them apart"
            )
            return next(free)
        return next(
            candidate
            for candidate in free
            if candidate not in self._known
            or any(
                ours.items() <= past.values.items()
                for past in self.store.history(self.type.name, candidate)
            )
        )


def _nth(made: str, number: int) -> str:
    return made if number == 1 else f"{made}-{number}"


def id_from(words: list[str]) -> str:
    """Return a short, stable hash of the words."""
    return hashlib.blake2b("\0".join(words).encode(), digest_size=6).hexdigest()
