"""Works out the sea from OpenStreetMap's coastline, whose ways have the land on their left."""

import functools

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from console.atlas.streets.cutting import Geometries, world_box
from console.geo.mercator import Points
from console.tiles.grid import Tile
from console.tiles.streets.source import COARSEST_ZOOM

_PROBE = 1e-10  # 4 mm to the side of the coastline
_TOWN_ERROR = 1 / 64_000  # about 500 m: a town's point may lie that far off its shore


class SeaFinder:
    """The sea in each tile, where the coastline settles it.

    An extract's coastline stops at its edge, so it is tried on large tiles first and then on smaller.
    """

    def __init__(self, coastline: Geometries, towns: Points) -> None:
        """Both are in world coordinates. `towns` are points that are known to be on land."""
        self._coastline = shapely.STRtree(coastline)
        self._towns = towns
        self.sea = functools.lru_cache(maxsize=256)(self._sea)

    def _sea(self, address: Tile) -> BaseGeometry | None:
        """Return a tile's sea, which may be empty, or None if that is unknown."""
        box = shapely.box(*world_box(address))
        if address.z > COARSEST_ZOOM and (wider := self.sea(address.ancestor(1))) is not None:
            return shapely.intersection(wider, box)
        near = self._coastline.geometries[self._coastline.query(box)]
        lines = shapely.get_parts(shapely.clip_by_rect(near, *box.bounds))
        sea = _between(lines[shapely.length(lines) > 0], box)
        return None if sea is None or self._floods(sea) else sea

    def _floods(self, sea: BaseGeometry) -> bool:
        """Return whether it covers a town, as when the extract lacks the opposite shore."""
        shapely.prepare(sea)
        wet = np.asarray(shapely.points(self._towns[shapely.contains_xy(sea, *self._towns.T)]))
        by_the_shore = self._coastline.query_nearest(wet, _TOWN_ERROR, all_matches=False)
        return bool(by_the_shore.shape[1] < len(wet))


def _between(lines: Geometries, box: shapely.Polygon) -> BaseGeometry | None:
    """Return the faces on the lines' sea side, or None if any face is on both sides."""
    if not len(lines):
        return None
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all([*lines, box.exterior])]))
    xy, owner = shapely.get_coordinates(lines, return_index=True)
    steps = np.diff(xy, axis=0)
    lengths = np.hypot(*steps.T) * (owner[1:] == owner[:-1])
    order = np.lexsort((lengths, owner[:-1]))
    longest = order[np.diff(owner[:-1][order], append=-1) != 0]
    middles = xy[longest] + steps[longest] / 2
    seaward = steps[longest, ::-1] * (-1, 1) / lengths[longest, None] * _PROBE  # y grows southward
    wet, dry = (
        set(shapely.STRtree(np.asarray(shapely.points(side))).query(faces, "contains")[0].tolist())
        for side in (middles + seaward, middles - seaward)
    )
    return None if wet & dry else shapely.union_all(faces[sorted(wet)])
