"""Fills and strokes many geometries quickly, in calls short enough not to hold up the UI thread."""

from collections.abc import Iterator
from typing import cast

import numpy as np
import shapely
from numpy.typing import NDArray
from PySide6.QtCore import QByteArray, QDataStream, QLineF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPainterPath, QPen
from shiboken6 import Shiboken

from console.geo.mercator import Points
from console.ui.map.shapes import Geometries
from console.ui.map.viewport import Viewport

Joins = NDArray[np.bool_]  # by vertex: whether a line goes on to the next

# The time that Qt takes over a smooth path grows far faster than the path's length.
_VERTICES_IN_A_STROKE = 120
_POLYGONS_IN_A_FILL = 40
# Separate segments with square ends are ten times as quick, and in a crowd they look the same.
_MOST_ROUNDED = 3_000
_SEGMENTS_IN_A_CALL = 1_000
_FINEST_PIXELS = 1.5
_PATH_ELEMENT = np.dtype([("is_line", ">i4"), ("xy", ">f8", 2)])  # as QDataStream has it


def pen(colour: QColor | str, width: float, *, dashed: bool = False) -> QPen:
    """Return a pen with round ends and joins."""
    made = QPen(QColor(colour), width, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin)
    if dashed:
        made.setDashPattern([1.5, 2.2])
    return made


def stroke(painter: QPainter, viewport: Viewport, geometries: Geometries, style: QPen) -> None:
    """Draw lines, and the outlines of polygons."""
    parts = _visible_parts(viewport, geometries)
    kinds = shapely.get_dimensions(parts)
    lines = np.concatenate([parts[kinds == 1], shapely.get_rings(parts[kinds == 2])])
    _trace(painter, *_vertices(viewport, lines), style)


def stroke_vertices(
    painter: QPainter, viewport: Viewport, xy: Points, joins: Joins, style: QPen
) -> None:
    """Draw lines from arrays of vertices, for networks too large to clip line by line."""
    _trace(painter, *_thinned(viewport.to_screen(xy), joins), style)


def _thinned(screen: Points, joins: Joins) -> tuple[Points, Joins]:
    """Return lines in pixels without the vertices that lie too close to the one before to show."""
    cells = np.floor(screen / _FINEST_PIXELS)
    is_needed = ~joins
    is_needed[:1] = True
    is_needed[1:] |= ~joins[:-1] | (cells[1:, 0] != cells[:-1, 0]) | (cells[1:, 1] != cells[:-1, 1])
    return screen.compress(is_needed, axis=0), joins[is_needed]


def fill(
    painter: QPainter, viewport: Viewport, geometries: Geometries, brush: QBrush | QColor
) -> None:
    """Fill the polygons among the geometries."""
    parts = _visible_parts(viewport, geometries)
    polygons = shapely.orient_polygons(parts[shapely.get_dimensions(parts) == 2])
    for start in range(0, len(polygons), _POLYGONS_IN_A_FILL):
        rings = shapely.get_rings(polygons[start : start + _POLYGONS_IN_A_FILL])
        for path in _paths(*_vertices(viewport, rings), None):
            path.setFillRule(Qt.FillRule.WindingFill)
            painter.fillPath(path, brush)


def _visible_parts(viewport: Viewport, geometries: Geometries) -> Geometries:
    bounds = viewport.grown(20).bounds
    try:
        geometries = shapely.clip_by_rect(geometries, *bounds)
    except shapely.errors.GEOSException:  # a ring that it cannot clip; Qt will, more slowly
        geometries = np.asarray(geometries)
    parts = shapely.get_parts(shapely.get_parts(geometries))
    simple = shapely.simplify(parts, 0.4 / viewport.scale, preserve_topology=False)
    return np.asarray(shapely.get_parts(simple[~shapely.is_empty(simple)]))


def _vertices(viewport: Viewport, lines: Geometries) -> tuple[Points, Joins]:
    xy, owner = shapely.get_coordinates(lines, return_index=True)
    return viewport.to_screen(xy), np.diff(owner, append=-1) == 0


def _trace(painter: QPainter, screen: Points, joins: Joins, style: QPen) -> None:
    if len(screen) <= _MOST_ROUNDED or style.style() != Qt.PenStyle.SolidLine:
        draw_paths(painter, screen, joins, style)
    else:
        segments = np.hstack([screen[:-1], screen[1:]]).compress(joins[:-1], axis=0)
        draw_lines(painter, segments, QPen(style.color(), style.widthF()))


def draw_paths(painter: QPainter, screen: Points, joins: Joins, style: QPen) -> None:
    """Draw lines given in pixels, with the pen's joins and dashes."""
    for path in _paths(screen, joins, _VERTICES_IN_A_STROKE):
        painter.strokePath(path, style)


def draw_lines(painter: QPainter, segments: NDArray[np.float64], style: QPen) -> None:
    """Draw separate straight lines, each a row with the x and y of its start and of its end."""
    painter.setPen(style)
    for first in range(0, len(segments), _SEGMENTS_IN_A_CALL):
        ends = np.ascontiguousarray(segments[first : first + _SEGMENTS_IN_A_CALL], np.float64)
        # Rows of four doubles are an array of QLineF as they stand.
        painter.drawLines(cast(QLineF, Shiboken.wrapInstance(ends.ctypes.data, QLineF)), len(ends))


def _paths(screen: Points, joins: Joins, size: int | None) -> Iterator[QPainterPath]:
    """Yield painter paths, built through a stream because a call per vertex is too slow."""
    elements = np.zeros(len(screen), _PATH_ELEMENT)
    elements["xy"], elements["is_line"][1:] = screen, joins[:-1]
    step = size or len(screen) or 1
    for start in range(0, len(screen), step):
        run, path = elements[start : start + step + 1].copy(), QPainterPath()
        run["is_line"][0] = False
        stored = QByteArray(len(run).to_bytes(4) + run.tobytes() + bytes(8))
        QDataStream(stored) >> path
        yield path
