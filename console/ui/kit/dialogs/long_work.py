"""A dialog whose long work shows its progress, and can be stopped."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QProgressBar, QWidget

from console.i18n import _
from console.progress import Progress
from console.ui.kit.jobs import Job
from console.ui.kit.widgets import button, label, set_tone, show_text


class LongWorkDialog(QDialog):
    """A base for dialogs with one long job that shows progress and can be stopped.

    Subclasses lay out `bar`, `outcome` and `leave`.
    """

    def __init__(self, parent: QWidget | None, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(720, 460)
        self.bar, self.outcome = QProgressBar(textVisible=False), label(wrap=True)
        self.leave = button(_("Close"), self.reject)
        self.bar.hide()
        self.outcome.hide()
        self._then: Callable[[Any], object] = lambda _result: None
        self._job = Job(self)
        self._job.progressed.connect(self._on_progress)
        self._job.done.connect(self._on_done)
        self._job.failed.connect(self._on_failed)

    def work(self, work: Callable[[Progress], object], then: Callable[[Any], object]) -> None:
        """Run `work` in the background, and pass its result to `then`."""
        job, self._then = self._job, then

        def progress(done: int, total: int) -> None:
            job.tell(100 * done // max(total, 1))

        self.bar.setRange(0, 0)
        self.say("")
        job.submit(lambda: work(progress))
        self.set_busy(True)

    def set_busy(self, is_busy: bool) -> None:
        """Show or hide the progress bar and the Cancel button."""
        self.bar.setVisible(is_busy)
        self.leave.setText(_("Cancel") if is_busy else _("Close"))

    def say(self, text: str, tone: str = "") -> None:
        """Show a message about the outcome."""
        set_tone(self.outcome, tone)
        show_text(self.outcome, text)

    def reject(self) -> None:
        """Ask the running job to stop, or else close the dialog."""
        if self._job.is_busy:
            self._job.stop.set()  # and wait, as it may be too late to stop
        else:
            super().reject()

    def _on_progress(self, percent: int) -> None:
        self.bar.setRange(0, 100 if percent < 100 else 0)
        self.bar.setValue(percent)

    def _on_done(self, result: object) -> None:
        self.set_busy(False)
        self._then(result)

    def _on_failed(self, cause: str) -> None:
        self.set_busy(False)
        self.say(cause, "danger")
