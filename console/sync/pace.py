"""Sizes pages to the line, so that a slow one still gets each through before anyone gives up on it."""

import contextlib
import time
from collections.abc import Iterator

_FIRST_SIZE = 25
_SECONDS = 4.0  # for one page


class Pace:
    def __init__(self, largest: int) -> None:
        self._largest = largest
        self._size = min(_FIRST_SIZE, largest)

    @contextlib.contextmanager
    def page(self) -> Iterator[int]:
        """Gives the next page's size, and learns from how long it takes."""
        began = time.monotonic()
        yield self._size
        fitting = self._size * _SECONDS / max(time.monotonic() - began, 0.001)
        self._size = max(1, int(min(fitting, self._size * 4, self._largest)))

    def rest(self) -> None:
        """The last page was not full, so its time says nothing of the line."""
        self._size = min(self._size, _FIRST_SIZE)
