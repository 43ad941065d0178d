"""Lays a street map over the plain land and sea, and says what it lacks."""

import shapely
from PySide6.QtGui import QPainter, QRegion

from console.i18n import _
from console.tiles.grid import TileBlock
from console.tiles.source import TileError
from console.tiles.streets.kinds import Kind
from console.tiles.streets.source import StreetSource
from console.ui.map.scene import Scene
from console.ui.map.shapes import Geometries
from console.ui.map.streets.ground import draw_square
from console.ui.map.streets.squares import StreetSquare, squares_of, tile_zoom

_STREET_LEVEL_ZOOM = 13


def draw_streets(
    painter: QPainter, scene: Scene, source: StreetSource, land: Geometries
) -> tuple[QRegion, str]:
    """Draw the streets over `land`, the bundled outlines.

    Return the pixels where those outlines would now mislead, and what staff should know.
    """
    viewport, covered, is_shore_rough = scene.viewport, QRegion(), False
    is_close = viewport.zoom >= _STREET_LEVEL_ZOOM
    try:
        squares = squares_of(source, viewport, scene.ratio)
        centres = TileBlock((viewport.x, viewport.y) * 2, tile_zoom(source, viewport))
        is_detailed = not is_close or all(map(source.is_detailed, centres))
    except TileError as error:
        return covered, str(error)
    has_borders = any(Kind.BORDER in square.tile.kinds for square in squares)
    for square in squares:
        has_coast = Kind.LAND in square.tile.kinds
        sea = None if has_coast else _rough_sea(square, land)
        draw_square(painter, scene, square, sea if is_close else None)
        is_shore_rough |= is_close and bool(sea)
        if is_close or has_coast or (has_borders and not sea):
            covered += square.box.toAlignedRect()
    if not is_detailed:
        return covered, _("The street map has little or no detail here")
    return covered, _(
        "The street map has no coastline here, so the shore is approximate"
    ) * is_shore_rough


def _rough_sea(square: StreetSquare, land: Geometries) -> shapely.Geometry:
    """Return the part of a square that the bundled outlines show as sea."""
    box = shapely.box(*square.address.bounds)
    near = shapely.make_valid(shapely.clip_by_rect(land, *box.bounds))
    sea = box.difference(shapely.union_all(near))
    shapely.prepare(sea)
    return (
        sea if sea.area > box.area / 100 else shapely.Polygon()
    )  # not slivers between prefectures
