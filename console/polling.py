"""Background threads that ask a source again and again, and wait longer while it stays away."""

import logging
import threading
from collections.abc import Callable, Hashable, Mapping
from typing import Generic, TypeVar

from console.errors import CancelledError, HonbuError

log = logging.getLogger(__name__)

_Source = TypeVar("_Source")
_Health = TypeVar("_Health")

_LONGEST_WAIT = 6  # in polls


class Poller(threading.Thread, Generic[_Health]):
    """A thread that polls one source, and backs off while the source fails."""

    def __init__(self, name: str, health: _Health, seconds: float, stop: threading.Event) -> None:
        super().__init__(name=name, daemon=True)
        self.health = health
        self.wake = threading.Event()
        self._seconds = seconds
        self._stopping = stop

    def poll(self) -> _Health:
        """Contact the source once, and return its health."""
        raise NotImplementedError

    def failed(self, cause: str) -> _Health:
        """Return the health to show after a poll has failed with `cause`."""
        raise NotImplementedError

    def retry_now(self) -> None:
        """Cut short the wait before the next poll."""
        self.wake.set()

    def stop(self) -> None:
        """Ask the thread to end, without waiting for it."""
        self._stopping.set()
        self.wake.set()

    def run(self) -> None:
        """Poll until stopped, waiting longer after each failure in a row."""
        polls = 1
        while not self._stopping.is_set():
            try:
                self.health = self.poll()
                polls = 1
            except CancelledError:
                return
            except Exception as error:
                if not isinstance(error, HonbuError):
                    log.exception("%s failed unexpectedly", self.name)
                self.health = self.failed(str(error))
                polls = min(polls + 1, _LONGEST_WAIT)
            self.wake.wait(self._seconds * polls)
            self.wake.clear()


class Pollers(Generic[_Source, _Health]):
    """A set of pollers, one for each source, so that a dead server delays no other."""

    def __init__(self, make: Callable[[_Source], Poller[_Health]]) -> None:
        self._make = make
        self._pollers: dict[Hashable, Poller[_Health]] = {}

    def follow(self, sources: Mapping[Hashable, _Source]) -> None:
        """Start and stop threads to match these sources."""
        before = self._pollers
        self._pollers = {
            key: before.get(key) or self._make(source) for key, source in sources.items()
        }
        for key in before.keys() - sources.keys():
            before[key].stop()
        for key in sources.keys() - before.keys():
            self._pollers[key].start()

    def health(self) -> list[_Health]:
        """Return the latest health of every source."""
        return [poller.health for poller in self._pollers.values()]

    def retry_now(self) -> None:
        """Poll every source now."""
        for poller in self._pollers.values():
            poller.retry_now()

    def close(self) -> None:
        """Stop every thread, and wait briefly for it to end."""
        pollers = list(self._pollers.values())
        self.follow({})
        for poller in pollers:
            poller.join(timeout=1)  # one that waits on a silent server ends with its time-out
