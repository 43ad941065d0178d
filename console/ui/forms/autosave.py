"""Keeps an open form's draft in the store, a moment after each change."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer, Signal

from console.errors import HonbuError
from console.operations.entry.drafts import DraftKeeper, FormDraft
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session

_PAUSE_MILLISECONDS = 600


class OpenDrafts(QObject):
    """Which of a session's drafts are in a form at the moment."""

    changed = Signal()
    failed = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.names: set[str] = set()

    @classmethod
    def of(cls, session: Session) -> "OpenDrafts":
        """Return the session's one instance."""
        return session.findChild(cls) or cls(session)


class Autosave(QObject):
    """Saves a form's draft, and outlives the form until the last save is done."""

    def __init__(self, session: Session, draft: Callable[[], FormDraft]) -> None:
        super().__init__(session)
        self._store, self._draft, self._open = session.store, draft, OpenDrafts.of(session)
        self._is_finished = False
        self.keeper = DraftKeeper(session.store)
        self._open.names.add(self.keeper.name)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MILLISECONDS)
        self._pause.timeout.connect(self._save)
        self._job = Job(self)
        self._job.done.connect(self._release)
        self._job.failed.connect(self._open.failed)
        session.closing.connect(self._save_at_once)

    def touch(self) -> None:
        """Note a change, to be saved in a moment."""
        if not self._is_finished and not self._pause.isActive():  # steady typing is saved too
            self._pause.start()

    def take_over(self, name: str) -> None:
        """Continue the stored draft of this name."""
        self.keeper = DraftKeeper(self._store, name)
        self._open.names.add(name)
        self._open.changed.emit()

    def discard(self) -> None:
        """Delete the stored draft."""
        self._pause.stop()
        self._job.submit(self.keeper.discard)

    def finish(self) -> None:
        """Save any last change, and release the draft once that is done."""
        if self._pause.isActive():
            self._save()
        self._is_finished = True
        if not self._job.is_busy:
            self._release()

    def _save(self) -> None:
        self._pause.stop()
        keeper, draft = self.keeper, self._draft()
        self._job.submit(lambda: keeper.keep(draft))

    def _release(self) -> None:
        if self._is_finished:
            self._open.names.discard(self.keeper.name)
            self._open.changed.emit()
            self.deleteLater()

    def _save_at_once(self) -> None:
        """Save on this thread, since the store is about to close."""
        if not self._is_finished and (self._pause.isActive() or self._job.is_busy):
            self._pause.stop()
            try:
                self.keeper.keep(self._draft())
            except HonbuError as error:
                self._open.failed.emit(str(error))
        self._is_finished = True
