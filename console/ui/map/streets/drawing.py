"""Lays a street map over the plain land and sea, and says what it lacks."""

import functools

import shapely
from PySide6.QtGui import QPainter, QRegion

from console.geo.boundaries import Boundaries
from console.i18n import _
from console.tiles.grid import Tile, TileBlock
from console.tiles.source import TileError
from console.tiles.streets.kinds import TileKind
from console.tiles.streets.source import StreetSource
from console.ui.map.scene import Scene
from console.ui.map.shapes import land_of
from console.ui.map.streets import ground
from console.ui.map.streets.squares import StreetSquare, squares_of, tile_zoom

_STREET_LEVEL_ZOOM = 13


class StreetDrawing:
    """A scene's streets, drawn in two passes so that a warning's tint can lie between them."""

    def __init__(self, scene: Scene) -> None:
        self.note = ""  # what staff should know
        self.covered = QRegion()  # where the bundled outlines would now mislead
        self.known = QRegion()  # where the tiles say what is land and what is sea
        self._scene = scene
        self._is_close = scene.viewport.zoom >= _STREET_LEVEL_ZOOM
        self._squares = self._find_squares(scene.streets) if scene.streets else []
        self._rough_seas: dict[Tile, shapely.Geometry] = {}
        has_borders = any(TileKind.BORDER in square.tile.kinds for square in self._squares)
        for square in self._squares:
            has_coast = TileKind.LAND in square.tile.kinds
            is_known = square.known_ground == square.box
            sea = None if is_known else _rough_sea(square.address, scene.boundaries)
            if is_known:
                self.known += square.box.toAlignedRect()
            if self._is_close and sea and not has_coast:
                self._rough_seas[square.address] = sea
            is_whole = self._is_close or (has_borders and not sea)
            self.covered += (square.box if is_whole else square.known_ground).toAlignedRect()
        if self._rough_seas and not self.note:
            self.note = _("The street map has no coastline here, so the shore is approximate")

    def draw_land(self, painter: QPainter) -> None:
        """Draw the land, with its woods and parks."""
        for square in self._squares:
            ground.draw_land(painter, self._scene, square, self._rough_seas.get(square.address))

    def draw_features(self, painter: QPainter) -> None:
        """Draw the water, buildings, roads and railways."""
        for square in self._squares:
            ground.draw_features(painter, self._scene, square)

    def _find_squares(self, source: StreetSource) -> list[StreetSquare]:
        viewport = self._scene.viewport
        centres = TileBlock((viewport.x, viewport.y) * 2, tile_zoom(source, viewport))
        try:
            if self._is_close and not all(map(source.is_detailed, centres)):
                self.note = _("The street map has little or no detail here")
            return squares_of(source, viewport, self._scene.ratio)
        except TileError as error:
            self.note = str(error)
            return []


@functools.lru_cache(maxsize=256)
def _rough_sea(address: Tile, boundaries: Boundaries) -> shapely.Geometry:
    """Return the part of a square that the bundled outlines show as sea."""
    box, land = shapely.box(*address.bounds), land_of(boundaries)[0].outlines(address.bounds)
    near = shapely.make_valid(shapely.clip_by_rect(land, *box.bounds))
    sea = box.difference(shapely.union_all(near))
    return (
        sea if sea.area > box.area / 100 else shapely.Polygon()
    )  # not slivers between prefectures
