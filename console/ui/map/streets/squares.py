"""Finds the street tile for each square of the view."""

import functools
import math
import weakref
from collections.abc import Callable
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeVar

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF

from console.geo.mercator import Points
from console.ragged import Integers
from console.tiles.grid import Tile, TileBlock
from console.tiles.streets.kinds import TileKind
from console.tiles.streets.shapes import StreetTile
from console.tiles.streets.source import COARSEST_ZOOM, StreetSource
from console.ui.map.streets import style
from console.ui.map.viewport import Viewport

FROM_ZOOM = COARSEST_ZOOM + 0.5
_MOST_SQUARES = 200
# Some files have every street in their coarse tiles, where decoding them would be most of the work.
_DETAIL_FROM_ZOOM = 12.5
_DETAIL = frozenset(kind for kind in TileKind if style.FROM_ZOOM[kind] >= _DETAIL_FROM_ZOOM)
_Given = ParamSpec("_Given")
_Made = TypeVar("_Made")


class StreetSquare(NamedTuple):
    """A square of the view, and the tile that fills it: its own, or else part of a coarser one."""

    address: Tile
    holder: Tile  # the address of the tile
    tile: StreetTile
    corner: Points  # of that tile, in pixels
    side: float
    box: QRectF  # the square's pixels, cut to the view

    def to_screen(self, xy: NDArray[np.floating[Any]]) -> Points:
        """Convert positions in the tile to pixels."""
        screen = xy.astype(float, order="C")
        screen *= self.side
        points = screen.view(complex)  # several times as quick as adding to each row
        points += complex(*self.corner)
        return screen

    def side_at(self, zoom: float) -> float:
        """Return the side that the tile has at a zoom, in pixels."""
        return float(256 * 2 ** (zoom - self.holder.z))

    @property
    def known_ground(self) -> QRectF:
        """The pixels in which the tile itself says what is land and what is sea."""
        if TileKind.LAND not in self.tile.kinds[:1]:
            return QRectF()
        (left, top), (right, bottom) = self.to_screen(self.tile.boxes[0].reshape(2, 2)).tolist()
        return QRectF(left, top, right - left, bottom - top) & self.box

    def parts_within(self, margin: float) -> Integers:
        """Return the indexes of the parts that come within so many pixels of the square."""
        box = self.box.adjusted(-margin, -margin, margin, margin)
        corners = np.array([(box.left(), box.top()), (box.right(), box.bottom())])
        (left, top), (right, bottom) = ((corners - self.corner) / self.side).tolist()
        edges = self.tile.boxes.T
        return np.flatnonzero(
            (edges[0] <= right) & (edges[1] <= bottom) & (edges[2] >= left) & (edges[3] >= top)
        )


def kept_with_tile(
    prepare: Callable[Concatenate[StreetTile, _Given], _Made],
) -> Callable[Concatenate[StreetTile, _Given], _Made]:
    """Keep a function's last result for each tile, for as long as the tile itself is kept."""
    kept: weakref.WeakKeyDictionary[StreetTile, tuple[object, _Made]] = weakref.WeakKeyDictionary()

    @functools.wraps(prepare)
    def recall(tile: StreetTile, /, *given: _Given.args, **named: _Given.kwargs) -> _Made:
        last = kept.get(tile)
        if not last or last[0] != (given, named):
            last = kept[tile] = (given, named), prepare(tile, *given, **named)
        return last[1]

    return recall


def zoom_band(zoom: float) -> float:
    """Return the zoom at which the band around a whole zoom ends. Tiles are prepared for a band."""
    return math.floor(zoom + 0.5) + 0.5


def tile_zoom(source: StreetSource, viewport: Viewport) -> int:
    """Return the zoom of the tiles that suit a view."""
    return max(
        (zoom for zoom in source.zooms if zoom + 0.5 <= viewport.zoom), default=source.zooms[0]
    )


def squares_of(source: StreetSource, viewport: Viewport, ratio: float) -> list[StreetSquare]:
    """Return the squares of the view for which the source has a tile."""
    block = TileBlock(viewport.bounds, tile_zoom(source, viewport))
    if viewport.zoom < FROM_ZOOM or len(block) > _MOST_SQUARES:
        return []

    def pixels(address: Tile) -> Points:
        west, south, east, north = address.bounds
        return viewport.to_screen(np.array([(west, north), (east, south)]))

    unwanted = _DETAIL if viewport.zoom < _DETAIL_FROM_ZOOM else frozenset()
    load = functools.partial(source.tile, unwanted=unwanted)
    squares, view = [], QRectF(0, 0, viewport.width, viewport.height)
    for address in block:
        coarser = (
            address.ancestor(address.z - zoom) for zoom in source.zooms[::-1] if zoom <= address.z
        )
        if (holder := next(filter(load, coarser), None)) and (tile := load(holder)):
            (left, top), (right, bottom) = (pixels(address) * ratio).round() / ratio  # no seams
            corner, opposite = pixels(holder)
            box = QRectF(left, top, right - left, bottom - top) & view
            side = float(opposite[0] - corner[0])
            squares.append(StreetSquare(address, holder, tile, corner, side, box))
    return [square for square in squares if not square.box.isEmpty()]
