"""Draws a street map's areas and lines into the backdrop."""

import functools
import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPen

from console.geo import mercator
from console.ragged import Integers, ranges
from console.tiles.streets.kinds import BRIDGE, FIRST_LINE, FIRST_NAME, SURFACE, TUNNEL, TileKind
from console.ui.kit.theme import Theme
from console.ui.map import pens
from console.ui.map.scene import Scene
from console.ui.map.streets import style
from console.ui.map.streets.squares import StreetSquare
from console.ui.map.streets.style import pick

_MARGIN = 16  # pixels: half of the widest road
_ROUND_FROM_WIDTH = 7  # thinner lines are drawn as separate segments, which is far quicker
_SHORE_METRES = 60  # of land that is assumed on each side of a street
_ON_LAND = (TileKind.LANE, TileKind.STREET, TileKind.MAIN_STREET, TileKind.BUILDING)


class _Group(NamedTuple):
    """The parts in view that have one kind and level."""

    kind: TileKind
    level: int
    parts: Integers
    screen: mercator.Points
    joins: pens.Joins


def draw_land(
    painter: QPainter, scene: Scene, square: StreetSquare, sea: shapely.Geometry | None
) -> None:
    """Draw a square's land and greenery. `sea` is the bundled outlines', if it has no coast itself."""
    painter.save()
    painter.setClipRect(square.box)
    if sea:
        _reclaim(painter, scene, square, sea)
    for group in _groups(square, scene.viewport.zoom, TileKind.LAND, TileKind.SEA):
        _fill(painter, scene, square, group)
    painter.restore()  # after setClipping(False), Qt would ignore a later clip region


def draw_features(painter: QPainter, scene: Scene, square: StreetSquare) -> None:
    """Draw a square's water, buildings and lines."""
    zoom, levels = scene.viewport.zoom, defaultdict(list)
    painter.save()
    painter.setClipRect(square.box)
    for group in _groups(square, zoom, TileKind.SEA, FIRST_NAME):
        if group.kind < FIRST_LINE:
            _fill(painter, scene, square, group)
        else:
            line, strokes = _near(square, group), _pens(group.kind, group.level, zoom, scene.theme)
            for turn, pen in strokes:
                levels[group.level, turn].append((line, pen))
    for line, pen in (stroke for turn in sorted(levels) for stroke in levels[turn]):
        is_round = pen.widthF() >= _ROUND_FROM_WIDTH or pen.style() != Qt.PenStyle.SolidLine
        (pens.draw_paths if is_round else pens.draw_segments)(painter, line.screen, line.joins, pen)
    painter.restore()


def _groups(
    square: StreetSquare, zoom: float, first_kind: TileKind, end_kind: TileKind
) -> Iterator[_Group]:
    chosen = square.parts_within(_MARGIN)
    chosen = chosen[slice(*np.searchsorted(square.tile.kinds[chosen], (first_kind, end_kind)))]
    chosen = chosen[style.FROM_ZOOM[square.tile.kinds[chosen]] <= zoom]
    parts = square.tile.parts[chosen]
    screen, joins = _vertices(square, chosen)
    offsets = np.append(0, np.cumsum(parts["size"]))
    changes = np.diff(parts["kind"].astype(int) * 4 + parts["level"], prepend=-1, append=-1)
    for first, end in itertools.pairwise(np.flatnonzero(changes).tolist()):
        kind, level, _size = parts[first].tolist()
        span = slice(offsets[first], offsets[end])
        yield _Group(TileKind(kind), level, chosen[first:end], screen[span], joins[span])


def _vertices(square: StreetSquare, parts: Integers) -> tuple[mercator.Points, pens.Joins]:
    tile, sizes = square.tile, square.tile.parts["size"][parts]
    screen = square.to_screen(tile.xy.take(ranges(tile.starts[parts], sizes), axis=0))
    joins = np.ones(len(screen), dtype=bool)
    joins[np.cumsum(sizes) - 1] = False
    return screen, joins


