"""Finds out, while syncing, that two clocks disagree, and tells both ends.

Nothing here can know which clock is right. The finding is a report, so it travels with the reports
that it puts in doubt: those that were dated by the clock that is behind.
"""

import platform
from collections import defaultdict
from datetime import datetime, timedelta

from console import times
from console.i18n import _
from console.misp.compose import compose
from console.misp.feature import Feature
from console.store import Report, Store, clock_gaps
from console.store.backup_marks import LAST_VISIT

_MEMOS = "clock"
_OPEN_GAP = "open-gap"  # the last sync found this clock behind
_RECENT = timedelta(hours=72)
_REPEAT_AFTER = timedelta(hours=12)
_MOST_REPORTS = 5000
_MOST_RECHECKED = 50  # log entries that each round may look through again
_MOST_DISPUTES = 20  # so that a fast clock that never returns does not mark a stick for good


def gap_to(other: datetime | None) -> timedelta | None:
    """Return how far another clock is ahead of ours, or None if they agree well enough."""
    gap = other - times.now() if other else timedelta()
    return gap if abs(gap) > clock_gaps.TOLERANCE else None


def gap_text(gap: timedelta, other: str, own: str = "") -> str:
    """Say that a computer's clock, by default this one's, disagrees with another's."""
    own = own or _("this computer")
    behind, ahead = (own, other) if gap > timedelta() else (other, own)
    message = _(
        "the clock of {behind} is {span} or more behind that of {ahead}. Set the"
        " wrong one right: until then, newer reports can look older"
    )
    return message.format(behind=behind, ahead=ahead, span=_span_text(gap))


def step_back_text(step: timedelta) -> str:
    """Say that this computer's clock has gone back, and that it comes before the conflicts."""
    message = _(
        "This computer's clock has gone back by {span} or more. If it is wrong, set it right"
        " before you record or settle anything."
    )
    return message.format(span=_span_text(step))


def finding_text(finding: Report) -> str:
    """Say what a console found about its clock."""
    gap = clock_gaps.gap_of(finding)
    name, other = (finding.values.get(path) or _("unknown") for path in ("name", "otherName"))
    if finding.values.get("setBack"):
        message = _(
            "the clock of {name} has gone back by {span} or more. Check it, and the"
            " reports that now disagree"
        )
    elif finding.values.get("setForward"):
        message = _(
            "the clock of {name} was put forward by {span}, so what was entered there before"
            " looks older than it is. Check the reports that now disagree"
        )
    else:
        return gap_text(gap, other, name)
    return message.format(name=name, span=_span_text(gap))


def meet_carried(store: Store, carried: Store) -> list[str]:
    """Compare our clock with a carried store's latest visit, and leave ours if that is later.

    A visit in the past may be just that. Only one in the future shows a wrong clock. It stays on
    the stick, so that our next sync and the next slow console find their gaps too.
    """
    if store.is_drill or carried.is_drill:
        return []
    visit = carried.memos.get(*LAST_VISIT) or {
        "at": carried.database.value("SELECT received FROM report ORDER BY key DESC LIMIT 1")
    }
    gap = gap_to(times.from_microseconds(visit["at"])) if visit["at"] else None
    is_behind = gap is not None and gap > timedelta()
    if not carried.is_read_only:
        ours = {"at": times.to_microseconds(times.now()), "by": platform.node(), "store": store.id}
        disputes = visit.get("disputes", 0) + 1
        stays = is_behind and visit.get("store") != store.id and disputes < _MOST_DISPUTES
        carried.memos.put(*LAST_VISIT, visit | {"disputes": disputes} if stays else ours)
    if not (gap and is_behind):
        close_gap(store)
        return []
    is_own = visit.get("store") == store.id
    other = _("its own last sync") if is_own else visit.get("by") or _("unknown")
    record_gap(store, gap, other)
    return [gap_text(gap, other)]


def record_gap(store: Store, gap: timedelta, other: str) -> None:
    """Record that the link or computer named `other` is ahead by `gap`, with the reports in doubt.

    It stores no finding if it has said the same lately.
    """
    if store.is_read_only:
        return
    now, told = times.now(), store.memos.get(_MEMOS, f"told {other}") or {"seq": 0, "at": 0}
    last = store.log.last()
    if gap > timedelta():
        reports = _recent_reports(store, told["seq"], None, now, _room_for_resets(gap))
        found = {"seq": last, "at": times.to_iso(now), "seconds": gap.total_seconds(), "by": other}
        store.memos.put(_MEMOS, _OPEN_GAP, found)
    else:
        reports = _datable_by(store, _recent_reports(store, told["seq"], other, now), gap)
    if not reports and abs(now - times.from_microseconds(told["at"])) < _REPEAT_AFTER:
        if last > told["seq"] + _MOST_RECHECKED:
            store.memos.put(_MEMOS, f"told {other}", told | {"seq": last})
        return
    with store.writing(platform.node() or "clock") as writer:
        writer.insert(_finding(store, gap, other, now, reports))
        store.memos.put(_MEMOS, f"told {other}", {"seq": last, "at": times.to_microseconds(now)})


