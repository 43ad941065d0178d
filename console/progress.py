"""The callback through which long work reports progress and is cancelled."""

from collections.abc import Callable

Progress = Callable[[int, int], object]
"""Told how much is done, of how much. It may raise CancelledError, to stop the work."""


def ignore_progress(_done: int, _total: int) -> None:
    """Ignore progress, for work that nobody is waiting for."""
