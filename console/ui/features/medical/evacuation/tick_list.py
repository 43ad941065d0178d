"""A list of things to tick, in groups."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem

from console.i18n import _
from console.ui.kit.widgets import tip

_CHECKS = {True: Qt.CheckState.Checked, False: Qt.CheckState.Unchecked}


class TickEntry(NamedTuple):
    """One thing that can be ticked."""

    key: str
    text: str
    group: str = ""
    detail: str = ""


class TickList(QTreeWidget):
    """Entries under one "All", in which a tick on a group applies to all of its members."""

    changed = Signal()

    def __init__(self, name: str, *, starts_with_all: bool) -> None:
        super().__init__()
        self.setHeaderHidden(True)
        self.setIndentation(12)
        self.setUniformRowHeights(True)
        self.setRootIsDecorated(False)
        self.setAccessibleName(name)
        self.items: dict[str, QTreeWidgetItem] = {}
        self.chosen: frozenset[str] | None = None if starts_with_all else frozenset()
        """The ticked keys. None is all of them, including any that are listed later."""
        self._starts_with_all = starts_with_all
        self._entries: Sequence[TickEntry] = ()
        self._soon = QTimer(self, singleShot=True, interval=0)  # a group ticks many at once
        self._soon.timeout.connect(self._read)
        self.itemChanged.connect(lambda: self._soon.start())

    def show_entries(self, entries: Sequence[TickEntry]) -> None:
        """List these entries, keeping the ticks and the scroll position."""
        if entries == self._entries or self._soon.isActive():
            return
        self._entries, position = entries, self.verticalScrollBar().value()
        self.blockSignals(True)
        self.clear()
        self.items = {}
        groups = {"": _group(self, _("All"))} if entries else {}
        for key, text, group, detail in entries:
            if group not in groups:
                groups[group] = _group(groups[""], group)
            self.items[key] = item = QTreeWidgetItem(groups[group], [f"{text}  {detail}".strip()])
            item.setToolTip(0, tip(text, detail))
            item.setCheckState(0, _CHECKS[self.chosen is None or key in self.chosen])
        self.expandAll()
        self.blockSignals(False)
        self.verticalScrollBar().setValue(position)

    def tick(self, key: str) -> None:
        """Tick one more entry, which need not be listed yet."""
        if self.chosen is not None:
            self.chosen |= {key}
        if key in self.items:
            self.items[key].setCheckState(0, Qt.CheckState.Checked)
        self.changed.emit()

    def _read(self) -> None:
        ticked = {key for key, item in self.items.items() if item.checkState(0) == _CHECKS[True]}
        is_all = self._starts_with_all and len(ticked) == len(self.items)
        if (chosen := None if is_all else frozenset(ticked)) != self.chosen:
            self.chosen = chosen
            self.changed.emit()


def _group(parent: QTreeWidget | QTreeWidgetItem, text: str) -> QTreeWidgetItem:
    item = QTreeWidgetItem(parent, [text])
    item.setFlags(item.flags() | Qt.ItemFlag.ItemIsAutoTristate)
    item.setCheckState(0, Qt.CheckState.Unchecked)
    return item
