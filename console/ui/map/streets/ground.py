"""Draws a street map's areas and lines into the backdrop."""

import copy
import functools
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPen

from console.geo import mercator
from console.ragged import Floats, Integers, Mask, offsets_of, overlap, ranges
from console.tiles.grid import Tile
from console.tiles.streets.generalising import chained, simplified
from console.tiles.streets.kinds import BRIDGE, FIRST_LINE, FIRST_NAME, SURFACE, TUNNEL, TileKind
from console.tiles.streets.shapes import StreetTile
from console.ui.kit.theme import Theme
from console.ui.map import pens
from console.ui.map.scene import Scene
from console.ui.map.streets import strokes, style
from console.ui.map.streets.squares import StreetSquare, kept_with_tile, zoom_band
from console.ui.map.streets.strokes import Segments
from console.ui.map.streets.style import pick

_MARGIN = 16  # pixels: half of the widest road
_TOLERANCE = 0.5  # device pixels by which a shape may stray, at the closest zoom of a band
_SHORE_METRES = 60  # of land that is assumed on each side of a street
_SHORE_TOLERANCE = 1 / 1000  # of a tile
_ON_LAND = (TileKind.LANE, TileKind.STREET, TileKind.MAIN_STREET, TileKind.BUILDING)


class _Shapes(NamedTuple):
    """What is drawn of a tile."""

    areas: StreetTile  # those of each kind from top to bottom
    is_hole: Mask  # as before simplifying, which may flatten a ring
    lines: StreetTile


class _Stroke(NamedTuple):
    """One pass over the lines of a kind and level. Those of a lower turn are drawn first."""

    turn: int
    colour: QColor
    width: float
    dashes: tuple[float, ...] = ()
    is_capped: bool = True


def draw_land(
    painter: QPainter, scene: Scene, square: StreetSquare, sea: shapely.Geometry | None
) -> None:
    """Draw a square's land and greenery. `sea` is the bundled outlines', if it has no coast itself."""
    painter.save()
    painter.setClipRect(square.box)
    if sea:
        _reclaim(painter, scene, square, sea)
    _fill_areas(painter, scene, square, TileKind.LAND, TileKind.SEA)
    painter.restore()  # after setClipping(False), Qt would ignore a later clip region


def draw_features(painter: QPainter, scene: Scene, square: StreetSquare) -> None:
    """Draw a square's water, buildings and lines."""
    painter.save()
    painter.setClipRect(square.box)
    _fill_areas(painter, scene, square, TileKind.SEA, FIRST_LINE)
    _draw_lines(painter, scene, square)
    painter.restore()


def _shapes_of(scene: Scene, square: StreetSquare) -> _Shapes:
    band = zoom_band(scene.viewport.zoom)
    return _generalised(square.tile, band, _TOLERANCE / scene.ratio / square.side_at(band))


@kept_with_tile
def _generalised(tile: StreetTile, band: float, tolerance: float) -> _Shapes:
    """Return the areas and lines that a band of zooms shows, with no more detail than it needs."""
    parts = np.flatnonzero(style.FROM_ZOOM[tile.kinds] < band)
    rings, lines, _names = np.split(parts, tile.kinds[parts].searchsorted([FIRST_LINE, FIRST_NAME]))
    is_hole, tops = tile.take(rings).is_hole, tile.xy[tile.starts[rings], 1]
    outer = np.maximum.accumulate(np.arange(len(rings)) * ~is_hole)
    order = np.lexsort((tops, is_hole, outer, tops[outer], tile.styles[rings]))
    ground, buildings = np.split(rings[order], tile.kinds[rings].searchsorted([TileKind.BUILDING]))
    areas = StreetTile.joined([simplified(tile.take(ground), tolerance), tile.take(buildings)])
    return _Shapes(areas, is_hole[order], simplified(chained(tile.take(lines)), tolerance))


