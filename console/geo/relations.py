"""Spatial relations that also hold for collections of mixed shapes.

GEOS alone says that a square and a far point, taken together, do not contain a part of the square.
"""

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry


def holds(relation: str, shape: BaseGeometry, other: BaseGeometry) -> bool:
    """Return whether `shape` stands in a relation, such as "Contains", to `other`."""
    if is_collection(shape) or is_collection(other):
        shape, other = shapely.union_all(shape), shapely.union_all(other)
        match relation:
            case "Contains":
                return _covers(shape, other) and _interiors_meet(shape, other)
            case "Within":
                return _covers(other, shape) and _interiors_meet(shape, other)
            case "Equals":
                return _covers(shape, other) and _covers(other, shape)
            case "Overlaps" if _covers(shape, other) or _covers(other, shape):
                return False
    return bool(getattr(shapely, relation.lower())(shape, other))


def holds_for_each(
    relation: str, shapes: NDArray[np.object_], other: BaseGeometry
) -> NDArray[np.bool_]:
    """Return `holds` for each of many shapes."""
    found: NDArray[np.bool_] = getattr(shapely, relation.lower())(shapes, other)
    kinds = shapely.get_type_id(shapes)
    are_mixed = (kinds == shapely.GeometryType.GEOMETRYCOLLECTION) | is_collection(other)
    for index in np.flatnonzero(are_mixed & (kinds >= 0)):
        found[index] = holds(relation, shapes[index], other)
    return found


def is_collection(shape: BaseGeometry) -> bool:
    """Return whether the shape may hold parts of several dimensions, or parts that overlap."""
    return isinstance(shape, shapely.GeometryCollection)


def _covers(shape: BaseGeometry, other: BaseGeometry) -> bool:
    """Test part by part, since only areas can cover an area."""
    areas = shapely.MultiPolygon([part for part in shapely.get_parts(shape) if part.area])
    return all((areas if part.area else shape).covers(part) for part in shapely.get_parts(other))


def _interiors_meet(shape: BaseGeometry, other: BaseGeometry) -> bool:
    return bool(shapely.relate_pattern(shape, other, "T********"))
