"""The base of panels that work something out from the picture, but only while they are on show."""

from collections.abc import Callable
from typing import Any, Self

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from console.i18n import _
from console.layers.picture import Picture
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.widgets import label


class WorkingPanel(QWidget):
    """A panel that computes its answer off the UI thread whenever the picture changes."""

    overlay_name: str

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.status = label(tone="muted")
        self.job = Job(self, deliver_superseded=True)
        self.job.done.connect(self._on_done)
        self.job.failed.connect(self._on_failed)
        self.failure = label(tone="danger", wrap=True)
        self.failure.hide()
        self._is_live = True
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._start)
        session.picture_changed.connect(self.renew)
        session.roads_changed.connect(self.ask_again)

    def take_over_from(self, old: Self) -> None:
        """Copy what staff had chosen in the panel that this one replaces, if anything."""

    def work(self, picture: Picture) -> Callable[[], Any] | None:
        """Return the job to run off the UI thread, or None if there is nothing to work out yet."""
        raise NotImplementedError

    def present(self, result: Any) -> None:
        """Show the job's result, or clear the panel if it is None."""
        raise NotImplementedError

    def renew(self) -> None:
        """Work the answer out again for new data, leaving the last one up meanwhile."""
        if self._is_live != self.session.is_live:  # but the past must never pass for the present
            self._is_live = self.session.is_live
            self.ask_again()
        self._soon.start()

    def ask_again(self) -> None:
        """Clear the answer and work it out again, because the question has changed."""
        self.job.cancel()
        self.present(None)
        self._soon.start()

    def showEvent(self, event: QShowEvent) -> None:
        self.ask_again()

    def hideEvent(self, event: QHideEvent) -> None:
        self.job.cancel()
        self.session.set_overlay(self.overlay_name, None)

    def _start(self) -> None:
        picture = self.session.picture
        if self.isVisible() and picture and (work := self.work(picture)):
            self.status.setText(_("Working…"))
            self.job.submit(work)

    def _on_done(self, result: Any) -> None:
        self.failure.hide()
        self.status.setText(_("Working…") if self.job.is_busy else "")
        self.present(result)

    def _on_failed(self, cause: str) -> None:
        self.present(None)
        self.status.clear()
        self.failure.setText(cause)
        self.failure.show()
