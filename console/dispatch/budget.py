"""How long a search may go on."""

import math
import threading
import time
from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class Budget:
    ends: float = math.inf
    stop: threading.Event | None = None

    @classmethod
    def of(cls, seconds: float, stop: threading.Event | None = None) -> Self:
        return cls(time.monotonic() + seconds, stop)

    @property
    def seconds(self) -> float:
        if self.stop is not None and self.stop.is_set():
            return 0
        return max(self.ends - time.monotonic(), 0)

    @property
    def is_spent(self) -> bool:
        return self.seconds == 0

    def share(self, fraction: float) -> Self:
        """A part of what is left."""
        return self.of(self.seconds * fraction, self.stop)
