"""The table of an evacuation's runs, with what speaks against each."""

from collections.abc import Sequence

from PySide6.QtGui import QColor
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem

from console.i18n import _
from console.operations.alerts.alert import Alert
from console.operations.medical.evacuation.proposal import LeftBehind
from console.operations.medical.evacuation.runs import BookedRun
from console.ui.features.medical.evacuation.board import EvacuationRow, headings
from console.ui.kit import theme
from console.ui.kit.widgets import icon, tip

_WIDEST_COLUMN = 170


class RunTable(QTreeWidget):
    """A row for each run, marked at its start if there is a caution or an alert."""

    def __init__(self) -> None:
        super().__init__()
        self.setHeaderLabels(headings())
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self._rows: Sequence[EvacuationRow] = ()
        self._alerts: Sequence[Alert] = ()

    @property
    def chosen(self) -> EvacuationRow | None:
        """The row that is selected, if any."""
        index = self.currentIndex().row()
        return self._rows[index] if 0 <= index < len(self._rows) else None

    def show_rows(self, rows: Sequence[EvacuationRow], alerts: Sequence[Alert]) -> None:
        """List these rows, keeping the same one chosen."""
        before, position = self.chosen, self.verticalScrollBar().value()
        self._rows, self._alerts = rows, alerts
        self.blockSignals(True)
        self.clear()
        for line in rows:
            self.addTopLevelItem(item := self._item(line))
            if before and before.key == line.key:
                self.setCurrentItem(item)
        for index in range(self.columnCount() - 1):
            self.resizeColumnToContents(index)
            self.setColumnWidth(index, min(self.columnWidth(index), _WIDEST_COLUMN))
        self.verticalScrollBar().setValue(position)
        self.blockSignals(False)

    def problem_of(self, line: EvacuationRow, *, in_full: bool = False) -> tuple[str, bool]:
        """Return what speaks against a row, and whether it needs a decision."""
        if not isinstance(line.source, BookedRun):
            return line.cells[-1], isinstance(line.source, LeftBehind)
        alerts = line.source.alerts_among(self._alerts)
        if not alerts:
            return line.cells[-1], False
        titles = dict.fromkeys(_(alert.type.title) for alert in alerts)
        return " · ".join(line.source.problems_among(alerts) if in_full else titles), True

    def _item(self, line: EvacuationRow) -> QTreeWidgetItem:
        problem, is_grave = self.problem_of(line)
        item, last = QTreeWidgetItem([*line.cells[:-1], problem]), len(line.cells) - 1
        if problem:
            colour = theme.current().danger if is_grave else theme.current().warning
            item.setIcon(0, icon("alert", colour))
            for index in (0, last):
                item.setForeground(index, QColor(colour))
        for index in range(last + 1):
            item.setToolTip(index, tip(item.text(index) if index else problem))
        return item
