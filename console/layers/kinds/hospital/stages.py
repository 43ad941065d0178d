"""Keeps each of EMIS's two stages as new as its own observation.

A desk that renews one stage repeats the other as it last knew it. Another desk may know better.
"""

from datetime import datetime, timedelta
from typing import Any

from console import times
from console.misp import filters as f
from console.store import Report, Store

STAGES = ("urgent", "detail")


def with_newest_stages(store: Store, latest: Report, within: timedelta) -> dict[str, Any] | None:
    """Return a status's values, with any stage that an earlier report observed more recently.

    Returns None if there is no such stage. It looks back no further than `within`, and a report
    with no stage at all stands alone.
    """
    observed = {stage: _stage_time(latest, stage) for stage in STAGES}
    if latest.observed is None or not any(observed.values()):
        return None
    earliest = latest.observed - within
    since = {stage: max(time or earliest, earliest) for stage, time in observed.items()}
    if min(since.values()) >= latest.observed:
        return None
    earlier = _reports_between(store, latest, min(since.values()), latest.observed)
    values = dict(latest.values)
    for stage, limit in since.items():
        # Ties go by the later entry and then by id, so that every console takes the same one.
        rivals = [
            (time, report.time, report.values.get("enteredAt", report.time), report.id, report)
            for report in earlier
            if (time := _stage_time(report, stage)) and limit < time <= latest.observed
        ]
        if rivals:
            time, *_order, newest = max(rivals)
            values = {path: value for path, value in values.items() if not is_in(stage, path)}
            values |= {path: value for path, value in newest.values.items() if is_in(stage, path)}
            values[f"{stage}/observedAt"] = time
    return None if values == latest.values else values


def is_in(stage: str, path: str) -> bool:
    """Return whether a property belongs to a stage."""
    return path.startswith(f"{stage}/")


def _stage_time(report: Report, stage: str) -> datetime | None:
    """Return when a report's stage was observed, or None if it has no such stage."""
    if not any(is_in(stage, path) for path in report.values):
        return None
    time: datetime | None = report.values.get(f"{stage}/observedAt", report.observed)
    return time


def _reports_between(store: Store, latest: Report, start: datetime, end: datetime) -> list[Report]:
    same_hospital = f.Comparison("=", f.PropertyName("hospitalId"), f.Literal(latest.subject))
    period = f.Between(
        f.PropertyName("observedAt"), f.Literal(times.to_iso(start)), f.Literal(times.to_iso(end))
    )
    reports = store.select(f.Query(latest.type.name, f.And((same_hospital, period))))
    # EMIS fills a silent hospital's row with zeros, which nobody said.
    return [report for report in reports if report.values.get("status") != "not-reported"]
