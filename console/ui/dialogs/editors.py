"""A form's widget for each type of property. Each can be left unknown."""

import unicodedata
from collections.abc import Mapping
from typing import Any

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from console.errors import HonbuError
from console.geo.crs import is_near_japan, parse_lon_lat
from console.i18n import N_, _
from console.importers import cells
from console.misp.feature_type import Property
from console.misp.values import ValueKind

_YES_NO = {True: N_("yes"), False: N_("no")}


class Choice(QComboBox):
    def __init__(self, words: Mapping[Any, str], value: Any) -> None:
        super().__init__()
        self._values = [None, *words]
        self.addItems(["", *words.values()])
        self.setCurrentIndex(self._values.index(value) if value in self._values else 0)

    def value(self) -> Any:
        return self._values[self.currentIndex()]


class Typed(QLineEdit):
    def __init__(self, prop: Property, value: Any) -> None:
        super().__init__()
        self._property = prop
        if prop.kind is ValueKind.GEOMETRY:
            self.setPlaceholderText(_("longitude,latitude"))
            value = f"{value.centroid.x:.6f},{value.centroid.y:.6f}" if value else None
        elif prop.maximum is not None:
            self.setPlaceholderText(f"{prop.minimum:g}–{prop.maximum:g}")
        self.setText("" if value is None else str(value))

    def value(self) -> Any:
        prop, text = self._property, self.text().strip()
        if not text:
            return None
        if prop.kind is ValueKind.GEOMETRY:
            if not is_near_japan(point := parse_lon_lat(unicodedata.normalize("NFKC", text))):
                raise HonbuError(_("“{text}” is not in Japan").format(text=text))
            return point
        value = cells.read_value(prop.kind, text)
        low, high = prop.minimum, prop.maximum
        if (
            isinstance(value, int | float)
            and low is not None
            and high is not None
            and not low <= value <= high
        ):
            raise HonbuError(_("must be from {low:g} to {high:g}").format(low=low, high=high))
        return value


Editor = Choice | Typed


def editor_for(prop: Property, words: Mapping[Any, str] | None, value: Any) -> Editor:
    words = words or (_YES_NO if prop.kind is ValueKind.BOOLEAN else None)
    return (
        Typed(prop, value)
        if words is None
        else Choice({key: _(text) for key, text in words.items()}, value)
    )


def mark_invalid(editor: QWidget, is_invalid: bool) -> None:
    editor.setProperty("invalid", is_invalid)
    editor.style().polish(editor)
