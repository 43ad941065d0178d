"""The text of Form 4 that is filled in from reports. It is Japanese, whatever the window's is."""

from collections.abc import Iterator
from datetime import datetime
from itertools import groupby

from console import i18n
from console.geo.boundaries import full_name
from console.layers import find_layer
from console.layers.kinds import alert_posture, evacuation_order
from console.layers.layer import LoadContext
from console.layers.subject import Subject
from console.misp.audience import PUBLIC
from console.operations.entry.recording import FOLLOWS_UP
from console.operations.totals import Total, totals_at
from console.operations.totals.areas import code_of
from console.operations.totals.tally import Form4Tally
from console.store import Report

_PENDING = ("unaccounted", "awaitingRescue", "isolated", "isolatedAreas")


def narrative(moment: LoadContext, tally: Form4Tally) -> dict[str, str | None]:
    """Return the texts on headquarters, orders, shelters and people not yet reached, by path."""
    with i18n.speaking("ja"):
        totals = totals_at(moment, tally.scope)
        shelters = _listed(totals["openShelters"], totals["evacuees"])
        pending = _listed(*(totals[key] for key in _PENDING))
    return {
        **_headquarters(moment, tally),
        "issue/evacuation": "\n".join(_evacuation(moment, tally)) or None,
        "issue/shelters": shelters,
        "issue/pending": pending,
    }


def _listed(*totals: Total) -> str | None:
    told = (total for total in totals if total.is_reported)
    texts = (f"{t.label} {t.text}" + (f"（{t.caveat}）" if t.caveat else "") for t in told)
    return "、".join(texts) or None


def _public(moment: LoadContext, kind: str) -> list[Subject]:
    subjects = find_layer(moment.store.catalogue, kind).load(moment)
    return [subject for subject in subjects if _is_public(subject.reports[0])]


def _is_public(report: Report) -> bool:
    return PUBLIC.sees(report.type, report.values)


def _evacuation(moment: LoadContext, tally: Form4Tally) -> Iterator[str]:
    """Yield a line for each order, the gravest first. One that is lifted stays, with its times."""
    codes, since = {region.code for region in tally.municipalities}, tally.scope.since
    orders = sorted(_public(moment, "evacuation-order"), key=lambda s: (-s.state.severity, s.id))
    for order in orders:
        code, is_lifted = code_of(order, moment), order.state is evacuation_order.LIFTED
        if code not in codes or (is_lifted and since and order.reports[0].time < since):
            continue
        values, began = order.values, _began(order)
        if is_lifted and (earlier := last_in_force(moment, order)):
            last = earlier[-1]
            is_a_part = last.subject != order.id
            values = (
                {**values, "orderType": last.values.get("orderType")} if is_a_part else last.values
            )
            lifted = _clock(order.values.get("since"))
            began = f"（{_clock(earlier[0].observed)} 発令、{lifted} 解除）"
        place = full_name(code).removeprefix(full_name(code[:2])) + values.get("areaName", "")
        sizes = (("households", "世帯"), ("people", "人"))
        covered = "".join(f" {values[path]:,}{unit}" for path, unit in sizes if path in values)
        sort = values.get("orderType", "種別不明")
        mark = "【解除済】" * (is_lifted and sort != "解除")
        yield f"{mark}{sort}：{place}{covered}{began}{_earlier_levels(moment, order)}"


def _earlier_levels(moment: LoadContext, order: Subject) -> str:
    """Return the levels that an order had before its last, each with the time that it began."""
    told = (report for report in _history(moment, order) if report.stands and _is_public(report))
    runs = groupby(told, lambda report: report.values.get("orderType", "種別不明"))
    steps = [f"{sort} {_clock(next(run).observed)}" for sort, run in runs]
    earlier = steps[: -2 if order.state is evacuation_order.LIFTED else -1]
    return f"［それ以前：{'、'.join(earlier)}］" if earlier else ""


def last_in_force(moment: LoadContext, order: Subject) -> list[Report]:
    """Return the reports of the level that was lifted, oldest first."""
    run: list[Report] = []
    was_lifted = False
    for report in _history(moment, order):
        sort = report.values.get("orderType")
        if not (report.stands and _is_public(report)):
            continue
        if sort != "解除":
            goes_on = run and not was_lifted and run[-1].values.get("orderType") == sort
            run = [*run, report] if goes_on else [report]
        was_lifted = sort == "解除"
    return run


def _history(moment: LoadContext, order: Subject) -> list[Report]:
    """Return an order's reports, after those of the order that it was parted from."""
    reports = list(moment.store.history(order.kind, at=moment.time))
    own = [report for report in reports if report.subject == order.id]
    parted = own[0].values.get(FOLLOWS_UP) if own else None
    whole = next((r for r in reports if r.id == parted and r.subject != order.id), None)
    shared = [r for r in reports if whole and r.subject == whole.subject and r.time <= whole.time]
    return shared + own


def _clock(time: datetime | None) -> str:
    return f"{time.month}月{time.day}日 {time:%H:%M}" if time else "日時不明"


def _began(order: Subject) -> str:
    since = order.values.get("since")
    return f"（{_clock(since)}）" if since else ""


def _headquarters(moment: LoadContext, tally: Form4Tally) -> dict[str, str | None]:
    """Return the text on which headquarters are set up, from each area's latest posture.

    An area may have several subjects, where staff entered each posture as new.
    """
    postures = sorted(_public(moment, "alert-posture"), key=_when)
    set_up = (alert_posture.HEADQUARTERS, alert_posture.ALERT_HEADQUARTERS)
    latest = {code_of(posture, moment): posture for posture in postures}
    texts = {
        code: posture.values["posture"].removesuffix("設置") + _began(posture)
        for code, posture in latest.items()
        if posture.state in set_up
    }
    municipal = (
        f"{region.name} {texts[region.code]}"
        for region in tally.municipalities
        if region.code in texts
    )
    return {
        "prefecturalHeadquarters": texts.get(tally.scope.area.code[:2]),
        "municipalHeadquarters": "、".join(municipal) or None,
    }


def _when(subject: Subject) -> tuple[datetime, int]:
    return subject.reports[0].time, subject.state.severity
