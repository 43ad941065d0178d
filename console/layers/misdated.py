"""Reports whose date cannot be trusted. They stand beside the latest, and so hide nothing."""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime

from console.store import Report, Store, clock_gaps


def is_future(report: Report, store: Store, time: datetime) -> bool:
    """Return whether a report is dated after `time`, or after it arrived here.

    The second lasts, so that a fast clock's report never comes back as fresh. A drill's clock
    jumps, and so there only the first counts.
    """
    limit = time if store.has_own_clock else min(time, report.received)
    return report.observed is not None and report.observed > limit + clock_gaps.TOLERANCE


def arrived_ahead(report: Report, store: Store) -> bool:
    """Return whether a report arrived here later than now, so that our own clock has gone back."""
    return not store.has_own_clock and report.received > store.now() + clock_gaps.TOLERANCE


def surely_after(store: Store, report: Report, other: Report) -> datetime:
    """Return the time that `report` must be dated after, to be later than `other`.

    That is the date of `other`, unless it may be newer: it came from another, slow clock, or from
    one that may have been reset between the two.
    """
    lag = _lag(store, other)
    is_steady = not lag or lag.behind < clock_gaps.RESET
    is_same_clock = _slow_clock(store, report) == _slow_clock(store, other)
    return other.time if is_same_clock and is_steady else made_by(store, other)


def made_by(store: Store, report: Report) -> datetime:
    """Return the latest that a report can be from: its date, unless its clock was slow."""
    if not (lag := _lag(store, report)):
        return report.time
    return max(report.time + lag.step, min(report.time + lag.behind, report.received))


def latest_trusted(store: Store, type_name: str, subject: str, time: datetime) -> list[Report]:
    """Return a subject's latest reports among those that are not dated in the future."""
    trusted = [
        (report.observed, report)
        for report in store.history(type_name, subject, time + clock_gaps.TOLERANCE)
        if report.stands and report.observed and not is_future(report, store, time)
    ]
    return [report for observed, report in trusted if observed == trusted[-1][0]]


def from_slow_clocks(
    store: Store, type_name: str, time: datetime, subjects: Collection[str] | None
) -> list[tuple[Report, datetime]]:
    """Return a subject's last report from each slow clock, and the latest that it can be from."""
    lags = clock_gaps.lags(store, type_name)
    last: dict[tuple[str, str], dict[int, Report]] = defaultdict(dict)  # for each run of a clock
    reports = store.with_ids(type_name, list(lags)) if lags else []
    for report in sorted(reports, key=lambda report: report.time):
        is_wanted = subjects is None or report.subject in subjects
        if is_wanted and report.stands and report.received <= time + clock_gaps.TOLERANCE:
            lag = lags[report.id]
            last[report.subject, _clock_name(report, lag)][lag.run] = report
    return [
        (report, made_by(store, report))
        for runs in last.values()
        for report in runs.values()
        if report.time + lags[report.id].step >= max(other.time for other in runs.values())
    ]


def _slow_clock(store: Store, report: Report) -> tuple[str, int] | None:
    """Return the slow clock that dated a report and its run, or None. Only their dates compare."""
    lag = _lag(store, report)
    return (_clock_name(report, lag), lag.run) if lag else None


def _clock_name(report: Report, lag: clock_gaps.Lag) -> str:
    """Name a slow clock. Among a slow server's reports, only the author tells clocks apart."""
    return lag.console or report.source


def _lag(store: Store, report: Report) -> clock_gaps.Lag | None:
    return clock_gaps.lags(store, report.type.name).get(report.id)
