"""Counts once a supplier's figure that a list repeats for each municipality that it serves."""

import re
from collections import defaultdict
from collections.abc import Iterable, Set
from datetime import datetime

from console.i18n import _
from console.importers.mapping import cells
from console.importers.outcome import RowError
from console.importers.source import RowDraft
from console.misp.feature import Values

_SUPPLIER_HEADING = re.compile("事業者|事業体|企業団|水道局|会社|supplier", re.IGNORECASE)
_ALIKE_BY_CHANCE = 100  # small counts are often equal, or rounded up to this
_SHARED_BY = "_sharedBy"
# It is stored, so it must not depend on the console's language.
_SHARED_NOTE = "戸数は{supplier}の全域分 (the count is for the supplier's whole area)"


def count_once(drafts: Iterable[RowDraft], counts: Set[str]) -> None:
    """Leave a figure that all of a supplier's rows give in the first, and unknown in the others.

    `counts` are the properties that hold figures. The rows must be of different municipalities.
    """
    by_supplier = defaultdict(list)
    for draft in drafts:
        names = (
            text for heading, text in draft.others.items() if _SUPPLIER_HEADING.search(heading)
        )
        if supplier := next(names, ""):
            by_supplier[supplier].append(draft)
    for supplier, rows in by_supplier.items():
        if len(set(map(_municipality, rows))) == len(rows) > 1:
            _count_once(supplier, rows, counts)


def noted(report: Values) -> Values:
    """Return a report whose note says so, if its figure is a whole supplier's."""
    if _SHARED_BY not in report:
        return report
    notes = report.get("note"), _SHARED_NOTE.format(supplier=report[_SHARED_BY])
    return report | {"note": " ".join(filter(None, notes))}


def _count_once(supplier: str, rows: list[RowDraft], counts: Set[str]) -> None:
    by_time: dict[datetime | None, list[Values]] = defaultdict(list)
    for row in rows:
        by_time[None].append(row.values)
        for timed in row.history:
            by_time[timed["observedAt"]].append(timed)
    repeated = [
        (group, path)
        for group in by_time.values()
        for path in counts
        if len(group) == len(rows)
        if len(figures := {_figure(values.get(path)) for values in group}) == 1
        if figures.pop() > _ALIKE_BY_CHANCE
    ]
    for group, path in repeated:
        for values in group:
            values[_SHARED_BY] = supplier
        for values in group[1:]:
            values[path] = None
    message = _("its count is that of all of {supplier}, and is counted once, under {name}")
    for row in rows[1:] if repeated else ():
        row.cautions.append(message.format(supplier=supplier, name=_municipality(rows[0])))


def _municipality(row: RowDraft) -> str:
    return next(filter(None, map(row.values.get, ("_municipality", "name", "areaCode"))), "")


def _figure(cell: object) -> int:
    try:
        return cells.whole_number(str(cell or 0))
    except RowError:
        return 0