def close_gap(store: Store) -> None:
    """Put in doubt the reports that were made here since the last sync, if that found us behind.

    Call it when the clocks agree: ours may have been set right only after those were made.
    """
    if store.is_read_only or not (found := store.memos.get(_MEMOS, _OPEN_GAP)):
        return
    checked, gap = times.parse_iso(found["at"]), timedelta(seconds=found["seconds"])
    with store.writing(platform.node() or "clock") as writer:
        if reports := _recent_reports(store, found["seq"], None, checked + _RECENT):
            writer.insert(_finding(store, gap, found["by"], checked, reports))
        store.memos.remove(_MEMOS, _OPEN_GAP)


def record_step_forward(store: Store, step: timedelta) -> None:
    """Put in doubt the reports that were made here before our clock was put forward by `step`."""
    if store.is_read_only or store.is_drill:
        return
    now = times.now()
    if reports := _recent_reports(store, 0, None, now - step, _room_for_resets(step)):
        with store.writing(platform.node() or "clock") as writer:
            writer.insert(_finding(store, step, None, now, reports))


def others_findings(store: Store, after: int) -> list[str]:
    """Return a warning for each console whose finding has come since a revision, and is recent."""
    if clock_gaps.revision(store) == after:
        return []
    consoles = store.changed_subjects(clock_gaps.KIND, after, _MOST_REPORTS) or set()
    newest = {finding.subject: finding for finding in clock_gaps.findings(store)}
    return [
        finding_text(finding)
        for console in sorted(consoles - {store.id})
        if (finding := newest.get(console)) and is_recent(finding, times.now())
    ]


def is_recent(finding: Report, now: datetime) -> bool:
    """Return whether a finding was made lately, by either of the two clocks."""
    checked = finding.values.get("checkedAt", finding.received)
    return any(
        abs(now - checked - shift) < _RECENT for shift in (timedelta(), clock_gaps.gap_of(finding))
    )


def _finding(
    store: Store,
    gap: timedelta,
    other: str | None,
    checked: datetime,
    reports: dict[str, list[str]],
) -> Feature:
    """Return a finding of a gap to the clock of `other`, or with None to our own as it is now."""
    values = {
        "consoleId": store.id,
        "name": platform.node() or None,
        "otherName": other,
        "setForward": True if other is None else None,
        "checkedAt": checked,
        "minutes": round(gap.total_seconds() / 60),
        "reports": [" ".join([name, *ids]) for name, ids in reports.items()],
    }
    return compose(clock_gaps.KIND, values)


def _room_for_resets(gap: timedelta) -> timedelta:
    """Return how far past its present time a clock so far behind may have run, before a restart."""
    return _RECENT if gap >= clock_gaps.RESET else timedelta()


def _recent_reports(
    store: Store, after: int, via: str | None, until: datetime, beyond: timedelta = timedelta()
) -> dict[str, list[str]]:
    """Return, by type, the ids of dated reports that were made here, or that came by one link."""
    span = until - _RECENT, until + beyond
    rows = store.database.rows(
        "SELECT name, id FROM log JOIN report ON log.report = report.key"
        " JOIN feature_type ON number = report.type"
        " WHERE seq > ? AND coalesce(via, '') = ? AND generation = 1 AND report.received BETWEEN ? AND ?"
        " ORDER BY seq DESC LIMIT ?",
        (after, via or "", *map(times.to_microseconds, span), _MOST_REPORTS),
    )
    found = defaultdict(list)
    for name, report_id in rows:
        if store.catalogue.find(name).observed:
            found[name].append(report_id)
    return found


def _datable_by(store: Store, ids: dict[str, list[str]], gap: timedelta) -> dict[str, list[str]]:
    """Leave out reports dated later than a slow server's own time: it has only relayed those."""
    kept = defaultdict(list)
    for name, listed in ids.items():
        for report in store.with_ids(name, listed):
            if report.time <= report.received + gap + clock_gaps.TOLERANCE:
                kept[name].append(report.id)
    return kept


def _span_text(gap: timedelta) -> str:
    minutes = round(abs(gap) / timedelta(minutes=1))
    if minutes <= 2 * 60:
        return _("{minutes} minutes").format(minutes=minutes)
    if minutes < 48 * 60:
        return _("{hours} hours").format(hours=minutes // 60)
    return _("{days:,} days").format(days=minutes // (24 * 60))
