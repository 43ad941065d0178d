"""Works out the sea from OpenStreetMap's coastline, whose ways have the land on their left."""

import functools

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from console.atlas.streets.cutting import Geometries, world_box
from console.tiles.grid import Tile
from console.tiles.streets.source import COARSEST_ZOOM

_PROBE = 1e-10  # 4 mm to the side of the coastline
_OUTLINES_ERROR = 2 / 32_000  # about 2 km


class SeaFinder:
    """The sea in each tile, where the coastline settles it.

    An extract's coastline stops at its edge, so it is tried on large tiles first and then on smaller.
    """

    def __init__(self, coastline: Geometries, outlines: Geometries) -> None:
        """Both are in world coordinates. `outlines` are the bundled, rough ones of the land."""
        self._coastline = shapely.STRtree(coastline)
        self._outlines = outlines
        self.sea = functools.lru_cache(maxsize=256)(self._sea)

    def _sea(self, address: Tile) -> BaseGeometry | None:
        """Return a tile's sea, which may be empty, or None if that is unknown."""
        box = shapely.box(*world_box(address))
        if address.z > COARSEST_ZOOM and (wider := self.sea(address.ancestor(1))) is not None:
            return shapely.intersection(wider, box)
        near = self._coastline.geometries[self._coastline.query(box)]
        lines = shapely.get_parts(shapely.clip_by_rect(near, *box.bounds))
        sea = _between(lines[shapely.length(lines) > 0], box)
        return None if sea is None or self._floods(sea, box) else sea

    def _floods(self, sea: BaseGeometry, box: shapely.Polygon) -> bool:
        """Return whether it covers known land, as when the extract lacks the opposite shore."""
        near = shapely.make_valid(
            shapely.clip_by_rect(self._outlines, *box.buffer(2 * _OUTLINES_ERROR).bounds)
        )
        inland = shapely.union_all(near).buffer(-_OUTLINES_ERROR, quad_segs=2)
        return bool(sea.intersection(inland).area > _OUTLINES_ERROR**2)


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
