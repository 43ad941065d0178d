"""The scale bar, credits and key that lie over the map."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from console.geo import mercator
from console.i18n import _
from console.ui import theme
from console.ui.legend import Entry
from console.ui.map.pens import pen
from console.ui.map.viewport import Viewport

_LINE = 20
_LEFT = Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignLeft


def draw_scale_bar(painter: QPainter, viewport: Viewport) -> None:
    per_pixel = mercator.metres_per_unit(viewport.y) / viewport.scale
    power = 10 ** math.floor(math.log10(120 * per_pixel))
    metres = max(step * power for step in (1, 2, 5) if step * power <= 120 * per_pixel)
    text = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
    length, base = round(metres / per_pixel), viewport.height - 28
    painter.setFont(theme.font(11))
    _plate(
        painter,
        QRectF(6, base - 13, length + 22 + painter.fontMetrics().horizontalAdvance(text), 19),
    )
    painter.setPen(pen(theme.current().text, 1.4))
    painter.drawLine(13, base, 13 + length, base)
    for x in (13, 13 + length):
        painter.drawLine(x, base, x, base - 6)
    painter.drawText(19 + length, base + 1, text)


def draw_footer(painter: QPainter, viewport: Viewport, cursor: str, *, has_osm: bool) -> None:
    credits = _("Outlines: Japan Meteorological Agency · Place names: Geolonia")
    credits += " · © OpenStreetMap contributors" if has_osm else ""
    painter.setFont(theme.font(10))
    metrics = painter.fontMetrics()
    for text, is_left in ((credits, False), (cursor, True)):
        if text:
            width = metrics.horizontalAdvance(text) + 12
            box = QRectF(0 if is_left else viewport.width - width, viewport.height - 17, width, 17)
            _plate(painter, box)
            painter.setPen(QColor(theme.current().muted))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def draw_key(painter: QPainter, entries: Sequence[Entry], most_height: int) -> None:
    """In the top left corner, in as many columns as it needs."""
    per_column, left = max((most_height - 16) // _LINE, 1), 8
    for start in range(0, len(entries), per_column):
        shown = entries[start : start + per_column]
        painter.setFont(theme.font(12, bold=True))
        width = (
            max(painter.fontMetrics().horizontalAdvance(f"{e.text}  {e.count}") for e in shown) + 44
        )
        _plate(painter, QRectF(left, 8, width, len(shown) * _LINE + 8))
        for index, entry in enumerate(shown):
            line = QRect(left + 8, 12 + index * _LINE, width - 16, _LINE)
            if entry.icon:
                entry.icon.paint(painter, QRect(line.x(), line.y(), _LINE, _LINE))
            painter.setFont(theme.font(12, bold=entry.icon is None))
            painter.setPen(
                QColor(theme.current().danger if entry.is_error else theme.current().text)
            )
            painter.drawText(line.adjusted(24 if entry.icon else 0, 0, 0, 0), _LEFT, entry.text)
            painter.drawText(
                line, Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight, entry.count
            )
        left += width + 6


def _plate(painter: QPainter, box: QRectF) -> None:
    colour = QColor(theme.current().panel)
    colour.setAlphaF(0.9)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    painter.drawRoundedRect(box, 4, 4)
