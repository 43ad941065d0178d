"""The layers, each with its counts and legend."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from console.i18n import _
from console.layers.picture import LayerView
from console.ui import legend, theme
from console.ui.session import Session
from console.ui.widgets import tip

_TARGET = Qt.ItemDataRole.UserRole
_CHECKS = {True: Qt.CheckState.Checked, False: Qt.CheckState.Unchecked}


class LayerList(QTreeWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.rows: dict[str, QTreeWidgetItem] = {}
        self._shown: dict[str, LayerView] = {}
        self.setAccessibleName(_("Layers"))
        self.setColumnCount(2)
        self.setHeaderHidden(True)
        self.setIndentation(14)
        self.setIconSize(QSize(20, 20))
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.itemChanged.connect(self._on_check)
        self.itemClicked.connect(self._on_choose)
        self.itemActivated.connect(self._on_choose)
        session.picture_changed.connect(self._update)
        session.display_changed.connect(self._update)

    def _update(self) -> None:
        if not (picture := self._session.picture):
            return
        self.blockSignals(True)
        for kind, view in picture.views.items():
            if kind not in self.rows:
                self.rows[kind] = item = QTreeWidgetItem(self)
                item.setFont(0, theme.font(bold=True))
                item.setExpanded(view.layer.drawn and view.layer.stale_after is not None)
            if view.layer.drawn:
                self.rows[kind].setCheckState(0, _CHECKS[kind not in self._session.hidden])
            if self._shown.get(kind) is not view:
                self._shown[kind] = view
                self._fill(self.rows[kind], view)
        self.blockSignals(False)

    def _fill(self, item: QTreeWidgetItem, view: LayerView) -> None:
        _dress(item, legend.heading(view), view.layer.kind)
        item.takeChildren()
        for entry in legend.entries(view):
            _dress(QTreeWidgetItem(item), entry, view.layer.kind)

    def _on_check(self, item: QTreeWidgetItem) -> None:
        self._session.set_visible(
            item.data(0, _TARGET)[0], item.checkState(0) == Qt.CheckState.Checked
        )

    def _on_choose(self, item: QTreeWidgetItem) -> None:
        self._session.table_requested.emit(*item.data(0, _TARGET))


def _dress(item: QTreeWidgetItem, entry: legend.Entry, kind: str) -> None:
    colours = theme.current()
    item.setText(0, entry.text)
    item.setText(1, entry.count)
    item.setToolTip(0, tip(entry.text))
    item.setData(0, _TARGET, (kind, entry.text if entry.filters else ""))
    item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    item.setForeground(0, QColor(colours.danger if entry.is_error else colours.text))
    item.setForeground(1, QColor(colours.danger if entry.is_error else colours.muted))
    if entry.icon:
        item.setIcon(0, entry.icon)
