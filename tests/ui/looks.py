"""What a person would see in a window: its words, and whatever does not fit."""

import re

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QComboBox,
    QHeaderView,
    QLabel,
    QLineEdit,
    QMenu,
    QTabBar,
    QWidget,
)

# Names and units that Japanese staff read in Latin letters.
_LATIN = re.compile(
    r"\S*[/\\@]\S*|\S+\.\w{2,8}\b|<[^>]+>|nbsp;|Ctrl\+\w+|\b(Honbu|English|Excel|Google Earth|Geo\w+"
    r"|OpenStreetMap|MBTiles|PMTiles|PostGIS|SQLite|Python|Qt|Shift|Enter|Esc|Tab|Atom|DkBFS|Geolonia"
    r"|xlsx|km|cm|mm|hPa|mmHg|Wi-Fi|mDNS|SpO2|mol|host)\b",
    re.ASCII,
)


def words_of(window):
    """All but what staff or reports put there."""
    yield window.windowTitle()
    for widget in window.findChildren(QWidget):
        yield widget.accessibleName()
        if isinstance(widget, QLabel | QAbstractButton):
            yield from (widget.text(), widget.toolTip())
        elif isinstance(widget, QLineEdit):
            yield widget.placeholderText()
        elif isinstance(widget, QComboBox):
            yield from map(widget.itemText, range(widget.count()))
        elif isinstance(widget, QTabBar):
            yield from map(widget.tabText, range(widget.count()))
        elif isinstance(widget, QMenu):
            yield from (action.text() for action in widget.actions())
        elif isinstance(widget, QHeaderView) and widget.orientation() is Qt.Orientation.Horizontal:
            headings = (
                widget.model().headerData(n, widget.orientation()) for n in range(widget.count())
            )
            yield from (heading for heading in headings if isinstance(heading, str))


def english_in(window):
    return {
        phrase
        for phrase in words_of(window)
        if re.search("[A-Za-z][a-z]{2}", _LATIN.sub("", phrase.replace("&", "")))
    }


def clipped_in(window):
    """The buttons and one-line labels that are too narrow for their text."""
    return {
        child.text()
        for child in window.findChildren(QWidget)
        if isinstance(child, QAbstractButton)
        or (isinstance(child, QLabel) and not child.wordWrap())
        if child.text()
        and child.isVisible()
        and child.width() < child.minimumSizeHint().width() - 4
    }
