"""Draws a state's symbol, the same on the map, in the legend and in tables."""

import functools
import math

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QIcon,
    QImage,
    QPainter,
    QPainterPath,
    QPen,
    QPixmap,
    QPolygonF,
    QTransform,
)

from console.i18n import _
from console.layers import glyphs
from console.layers.subject import GREEN, Doubt, Shape, State, Subject
from console.ui.kit import theme

SIZE = 44  # of the image; the symbol itself is about half of that
PATCH_OPACITY = 0.3
_QUIET_SCALE, _FADED_OPACITY = 0.75, 0.55
INK, PAPER, DISPUTE = QColor("#1a2330"), QColor("white"), QColor("#ffd43b")


def blank_image(width: float, height: float, ratio: float) -> QImage:
    """Return a transparent image of a logical size, at a device pixel ratio."""
    image = QImage(
        math.ceil(width * ratio),
        math.ceil(height * ratio),
        QImage.Format.Format_ARGB32_Premultiplied,
    )
    image.setDevicePixelRatio(ratio)
    image.fill(Qt.GlobalColor.transparent)
    return image


@functools.lru_cache(maxsize=2048)
def marker(
    state: State,
    *,
    old: bool = False,
    disputed: bool = False,
    approximate: bool = False,
    drill: bool = False,
    faded: bool = False,
    count: int = 1,
    ratio: float = 1,
    scale: float = 1,
) -> QImage:
    """Draw the map marker of a state.

    Old information is hollow and dashed, a dispute carries a yellow badge, and a dotted ring says
    that the position is only roughly known. A drill's data in a real store has a badge too.
    What is resolved is `faded`.
    """
    image = blank_image(SIZE, SIZE, ratio)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(SIZE / 2, SIZE / 2)
        painter.scale(scale, scale)
        painter.setOpacity(_FADED_OPACITY if faded else 1)
        if approximate:
            _ring(painter, QColor(state.colour))
        _draw(painter, state, old)
        painter.scale(1 / scale, 1 / scale)
        corner = 10 * scale
        if count > 1:
            _badge(
                painter,
                QPointF(corner, -corner),
                str(count) if count < 1000 else f"{count // 1000}k",
                INK,
                PAPER,
            )
        if disputed:
            _badge(painter, QPointF(-corner, -corner), "?", DISPUTE, INK)
        if drill:
            _badge(painter, QPointF(0, corner + 3), _("drill"), DISPUTE, INK)
    return image


def subject_marker(
    worst: Subject, count: int, disputed: bool, ratio: float, scale: float
) -> QImage:
    """Return the marker for a cluster of `count` subjects, drawn as the worst of them."""
    if worst.state.colour == GREEN and not (worst.doubts or disputed):
        scale *= _QUIET_SCALE  # what is well must not hide what is not
    old, approximate = (worst.is_old, worst.is_approximate) if worst.doubts else (False, False)
    return marker(
        worst.state,
        old=old,
        disputed=disputed,
        approximate=approximate,
        drill=Doubt.DRILL in worst.doubts,
        count=count if count < 1000 else count // 1000 * 1000,
        ratio=ratio,
        scale=scale,
        faded=worst.state.is_resolved and not disputed,
    )


@functools.lru_cache(maxsize=512)
def state_icon(
    state: State,
    *,
    old: bool = False,
    disputed: bool = False,
    approximate: bool = False,
    drill: bool = False,
) -> QIcon:
    """Return a state's marker as an icon for lists and legends."""
    ratio, side = 3, 40 if drill else 38 if disputed or approximate else 28
    margin = (SIZE - side) // 2 * ratio
    image = marker(
        state, old=old, disputed=disputed, approximate=approximate, drill=drill, ratio=ratio
    ).copy(margin, margin, side * ratio, side * ratio)
    image.setDevicePixelRatio(1)
    made = QIcon(QPixmap.fromImage(image))
    made.addPixmap(QPixmap.fromImage(image), QIcon.Mode.Selected)  # or Qt would tint it
    return made


def subject_icon(subject: Subject) -> QIcon:
    """Return the icon of a subject's state, with the marks of its doubts."""
    return state_icon(
        subject.state,
        old=subject.is_old,
        disputed=subject.is_disputed,
        approximate=subject.is_approximate,
        drill=Doubt.DRILL in subject.doubts,
    )


