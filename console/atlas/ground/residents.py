"""Counts the people who live inside a shape, from the atlas's grid squares."""

import functools
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from console import ragged
from console.atlas.file import Atlas
from console.geo import gazetteer
from console.geo.boundaries import Boundaries

_SHORE_DEGREES = 0.03  # how far out to sea a rough outline may leave a village
_SPOT_DEGREES = 0.0002
_TOWN_REACH_DEGREES = 0.02
_LEAST_COVERED = 0.9  # of a place's towns; some stand where nobody lives


class Residents:
    """Where people live. Those of a grid square are spread evenly over its land."""

    def __init__(self, boxes: NDArray[np.float64], people: NDArray[np.float64], land: Boundaries):
        self.people = people
        self._squares = np.asarray(shapely.box(*boxes.T), object)
        self._land = land

    @cached_property
    def homes(self) -> NDArray[np.object_]:
        """The land of each square. A square that the outlines put at sea is moved to the shore."""
        homes = self._squares.copy()
        extent = shapely.box(*shapely.total_bounds(homes))
        land = shapely.union_all([r.outline for r in self._land.near(extent, _SHORE_DEGREES)])
        shapely.prepare(land)
        coastal = np.flatnonzero(~shapely.contains(land, homes))
        for index in coastal:
            around = shapely.clip_by_rect(land, *homes[index].buffer(_SHORE_DEGREES, 1).bounds)
            homes[index] = _on_land(homes[index], shapely.make_valid(around))
        return homes

    def shares(self, shape: BaseGeometry) -> NDArray[np.float64]:
        """Return what share of each square's people live inside a shape."""
        shares, shape = np.zeros(len(self.people)), shapely.make_valid(shape)
        shapely.prepare(shape)
        met = self._index.query(shape, predicate="intersects")
        shares[met] = 1
        split = met[~shapely.contains(shape, self.homes[met])]
        inside = shapely.area(shapely.intersection(self.homes[split], shape))
        shares[split] = inside / shapely.area(self.homes[split])
        return shares

    def covers(self, shape: BaseGeometry) -> bool:
        """Return whether the census was loaded for all of a shape.

        A square with nobody in it is in no table, so this goes by whether its towns have squares.
        """
        towns = gazetteer.towns().lon_lat
        near = towns[ragged.overlap(np.hstack([towns, towns]), np.array(shape.bounds))]
        spots = np.asarray(shapely.points(near[shapely.contains_xy(shape, *near.T)]), object)
        if not len(spots):
            return bool(len(self._index.query(shape, "dwithin", distance=_SHORE_DEGREES)))
        found = self._index.query(spots, "dwithin", distance=_TOWN_REACH_DEGREES)[0]
        return len(np.unique(found)) >= _LEAST_COVERED * len(spots)

    @cached_property
    def _index(self) -> shapely.STRtree:
        return shapely.STRtree(self.homes)


@functools.lru_cache(maxsize=1)
def residents_of(atlas: Atlas, land: Boundaries) -> Residents | None:
    """Return an atlas's population, or None if it has none."""
    if not atlas.has("population/people"):
        return None
    return Residents(atlas.array("population/boxes"), atlas.array("population/people"), land)


def _on_land(square: BaseGeometry, land: BaseGeometry) -> BaseGeometry:
    if land.is_empty:
        return square
    part = square.intersection(land)
    if not part.area:
        shore = shapely.get_point(shapely.shortest_line(square.centroid, land), 1)
        part = shore.buffer(_SPOT_DEGREES, 2).intersection(land)
    polygons = [piece for piece in shapely.get_parts(part) if isinstance(piece, shapely.Polygon)]
    return shapely.MultiPolygon(polygons) if part.area and polygons else square
