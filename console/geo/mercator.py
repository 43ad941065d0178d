"""The map's plane: Mercator, with x in degrees of longitude and y growing northward."""

import math
from typing import Any, TypeVar

import numpy as np
import shapely
from numpy.typing import NDArray

Points = NDArray[np.float64]
_Geometries = TypeVar("_Geometries", bound=Any)

_METRES_AT_EQUATOR = 111_320


def project(lon_lat: Points) -> Points:
    """Convert rows of longitude and latitude to the map's plane."""
    latitude = np.radians(np.clip(lon_lat[:, 1], -85, 85))
    return np.column_stack([lon_lat[:, 0], np.degrees(np.arcsinh(np.tan(latitude)))])


def unproject(xy: Points) -> Points:
    """Convert rows in the map's plane to longitude and latitude."""
    return np.column_stack([xy[:, 0], np.degrees(np.arctan(np.sinh(np.radians(xy[:, 1]))))])


def projected(geometries: _Geometries) -> _Geometries:
    """Convert one geometry, or an array of them, to the map's plane."""
    return shapely.transform(geometries, project)  # type: ignore[no-any-return]


def unprojected(geometries: _Geometries) -> _Geometries:
    """Convert one geometry, or an array of them, to longitude and latitude."""
    return shapely.transform(geometries, unproject)  # type: ignore[no-any-return]


def metres_per_unit(y: float) -> float:
    """Return the ground length of one unit of the plane at height `y`."""
    return _METRES_AT_EQUATOR / math.cosh(math.radians(y))
