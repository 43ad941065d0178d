"""A drop-down list that can be left blank, and answered with one key."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QStyledItemDelegate, QStyleOptionViewItem

_MOST_NUMBERED = 9


class ChoiceBox(QComboBox):
    """A drop-down list with a blank first entry, whose entries a digit selects."""

    def __init__(self, words: Mapping[Any, str], value: Any) -> None:
        super().__init__()
        self._values = [None, *words]
        self.addItems(["", *words.values()])
        self.setMaxVisibleItems(16)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        # A digit must not choose among names that have digits of their own.
        self._is_numbered = len(words) <= _MOST_NUMBERED and not any(
            text[:1].isdigit() for text in words.values()
        )
        if self._is_numbered:
            self.setItemDelegate(_Numbered(self))
        self.choose(value)

    def value(self) -> Any:
        """Return the selected value, or None for the blank entry."""
        return self._values[max(self.currentIndex(), 0)]

    def choose(self, value: Any) -> None:
        """Select a value, or the blank entry if it is not listed."""
        self.setCurrentIndex(self._values.index(value) if value in self._values else 0)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        text = event.text()
        if self.isEditable():
            super().keyPressEvent(event)
        elif self._is_numbered and text.isdecimal() and int(text) < self.count():
            self.setCurrentIndex(int(text))
            self.hidePopup()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.setCurrentIndex(0)
        else:
            super().keyPressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling a form must not change its answers


class _Numbered(QStyledItemDelegate):
    def initStyleOption(
        self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        super().initStyleOption(option, index)
        if index.row():
            option.text = f"{index.row()}  {index.data()}"
