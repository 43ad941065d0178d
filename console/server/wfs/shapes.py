"""A column of geometries, and what is worked out from it when first needed."""

import operator
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from console.geo.distance import Bounds


class Shapes:
    """A column of geometries, with its index and extent."""

    def __init__(self, geometries: NDArray[np.object_]) -> None:
        self.geometries = geometries  # None where a subject is unlocated

    def are(self, others: NDArray[np.object_]) -> bool:
        """Return whether the column holds exactly these geometries, as after most reports."""
        if len(others) != len(self.geometries):
            return False
        renewed = np.fromiter(map(operator.is_not, self.geometries, others), bool, len(others))
        return bool(shapely.equals_identical(self.geometries[renewed], others[renewed]).all())

    @cached_property
    def index(self) -> shapely.STRtree:
        """The spatial index of the geometries."""
        return shapely.STRtree(self.geometries)

    @cached_property
    def gml_type(self) -> str:
        """The one GML type that holds them all."""
        _ids, firsts = np.unique(shapely.get_type_id(self.geometries), return_index=True)
        names: set[str] = {
            shape.geom_type for shape in self.geometries[firsts] if shape is not None
        }
        singles = {name.removeprefix("Multi") for name in names}
        if len(singles) != 1 or "GeometryCollection" in names:
            return "Geometry"
        return max(names, key=len)

    @cached_property
    def dimensions(self) -> list[int]:
        """The dimensions that occur: 0 for points, 1 for lines, 2 for polygons."""
        found = shapely.get_dimensions(self.geometries)
        return sorted(set(found[found >= 0].tolist()))

    @cached_property
    def bounds(self) -> Bounds | None:
        """The extent, or None if nothing is located."""
        if not self.dimensions:
            return None
        west, south, east, north = shapely.total_bounds(self.geometries).tolist()
        return west, south, east, north
