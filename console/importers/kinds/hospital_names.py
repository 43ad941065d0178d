"""Finds the hospitals of a status list that gives names and no codes, such as a telephone round's."""

import re
from collections.abc import Iterable, Iterator, Sequence, Set

import shapely

from console.i18n import _
from console.importers.mapping import positions
from console.importers.outcome import RowOutcome
from console.importers.source import RowDraft
from console.importers.worded_ids import id_from
from console.store import Report
from console.text import fold

ID = "hospitalId"

_OPERATOR = re.compile(r".*(?:法人|[会団]|機構|厚生連|組合|\))")
_SAME_SITE_DEGREES = 0.005
_SAME_AREA_DEGREES = 0.3


def is_needed(kind: str, paths: Set[str]) -> bool:
    """Return whether a table is a hospital status list with names but no codes."""
    return kind == "hospital-status" and paths & {"name", ID} == {"name"}


def with_codes(
    drafts: Iterable[RowDraft | RowOutcome], register: Sequence[Report], within: str
) -> Iterator[RowDraft | RowOutcome]:
    """Yield the drafts, each with the code of the registered hospital of its name.

    An uncertain hospital gets an id of its own, so that its alarm is neither lost nor misplaced.
    """
    names = [(fold(hospital.values.get("name", "")), hospital) for hospital in register]
    for draft in drafts:
        if isinstance(draft, RowDraft) and ID not in draft.values:
            name = fold(draft.values["name"])
            named = [hospital for other, hospital in names if _is_same(name, other)]
            if found := _the_one(_in_its_area(named, draft, within)):
                draft.values[ID] = found.subject
                if fold(found.values["name"]) != name:
                    draft.doubt = _("it was taken for {name}").format(name=found.values["name"])
            else:
                where = (fold(draft.clues.get(clue, "")) for clue in ("municipality", "address"))
                draft.values[ID] = id_from([name, *where])
                message = _(
                    "its name fits {count} registered hospitals, so it is listed apart, off the map"
                )
                draft.doubt = message.format(count=len(named))
        yield draft


def _is_same(one: str, other: str) -> bool:
    """Return whether two names are equal, apart from a leading operator's name."""
    short, long = (one, other) if len(one) < len(other) else (other, one)
    operator = long.removesuffix(short)
    return one == other or (operator != long and bool(_OPERATOR.fullmatch(operator)))


def _in_its_area(named: list[Report], draft: RowDraft, within: str) -> list[Report]:
    if (place := positions.geocode(draft.clues, within)) is None:
        return named
    point, precision = place
    reach = 5 * _SAME_AREA_DEGREES if precision == "prefecture" else _SAME_AREA_DEGREES
    return [e for e in named if e.geometry is None or shapely.dwithin(point, e.geometry, reach)]


def _the_one(found: list[Report]) -> Report | None:
    """Return the single hospital that these register entries describe, or None.

    Two registers may list it. Status goes under EMIS's code, whose register has dmatDesignated.
    """
    entries = list({hospital.subject: hospital for hospital in found}.values())
    first = min(entries, key=lambda e: ("dmatDesignated" not in e.values, e.subject), default=None)
    is_certain = first is not None and all(
        entry.source != first.source
        and shapely.dwithin(first.geometry, entry.geometry, _SAME_SITE_DEGREES)
        for entry in entries
        if entry is not first
    )
    return first if is_certain else None
