"""Cuts geometries into street tiles.

Geometries here are in world coordinates: from 0 to 1 across and down the whole Mercator square.
"""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from console.geo import mercator
from console.ragged import Integers, ranges
from console.tiles.grid import Tile
from console.tiles.streets.kinds import BRIDGE, FIRST_LINE, SURFACE, TileKind
from console.tiles.streets.shapes import StreetTile

Geometries = NDArray[Any]

ZOOMS = range(8, 15, 2)
# The coarsest zoom that holds each kind. The rest are only in the deepest.
_FIRST_IN_ZOOM = {
    8: "SEA WATER COAST RIVER PREFECTURAL_ROAD NATIONAL_ROAD EXPRESSWAY RAILWAY"
    " EXPRESSWAY_NUMBER NATIONAL_NUMBER",
    10: "WOOD BORDER RUNWAY MAIN_STREET RAMP WARD STATION WATER_NAME MOUNTAIN",
    12: "PARK GROUNDS PIER STREAM STREET PREFECTURAL_NUMBER INTERCHANGE PUBLIC_OFFICE ROAD_NAME"
    " DISTRICT TUNNEL_NAME RAILWAY_NAME",
}
FIRST_ZOOM = np.full(256, ZOOMS[-1])
for _zoom, _words in _FIRST_IN_ZOOM.items():
    FIRST_ZOOM[[TileKind[word] for word in _words.split()]] = _zoom

# As shares of a tile's side. Its widest is 1,450 pixels, except at the deepest zoom.
_MARGIN = 1 / 64  # so that a road just outside still shows its edge
_TOLERANCE, _SMALLEST_AREA = 1 / 3000, (1 / 300) ** 2


class StreetFeatures(NamedTuple):
    """Geometries, each with the fields of one `Role`."""

    roles: NDArray[Any]  # rows of kind, level, name and English name
    geometries: Geometries

    def select(self, chosen: NDArray[Any]) -> "StreetFeatures":
        """Return the features at these indexes, or where this mask is true."""
        return StreetFeatures(self.roles[chosen], self.geometries[chosen])


def to_world(lon_lat: mercator.Points) -> mercator.Points:
    """Convert rows of longitude and latitude to world coordinates."""
    return mercator.project(lon_lat) / (360, -360) + 0.5


def world_box(address: Tile, margin: float = 0) -> tuple[float, float, float, float]:
    """Return a tile's left, top, right and bottom, with a margin as a share of its side."""
    side, x, y = 1 / 2**address.z, address.x, address.y
    return (
        (x - margin) * side,
        (y - margin) * side,
        (x + 1 + margin) * side,
        (y + 1 + margin) * side,
    )


def clipped(geometries: Geometries, address: Tile) -> Geometries:
    """Return what lies within a tile and its margin."""
    box = world_box(address, _MARGIN)
    try:
        return np.asarray(shapely.clip_by_rect(geometries, *box))
    except shapely.errors.GEOSException:  # a ring that crosses itself
        return np.asarray(shapely.intersection(shapely.make_valid(geometries), shapely.box(*box)))


def cut(features: StreetFeatures, zoom: int) -> Iterator[tuple[Tile, StreetTile]]:
    """Yield each tile of a zoom that the features touch, with what it shows of them."""
    features = _generalised(features, zoom)
    boxes = shapely.bounds(features.geometries) * 2**zoom
    first, last = (
        np.floor([boxes[:, :2] - _MARGIN, boxes[:, 2:] + _MARGIN]).clip(0, 2**zoom - 1).astype(int)
    )
    across, down = (last - first + 1).T
    feature = np.repeat(np.arange(len(boxes)), across * down)
    row, column = np.divmod(ranges(np.zeros_like(across), across * down), across[feature])
    keys = (first[feature, 0] + column << zoom) + first[feature, 1] + row
    order = np.argsort(keys, kind="stable")
    is_large = (boxes[:, 2:] - boxes[:, :2]).max(
        axis=1
    ) > 0.5  # smaller ones go whole into each tile
    for start, end in itertools.pairwise(
        np.flatnonzero(np.diff(keys[order], prepend=-1, append=-1))
    ):
        address, chosen = (
            Tile(zoom, *divmod(int(keys[order[start]]), 1 << zoom)),
            feature[order[start:end]],
        )
        some, large = features.select(chosen), is_large[chosen]
        some.geometries[large] = clipped(some.geometries[large], address)
        if len((tile := as_tile(some, address)).parts):
            yield address, tile


