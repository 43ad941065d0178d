"""Lays a base map's tiles over the plain land and sea, which show wherever there are none."""

import functools
import math
from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QBuffer, QByteArray, QRectF
from PySide6.QtGui import QColor, QImage, QImageReader, QPainter

from console.i18n import _
from console.tiles.grid import Tile, TileBlock
from console.tiles.source import TileError, TileSource
from console.ui.kit import theme
from console.ui.map.scene import Scene

# Enlarged any further, a pixel of sea would cover a coastal town.
_MOST_LEVELS_ENLARGED = 3
_MOST_TILES = 400
_LARGEST_SIDE = 2048
_VEIL = {theme.LIGHT: 0.48, theme.DARK: 0.7}  # so that the base map never competes with reports


def draw_tiles(painter: QPainter, scene: Scene, source: TileSource) -> str:
    """Draw the tiles in view, and return what staff should know about them, if anything."""
    viewport = scene.viewport
    zoom = max(round(viewport.zoom), source.zooms[0])
    block = TileBlock(viewport.bounds, zoom)
    shown = list(block) if len(block) <= _MOST_TILES else []
    shown.sort(key=lambda tile: math.dist(_centre(tile), (viewport.x, viewport.y)))
    beyond = max(zoom - source.zooms[-1], 0)
    levels = [n for n in range(beyond, _MOST_LEVELS_ENLARGED + 1) if zoom - n in source.zooms]
    source.want(list(dict.fromkeys(tile.ancestor(n) for n in levels[:1] for tile in shown)))
    read = functools.cache(lambda tile: _decoded(source.read(tile)))
    try:
        drawn = [_draw(painter, scene, tile, levels, read) for tile in shown]
    except TileError as error:
        return str(error)
    if source.failure:
        return _("{name} is not arriving: {cause}").format(name=source.name, cause=source.failure)
    return "" if any(drawn) else _("The base map has nothing here at this zoom")


def _draw(
    painter: QPainter,
    scene: Scene,
    tile: Tile,
    levels: list[int],
    read: Callable[[Tile], QImage | None],
) -> bool:
    for level in levels:
        if image := read(tile.ancestor(level)):
            break
    else:
        return False
    corners = scene.viewport.to_screen(np.reshape(tile.bounds, (2, 2)))
    (left, bottom), (right, top) = (corners * scene.ratio).round() / scene.ratio  # no seams
    place, share = QRectF(left, top, right - left, bottom - top), 1 << level
    width, height = image.width() / share, image.height() / share
    painter.drawImage(
        place, image, QRectF(tile.x % share * width, tile.y % share * height, width, height)
    )
    veil = QColor(scene.theme.land)
    veil.setAlphaF(_VEIL[scene.theme])
    painter.fillRect(place, veil)
    return True


def _centre(tile: Tile) -> tuple[float, float]:
    west, south, east, north = tile.bounds
    return (west + east) / 2, (south + north) / 2


@functools.lru_cache(maxsize=160)
def _decoded(data: bytes | None) -> QImage | None:
    """Return the image in these bytes, or None if it is missing or damaged."""
    if not data:
        return None
    buffer = QBuffer()
    buffer.setData(QByteArray(data))
    reader = QImageReader(buffer)
    size = reader.size()
    if not 0 < max(size.width(), size.height()) <= _LARGEST_SIDE:
        return None
    if size.width() > 512:
        reader.setScaledSize(size * (512 / size.width()))
    image = reader.read()
    return None if image.isNull() else image
