"""Paints a frame on the UI thread, wherever the view has moved to since it was made."""

from collections.abc import Iterable

import numpy as np
import shapely
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter

from console.geo import mercator
from console.layers.layer import Layer
from console.layers.subject import Subject
from console.ui.kit import symbols, theme
from console.ui.kit.overlay import MapPin
from console.ui.map.lettering import text_image
from console.ui.map.pens import pen, stroke
from console.ui.map.scene import Frame
from console.ui.map.viewport import Viewport


def paint_backdrop(painter: QPainter, frame: Frame, viewport: Viewport) -> None:
    """Paint the frame's backdrop, shifted and scaled to the current viewport."""
    whole = QRectF(0, 0, viewport.width, viewport.height)
    if not _place_of(frame, viewport).contains(whole):  # what is not drawn must not look like sea
        painter.fillRect(whole, QColor(frame.scene.theme.window))
    _paint_sheet(painter, frame, viewport, frame.backdrop.image)


def paint_paths(painter: QPainter, frame: Frame, viewport: Viewport) -> None:
    """Paint the frame's routes, shifted and scaled to the current viewport."""
    if frame.paths:
        _paint_sheet(painter, frame, viewport, frame.paths)


def _paint_sheet(painter: QPainter, frame: Frame, viewport: Viewport, sheet: QImage) -> None:
    place = _place_of(frame, viewport)
    if frame.scene.viewport.zoom == viewport.zoom:
        painter.drawImage(place.topLeft().toPoint(), sheet)
    else:
        painter.drawImage(place, sheet)


def _place_of(frame: Frame, viewport: Viewport) -> QRectF:
    (left, bottom), (right, top) = viewport.to_screen(
        np.reshape(frame.scene.viewport.bounds, (2, 2))
    )
    return QRectF(left, top, right - left, bottom - top)


def on_screen(places: mercator.Points, viewport: Viewport) -> mercator.Points:
    """Return pixels for rows that hold a position in the plane and an offset in pixels."""
    return np.asarray(viewport.to_screen(places[:, :2]) + places[:, 2:])


def _in_view(places: mercator.Points, viewport: Viewport, margin: int) -> list[list[int]]:
    """Return the index and pixel of each place within `margin` of the viewport."""
    screen = on_screen(places, viewport).round()
    limits = (viewport.width + margin, viewport.height + margin)
    shown = np.flatnonzero(((screen > -margin) & (screen < limits)).all(axis=1))
    return list(np.column_stack([shown, screen[shown]]).astype(int).tolist())


def paint_labels(painter: QPainter, frame: Frame, viewport: Viewport) -> None:
    """Paint the frame's labels at their true places, unscaled."""
    for index, x, y in _in_view(frame.labels.places, viewport, margin=300):
        painter.drawImage(x, y, frame.labels.images[index])


def paint_markers(painter: QPainter, frame: Frame, viewport: Viewport, *, major: bool) -> None:
    """Paint the major or the minor markers, so that routes can run between the two."""
    half = symbols.SIZE // 2
    painter.setPen(pen(frame.scene.theme.text, 1))
    for index, x, y in _in_view(frame.marker_places, viewport, margin=half):
        marker = frame.markers[index]
        if (marker.view.layer.symbol_scale > Layer.symbol_scale) == major:
            if marker.nudge != (0, 0):  # a leader to where it really is
                painter.drawLine(x, y, x - marker.nudge[0], y - marker.nudge[1])
            painter.drawImage(x - half, y - half, marker.image)


def paint_selection(painter: QPainter, frame: Frame, viewport: Viewport, subject: Subject) -> None:
    """Highlight the selected subject, even where a cluster hides it."""
    if subject.geometry is None:
        return
    accent, shape = theme.current().accent, mercator.projected(subject.geometry)
    if not isinstance(shape, shapely.Point):
        stroke(painter, viewport, np.array([shape], dtype=object), pen(accent, 4))
        return
    own = (
        marker.nudge
        for marker in frame.markers
        if len(marker.positions) == 1 and marker.worst.key == subject.key
    )
    x, y = viewport.to_screen(np.array([shape.x, shape.y])) + next(own, (0, 0))
    glow = QColor(accent)
    glow.setAlphaF(0.25)
    painter.setBrush(glow)
    painter.setPen(pen(accent, 2.5))
    painter.drawEllipse(QPointF(x, y), 19, 19)
    corner = QPointF(x, y) - QPointF(symbols.SIZE, symbols.SIZE) / 2
    painter.drawImage(
        corner, symbols.subject_marker(subject, 1, subject.is_disputed, frame.scene.ratio, 1)
    )


def paint_pins(painter: QPainter, viewport: Viewport, pins: Iterable[MapPin], ratio: float) -> None:
    """Paint each pin as a ring with its caption above."""
    for pin in pins:
        x, y = viewport.to_screen(mercator.project(shapely.get_coordinates(pin.point)))[0]
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for colour, width in ((theme.current().panel, 5.5), (pin.colour, 3)):
            painter.setPen(pen(colour, width))
            painter.drawEllipse(QPointF(x, y), 15, 15)
        text = text_image(pin.text, 12, "white", pin.colour, ratio)
        plate = QRectF(0, 0, text.deviceIndependentSize().width() + 6, 20)
        plate.moveCenter(QPointF(x, y - 26))
        painter.setPen(pen("white", 1))
        painter.setBrush(QColor(pin.colour))
        painter.drawRoundedRect(plate, 4, 4)
        painter.drawImage(round(plate.x() + 3), round(plate.y()), text)
