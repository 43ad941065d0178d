"""The scale bar, credits and key that lie over the map."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QPoint, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from console.geo import mercator
from console.i18n import _
from console.ui.kit import theme
from console.ui.kit.legend import LegendEntry
from console.ui.map.pens import pen
from console.ui.map.scene import Scene
from console.ui.map.viewport import Viewport
from console.wording import MAP_CREDITS

_LINE = 20
_LEFT = Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignLeft


def draw_scale_bar(painter: QPainter, viewport: Viewport, colours: theme.Theme) -> None:
    """Draw a bar of a round length in the bottom left corner."""
    per_pixel = mercator.metres_per_unit(viewport.y) / viewport.scale
    power = 10 ** math.floor(math.log10(120 * per_pixel))
    metres = max(step * power for step in (1, 2, 5) if step * power <= 120 * per_pixel)
    text = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
    length, base = round(metres / per_pixel), viewport.height - 28
    painter.setFont(theme.font(11))
    _plate(
        painter,
        QRectF(6, base - 13, length + 22 + painter.fontMetrics().horizontalAdvance(text), 19),
        colours,
    )
    painter.setPen(pen(colours.text, 1.4))
    painter.drawLine(13, base, 13 + length, base)
    for x in (13, 13 + length):
        painter.drawLine(x, base, x, base - 6)
    painter.drawText(19 + length, base + 1, text)


def credits_of(scene: Scene) -> list[str]:
    """Return the credit lines for the data that a scene shows."""
    credits = [_(MAP_CREDITS)]
    if any(view.uses_openstreetmap for view in scene.views):
        credits.append("© OpenStreetMap contributors")
    if source := scene.tiles.source if scene.tiles else scene.streets:
        credits.append(_("Base map: {credit}").format(credit=source.credit or source.name))
    return credits


def draw_footer(
    painter: QPainter, viewport: Viewport, cursor: str, credits: Sequence[str], notes: Sequence[str]
) -> None:
    """Draw the cursor's position, and stack credits and notes in the bottom right corner."""
    colours, bottom = theme.current(), viewport.height
    lines = [(text, 10, colours.muted) for text in credits]
    lines += [(text, 12, colours.warning) for text in notes]
    flags = Qt.AlignmentFlag.AlignRight | Qt.TextFlag.TextWordWrap
    for text, size, colour in lines:
        painter.setFont(theme.font(size))
        room = QRect(0, 0, max(viewport.width - 215, 100), viewport.height)
        box = painter.fontMetrics().boundingRect(room, flags, text)
        box.moveBottomRight(QPoint(viewport.width - 7, bottom - 2))
        _plate(painter, QRectF(box.adjusted(-6, -1, 6, 1)), colours)
        painter.setPen(QColor(colour))
        painter.drawText(box, flags, text)
        bottom = box.top() - 1
    if cursor:
        painter.setFont(theme.font(10))
        plate = QRectF(
            0, viewport.height - 17, painter.fontMetrics().horizontalAdvance(cursor) + 12, 17
        )
        _plate(painter, plate, colours)
        painter.setPen(QColor(colours.muted))
        painter.drawText(plate, Qt.AlignmentFlag.AlignCenter, cursor)


def draw_crosshair(painter: QPainter, viewport: Viewport) -> None:
    """Mark the centre of the map, which is where the keyboard points."""
    x, y = viewport.width // 2, viewport.height // 2
    for colour, width in ((theme.current().panel, 4.5), (theme.current().accent, 2)):
        painter.setPen(pen(colour, width))
        for right, down in ((1, 0), (-1, 0), (0, 1), (0, -1)):
            painter.drawLine(x + 13 * right, y + 13 * down, x + 24 * right, y + 24 * down)


def draw_key(painter: QPainter, entries: Sequence[LegendEntry], top: int, bottom: int) -> None:
    """Draw the key in the top left corner, in as many columns as it needs."""
    per_column, left = max((bottom - top - 8) // _LINE, 1), 8
    for start in range(0, len(entries), per_column):
        shown = entries[start : start + per_column]
        painter.setFont(theme.font(12, bold=True))
        width = (
            max(
                painter.fontMetrics().horizontalAdvance(f"{entry.text}  {entry.count}")
                for entry in shown
            )
            + 44
        )
        _plate(painter, QRectF(left, top, width, len(shown) * _LINE + 8), theme.current())
        for index, entry in enumerate(shown):
            line = QRect(left + 8, top + 4 + index * _LINE, width - 16, _LINE)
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


def _plate(painter: QPainter, box: QRectF, colours: theme.Theme) -> None:
    colour = QColor(colours.panel)
    colour.setAlphaF(0.9)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    painter.drawRoundedRect(box, 4, 4)
