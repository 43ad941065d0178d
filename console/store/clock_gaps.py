"""The stored findings that two clocks disagree, and which reports those put in doubt."""

import weakref
from collections import defaultdict
from collections.abc import Mapping
from datetime import timedelta
from typing import NamedTuple

from console.store import clock_steps
from console.store.report import Report
from console.store.store import Store

KIND, TOLERANCE = clock_steps.KIND, clock_steps.TOLERANCE


class Lag(NamedTuple):
    """How much later than its date a report may have been made."""

    behind: timedelta  # by the gap to another clock, but never later than it arrived
    step: timedelta  # by a step of its own clock, which may have timed its arrival too
    console: str  # whose clock dated it; "" if it came from a slow server, which relays others too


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


def gap_of(finding: Report) -> timedelta:
    """Return how far the other clock was ahead of the finder's; negative if it was behind."""
    century = 100 * 366 * 24 * 60
    return timedelta(minutes=max(-century, min(finding.values["minutes"], century)))


def _read(store: Store) -> _Lags:
    found: dict[str, dict[str, Lag]] = defaultdict(dict)
    for finding in findings(store):
        gap, behind, step = gap_of(finding), timedelta(), timedelta()
        if is_set_back := finding.values.get("setBack", False):
            step = abs(gap) + TOLERANCE  # a report is dated a little before it is stored
        elif finding.values.get("setForward"):
            step = abs(gap)
        elif gap > timedelta() and (checked := finding.values.get("checkedAt")):
            # A stick shows only the least that a clock is behind. Our own shows the most.
            behind = max(gap, finding.received - checked)
        else:
            behind = abs(gap)
        console = finding.subject if is_set_back or gap > timedelta() else ""
        for line in finding.values.get("reports", ()):
            name, _space, ids = (line or "").partition(" ")
            for report_id in ids.split():
                lag = Lag(behind, step, console)
                found[name][report_id] = _combined(found[name].get(report_id, lag), lag)
    return found


def _combined(earlier: Lag, later: Lag) -> Lag:
    """Return what two findings say of one report. Its own console knows best, and adds doubts."""
    if not (earlier.console and later.console):
        return later if later.console else earlier
    return Lag(max(earlier.behind, later.behind), max(earlier.step, later.step), later.console)