def _in_view(scene: Scene, square: StreetSquare) -> Integers:
    parts = square.parts_within(_MARGIN)
    return parts[style.FROM_ZOOM[square.tile.kinds[parts]] <= scene.viewport.zoom]


def _runs(tile: StreetTile, parts: Integers) -> Iterator[tuple[TileKind, int, int, int]]:
    """Yield each kind and level among parts, and where in them it starts and ends."""
    styles = tile.styles[parts]
    changes = (styles[1:] != styles[:-1]).nonzero()[0] + 1
    for first, end in itertools.pairwise([0, *changes.tolist(), len(parts)] if len(parts) else []):
        kind, level, _size = tile.parts[parts[first]].tolist()
        yield TileKind(kind), level, first, end


def _vertices(square: StreetSquare, parts: Integers) -> tuple[mercator.Points, pens.Joins]:
    tile, sizes = square.tile, square.tile.parts["size"][parts]
    screen = square.to_screen(tile.xy.take(ranges(tile.starts[parts], sizes), axis=0))
    joins = np.ones(len(screen), dtype=bool)
    joins[np.cumsum(sizes) - 1] = False
    return screen, joins


def _showing(square: StreetSquare, screen: mercator.Points, margin: float = _MARGIN) -> Mask:
    """Return whether the step on from each vertex has a length, and is not to one side of the square."""
    box, (x, y) = square.box.adjusted(-margin, -margin, margin, margin), screen.T
    is_shown = np.zeros(len(screen), dtype=bool)
    is_shown[:-1] = (x[:-1] != x[1:]) | (y[:-1] != y[1:])
    for is_within in (x >= box.left(), x <= box.right(), y >= box.top(), y <= box.bottom()):
        is_shown[:-1] &= is_within[:-1] | is_within[1:]
    return is_shown


def _fill_areas(
    painter: QPainter, scene: Scene, square: StreetSquare, first_kind: TileKind, end_kind: TileKind
) -> None:
    shapes = _shapes_of(scene, square)
    parts = _in_view(scene, square := square._replace(tile=shapes.areas))
    parts = parts[slice(*square.tile.kinds[parts].searchsorted([first_kind, end_kind]))]
    for kind, _level, first, end in _runs(square.tile, parts):
        look, rings = style.AREAS[kind], parts[first:end]
        screen, joins = _vertices(square, rings)
        sizes, is_hole = square.tile.parts["size"][rings], shapes.is_hole[rings]
        strokes.fill(painter, screen, sizes, is_hole, QColor(pick(look.fill, scene.theme)))
        is_small = (
            kind == TileKind.BUILDING and scene.viewport.zoom < style.BUILDING_EDGES_FROM_ZOOM
        )
        if look.edge and not is_small:
            edge = QPen(QColor(pick(look.edge, scene.theme)), 0)
            pens.draw_lines(painter, strokes.ends_of(screen, joins), edge)


def _draw_lines(painter: QPainter, scene: Scene, square: StreetSquare) -> None:
    parts = _in_view(scene, square := square._replace(tile=_shapes_of(scene, square).lines))
    screen, joins = _vertices(square, parts)
    joins &= _showing(square, screen)
    segments = Segments.of(strokes.ends_of(screen, joins))
    vertices = offsets_of(square.tile.parts["size"][parts])
    rows = np.searchsorted(np.flatnonzero(joins), vertices)
    passes = [
        (level, stroke, first, end)
        for kind, level, first, end in _runs(square.tile, parts)
        if rows[first] < rows[end]
        for stroke in _strokes(kind, level, scene.viewport.zoom, scene.theme)
    ]
    for _level, stroke, first, end in sorted(passes, key=lambda one: (one[0], one[1].turn)):
        if stroke.dashes:
            span = slice(vertices[first], vertices[end])
            _draw_dashes(painter, screen[span], joins[span], stroke)
        else:
            lines = segments.part(slice(rows[first], rows[end]))
            strokes.stroke(painter, lines, stroke.colour, stroke.width, is_capped=stroke.is_capped)


