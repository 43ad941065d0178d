"""A drop-down list that can be left blank, and answered with one key."""

import re
import time
from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import QEvent, QModelIndex, QObject, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QStyledItemDelegate, QStyleOptionViewItem, QWidget

_MOST_NUMBERED = 30
_SECOND_DIGIT_SECONDS = 1.0
_LEVEL = re.compile(r"(?:Level |警戒レベル)(\d)")


class ChoiceBox(QComboBox):
    """A drop-down list with a blank first entry, whose entries their numbers select.

    Entries that name a level go by that number, and the others of such a list by none.
    """

    digit_chose = Signal()

    def __init__(self, words: Mapping[Any, str], value: Any) -> None:
        super().__init__()
        self._values = [None, *words]
        self.addItems(["", *words.values()])
        self.setMaxVisibleItems(16)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._numbers = _numbers_of(list(words.values()))
        self._typed, self._typed_at = "", 0.0
        if any(self._numbers):
            self.setItemDelegate(_Numbered(self._numbers, self))
            self.view().installEventFilter(self)
        self.choose(value)

    def value(self) -> Any:
        """Return the selected value, or None for the blank entry."""
        return self._values[max(self.currentIndex(), 0)]

    def choose(self, value: Any) -> None:
        """Select a value, or the blank entry if it is not listed."""
        self.setCurrentIndex(self._values.index(value) if value in self._values else 0)

    def numbered_text(self) -> str:
        """Return the entries with their numbers, as a text that breaks only between them."""
        entries = (f"{n} {self.itemText(i)}" for i, n in enumerate(self._numbers) if n)
        return "   ".join("\u2060".join(entry.replace(" ", "\xa0")) for entry in entries)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Let the numbers work while the list is open, which is when they are seen."""
        is_key = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress
        return is_key and isinstance(event, QKeyEvent) and self._take_digit(event.text())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_erasing = event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace)
        if is_erasing and not self.isEditable():
            self.setCurrentIndex(0)
        elif not self._take_digit(event.text()):
            super().keyPressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling a form must not change its answers

    def _take_digit(self, key: str) -> bool:
        """Select the entry with this number, or with it after the digit just before."""
        if self.isEditable() or not (key.isdecimal() and any(self._numbers)):
            return False
        is_second = time.monotonic() - self._typed_at < _SECOND_DIGIT_SECONDS
        digit = str(int(key))
        is_second = is_second and self._typed + digit in self._numbers
        self._typed, self._typed_at = self._typed * is_second + digit, time.monotonic()
        if self._typed in self._numbers:
            self.setCurrentIndex(self._numbers.index(self._typed))
            self.hidePopup()
            self.digit_chose.emit()
        elif self._typed == "0":
            self.setCurrentIndex(0)
        return True


def _numbers_of(texts: Sequence[str]) -> list[str]:
    """Return the number of each entry, after none for the blank one."""
    levels = [found[1] if (found := _LEVEL.match(text)) else "" for text in texts]
    if any(levels):
        return ["", *levels]
    # A digit must not choose among names that have digits of their own.
    if len(texts) > _MOST_NUMBERED or any(text[:1].isdigit() for text in texts):
        return []
    return ["", *map(str, range(1, len(texts) + 1))]


class _Numbered(QStyledItemDelegate):
    def __init__(self, numbers: list[str], parent: QWidget) -> None:
        super().__init__(parent)
        self._numbers = numbers

    def initStyleOption(
        self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        super().initStyleOption(option, index)
        if number := "".join(self._numbers[index.row() : index.row() + 1]):
            option.text = f"{number}  {index.data()}"
