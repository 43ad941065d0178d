"""A dialog that does its work off the UI thread, and shows why that failed."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QWidget

from console.i18n import _
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.widgets import STRETCH, Part, button, column, label, row, show_text


class WorkingDialog(QDialog):
    """A base for dialogs that work in the background, and show why that failed."""

    def __init__(self, parent: QWidget, session: Session, title: str) -> None:
        super().__init__(parent.window())
        self.session = session
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.error = label(tone="danger", wrap=True)
        self.error.hide()
        self.job = Job(self)
        self.job.done.connect(lambda result: result[0](result[1]))
        self.job.failed.connect(self.on_failed)

    def lay_out(self, *parts: Part, buttons: tuple[Part, ...] = ()) -> None:
        """Stack the parts above the error line and the buttons."""
        closing = row(STRETCH, button(_("Close"), self.reject), *buttons)
        self.setLayout(column(*parts, self.error, closing, margin=12, spacing=8))

    def work(self, do: Callable[[], Any], then: Callable[[Any], object]) -> None:
        """Run `do` in the background, and pass its result to `then`.

        `do` must touch no widget.
        """
        show_text(self.error, "")
        self.job.submit(lambda: (then, do()))

    def on_failed(self, cause: str) -> None:
        """Show why the work failed."""
        show_text(self.error, cause)
