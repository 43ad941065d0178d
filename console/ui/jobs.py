"""Runs slow work off the UI thread."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Any, ClassVar, TypeVar

from PySide6.QtCore import QCoreApplication, QObject, Qt, Signal

from console.errors import CancelledError, HonbuError
from console.i18n import _

_LONGEST_WAIT_SECONDS = 0.25
_T = TypeVar("_T")
_turn = threading.Lock()

log = logging.getLogger(__name__)


class Job(QObject):
    """One piece of work at a time. While it runs, only the newest request waits its turn."""

    done = Signal(object)
    failed = Signal(str)
    progressed = Signal(object)
    _ended = Signal(object, str)

    running: ClassVar[set["Job"]] = set()

    def __init__(self, owner: QObject, *, deliver_superseded: bool = False) -> None:
        """A superseded result is dropped, unless a slightly late one is better than none."""
        super().__init__()  # no parent: it must outlive its owner until its thread ends
        self._deliver_superseded = deliver_superseded
        self._waiting: Callable[[], Any] | None = None
        self._is_abandoned = False
        self.stop = threading.Event()
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        owner.destroyed.connect(self.cancel)

    @property
    def is_busy(self) -> bool:
        return self in Job.running

    @property
    def is_superseded(self) -> bool:
        return self._is_abandoned or self._waiting is not None

    def submit(self, work: Callable[[], Any]) -> None:
        self._waiting = work
        if not self.is_busy:
            self._start()

    def cancel(self) -> None:
        """Work that watches `stop` ends early. Either way its result is dropped."""
        self._waiting, self._is_abandoned = None, True
        self.stop.set()

    def tell(self, progress: object) -> None:
        """For the work itself to call. Raises CancelledError once it has been told to stop."""
        if self.stop.is_set():
            raise CancelledError
        self.progressed.emit(progress)

    def _start(self) -> None:
        work, self._waiting, self._is_abandoned = self._waiting, None, False
        self.stop.clear()
        Job.running.add(self)
        threading.Thread(target=self._run, args=(work,), name="job", daemon=True).start()

    def _run(self, work: Callable[[], Any]) -> None:
        try:
            self._ended.emit(work(), "")
        except HonbuError as error:
            self._ended.emit(None, str(error) or _("Cancelled"))
        except Exception as error:
            log.exception("background work failed unexpectedly")
            self._ended.emit(None, _("Unexpected error: {cause}").format(cause=repr(error)))

    def _deliver(self, result: object, error: str) -> None:
        Job.running.discard(self)
        is_wanted = not self._is_abandoned and (self._waiting is None or self._deliver_superseded)
        if self._waiting:
            self._start()
        if is_wanted and error:
            self.failed.emit(error)
        elif is_wanted:
            self.done.emit(result)


def in_turn(work: Callable[[], _T]) -> Callable[[], _T]:
    """For the short jobs that every new picture starts.

    Python shares its time evenly between threads, so side by side they finish no sooner and leave
    the window less. None waits long for a slow one.
    """

    def run() -> _T:
        has_turn = _turn.acquire(timeout=_LONGEST_WAIT_SECONDS)
        try:
            return work()
        finally:
            if has_turn:
                _turn.release()

    return run


def settle() -> None:
    """Run the event loop until no work is left, for a snapshot or a clean exit."""
    quiet_rounds = 0
    while quiet_rounds < 3:
        QCoreApplication.processEvents()
        quiet_rounds = 0 if Job.running else quiet_rounds + 1
        time.sleep(0.003)


def cancel_all() -> None:
    for job in list(Job.running):
        job.cancel()
