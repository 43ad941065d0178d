"""Fills and strokes many geometries quickly."""

from collections.abc import Iterator

import numpy as np
import shapely
from pyqtgraph import arrayToQPath
from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPainterPath, QPen

from console.ui.map.shapes import Geometries
from console.ui.map.viewport import Viewport

# The time that Qt takes over a smooth path grows far faster than the path's length.
_VERTICES_IN_A_STROKE = 120
_POLYGONS_IN_A_FILL = 40


def pen(colour: QColor | str, width: float, *, dashed: bool = False) -> QPen:
    made = QPen(QColor(colour), width, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin)
    if dashed:
        made.setDashPattern([1.5, 2.2])
    return made


def stroke(painter: QPainter, viewport: Viewport, geometries: Geometries, style: QPen) -> None:
    """Lines, and the outlines of polygons."""
    parts = _visible_parts(viewport, geometries)
    kinds = shapely.get_dimensions(parts)
    lines = np.concatenate([parts[kinds == 1], shapely.get_rings(parts[kinds == 2])])
    for path in _paths(viewport, lines, _VERTICES_IN_A_STROKE):
        painter.strokePath(path, style)


def fill(
    painter: QPainter, viewport: Viewport, geometries: Geometries, brush: QBrush | QColor
) -> None:
    parts = _visible_parts(viewport, geometries)
    polygons = shapely.orient_polygons(parts[shapely.get_dimensions(parts) == 2])
    for start in range(0, len(polygons), _POLYGONS_IN_A_FILL):
        for path in _paths(
            viewport, shapely.get_rings(polygons[start : start + _POLYGONS_IN_A_FILL]), None
        ):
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


def _paths(viewport: Viewport, lines: Geometries, size: int | None) -> Iterator[QPainterPath]:
    xy, owner = shapely.get_coordinates(lines, return_index=True)
    x, y = viewport.to_screen(xy).T
    joined = np.append(owner[1:] == owner[:-1], False)
    step = size or len(xy) or 1
    for start in range(0, len(xy), step):
        run = slice(start, start + step + 1)
        yield arrayToQPath(x[run], y[run], connect=joined[run], finiteCheck=False)
