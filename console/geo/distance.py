"""Distances on the ellipsoid, in metres."""

import functools
import math
from typing import TYPE_CHECKING

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

if TYPE_CHECKING:
    from pyproj import Geod

Bounds = tuple[float, float, float, float]

_SHORTEST_DEGREE = 110_500  # metres in a degree of latitude at the equator, rounded down


def metres_between(a: BaseGeometry, b: BaseGeometry) -> float:
    """Return the distance between the nearest points of two geometries."""
    if isinstance(a, shapely.Point) and isinstance(b, shapely.Point):
        return float(_ellipsoid().inv(a.x, a.y, b.x, b.y)[2])
    # The nearest points are found on a plane whose degrees are equally long in both directions.
    latitude = shapely.get_coordinates(shapely.shortest_line(a, b))[:, 1].mean()
    scale = (max(math.cos(math.radians(latitude)), 0.01), 1.0)
    flat_a, flat_b = (shapely.transform(shape, lambda xy: xy * scale) for shape in (a, b))
    start, end = shapely.get_coordinates(shapely.shortest_line(flat_a, flat_b)) / scale
    return float(_ellipsoid().inv(start[0], start[1], end[0], end[1])[2])


def metres_along(starts: NDArray[np.float64], ends: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the length of each segment, given as rows of longitude and latitude."""
    lengths = _ellipsoid().inv(*(column.tolist() for column in (*starts.T, *ends.T)))[2]
    return np.array(lengths, dtype=np.float64)


def grown(bounds: Bounds, metres: float) -> Bounds:
    """Return a box that holds everything within `metres` of `bounds`."""
    west, south, east, north = bounds
    degrees = metres / _SHORTEST_DEGREE
    south, north = south - degrees, north + degrees
    across = degrees / math.cos(math.radians(min(max(abs(south), abs(north)), 89.99)))
    if west - across < -180 or east + across > 180:
        return -180, south, 180, north
    return west - across, south, east + across, north


@functools.cache
def _ellipsoid() -> "Geod":
    import pyproj

    return pyproj.Geod(ellps="WGS84")
