"""Draws wide lines and areas without Qt's smoothing, and smooths their edges with hairlines.

The result looks the same as Qt's, and is quicker.
"""

import functools
import itertools
import math
from typing import NamedTuple, cast

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF
from shiboken6 import VoidPtr

from console.geo.mercator import Points
from console.ragged import Floats, Integers, Mask
from console.ui.map.pens import Joins, draw_lines

_HAIRLINE = 0.9  # device pixels: it is 1 when level, and thinner on a slant
_ROUND_FROM_WIDTH = 7  # on a thinner line, square corners do not show
_SLIGHT_BEND = math.radians(20)
_POLYGONS_IN_A_FILL = 200


class Segments(NamedTuple):
    """Straight pieces of lines. A row has the x and y of a piece's start, and then of its end."""

    ends: Floats
    outward: Floats  # moves each end one pixel away from the other
    sideways: Floats  # moves both one pixel to the side

    @classmethod
    def of(cls, ends: Floats) -> "Segments":
        """Measure pieces, none of which may have both ends in one place."""
        start, end = ends.view(complex).T
        unit = end - start
        unit /= np.abs(unit)
        outward, sideways = np.empty((2, len(unit), 2), complex)
        outward[:, 0], outward[:, 1] = -unit, unit
        sideways[:, 0] = sideways[:, 1] = unit * 1j
        return cls(ends, outward.view(float), sideways.view(float))

    def part(self, rows: slice) -> "Segments":
        """Return some of the pieces."""
        return Segments(self.ends[rows], self.outward[rows], self.sideways[rows])


def ends_of(screen: Points, joins: Joins) -> Floats:
    """Return a row for each straight piece of lines, with the x and y of its start and its end."""
    firsts = np.flatnonzero(joins).repeat(2)
    firsts[1::2] += 1
    return screen.take(firsts, axis=0).reshape(-1, 4)


def stroke(
    painter: QPainter, lines: Segments, colour: QColor, width: float, *, is_capped: bool = True
) -> None:
    """Draw solid lines. A cap reaches half of the width beyond a line's end."""
    if width < _ROUND_FROM_WIDTH:
        draw_bands(painter, lines, colour, width, width / 2 * is_capped)
        return
    draw_bands(painter, lines, colour, width, width / 2 * math.tan(_SLIGHT_BEND / 2))
    # A disc is a few short bands that cross at its centre.
    spokes = _spokes(4 if width < 12 else 8)
    centres = np.tile(_corners(lines, is_capped), 2).repeat(len(spokes.ends), axis=0)
    outward, sideways = (np.tile(rows, (len(centres) // len(rows), 1)) for rows in spokes[1:])
    reach = width / 2 * math.tan(math.pi / 2 / len(spokes.ends))
    draw_bands(painter, Segments(centres, outward, sideways), colour, width, reach)


@functools.cache
def _spokes(count: int) -> Segments:
    angles = (np.arange(count) + 0.5) * math.pi / count
    return Segments.of(np.column_stack([np.zeros((count, 2)), np.cos(angles), np.sin(angles)]))


def _corners(lines: Segments, with_ends: bool) -> Points:
    """Return where lines bend more than slightly, and if asked, where they end."""
    points, units = lines.ends.view(complex), lines.outward.view(complex)[:, 1]
    goes_on = points[:-1, 1] == points[1:, 0]
    is_sharp = (units[:-1] * units[1:].conj()).real < math.cos(_SLIGHT_BEND)
    is_corner: Mask = np.full(points.shape, with_ends)
    is_corner[1:, 0] &= ~goes_on
    is_corner[:-1, 1] = np.where(goes_on, is_sharp, with_ends)
    return np.asarray(points[is_corner].view(float).reshape(-1, 2))


def draw_bands(
    painter: QPainter, lines: Segments, colour: QColor, width: float, reach: float
) -> None:
    """Draw each piece as a rectangle that goes `reach` pixels beyond its ends."""
    pixel = 1 / painter.device().devicePixelRatioF()
    if width <= pixel:
        faint = QColor(colour)
        faint.setAlphaF(width / pixel)
        draw_lines(painter, lines.ends, QPen(faint, 0))
        return
    body = width - _HAIRLINE * pixel
    ends, aside = lines.ends + lines.outward * reach, lines.sideways * (body / 2)
    if body > pixel:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        draw_lines(painter, ends, QPen(colour, body, c=Qt.PenCapStyle.FlatCap))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    edges = np.concatenate([ends + aside, ends - aside])
    draw_lines(painter, edges, QPen(colour, 0, c=Qt.PenCapStyle.FlatCap))


def fill(painter: QPainter, screen: Points, sizes: Integers, is_hole: Mask, colour: QColor) -> None:
    """Fill closed rings of these sizes, without smoothing. A ring's holes follow it.

    Many rings go to Qt as one polygon, which comes back by the way that it went from each ring to
    the next. That is quickest when they are in order from top to bottom.
    """
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    stops = np.cumsum(sizes)
    cuts = np.flatnonzero(~is_hole)[_POLYGONS_IN_A_FILL::_POLYGONS_IN_A_FILL].tolist()
    for first, end in itertools.pairwise([0, *cuts, len(sizes)]):
        rings = screen[stops[first] - sizes[first] : stops[end - 1]]
        way_back = screen.take(stops[first:end][::-1] - 1, axis=0)
        painter.fillPath(_path(np.concatenate([rings, way_back])), colour)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)


def _path(screen: Points) -> QPainterPath:
    polygon, path = QPolygonF(), QPainterPath()
    polygon.resize(len(screen))
    memory = VoidPtr(polygon.data(), screen.nbytes, True)  # type: ignore[call-arg, arg-type]
    np.frombuffer(cast(memoryview, memory), float)[:] = screen.ravel()
    path.addPolygon(polygon)
    path.setFillRule(Qt.FillRule.WindingFill)
    return path
