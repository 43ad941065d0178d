"""The choices that only the brief and the large map have."""

from PySide6.QtWidgets import QComboBox, QWidget

from console.exports.formats import LARGE_MAP, PDF, ExportFormat
from console.exports.handout import LARGE_MAPS
from console.i18n import _
from console.ui.kit.widgets import STRETCH, check_box, row


class PaperFields(QWidget):
    """The brief's annexes and whether it is recorded, or the size of the large map."""

    def __init__(self, is_live: bool) -> None:
        super().__init__()
        self._format = PDF
        self.annexes = check_box(_("With annexes"), True)
        self.recorded = check_box(_("Count later changes from this brief"), is_live)
        self.recorded.setEnabled(is_live)
        self.paper = QComboBox()
        self.paper.setAccessibleName(_("Paper size"))
        self.paper.addItems(LARGE_MAPS)
        self.setLayout(row(self.annexes, self.recorded, self.paper, STRETCH, spacing=12))

    @property
    def large_map(self) -> str:
        """The size of the large map, or "" for any other format."""
        return self.paper.currentText() if self._format is LARGE_MAP else ""

    @property
    def is_recorded(self) -> bool:
        """Whether later changes are to be counted from the brief."""
        return self.recorded.isChecked()

    def offer(self, chosen: ExportFormat) -> None:
        """Show only the choices of a format."""
        self._format = chosen
        self.annexes.setVisible(chosen is PDF)
        self.recorded.setVisible(chosen is PDF)
        self.paper.setVisible(chosen is LARGE_MAP)
