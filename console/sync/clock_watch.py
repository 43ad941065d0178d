"""Notices this computer's clock being put forward while Honbu runs.

Network time does that to a slow laptop as soon as it reconnects, before any sync can find the gap.
"""

import sys
import time
from datetime import timedelta

from console.store import Store, clock_gaps
from console.sync import clocks


class ClockWatch:
    """Compares the wall clock with one that nobody can set."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._boot_time = _boot_time()

    def check(self) -> None:
        """Put the console's recent reports in doubt, if the clock has jumped since the last check."""
        boot_time = _boot_time()
        step = timedelta(seconds=boot_time - self._boot_time)
        if step > clock_gaps.TOLERANCE:
            clocks.record_step_forward(self._store, step)
        self._boot_time = boot_time


def _boot_time() -> float:
    """Return when the computer started, by the wall clock. Only setting that clock changes it."""
    return time.time() - _uptime()


def _uptime() -> float:
    """Return the seconds on a steady clock that goes on while the computer sleeps."""
    if sys.platform == "win32":
        return time.monotonic()
    if sys.platform == "darwin":
        return time.clock_gettime(time.CLOCK_MONOTONIC)
    return time.clock_gettime(time.CLOCK_BOOTTIME)
