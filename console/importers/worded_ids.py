"""Makes an id for a row that has none, from its name and its position or address.

Stores hold ids that were made this way, so a change here would double their subjects.
"""

import hashlib
import itertools
from collections.abc import Container, Iterator, Sequence
from functools import cached_property

from console.geo import gazetteer
from console.i18n import _
from console.importers.kinds.rules import KindRules
from console.importers.mapping import cells
from console.importers.mapping.derived import OWN_ID
from console.importers.outcome import RowError
from console.importers.source import RowDraft
from console.lists.sites import SITE_RULES, unmarked
from console.misp.feature import Values
from console.misp.feature_type import FeatureType
from console.store import Store
from console.text import fold


def id_from(words: list[str]) -> str:
    """Return a short, stable hash of the words."""
    return hashlib.blake2b("\0".join(words).encode(), digest_size=6).hexdigest()


class WordedIds:
    """The maker of ids for the rows of one file."""

    def __init__(self, feature_type: FeatureType, rules: KindRules, store: Store) -> None:
        self._type, self._rules, self._store = feature_type, rules, store
        self._alike: dict[tuple[str, object], dict[object, str]] = {}

    def of(
        self, draft: RowDraft, values: Values, outline: str, qualifiers: Sequence[str] = ()
    ) -> str:
        """Return a row's id. `outline` is its geometry as WKT, or empty.

        `qualifiers` are further words that tell it apart, whatever the order of the rows.
        """
        made = self.unnumbered(draft, values, outline, qualifiers)
        if self._rules.counts_alike_rows or (not outline and "_number" not in values):
            return self._numbered(made, draft, values)
        return made

    def unnumbered(
        self, draft: RowDraft, values: Values, outline: str, qualifiers: Sequence[str] = ()
    ) -> str:
        """Return the id that a row has unless an earlier row of its file has the same words."""

        def qualified(made: str) -> str:
            return id_from([made, *qualifiers]) if made and qualifiers else made

        made = qualified(self._as_written(draft, values, outline))
        if not outline and "_number" not in values and made not in self._known:
            made = qualified(self._however_spelled(draft, values)) or made
            name = values.get("name") if "place" in self._type.root.traits else None
            # Release 0.1 kept a name's marks in its id.
            if name and made not in self._known and (bare := unmarked(name)) != name:
                return qualified(self._however_spelled(draft, values | {"name": bare})) or made
        return made

    def former_ids(self, draft: RowDraft, values: Values) -> Iterator[str]:
        """Yield the id that release 0.1 gave a row with a 管理番号, which left its position out."""
        if values.get("_number"):
            yield id_from([*self._words(values), cells.code(values["_number"])])

    @cached_property
    def _known(self) -> set[str]:
        return {report.subject for report in self._store.latest(self._type.name)}

    def _words(self, values: Values) -> list[str]:
        return [fold(str(values.get(path) or "")) for path in self._rules.identity]

    def _as_written(self, draft: RowDraft, values: Values, outline: str) -> str:
        rules, words = self._rules, self._words(values)
        is_named = any(values.get(path) for path in rules.naming)
        # Where nothing matches areas by their outlines, a named one must keep its id as it shrinks.
        goes_by_name = is_named and self._type.kind not in SITE_RULES and "POLYGON" in outline
        if number := values.get("_number"):
            words.append(cells.code(number))
        elif outline and not goes_by_name:
            words.append(outline)
        elif is_named:
            words += [fold(str(values.get(path) or "")) for path in rules.naming]
        elif said := _stated(values):
            words.append(repr(sorted(said.items())))
        else:
            raise RowError(_("it has no position, and nothing that names it"))
        return id_from(words)

    def _however_spelled(self, draft: RowDraft, values: Values) -> str:
        """Return an id that does not depend on how the address is spelled.

        It is the same with or without the prefecture, and for 34番地 as for ３４.
        """
        rules = self._rules
        town, address = (
            gazetteer.plain(draft.clues.get(c, "")) for c in ("municipality", "address")
        )
        where = address if address.startswith(town) else town + address
        paths = [p for p in (*rules.identity, *rules.naming) if "address" not in p.lower()]
        words = [
            gazetteer.plain(str(values.get(p) or "")) for p in paths if p != "place/municipality"
        ]
        is_named = any(values.get(path) for path in (*rules.naming, "name"))
        is_in_the_name = any(word.startswith(where) for word in words)
        return id_from([*words, "" if is_in_the_name else where]) if is_named or address else ""

    def _numbered(self, made: str, draft: RowDraft, values: Values) -> str:
        """Return the id, numbered so that differing rows of one time stay separate."""
        when = values.get(self._type.observed.path) if self._type.observed else None
        seen = self._alike.setdefault((made, when), {})
        if self._rules.counts_alike_rows:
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
            for path in self._rules.telling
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
                for past in self._store.history(self._type.name, candidate)
            )
        )


def numbered_like(made: str, known: Container[str]) -> Iterator[str]:
    """Yield the known ids that differ from a worded one only in the number that tells twins apart."""
    every = (_nth(made, number) for number in itertools.count(1))
    return itertools.takewhile(known.__contains__, every)


def _stated(values: Values) -> Values:
    return {k: v for k, v in values.items() if v is not None and k not in ("utility", OWN_ID)}


def _nth(made: str, number: int) -> str:
    return made if number == 1 else f"{made}-{number}"
