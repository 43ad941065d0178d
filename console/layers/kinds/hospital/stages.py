"""Keeps each of EMIS's two stages as new as its own observation.

A desk that renews one stage repeats the other as it last knew it. Another desk may know better.
"""

import functools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any

from console import times
from console.misp import filters as f
from console.misp.feature_type import FeatureType
from console.store import Report, Store

STAGES = ("urgent", "detail")
_MOST_NAMED = 50  # beyond this, reading every hospital's reports is quicker than naming each

_Period = tuple[datetime, datetime]


def with_newest_stages(
    store: Store, latest: Sequence[Report], within: timedelta
) -> dict[str, dict[str, Any]]:
    """Return new values for the statuses with a stage that an earlier report observed later.

    It looks back no further than `within`, and a report with no stage at all stands alone.
    """
    merged: dict[str, dict[str, Any]] = {}
    by_hospital = {report.subject: report for report in latest}
    for stage, gaps in _gaps(by_hospital, within).items():
        for time, report in sorted(_observed_in(store, stage, gaps, within), key=_recency):
            before = merged.get(report.subject, by_hospital[report.subject].values)
            values = {path: value for path, value in before.items() if not _is_in(stage, path)}
            values |= {path: value for path, value in report.values.items() if _is_in(stage, path)}
            merged[report.subject] = values | {f"{stage}/observedAt": time}
    return merged


def _gaps(latest: dict[str, Report], within: timedelta) -> dict[str, dict[str, _Period]]:
    """Return when each stage may have been observed since each hospital's status knew of it."""
    gaps: dict[str, dict[str, _Period]] = {stage: {} for stage in STAGES}
    for hospital, report in latest.items():
        known = {stage: _stage_time(report, stage) for stage in STAGES}
        if (end := report.observed) and any(known.values()):
            earliest = end - within
            for stage, time in known.items():
                if (start := max(time, earliest) if time else earliest) < end:
                    gaps[stage][hospital] = start, end
    return gaps


def _observed_in(
    store: Store, stage: str, gaps: dict[str, _Period], within: timedelta
) -> Iterator[tuple[datetime, Report]]:
    """Yield each report whose stage falls in its hospital's gap, with a query for each period."""
    periods: dict[int, dict[str, _Period]] = defaultdict(dict)
    for hospital, gap in gaps.items():
        periods[int(gap[1].timestamp() // within.total_seconds())][hospital] = gap
    for near in periods.values():
        for report in store.select(_query(store, stage, near)):
            time, own = _stage_time(report, stage), near.get(report.subject)
            # EMIS fills a silent hospital's row with zeros, which nobody said.
            is_said = report.values.get("status") != "not-reported"
            if time and own and is_said and own[0] < time <= own[1] and report.time <= own[1]:
                yield time, report


def _query(store: Store, stage: str, gaps: dict[str, _Period]) -> f.Query:
    starts, ends = zip(*gaps.values(), strict=True)
    limits = (f.Literal(times.to_iso(time)) for time in (min(starts), max(ends)))
    paths = sorted(_paths_in(store.catalogue.find("hospital-status"), stage))
    conditions: list[f.Filter] = [
        f.Between(f.PropertyName("observedAt"), *limits),
        f.Or(tuple(f.Not(f.IsNull(path)) for path in paths)),
    ]
    if len(gaps) <= _MOST_NAMED:
        name = f.PropertyName("hospitalId")
        conditions.append(f.Or(tuple(f.Comparison("=", name, f.Literal(key)) for key in gaps)))
    return f.Query("hospital-status", f.And(tuple(conditions)))


def _recency(found: tuple[datetime, Report]) -> tuple[datetime, datetime, datetime, str]:
    """Return a sort key. Ties go by the later entry and then by id, the same on every console."""
    time, report = found
    return time, report.time, report.values.get("enteredAt", report.time), report.id


def _is_in(stage: str, path: str) -> bool:
    return path.startswith(f"{stage}/")


@functools.lru_cache(maxsize=8)
def _paths_in(status: FeatureType, stage: str) -> frozenset[str]:
    return frozenset(path for path in status.properties if _is_in(stage, path))


def _stage_time(report: Report, stage: str) -> datetime | None:
    """Return when a report's stage was observed, or None if it has no such stage."""
    if _paths_in(report.type, stage).isdisjoint(report.values):
        return None
    time: datetime | None = report.values.get(f"{stage}/observedAt", report.observed)
    return time
