"""Chooses a prefecture, or a municipality in it."""

from collections.abc import Iterable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QWidget

from console.geo.boundaries import Region, city_of_ward, japan
from console.i18n import _
from console.ui.kit.widgets import STRETCH, row


class AreaChooser(QWidget):
    """Two drop-down lists, the second of which starts with the whole prefecture."""

    chosen = Signal(object)  # a Region

    def __init__(self, area: Region | None = None) -> None:
        super().__init__()
        self.prefecture, self.municipality = QComboBox(), QComboBox()
        self.prefecture.setPlaceholderText(_("Choose a prefecture"))
        self.prefecture.setAccessibleName(_("Prefecture"))
        self.municipality.setAccessibleName(_("Municipality"))
        _offer(self.prefecture, japan().prefectures)
        self.setLayout(row(self.prefecture, self.municipality, STRETCH))
        for box in (self.prefecture, self.municipality):
            box.setMinimumWidth(170)
            box.activated.connect(lambda index, box=box: self._choose(box.itemData(index)))
        self.show_area(area)

    @property
    def area(self) -> Region | None:
        """The area on show."""
        code = self.municipality.currentData()
        return japan().by_code(code) if code else None

    def show_area(self, area: Region | None) -> None:
        """Show an area, or none, without emitting `chosen`."""
        prefecture = area.code[:2] if area else ""
        self.prefecture.setCurrentIndex(self.prefecture.findData(prefecture))
        self.municipality.clear()
        self.municipality.setEnabled(area is not None)
        if area:
            inside = (region.code for region in japan().municipalities)
            codes = {city_of_ward(code) or code for code in inside if code[:2] == prefecture}
            self.municipality.addItem(_("The whole prefecture"), prefecture)
            named = (code for code in sorted(codes) if not code.endswith("000"))
            _offer(self.municipality, filter(None, map(japan().by_code, named)))
            self.municipality.setCurrentIndex(self.municipality.findData(area.code))

    def _choose(self, code: str) -> None:
        self.show_area(area := japan().by_code(code))
        self.chosen.emit(area)


def _offer(box: QComboBox, regions: Iterable[Region]) -> None:
    for region in regions:
        box.addItem(region.label, region.code)
