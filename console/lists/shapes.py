"""Compares shapes that lie close together, in metres."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

_METRES_IN_A_DEGREE = 111_200
_OVERHANG = 8  # metres, by which two people's drawings of one end may differ


def gap(one: BaseGeometry, other: BaseGeometry) -> float:
    """Return the metres between the nearest points of two shapes."""
    return float(shapely.distance(*_flattened([one, other])))


def shift(one: BaseGeometry, other: BaseGeometry) -> float:
    """Return the most metres by which any vertex of either shape lies from the other shape."""
    first, second = _flattened([one, other])
    return float(shapely.hausdorff_distance(first, second))


def covers(shapes: Sequence[BaseGeometry], covered: BaseGeometry, metres: float) -> bool:
    """Return whether all of `covered` lies alongside the shapes, within `metres` of them.

    A line says nothing of what lies beyond its ends.
    """
    if not shapes:
        return False
    inner, *outer = _flattened([covered, *shapes])
    parts = shapely.get_parts(outer)
    is_line = shapely.get_dimensions(parts) == 1
    lines = shapely.line_merge(shapely.multilinestrings(parts[is_line])) if is_line.any() else None
    beside = shapely.buffer(lines, metres, quad_segs=4, cap_style="flat")
    return bool(
        shapely.union_all([beside, *shapely.buffer(parts, _OVERHANG, quad_segs=4)]).covers(inner)
    )


def _flattened(shapes: Sequence[BaseGeometry]) -> list[BaseGeometry]:
    """Return the shapes on a plane in metres that is true to scale at the first of them."""
    across = math.cos(math.radians(shapes[0].bounds[1]))
    scale = np.array([across, 1]) * _METRES_IN_A_DEGREE
    return list(shapely.transform(np.array(shapes, dtype=object), lambda xy: xy * scale))
