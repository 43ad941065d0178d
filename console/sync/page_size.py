"""Sizes pages to the line, so that a slow one still gets each through before anyone gives up on it."""

import contextlib
import time
from collections.abc import Iterator

_FIRST_SIZE = 25
_SECONDS = 4.0  # for one page


class AdaptivePageSize:
    """A page size that adapts so that each page takes about four seconds."""

    def __init__(self, largest: int) -> None:
        self._largest = largest
        self._size = min(_FIRST_SIZE, largest)

    @contextlib.contextmanager
    def page(self) -> Iterator[int]:
        """Yield the next page's size, and learn from how long the block takes."""
        began = time.monotonic()
        yield self._size
        fitting = self._size * _SECONDS / max(time.monotonic() - began, 0.001)
        self._size = max(1, int(min(fitting, self._size * 4, self._largest)))

    def rest(self) -> None:
        """Go back to a small size after a page that was not full, whose time says nothing."""
        self._size = min(self._size, _FIRST_SIZE)