def _near(square: StreetSquare, group: _Group) -> _Group:
    """Return a group of lines without what is too fine to show, or wholly to one side of the square."""
    if square.side < 2 * max(square.box.width(), square.box.height()):
        screen, joins = pens.thinned(group.screen, group.joins)
        return group._replace(screen=screen, joins=joins)
    box, (x, y) = square.box.adjusted(-_MARGIN, -_MARGIN, _MARGIN, _MARGIN), group.screen.T
    beyond = np.array([x < box.left(), x > box.right(), y < box.top(), y > box.bottom()])
    joins = group.joins & ~(beyond & np.roll(beyond, -1, axis=1)).any(axis=0)
    is_kept = joins | np.roll(joins, 1)
    return group._replace(screen=group.screen[is_kept], joins=joins[is_kept])


def _fill(painter: QPainter, scene: Scene, square: StreetSquare, group: _Group) -> None:
    """Fill without smoothing, which is slow, and smooth the edge with a hairline."""
    look, sizes = style.AREAS[group.kind], square.tile.parts["size"][group.parts]
    starts = (np.cumsum(sizes) - sizes)[~square.tile.is_hole[group.parts]]
    is_small = (
        group.kind == TileKind.BUILDING and scene.viewport.zoom < style.BUILDING_EDGES_FROM_ZOOM
    )
    pens.fill_rings(
        painter, group.screen, group.joins, starts, QColor(pick(look.fill, scene.theme))
    )
    if look.edge and not is_small:
        edge = QPen(QColor(pick(look.edge, scene.theme)), 0)
        pens.draw_segments(painter, group.screen, group.joins, edge)


@functools.lru_cache(maxsize=64)
def _pens(kind: TileKind, level: int, zoom: float, colours: Theme) -> list[tuple[int, QPen]]:
    """Return a line's pens, each with its turn. Casings go first, so that roads run together."""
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
            rim = 1.3 if zoom < 15.5 else 1.8
            is_raised = level == BRIDGE and zoom >= 14.5
            pen = _pen(
                _mixed(casing.darker(118 if is_raised else 100), land, fading),
                width + rim + is_raised,
            )
            if level != SURFACE:  # or its end would cut across the road that it joins
                pen.setCapStyle(Qt.PenCapStyle.FlatCap)
            found.append((1, pen))
    turn = 0 if kind < TileKind.LANE else 2
    found.append((turn, _pen(_mixed(colour, land, fading), width, look.dashes)))
    if kind == TileKind.RAILWAY and level != TUNNEL and zoom >= style.SLEEPERS_FROM_ZOOM:
        found.append((turn, _pen(land, 1, (8, 8))))
    return found


def _pen(colour: QColor, width: float, dashes: tuple[float, ...] = ()) -> QPen:
    """Return a pen. Under one pixel it is a fainter hairline, which Qt draws much faster."""
    colour = QColor(colour)
    colour.setAlphaF(min(width, 1))
    pen = pens.pen(colour, max(width, 1))
    if dashes:
        pen.setDashPattern(dashes)
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
    return pen


def _mixed(colour: QColor, other: QColor, share: float) -> QColor:
    pairs = (
        (colour.red(), other.red()),
        (colour.green(), other.green()),
        (colour.blue(), other.blue()),
    )
    return QColor(*(round(own + (theirs - own) * share) for own, theirs in pairs))


def _reclaim(painter: QPainter, scene: Scene, square: StreetSquare, sea: shapely.Geometry) -> None:
    """Lay land under the streets and buildings that the rough outlines would leave in the sea."""
    tile, viewport = square.tile, scene.viewport
    width = 2 * _SHORE_METRES * viewport.scale / mercator.metres_per_unit(viewport.y)
    chosen = square.parts_within(width / 2)
    chosen = chosen[
        np.isin(tile.kinds[chosen], _ON_LAND) & (tile.parts["level"][chosen] == SURFACE)
    ]
    screen, joins = _vertices(square, chosen)
    is_wet = shapely.contains_xy(sea, *viewport.to_plane(*screen.T))
    pens.draw_segments(
        painter, screen, joins & (is_wet | np.roll(is_wet, -1)), pens.pen(scene.theme.land, width)
    )
