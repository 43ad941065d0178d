"""How long work says how far it has got, and is stopped."""

from collections.abc import Callable

Progress = Callable[[int, int], object]
"""Told how much is done, of how much. It may raise CancelledError, to stop the work."""


def unwatched(_done: int, _total: int) -> None:
    """The progress of work that nobody is waiting for."""
