"""Numbered issues and overrides. Both are reports, so that every console has the same ones."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from console.errors import HonbuError
from console.i18n import N_, _
from console.layers.kinds.form4 import ROWS, official_name
from console.layers.layer import LoadContext
from console.misp.compose import compose
from console.operations.command.form4.narrative import narrative
from console.operations.entry.recording import after, first_report, record, signed
from console.operations.totals.counting import Omission
from console.operations.totals.scope import Scope, issues_of, keep_scope
from console.operations.totals.tally import Form4Tally, PrefectureTotal
from console.store import Report, Store

# What staff write, by topic. Each issue starts from the last one's, but for who received it.
WRITTEN = {
    N_("Outline and damage"): ("occurredAt", "occurredIn", "outline", "damageText"),
    N_("Measures taken"): (
        *("fireServices", "selfDefenceForces", "outsideHelp", "volunteerWork", "measures"),
    ),
    N_("Other entries"): ("fireDepartment", "receivedBy", "reliefAct", "note"),
}
_CARRIED_OVER = [path for paths in WRITTEN.values() for path in paths if path != "receivedBy"]

# The form is a Japanese document, whatever the window's language.
_OMISSIONS = {
    Omission.UNPLACED: "市町村が不明の報告",
    Omission.UNCONFIRMED: "未確認の報告",
    Omission.NO_NUMBER: "数が不明の報告",
    Omission.WARD: "政令指定都市の区からの様式",
    Omission.NO_ROW: "種別が不明か、該当する欄がない報告",
}


def next_number(store: Store, scope: Scope) -> int:
    """Return the number that the next issue for this area and disaster will have."""
    numbers = (report.values.get("number", 0) for report in _series(store, scope))
    return max(numbers, default=0) + 1


def last_written(store: Store, scope: Scope) -> dict[str, Any]:
    """Return the text that staff wrote in the last issue, for the next to start from."""
    last = _series(store, scope)[-1:]
    return {
        path: report.values[path]
        for report in last
        for path in _CARRIED_OVER
        if path in report.values
    }


def find_issue(store: Store, scope: Scope, number: int) -> Report:
    """Return the issue with this number, or raise if there is not exactly one."""
    found = [report for report in _series(store, scope) if report.values.get("number") == number]
    if not found:
        message = _("{area} has no issue No. {number} for this disaster")
    elif len(found) > 1:
        message = _("{area} has issued No. {number} more than once; choose one in the window")
    else:
        return found[0]
    raise HonbuError(message.format(area=scope.area.label, number=number))


def override(
    store: Store,
    tally: Form4Tally,
    cell: tuple[str, str],
    value: float | None,
    why: str,
    operator: str,
) -> None:
    """Record a figure that replaces what the reports say, with the reason.

    `cell` is an area's code and a row. A value of None goes back to the reports' figure.
    """
    code, row = cell
    if value is not None and not why.strip():
        raise HonbuError(_("Say why the figure differs from the reports."))
    earlier = store.latest("form4-override", subjects=[name := f"{code}/{row}"])
    values = {
        "overrideId": name,
        "observedAt": after(store, (report.observed for report in earlier), official_name(row)),
        "municipality": code,
        "row": row,
        "value": value,
        "replaced": tally.figure(code, row).reported,
        "reason": why.strip() or None,
    }
    record(store, operator, first_report(store, "form4-override", values, operator))


def issue(
    moment: LoadContext, tally: Form4Tally, written: Mapping[str, Any], operator: str
) -> Report:
    """Record the next numbered issue, and return it."""
    store, scope = moment.store, tally.scope
    if not scope.disaster:
        raise HonbuError(_("Name the disaster: issues are numbered for each disaster."))
    if tally.time > store.now():
        raise HonbuError(_("An issue cannot be as of a time that is still to come."))
    values = {**_contents(moment, tally, written), "reporter": operator.strip()}
    with signed(store, operator) as writer:  # nobody else can take the number meanwhile
        values["number"] = next_number(store, scope)
        writer.insert(feature := first_report(store, "form4", values, operator))
        keep_scope(store, scope)
    return store.history("form4", feature.values["formId"])[0]


def draft(moment: LoadContext, tally: Form4Tally) -> Report:
    """Return what would be issued, with no number and without recording it."""
    written = last_written(moment.store, tally.scope)
    form = compose("form4", {**_contents(moment, tally, written), "formId": "draft"})
    return Report(form.type, form.id, "draft", tally.time, tally.time, "", True, form.values)


def _contents(moment: LoadContext, tally: Form4Tally, written: Mapping[str, Any]) -> dict[str, Any]:
    scope = tally.scope
    then = LoadContext(moment.store, tally.time, False, moment.boundaries)
    totals = {row: tally.total(row).value for row in ROWS}
    return {
        **written,
        **{row: plain(value) for row, value in totals.items() if value is not None},
        **narrative(then, tally),
        "observedAt": tally.time,
        "municipality": scope.area.code,
        "reportingBody": scope.area.name,
        "disaster": scope.disaster or None,
        "issue/reportedAt": moment.store.now(),
        "issue/since": scope.since,
        "issue/unconfirmed": list(_unconfirmed(tally)),
        "issue/municipalities": len(tally.municipalities),
        "issue/remark": list(_remarks(tally)),
        "issue/figure": list(_breakdown(tally)),
    }


def plain(value: float) -> float:
    """Return a whole number as an int, so that 3.0 prints as 3."""
    return int(value) if value == int(value) else value


def _series(store: Store, scope: Scope) -> list[Report]:
    issues = issues_of(store, scope.area)
    return [report for report in issues if report.values.get("disaster") == scope.disaster]


def _unconfirmed(tally: Form4Tally) -> Iterator[dict[str, Any]]:
    """Yield the rows that have unconfirmed reports, with their number if they give one."""
    for row in ROWS:
        if (amount := tally.total(row).unconfirmed) or row in tally.unnumbered:
            yield {"row": row, "value": amount or None}


def _breakdown(tally: Form4Tally) -> Iterator[dict[str, Any]]:
    for row in ROWS:
        for region in tally.municipalities:
            if (figure := tally.figure(region.code, row)).value is not None:
                said = {"value": figure.value, "overridden": bool(figure.override) or None}
                yield {"municipality": region.name, "code": region.code, "row": row, **said}
        if tally.total(row).override and len(tally.scope.area.code) == 2:
            yield {"row": row, "value": tally.total(row).value, "overridden": True}
        elif _is_whole(tally, row):
            yield {"row": row, "value": tally.total(row).value}


def _is_whole(tally: Form4Tally, row: str) -> bool:
    total = tally.total(row)
    return isinstance(total, PrefectureTotal) and total.is_whole and not total.override


def _remarks(tally: Form4Tally) -> Iterator[str]:
    blank = [region for region in tally.municipalities if not tally.has_figures(region)]
    unsure = [r.name for r in blank if any(tally.figure(r.code, row).awaiting for row in ROWS)]
    if silent := [region.name for region in blank if region.name not in unsure]:
        yield f"数値の報告がない市町村：{'、'.join(silent)}"
    if unsure:
        yield f"未確認の報告のみの市町村：{'、'.join(unsure)}"
    for omission, count in Counter(why for _subject, why in tally.omitted).items():
        yield f"{_OMISSIONS[omission]} {count:,} 件は集計に含まない。"
    for row in (row for row in ROWS if _is_whole(tally, row)):
        yield f"{official_name(row)}：計は{tally.scope.area.name}全体の報告による。市町村別はその内数。"
    for region in dict.fromkeys((*tally.municipalities, tally.scope.area)):
        for row in ROWS:
            figure = tally.figure(region.code, row)
            if figure.override:
                said = "不明" if figure.reported is None else f"{plain(figure.reported):,}"
                yield (
                    f"＊ {region.name} {official_name(row)}：報告の集計は {said}。"
                    f"修正理由：{figure.override.values.get('reason', '')}"
                )
