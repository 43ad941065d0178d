"""The dialog behind every write: it asks who is deciding, and stays open until the write is safe."""

from collections.abc import Callable

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QFormLayout, QWidget

from console.errors import HonbuError
from console.i18n import _
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.signature import OperatorNameField
from console.ui.kit.widgets import STRETCH, button, column, label, row, show_text

Write = Callable[[str], object]
"""Takes the operator's name. It runs off the UI thread, so it must touch no widget."""


class DecisionDialog(QDialog):
    """A dialog that asks for the operator's name, and closes once its write is stored."""

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        title: str,
        summary: str = "",
        prepare: Callable[[], Write] | None = None,
    ) -> None:
        super().__init__(parent.window())
        self.session = session
        self._prepare = prepare or self.prepare
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(440)
        self.summary = label(wrap=True)
        self.form = QFormLayout()
        self.operator = OperatorNameField(session)
        self.error = label(tone="danger", wrap=True)
        self.confirm = button(_("Record"), self.record, "primary")
        self.confirm.setDefault(True)
        signature = QFormLayout()
        self._signed_by = label(_("Your name"))
        signature.addRow(self._signed_by, self.operator)
        self.cancel = button(_("Cancel"), self.reject)
        self.buttons = row(STRETCH, self.cancel, self.confirm)
        self.setLayout(
            column(
                label(title, "title", wrap=True),
                self.summary,
                self.form,
                signature,
                self.error,
                self.buttons,
                margin=14,
                spacing=10,
            )
        )
        show_text(self.summary, summary)
        show_text(self.error, "")
        self._write = Job(self)
        self._write.done.connect(self._on_recorded)
        self._write.failed.connect(self._on_refused)

    @property
    def is_writing(self) -> bool:
        """Whether the write is under way."""
        return self._write.is_busy

    def prepare(self) -> Write:
        """Read the widgets. Raises HonbuError to refuse what is in them."""
        raise NotImplementedError

    def stand_aside(self) -> None:
        """Move over the side panel, so that the map can be seen."""
        if parent := self.parentWidget():
            self.move(parent.mapToGlobal(QPoint(max(parent.width() - self.width() - 8, 0), 20)))

    def showEvent(self, event: QShowEvent) -> None:
        """Line the operator's name up with the rows above it."""
        rows = range(self.form.rowCount())
        items = (self.form.itemAt(index, QFormLayout.ItemRole.LabelRole) for index in rows)
        labels = [self._signed_by, *(w for item in items if item and (w := item.widget()))]
        widest = max(caption.sizeHint().width() for caption in labels)
        for caption in labels:
            caption.setMinimumWidth(widest)
        super().showEvent(event)

    def reject(self) -> None:
        """Close the dialog, unless its write is under way."""
        if not self.is_writing:  # a write under way cannot be called back
            super().reject()

    def record(self) -> None:
        """Check the form, and start the write in the background."""
        if self.is_writing:
            return
        try:
            operator, write = self.operator.sign(), self._prepare()
        except HonbuError as error:
            self._on_refused(str(error))
            return
        self.confirm.setEnabled(False)
        self._write.submit(lambda: write(operator))

    def _on_recorded(self) -> None:
        self.operator.remember()
        self.session.refresh()
        self.accept()

    def _on_refused(self, cause: str) -> None:
        show_text(self.error, cause)
        self.confirm.setEnabled(True)
