"""How long a search may go on."""

import math
import threading
import time
from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class Budget:
    """The time left for a search: a deadline, and an event that ends it early."""

    ends: float = math.inf
    stop: threading.Event | None = None

    @classmethod
    def of(cls, seconds: float, stop: threading.Event | None = None) -> Self:
        """Return a budget that ends `seconds` from now."""
        return cls(time.monotonic() + seconds, stop)

    @property
    def seconds(self) -> float:
        """The seconds left, which is zero once a stop is requested."""
        if self.stop is not None and self.stop.is_set():
            return 0
        return max(self.ends - time.monotonic(), 0)

    @property
    def is_spent(self) -> bool:
        """Whether the search must end now."""
        return self.seconds == 0

    def share(self, fraction: float) -> Self:
        """Return a budget for this fraction of the time that is left."""
        return self.of(self.seconds * fraction, self.stop)