def _draw_dashes(
    painter: QPainter, screen: mercator.Points, joins: pens.Joins, stroke: _Stroke
) -> None:
    pen = QPen(stroke.colour, stroke.width, c=Qt.PenCapStyle.FlatCap)
    pen.setDashPattern(stroke.dashes)
    is_used = joins.copy()
    is_used[1:] |= joins[:-1]
    pens.draw_paths(painter, screen.compress(is_used, axis=0), joins[is_used], pen)


@functools.lru_cache(maxsize=64)
def _strokes(kind: TileKind, level: int, zoom: float, colours: Theme) -> list[_Stroke]:
    """Return how a line is drawn. Casings go first, so that roads run together."""
    look, found = style.LINES[kind], []
    width, colour = look.width(zoom), QColor(pick(look.colour, colours))
    land = QColor(colours.land)
    fading = 0.55 if level == TUNNEL else 0
    if look.casing:
        casing = QColor(pick(look.casing, colours))
        is_light = colour.lightness() > 128
        if width < style.CASED_FROM_WIDTH:
            colour = casing if is_light else colour
        elif is_light or level == BRIDGE:
            is_raised = level == BRIDGE and zoom >= 14.5
            rim = (1.3 if zoom < 15.5 else 1.8) + is_raised
            casing = _mixed(casing.darker(118 if is_raised else 100), land, fading)
            # The cap of a bridge or tunnel would cut across the road that it joins.
            found.append(_Stroke(1, casing, width + rim, is_capped=level == SURFACE))
    turn = 0 if kind < TileKind.LANE else 2
    found.append(_Stroke(turn, _mixed(colour, land, fading), width, look.dashes))
    if kind == TileKind.RAILWAY and level != TUNNEL and zoom >= style.SLEEPERS_FROM_ZOOM:
        found.append(_Stroke(turn, land, 1, (8, 8)))
    return found


def _mixed(colour: QColor, other: QColor, share: float) -> QColor:
    pairs = (
        (colour.red(), other.red()),
        (colour.green(), other.green()),
        (colour.blue(), other.blue()),
    )
    return QColor(*(round(own + (theirs - own) * share) for own, theirs in pairs))


def _reclaim(painter: QPainter, scene: Scene, square: StreetSquare, sea: shapely.Geometry) -> None:
    """Lay land under the streets and buildings that the rough outlines would leave in the sea."""
    viewport = scene.viewport
    width = 2 * _SHORE_METRES * viewport.scale / mercator.metres_per_unit(viewport.y)
    shore, is_wet = _shore(square.tile, square.holder, sea)
    screen = square.to_screen(shore)
    ends = strokes.ends_of(screen, is_wet & _showing(square, screen, width))
    strokes.draw_bands(painter, Segments.of(ends), QColor(scene.theme.land), width, width / 2)


@kept_with_tile
def _shore(tile: StreetTile, address: Tile, sea: shapely.Geometry) -> tuple[Floats, pens.Joins]:
    """Return the stretches of a tile's streets and buildings that have an end in the sea."""
    west, south, east, north = address.bounds
    corner, size = np.array([west, north]), np.array([east - west, south - north])
    (left, bottom), (right, top) = (np.reshape(shapely.bounds(sea), (2, 2)) - corner) / size
    is_near = overlap(tile.boxes, np.array([left, top, right, bottom]))
    is_near &= np.isin(tile.kinds, _ON_LAND) & (tile.parts["level"] == SURFACE)
    near = simplified(tile.take(np.flatnonzero(is_near)), _SHORE_TOLERANCE)
    shapely.prepare(sea := copy.copy(sea))  # a prepared shape must not be shared between threads
    is_wet = shapely.contains_xy(sea, *(near.xy * size + corner).T)
    joins = is_wet | np.roll(is_wet, -1)
    joins[near.starts - 1] = False
    is_used = joins | np.roll(joins, 1)
    return near.xy[is_used].astype(float), joins[is_used]
