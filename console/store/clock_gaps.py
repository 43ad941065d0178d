"""The stored findings that two clocks disagree, and which reports those put in doubt."""

import weakref
from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from console.misp.feature import Feature
from console.store import clock_steps
from console.store.report import Report
from console.store.store import Store

KIND, TOLERANCE = clock_steps.KIND, clock_steps.TOLERANCE
RESET = timedelta(days=7)  # a clock further behind has been reset, and may be again at each start


class Lag(NamedTuple):
    """How much later than its date a report may have been made."""

    behind: timedelta  # by the gap to another clock, but never later than it arrived
    step: timedelta  # by a step of its own clock, which may have timed its arrival too
    console: str  # whose clock dated it; "" if it came from a slow server, which relays others too
    run: int = 0  # it rises each time that clock is seen to go back; 0 if it had not


_Lags = Mapping[str, Mapping[str, Lag]]
_known: weakref.WeakKeyDictionary[Store, tuple[int, _Lags]] = weakref.WeakKeyDictionary()


def findings(store: Store) -> list[Report]:
    """Return the standing findings, in order of arrival."""
    return [report for report in store.undated(KIND) if "minutes" in report.values]


def revision(store: Store) -> int:
    """Return a number that changes with the findings, and is 0 while there are none."""
    return store.revisions()[store.catalogue.find(KIND).name]


def lags(store: Store, type_name: str) -> Mapping[str, Lag]:
    """Return, by report id, how much later than its date each report in doubt may have been made."""
    if not (current := revision(store)):
        return {}
    if (known := _known.get(store)) is None or known[0] != current:
        _known[store] = known = current, _read(store)
    return known[1].get(store.catalogue.find(type_name).name, {})


def gap_of(finding: Report | Feature) -> timedelta:
    """Return how far the other clock was ahead of the finder's; negative if it was behind."""
    century = 100 * 366 * 24 * 60
    return timedelta(minutes=max(-century, min(finding.values["minutes"], century)))


def lag_of(finding: Report | Feature, received: datetime) -> Lag:
    """Return what a finding that arrived at `received` says of the reports that it lists."""
    gap, behind, step = gap_of(finding), timedelta(), timedelta()
    if is_set_back := finding.values.get("setBack", False):
        step = abs(gap) + TOLERANCE  # a report is dated a little before it is stored
    elif finding.values.get("setForward"):
        step = abs(gap)
    elif gap > timedelta() and (checked := finding.values.get("checkedAt")):
        # A stick shows only the least that a clock is behind. Our own shows the most.
        behind = max(gap, received - checked)
    else:
        behind = abs(gap)
    is_own = is_set_back or gap > timedelta()
    return Lag(behind, step, finding.values.get("consoleId", "") if is_own else "")


def listed_in(values: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Yield the type's name and the id of each report that a finding puts in doubt."""
    for line in values.get("reports", ()):
        name, _space, ids = (line or "").partition(" ")
        yield from ((name, report_id) for report_id in ids.split())


def _read(store: Store) -> _Lags:
    found: dict[str, dict[str, Lag]] = defaultdict(dict)
    runs: dict[str, tuple[int, datetime]] = {}  # by console: its last run, and how far that had got
    for finding in findings(store):
        lag = lag_of(finding, finding.received)
        if finding.values.get("setBack"):
            checked = finding.values.get("checkedAt", finding.received)
            run, reached = runs.get(lag.console, (1, checked))
            lag = lag._replace(run=run + (checked < reached))
            runs[lag.console] = lag.run, checked
        for name, report_id in listed_in(finding.values):
            found[name][report_id] = _combined(found[name].get(report_id, lag), lag)
    return found


def _combined(earlier: Lag, later: Lag) -> Lag:
    """Return what two findings say of one report. Its own console knows best, and adds doubts."""
    if not (earlier.console and later.console):
        return later if later.console else earlier
    behind, step = max(earlier.behind, later.behind), max(earlier.step, later.step)
    return Lag(behind, step, later.console, max(earlier.run, later.run))