def as_tile(features: StreetFeatures, address: Tile) -> StreetTile:
    """Return features as the parts of a tile, without clipping them."""
    is_area = features.roles[:, 0].astype(int) < FIRST_LINE
    pieces, owners = _single(features.geometries)
    is_polygon = shapely.get_dimensions(pieces) == 2
    polygons = shapely.orient_polygons(pieces[is_polygon])
    rings, ring_owners = shapely.get_rings(polygons, return_index=True)
    others = ~is_polygon & ~is_area[owners] & ~shapely.is_empty(pieces)
    pieces = np.concatenate([rings, pieces[others]])
    roles = features.roles[np.concatenate([owners[is_polygon][ring_owners], owners[others]])]
    xy = shapely.get_coordinates(pieces) * 2**address.z - (address.x, address.y)
    return StreetTile.of(roles, shapely.get_num_coordinates(pieces), xy)


def with_lines_joined(tile: StreetTile) -> StreetTile:
    """Return a coarse tile with its many short lines joined end to end, and simplified again."""
    is_line = (tile.kinds >= FIRST_LINE) & (tile.parts["size"] > 1)
    lines = tile.take(np.flatnonzero(is_line))
    levels = np.where(
        lines.parts["level"] == BRIDGE, SURFACE, lines.parts["level"]
    )  # too short to see
    numbers: dict[tuple[Any, ...], int] = {}
    roles = zip(lines.kinds.tolist(), levels.tolist(), *lines.names.T.tolist(), strict=True)
    groups = np.array([numbers.setdefault(role, len(numbers)) for role in roles])
    if not numbers:
        return tile
    order = np.argsort(groups, kind="stable")
    merged = shapely.line_merge(
        shapely.multilinestrings(lines.lines()[order], indices=groups[order])
    )
    simple = np.asarray(shapely.simplify(merged, _TOLERANCE, preserve_topology=False))
    joined = as_tile(StreetFeatures(np.array(list(numbers), dtype=object), simple), Tile(0, 0, 0))
    return StreetTile.joined([tile.take(np.flatnonzero(~is_line)), joined])


def simplified(geometries: Geometries, zoom: int) -> Geometries:
    """Return geometries without the detail that a zoom cannot show."""
    if zoom == ZOOMS[-1]:
        return geometries
    simple, is_bent = geometries.copy(), shapely.get_num_coordinates(geometries) > 3
    simple[is_bent] = shapely.simplify(
        geometries[is_bent], _TOLERANCE / 2**zoom, preserve_topology=False
    )
    return simple


def _generalised(features: StreetFeatures, zoom: int) -> StreetFeatures:
    kinds = features.roles[:, 0].astype(int)
    is_kept = FIRST_ZOOM[kinds] <= zoom
    if zoom < ZOOMS[-1]:
        areas = np.flatnonzero(is_kept & (kinds < FIRST_LINE))
        is_kept[areas] = shapely.area(features.geometries[areas]) > _SMALLEST_AREA / 4**zoom
    features = StreetFeatures(
        features.roles[is_kept], simplified(features.geometries[is_kept], zoom)
    )
    return features.select(~shapely.is_empty(features.geometries))


def _single(geometries: Geometries) -> tuple[Geometries, Integers]:
    """Return the single geometries within these, and the index that each came from."""
    owners = np.arange(len(geometries))
    while (is_multiple := shapely.get_type_id(geometries) >= shapely.GeometryType.MULTIPOINT).any():
        parts, owner = shapely.get_parts(geometries[is_multiple], return_index=True)
        geometries = np.concatenate([geometries[~is_multiple], parts])
        owners = np.concatenate([owners[~is_multiple], owners[is_multiple][owner]])
    return geometries, owners
