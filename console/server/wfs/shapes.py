"""A column of geometries, and what is worked out from it when first needed."""

import operator
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from console.geo.distance import Bounds


class Shapes:
    def __init__(self, geometries: NDArray[np.object_]) -> None:
        self.geometries = geometries  # None where a subject is unlocated

    def are(self, others: NDArray[np.object_]) -> bool:
        """Most reports move nothing."""
        if len(others) != len(self.geometries):
            return False
        renewed = np.fromiter(map(operator.is_not, self.geometries, others), bool, len(others))
        return bool(shapely.equals_identical(self.geometries[renewed], others[renewed]).all())

    @cached_property
    def index(self) -> shapely.STRtree:
        return shapely.STRtree(self.geometries)

    @cached_property
    def gml_type(self) -> str:
        """The one type that holds them all."""
        _ids, firsts = np.unique(shapely.get_type_id(self.geometries), return_index=True)
        names: set[str] = {each.geom_type for each in self.geometries[firsts] if each is not None}
        singles = {each.removeprefix("Multi") for each in names}
        if len(singles) != 1 or "GeometryCollection" in names:
            return "Geometry"
        return max(names, key=len)

    @cached_property
    def dimensions(self) -> list[int]:
        """0 if there are points, 1 if lines, 2 if polygons."""
        found = shapely.get_dimensions(self.geometries)
        return sorted(set(found[found >= 0].tolist()))

    @cached_property
    def bounds(self) -> Bounds | None:
        if not self.dimensions:
            return None
        west, south, east, north = shapely.total_bounds(self.geometries).tolist()
        return west, south, east, north
