"""Collects garbage on the UI thread, a little at a time.

Python would collect on whichever thread is running, and Qt objects must die on their own. Looking
through a prefecture's million live objects would stall the window, so they are set aside.
"""

import ctypes
import functools
import gc
import sys
import time

from PySide6.QtCore import QCoreApplication, QTimer

from console.ui.kit.jobs import Job

_TICK_MILLISECONDS = 100
_STARTING_MILLISECONDS = 10_000  # enough for a slow computer to load its first picture
_SHORT_SECONDS = 0.015
_OLD_EVERY_SECONDS = 30
_ALL_EVERY_SECONDS = 3600
_M_MMAP_THRESHOLD, _M_ARENA_MAX = -3, -8


class GarbageCollector(QTimer):
    """A timer that runs Python's garbage collector in short steps on the UI thread."""

    def __init__(self) -> None:
        super().__init__(QCoreApplication.instance(), interval=_TICK_MILLISECONDS)
        # Seconds spent on young objects since the last full look: a gauge of how many grew old.
        self._spent = 0.0
        self._old_due = time.monotonic() + _OLD_EVERY_SECONDS
        self._all_due = time.monotonic() + _ALL_EVERY_SECONDS
        self.timeout.connect(self._collect)
        gc.disable()
        _share_freed_memory()
        QTimer.singleShot(_STARTING_MILLISECONDS, self, self._begin)

    def collect_all_soon(self) -> None:
        """Schedule a full collection, as after a window has closed."""
        self._all_due = time.monotonic() + 2

    def _begin(self) -> None:
        gc.freeze()  # the modules, the window and the first picture
        self.start()

    def _collect(self) -> None:
        now = time.monotonic()
        if now > self._all_due and not Job.running:
            self._all_due, self._old_due = now + _ALL_EVERY_SECONDS, 0
            gc.unfreeze()
        if now < self._old_due and self._spent < _SHORT_SECONDS:
            self._spent += _seconds_to_collect(1)
            return
        self._spent, self._old_due = 0, now + _OLD_EVERY_SECONDS
        if _seconds_to_collect(2) > _SHORT_SECONDS:
            gc.freeze()


@functools.cache
def collector() -> GarbageCollector:
    """Return the one collector.

    The first call switches off Python's automatic collection.
    """
    return GarbageCollector()


def _share_freed_memory() -> None:
    """Make glibc share freed memory between threads.

    It would keep what each thread frees for that thread, and our work moves from thread to thread.
    """
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_ARENA_MAX, 1)
        mallopt(_M_MMAP_THRESHOLD, 2**21)


def _seconds_to_collect(generation: int) -> float:
    start = time.perf_counter()
    gc.collect(generation)
    return time.perf_counter() - start
