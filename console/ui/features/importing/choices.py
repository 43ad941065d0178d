"""The drop-down list with which staff correct what was detected."""

from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox

from console.importers import ImportOptions


class DetectedChoice(QComboBox):
    """A drop-down list that ignores the wheel, so that scrolling past does not change it."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self._entries: dict[str | None, str] = {}
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMaxVisibleItems(20)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Leave the wheel to whatever scrolls behind the list."""
        event.ignore()

    def offer(self, first: str, others: dict[str, str], current: str | None) -> None:
        """List `first`, which leaves it to Honbu, and then the others by their keys."""
        entries: dict[str | None, str] = {None: first}
        entries.update(others.items())
        entries.setdefault(current or None, current or first)
        with QSignalBlocker(self):
            if entries != self._entries:  # a list that staff have open stays open
                self._entries = entries
                self.clear()
                for key, title in entries.items():
                    self.addItem(title, key)
            self.setCurrentIndex(list(entries).index(current or None))


def with_column(options: ImportOptions, heading: str, path: str) -> ImportOptions:
    """Return the options with a column read as a property, which any other column gives up."""
    others = {h: "" if p == path else p for h, p in options.columns.items()}
    return replace(options, columns=others | {heading: path})
