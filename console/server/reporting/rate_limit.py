"""Keeps one sender from posting more than the desk and the store can take."""

import threading
import time
from collections.abc import Callable, Hashable


class RateLimit:
    """Allows each sender a burst, and after it one post in each interval. Threads may share it."""

    def __init__(
        self, burst: int, interval: float, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._burst, self._interval, self._clock = burst, interval, clock
        self._rested_at: dict[Hashable, float] = {}  # when each has its whole burst again
        self._lock = threading.Lock()

    def seconds_to_wait(self, sender: Hashable) -> float:
        """Count a post and return 0, or else return how long until one is allowed."""
        with self._lock:
            now = self._clock()
            self._rested_at = {key: at for key, at in self._rested_at.items() if at > now}
            rested_at = self._rested_at.get(sender, now) + self._interval
            if (wait := rested_at - now - self._burst * self._interval) > 0:
                return wait
            self._rested_at[sender] = rested_at
            return 0
