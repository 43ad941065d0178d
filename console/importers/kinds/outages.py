"""What a row of outages says: where, of which utility, and when."""

import re
from collections.abc import Iterable, Iterator

from console.geo.boundaries import japan, jis_code
from console.i18n import _
from console.importers.kinds import suppliers
from console.importers.mapping import cells
from console.importers.outcome import RowError, RowOutcome
from console.importers.source import SECTION, RowDraft
from console.misp import unclear
from console.misp.feature import Values
from console.text import fold

_UTILITIES = ("power", "water", "gas")
_COUNTS = {f"_{utility}{end}" for utility in _UTILITIES for end in ("", "Peak")}
_OVER = re.compile(r"[\d/:.月日時分に]*(全戸)?(復旧|解消)(済み?|完了|しました)")
_SIGNS = {"utility", "peakHouseholds", "durationHours", "began", "restored", "restorationOutlook"}


def outage_rows(drafts: Iterable[RowDraft | RowOutcome]) -> list[RowDraft | RowOutcome]:
    """Return a list's rows, with no prefecture's or supplier's figure counted twice."""
    rows = list(municipal_rows(drafts))
    counts = {*_COUNTS, "households", "peakHouseholds"}
    suppliers.count_once((row for row in rows if isinstance(row, RowDraft)), counts)
    return rows


def municipal_rows(drafts: Iterable[RowDraft | RowOutcome]) -> Iterator[RowDraft | RowOutcome]:
    """Yield a list's rows with each district in its municipality.

    A prefecture's row is rejected where its towns have rows, since it is their total.
    """
    read = list(drafts)
    _fill_municipalities(draft for draft in read if isinstance(draft, RowDraft))
    names = [
        draft.clues.get("municipality", "") if isinstance(draft, RowDraft) else "" for draft in read
    ]
    towns = {found.code[:2] for name in set(names) if (found := japan().by_name(name))}
    totals = {prefecture.name for prefecture in japan().prefectures if prefecture.code in towns}
    problem = _("it is a total, and would count its places twice")
    for draft, name in zip(read, names, strict=True):
        yield RowOutcome(draft.place, problem=problem) if name in totals else draft


def _fill_municipalities(drafts: Iterable[RowDraft]) -> None:
    """Give a district the municipality above it: merged cells are blank once saved as text."""
    above: Values = {}
    for draft in drafts:
        values = draft.values
        is_unplaced = "name" in values and "areaCode" not in values and draft.geometry is None
        if "_municipality" in values:
            above = {key: values[key] for key in ("_prefecture", "_municipality") if key in values}
        elif above and is_unplaced and not japan().by_name(values["name"]):
            draft.values = above | values
            message = _("Its municipality is blank, so it was taken as {name}, from above")
            draft.doubt = message.format(name=above["_municipality"])


def finish_outage(draft: RowDraft) -> list[Values]:
    """Return a row's reports: one for each utility and each time."""
    return list(map(suppliers.noted, _reports(draft)))


def _reports(draft: RowDraft) -> list[Values]:
    _place(draft.values)
    remarks = [draft.values.get(path, "") for path in ("restorationOutlook", "note")]
    remarks += [draft.others.get(heading, "") for heading in ("状況", "状態", "復旧状況")]
    if any(_OVER.fullmatch(fold(remark)) for remark in remarks):
        _mark_restored(draft.values)
    is_unsaid = not (draft.columns | draft.timed) & {*_COUNTS, "utility"}
    if is_unsaid and (told := draft.told("utility", draft.others.get(SECTION, ""), titles=True)):
        draft.values["utility"] = told
    reports = list(_by_utility(draft))
    if not draft.history:
        if _says_nothing(draft):
            draft.cautions.append(_("its count is blank"))
            draft.others[unclear.HEADING] = "-"
        return reports
    if len(reports) > 1 and any("households" in timed for timed in draft.history):
        raise RowError(_("it has a column for each time, but several utilities"))
    # An undated count only sums the history up. It changes with each new column, and would make
    # every earlier report a new one.
    place = {path: value for path, value in reports[0].items() if path != "peakHouseholds"}
    past = [report for timed in draft.history for report in _at_one_time(draft, place, timed)]
    return past + [
        report for report in reports if "observedAt" in report or _stands_alone(report, past)
    ]


def _mark_restored(values: Values) -> None:
    """Make a row's count its peak: power companies keep it in a row that is restored."""
    peaks = {"households": "peakHouseholds"} | {f"_{name}": f"_{name}Peak" for name in _UTILITIES}
    counted = [path for path in peaks if path in values]
    for path in counted if len(counted) == 1 else ():
        values.setdefault(peaks[path], values[path])
        values[path] = 0 if path == "households" else "0"


def _says_nothing(draft: RowDraft) -> bool:
    """Return whether a row has a blank count and no other sign of an outage.

    A list of every municipality leaves blank both those with no outage and those not heard from.
    """
    counts = {*_COUNTS, "households"}
    said = {*draft.values, *draft.unread} - ({"utility"} - draft.columns)
    return bool((draft.columns | draft.timed) & counts) and not said & (counts | _SIGNS)


def _at_one_time(draft: RowDraft, place: Values, timed: Values) -> list[Values]:
    return [
        place | timed | {"utility": utility, "households": _count(draft, timed[f"_{utility}"])}
        for utility in _UTILITIES
        if f"_{utility}" in timed
    ] or [place | timed]


def _stands_alone(report: Values, past: list[Values]) -> bool:
    """Return whether an undated count is of a utility that has no history."""
    return "utility" in report and all(
        earlier.get("utility") != report["utility"] for earlier in past
    )


def _place(values: Values) -> None:
    prefecture, municipality = values.get("_prefecture", ""), values.get("_municipality", "")
    name = values.get("name", "")
    if labelled := re.fullmatch(r"(\d{5})/(.+)", name):
        values["areaCode"], name = labelled[1], labelled[2].replace("/", "")
    code = jis_code(cells.code(values.pop("areaCode", "")))
    region = japan().by_code(code) or japan().by_name(prefecture + (municipality or name))
    values["areaCode"] = (
        region.code if region and not japan().by_code(code) else code if region else None
    )
    values["name"] = (
        prefecture + (name if name.startswith(municipality) else municipality + name) or None
    )


def _by_utility(draft: RowDraft) -> Iterator[Values]:
    values = draft.values
    # A blank beside another utility's count says nothing, and must not become an outage.
    counted = [name for name in _UTILITIES if f"_{name}" in values or f"_{name}Peak" in values]
    headed = [name for name in _UTILITIES if {f"_{name}", f"_{name}Peak"} & draft.columns]
    for utility in counted or (headed if len(headed) == 1 else []):
        now, peak = (_count(draft, values.get(f"_{utility}{end}")) for end in ("", "Peak"))
        yield values | {"utility": utility, "households": now, "peakHouseholds": peak}
    if not counted and len(headed) != 1:
        yield values


def _count(draft: RowDraft, text: str | None) -> int | None:
    try:
        return None if text is None else cells.whole_number(text)
    except RowError as error:
        draft.cautions.append(str(error))
        draft.values["note"] = " ".join(filter(None, [draft.values.get("note"), text]))
        return None
