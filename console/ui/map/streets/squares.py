"""Finds the street tile for each square of the view."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF

from console.geo.mercator import Points
from console.ragged import Integers
from console.tiles.grid import Tile, TileBlock
from console.tiles.streets.kinds import TileKind
from console.tiles.streets.shapes import StreetTile
from console.tiles.streets.source import COARSEST_ZOOM, StreetSource
from console.ui.map.viewport import Viewport

FROM_ZOOM = COARSEST_ZOOM + 0.5
_MOST_SQUARES = 200


class StreetSquare(NamedTuple):
    """A square of the view, and the tile that fills it: its own, or else part of a coarser one."""

    address: Tile
    tile: StreetTile
    corner: Points  # of that tile, in pixels
    side: float
    box: QRectF  # the square's pixels, cut to the view

    def to_screen(self, xy: NDArray[np.floating[Any]]) -> Points:
        """Convert positions in the tile to pixels."""
        return np.asarray(xy * np.float64(self.side) + self.corner)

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

    squares, view = [], QRectF(0, 0, viewport.width, viewport.height)
    for address in block:
        coarser = (
            address.ancestor(address.z - zoom) for zoom in source.zooms[::-1] if zoom <= address.z
        )
        if (holder := next(filter(source.tile, coarser), None)) and (tile := source.tile(holder)):
            (left, top), (right, bottom) = (pixels(address) * ratio).round() / ratio  # no seams
            corner, opposite = pixels(holder)
            box = QRectF(left, top, right - left, bottom - top) & view
            squares.append(StreetSquare(address, tile, corner, opposite[0] - corner[0], box))
    return [square for square in squares if not square.box.isEmpty()]
