"""Images of a street map's labels: names along lines, glyphs and route shields."""

import functools
import math
import re

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath

from console.layers import glyphs
from console.tiles.streets.kinds import TileKind
from console.ui.kit import theme
from console.ui.kit.symbols import blank_image
from console.ui.map.lettering import text_width, with_halo
from console.ui.map.pens import pen

GLYPH_SIZE, SHIELD_HEIGHT = 13, 17
UPRIGHT_FROM_DEGREES = 72  # Japanese runs down a steep line, with each character upright
_VERTICAL_FORMS = str.maketrans("ー-~()", "丨丨≀︵︶")


def is_upright(text: str, degrees: float) -> bool:
    """Return whether a name on a line this steep is written from top to bottom."""
    return abs(degrees) >= UPRIGHT_FROM_DEGREES and not re.search("[A-Za-z]", text)


@functools.lru_cache(maxsize=512)
def slanted_image(
    text: str, size: int, degrees: int, colour: str, halo: str, ratio: float
) -> QImage:
    """Return a name that runs through the image's centre, `degrees` clockwise from level."""
    across, down = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    is_stacked = is_upright(text, degrees)
    length = len(text) * (size + 1) if is_stacked else text_width(text, size)
    width, height = length * abs(across) + size + 8, length * abs(down) + size + 8
    image = blank_image(2 * round(width / 2), 2 * round(height / 2), ratio)
    with QPainter(image) as painter:
        painter.setFont(theme.font(size))
        painter.setPen(QColor(colour))
        painter.translate(round(width / 2), round(height / 2))
        if is_stacked:
            for index, character in enumerate(text.translate(_VERTICAL_FORMS)):
                along = (index + 0.5 - len(text) / 2) * (size + 1) * math.copysign(1, down)
                left = along * across - text_width(character, size) / 2
                painter.drawText(QPointF(left, along * down + size * 0.38), character)
        else:
            painter.rotate(degrees)
            painter.drawText(QPointF(-length / 2, size * 0.38), text)
    return with_halo(image, halo)


@functools.cache
def glyph_image(name: str, colour: str, halo: str, ratio: float) -> QImage:
    """Return a bare glyph. With no body behind it, it cannot be taken for a report's marker."""
    side = GLYPH_SIZE + 5
    image = blank_image(side, side, ratio)
    with QPainter(image) as painter:
        painter.setFont(theme.glyph_font(GLYPH_SIZE))
        painter.setPen(QColor(colour))
        painter.drawText(
            QRectF(0, 0, side, side), Qt.AlignmentFlag.AlignCenter, glyphs.character(name)
        )
    return with_halo(image, halo)


def shield_width(text: str, size: int) -> int:
    """Return the width of the shield that holds a route number."""
    return 2 * round(max(text_width(text, size) + 9, 20) / 2)


@functools.lru_cache(maxsize=512)
def shield_image(
    kind: TileKind, text: str, size: int, colour: str, halo: str, ratio: float
) -> QImage:
    """Return a route number in the shape of its road sign."""
    box = QRectF(1, 1, shield_width(text, size), SHIELD_HEIGHT)
    image = blank_image(box.width() + 2, SHIELD_HEIGHT + 3, ratio)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(pen(halo, 1))
        painter.setBrush(QColor(colour))
        painter.drawPath(_sign(kind, box))
        painter.setFont(theme.font(size, bold=True))
        painter.setPen(QColor("white"))
        lift = 3 if kind == TileKind.NATIONAL_NUMBER else 1
        painter.drawText(box.adjusted(0, 0, 0, -lift), Qt.AlignmentFlag.AlignCenter, text)
    return image


def _sign(kind: TileKind, box: QRectF) -> QPainterPath:
    """Return a rounded triangle for a national route, a hexagon for a prefectural one, or a plate."""
    path, left, top, right, bottom = (
        QPainterPath(),
        box.left(),
        box.top(),
        box.right(),
        box.bottom(),
    )
    centre, middle = box.center().x(), box.center().y()
    if kind == TileKind.NATIONAL_NUMBER:
        path.moveTo(left, top + 3)
        path.cubicTo(left + 2, top - 1, right - 2, top - 1, right, top + 3)
        path.quadTo(right - 1, bottom - 4, centre, bottom + 1.5)
        path.quadTo(left + 1, bottom - 4, left, top + 3)
    elif kind == TileKind.PREFECTURAL_NUMBER:
        corners = [(left + 5, top + 1), (right - 5, top + 1), (right, middle)]
        corners += [(right - 5, bottom - 1), (left + 5, bottom - 1), (left, middle)]
        path.addPolygon([QPointF(x, y) for x, y in corners])
        path.closeSubpath()
    else:
        path.addRoundedRect(box.adjusted(0, 1.5, 0, -1.5), 3, 3)
    return path
