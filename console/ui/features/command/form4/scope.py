"""Chooses the area and the times that Form 4 covers."""

from collections.abc import Sequence
from datetime import datetime

from PySide6.QtCore import QDateTime, QTimeZone, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QDateTimeEdit, QWidget

from console import times
from console.geo.boundaries import Boundaries, Region
from console.i18n import _
from console.operations.totals.areas import municipalities_of
from console.operations.totals.scope import Scope
from console.ui.kit.widgets import STRETCH, row

_JST = QTimeZone.fromSecondsAheadOfUtc(9 * 3600)


class OptionalTime(QWidget):
    """A date and time editor that a check box switches on."""

    changed = Signal()

    def __init__(self, text: str, suggested: datetime) -> None:
        super().__init__()
        self.used = QCheckBox(text)
        self.editor = QDateTimeEdit(displayFormat="yyyy-MM-dd HH:mm")
        self.editor.setKeyboardTracking(False)
        self.editor.setTimeZone(_JST)
        self.editor.setAccessibleName(text)
        self.setLayout(row(self.used, self.editor, spacing=2))
        self.used.toggled.connect(self.editor.setVisible)
        self.set_value(suggested)
        self.set_value(None)
        for signal in (self.used.toggled, self.editor.dateTimeChanged):
            signal.connect(lambda: self.changed.emit())

    def value(self) -> datetime | None:
        """Return the chosen time, or None while the box is unchecked."""
        seconds = self.editor.dateTime().toSecsSinceEpoch()
        return datetime.fromtimestamp(seconds, times.JST) if self.used.isChecked() else None

    def set_value(self, time: datetime | None) -> None:
        """Show a time, or uncheck the box for None, without emitting `changed`."""
        self.blockSignals(True)
        self.used.setChecked(time is not None)
        if time:
            self.editor.setDateTime(QDateTime.fromSecsSinceEpoch(int(time.timestamp()), _JST))
        self.blockSignals(False)


class ScopeBar(QWidget):
    """The controls for the area and the times that Form 4 covers."""

    area_chosen = Signal(object)
    times_changed = Signal()

    def __init__(self, boundaries: Boundaries, now: datetime) -> None:
        super().__init__()
        self._boundaries = boundaries
        self.prefecture, self.municipality = QComboBox(), QComboBox()
        self.prefecture.setPlaceholderText(_("Choose a prefecture"))
        self.prefecture.setAccessibleName(_("Prefecture"))
        self.municipality.setAccessibleName(_("Municipality"))
        self.municipality.setMinimumWidth(170)
        _offer(self.prefecture, boundaries.prefectures)
        hour = now.replace(minute=0, second=0)
        self.since = OptionalTime(_("Only reports from"), hour.replace(hour=0))
        self.as_of = OptionalTime(_("As of"), hour)
        self.setLayout(
            row(self.prefecture, self.municipality, self.since, self.as_of, STRETCH, spacing=14)
        )
        for box in (self.prefecture, self.municipality):
            box.activated.connect(lambda index, box=box: self._choose(box.itemData(index)))
        for time in (self.since, self.as_of):
            time.changed.connect(self.times_changed)

    def show_scope(self, scope: Scope) -> None:
        """Set the controls to a scope."""
        prefecture = self._boundaries.by_code(scope.area.code[:2])
        assert prefecture
        self.prefecture.setCurrentIndex(self.prefecture.findData(prefecture.code))
        self.municipality.clear()
        self.municipality.addItem(_("The whole prefecture"), prefecture.code)
        _offer(self.municipality, municipalities_of(prefecture, self._boundaries))
        self.municipality.setCurrentIndex(self.municipality.findData(scope.area.code))
        self.since.set_value(scope.since)

    def _choose(self, code: str) -> None:
        self.area_chosen.emit(self._boundaries.by_code(code))


def _offer(box: QComboBox, regions: Sequence[Region]) -> None:
    for region in regions:
        box.addItem(region.label, region.code)
