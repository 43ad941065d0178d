"""Runs slow work off the UI thread."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Any, ClassVar, TypeVar

from PySide6.QtCore import QCoreApplication, QMetaMethod, QObject, Qt, Signal

from console.errors import CancelledError, HonbuError
from console.i18n import _

_BRIEF_WAIT_SECONDS, _PATIENT_WAIT_SECONDS = 0.25, 2.0
_T = TypeVar("_T")
_turn = threading.Lock()

log = logging.getLogger(__name__)


class Job(QObject):
    """A runner of one piece of background work at a time.

    While it runs, only the newest request waits its turn.
    """

    done = Signal(object)
    failed = Signal(str)
    progressed = Signal(object)
    _ended = Signal(object, str)

    running: ClassVar[set["Job"]] = set()

    def __init__(self, owner: QObject, *, deliver_superseded: bool = False) -> None:
        """Create a job that is cancelled when `owner` is destroyed.

        A superseded result is dropped, unless `deliver_superseded` says that a late one is better
        than none.
        """
        super().__init__()  # no parent: it must outlive its owner until its thread ends
        self._deliver_superseded = deliver_superseded
        self._waiting: Callable[[], Any] | None = None
        self._is_abandoned = False
        self.stop = threading.Event()
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        owner.destroyed.connect(self._let_go)

    @property
    def is_busy(self) -> bool:
        """Whether work is running, or its result has yet to be delivered."""
        return self in Job.running

    @property
    def is_superseded(self) -> bool:
        """Whether the running work was cancelled, or newer work is waiting."""
        return self._is_abandoned or self._waiting is not None

    def submit(self, work: Callable[[], Any]) -> None:
        """Run `work` on a thread, now or when the running work ends."""
        self._waiting = work
        if not self.is_busy:
            self._start()

    def cancel(self) -> None:
        """Drop the waiting work and the running work's result.

        Work that watches `stop` also ends early.
        """
        self._waiting, self._is_abandoned = None, True
        self.stop.set()

    def tell(self, progress: object) -> None:
        """Report progress from inside the work, raising CancelledError if it must stop."""
        if self.stop.is_set():
            raise CancelledError
        self.progressed.emit(progress)

    def _let_go(self) -> None:
        """Cancel the work and drop the receivers, which would keep the owner in memory."""
        self.cancel()
        for signal in (self.done, self.failed, self.progressed):
            if self.isSignalConnected(QMetaMethod.fromSignal(signal)):
                signal.disconnect()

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


def in_turn(work: Callable[[], _T], *, is_patient: bool = False) -> Callable[[], _T]:
    """Wrap short work so that it waits briefly for other such work to finish.

    Python shares its time evenly between threads, so the jobs that every new picture starts would
    finish no sooner side by side, and would leave the window less time. Work that no click is
    waiting for `is_patient`, and lets a slow frame of the map finish first.
    """
    seconds = _PATIENT_WAIT_SECONDS if is_patient else _BRIEF_WAIT_SECONDS

    def run() -> _T:
        has_turn = _turn.acquire(timeout=seconds)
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
    """Cancel every running job."""
    for job in list(Job.running):
        job.cancel()