@functools.lru_cache(maxsize=256)
def glyph_icon(name: str, colour: str) -> QIcon:
    """Return a named glyph of the icon font as an icon."""
    made = QIcon()
    for side in (16, 18, 40):
        image = blank_image(side, side, 1)
        with QPainter(image) as painter:
            painter.setFont(theme.glyph_font(round(side * 0.9)))
            painter.setPen(QColor(colour))
            painter.drawText(image.rect(), Qt.AlignmentFlag.AlignCenter, glyphs.character(name))
        made.addPixmap(QPixmap.fromImage(image))
    return made


def road_colour(state: State, colours: theme.Theme) -> QColor:
    """Return the colour of a class of road in a theme.

    On dark land the greater road must be the lighter one.
    """
    colour = QColor(state.colour)
    if colours is theme.DARK:
        colour.setHslF(colour.hslHueF(), colour.hslSaturationF(), 1 - colour.lightnessF())
    return colour


def _ring(painter: QPainter, colour: QColor) -> None:
    painter.setPen(QPen(colour, 2, Qt.PenStyle.DotLine, Qt.PenCapStyle.RoundCap))
    painter.drawEllipse(QPointF(), 17, 17)


def _draw(painter: QPainter, state: State, old: bool) -> None:
    colour = QColor(state.colour)
    style = Qt.PenStyle.DotLine if state.dashed else Qt.PenStyle.SolidLine
    if state.shape == "line":
        painter.setPen(QPen(colour, state.width + 1.2, style))
        painter.drawLine(-13, 0, 13, 0)
        return
    if state.shape == "patch" and state.dashed:
        painter.setPen(QPen(colour, 2, style))
        painter.drawRect(-11, -8, 22, 16)
        return
    if state.shape == "patch":
        # The official colour, beside the tint of it that the map lets roads show through.
        painter.fillRect(-11, -8, 8, 16, colour)
        colour.setAlphaF(PATCH_OPACITY)
        painter.setPen(QPen(QColor("#8492a6"), 1))
        painter.setBrush(colour)
        painter.drawRect(-11, -8, 22, 16)
        return
    outline = _outline(state.shape)
    painter.strokePath(outline, QPen(QColor(0, 0, 0, 60), 4.6, j=Qt.PenJoinStyle.RoundJoin))
    painter.strokePath(outline, QPen(PAPER, 3, j=Qt.PenJoinStyle.RoundJoin))
    painter.fillPath(outline, PAPER if old else colour)
    if old:
        pen = QPen(colour, 2, c=Qt.PenCapStyle.FlatCap)
        pen.setDashPattern([3.2, 0.9])
        painter.strokePath(outline, pen)
    if state.glyph:
        painter.setFont(theme.glyph_font(13))
        painter.setPen(colour if old else PAPER)
        box = QRectF(-10, -10 + 2 * (state.shape == "triangle"), 20, 20)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, glyphs.character(state.glyph))


def _outline(shape: Shape) -> QPainterPath:
    path = QPainterPath()
    if shape == "circle":
        path.addEllipse(QPointF(), 9.5, 9.5)
    elif shape == "square":
        path.addRoundedRect(-8.5, -8.5, 17, 17, 2.5, 2.5)
    elif shape == "cross":
        path.addRect(-13, -3, 26, 6)
        path = QTransform().rotate(45).map(path).united(QTransform().rotate(-45).map(path))
    else:
        corners, radius, drop = {
            "triangle": (3, 14, 2.5),
            "diamond": (4, 11.5, 0),
            "hexagon": (6, 10.5, 0),
        }[shape]
        angles = (2 * math.pi * index / corners for index in range(corners))
        path.addPolygon(
            QPolygonF([QPointF(radius * math.sin(a), drop - radius * math.cos(a)) for a in angles])
        )
        path.closeSubpath()
    return path


def _badge(painter: QPainter, centre: QPointF, text: str, fill: QColor, ink: QColor) -> None:
    painter.setFont(theme.font(10))
    width = max(painter.fontMetrics().horizontalAdvance(text) + 5, 13)
    box = QRectF(centre.x() - width / 2, centre.y() - 6.5, width, 13)
    painter.setPen(QPen(ink, 1))
    painter.setBrush(fill)
    painter.drawRoundedRect(box, 6.5, 6.5)
    painter.drawText(box.translated(0, -0.7), Qt.AlignmentFlag.AlignCenter, text)
