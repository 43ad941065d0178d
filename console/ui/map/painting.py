"""Makes a frame off the UI thread, and paints it on the UI thread wherever the view has moved to."""

from collections.abc import Iterable

import numpy as np
import shapely
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter

from console.geo import mercator
from console.layers.layer import Layer
from console.layers.subject import Subject
from console.ui import symbols, theme
from console.ui.map.backdrop import draw_backdrop
from console.ui.map.labels import place_labels, text_image
from console.ui.map.markers import place_markers
from console.ui.map.overlay import Path, Pin
from console.ui.map.pens import pen, stroke
from console.ui.map.scene import Frame, Marker, Scene
from console.ui.map.viewport import Viewport


def make_frame(scene: Scene) -> Frame:
    markers = place_markers(scene)
    return Frame(
        scene, draw_backdrop(scene), tuple(reversed(markers)), tuple(place_labels(scene, markers))
    )


def paint_backdrop(painter: QPainter, frame: Frame, viewport: Viewport) -> None:
    drawn = frame.scene.viewport
    west, south, east, north = drawn.bounds
    (left, top), (right, bottom) = viewport.to_screen(np.array([[west, north], [east, south]]))
    if drawn.zoom == viewport.zoom:
        painter.drawImage(round(left), round(top), frame.backdrop)
    else:
        painter.drawImage(QRectF(left, top, right - left, bottom - top), frame.backdrop)


def paint_paths(painter: QPainter, viewport: Viewport, paths: Iterable[Path]) -> None:
    for path in paths:
        line = mercator.projected(np.array([path.line], dtype=object))
        if not path.dashed:
            stroke(painter, viewport, line, pen(theme.current().panel, path.width + 2.5))
        stroke(painter, viewport, line, pen(path.colour, path.width, dashed=path.dashed))


def marker_positions(frame: Frame, viewport: Viewport) -> mercator.Points:
    places = np.array([(m.x, m.y, *m.nudge) for m in frame.markers], dtype=float).reshape(-1, 4)
    return np.asarray(viewport.to_screen(places[:, :2]) + places[:, 2:])


def paint_labels(painter: QPainter, frame: Frame, viewport: Viewport) -> None:
    places = np.array([(each.x, each.y, *each.offset) for each in frame.labels]).reshape(-1, 4)
    corners = viewport.to_screen(places[:, :2]) + places[:, 2:]
    for label, (x, y) in zip(frame.labels, corners.tolist(), strict=True):
        painter.drawImage(round(x), round(y), label.image)


def paint_markers(painter: QPainter, frame: Frame, viewport: Viewport, *, major: bool) -> None:
    """In two passes, so that routes can run over the minor markers and under the major ones."""
    half = symbols.SIZE // 2
    for marker, (x, y) in zip(
        frame.markers, marker_positions(frame, viewport).tolist(), strict=True
    ):
        is_in_view = -half < x < viewport.width + half and -half < y < viewport.height + half
        if is_in_view and major == (marker.scale > Layer.symbol_scale):
            if any(marker.nudge):  # a leader to where it really is
                painter.setPen(pen(theme.current().text, 1))
                painter.drawLine(QPointF(x, y), QPointF(x - marker.nudge[0], y - marker.nudge[1]))
            painter.drawImage(round(x) - half, round(y) - half, _image(marker, frame.scene.ratio))


def _image(marker: Marker, ratio: float) -> QImage:
    worst = marker.members[0]
    return symbols.marker(
        worst.state,
        old=worst.is_old,
        disputed=marker.is_disputed,
        count=len(marker.members),
        ratio=ratio,
        scale=marker.scale,
    )


def paint_selection(painter: QPainter, frame: Frame, viewport: Viewport, subject: Subject) -> None:
    """It is drawn by itself, even where a cluster has swallowed it."""
    if subject.geometry is None:
        return
    accent, shape = theme.current().accent, mercator.projected(subject.geometry)
    if not isinstance(shape, shapely.Point):
        stroke(painter, viewport, np.array([shape], dtype=object), pen(accent, 4))
        return
    own = (
        each.nudge
        for each in frame.markers
        if len(each.members) == 1 and each.members[0].key == subject.key
    )
    x, y = viewport.to_screen(np.array([shape.x, shape.y])) + next(own, (0, 0))
    glow = QColor(accent)
    glow.setAlphaF(0.25)
    painter.setBrush(glow)
    painter.setPen(pen(accent, 2.5))
    painter.drawEllipse(QPointF(x, y), 19, 19)
    corner = QPointF(x, y) - QPointF(symbols.SIZE, symbols.SIZE) / 2
    painter.drawImage(corner, _image(Marker(shape.x, shape.y, [subject]), frame.scene.ratio))


def paint_pins(painter: QPainter, viewport: Viewport, pins: Iterable[Pin], ratio: float) -> None:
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
