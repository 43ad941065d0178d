"""Detects positions that were probably entered by mistake."""

import functools
from enum import Enum

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from console.geo import gazetteer
from console.geo.boundaries import Boundaries
from console.geo.crs import is_near_japan
from console.i18n import N_

_SLACK_DEGREES = 0.015  # about 1.5 km: the bundled outlines cut across capes and reclaimed land


class Misplaced(Enum):
    """Why a position is probably wrong."""

    ABROAD = N_("It lies outside Japan")
    IN_THE_SEA = N_("It lies in the sea")
    ELSEWHERE = N_("It lies outside the municipality in its address")


def misplaced(geometry: BaseGeometry, address: str, boundaries: Boundaries) -> Misplaced | None:
    """Return why a position is probably wrong, or None if it is plausible.

    `address` may be empty, or only a municipality's name. Put the prefecture first if known.
    """
    own = [region for code in gazetteer.codes_in(address) if (region := boundaries.by_code(code))]
    is_inside = any(region.outline.intersects(geometry) for region in own)
    if is_inside and isinstance(geometry, shapely.Point):  # nearly every row of a list
        return None
    if not is_near_japan(geometry):
        return Misplaced.ABROAD
    if is_inside:
        return None
    near = boundaries.near(geometry, _SLACK_DEGREES)
    if not near and not _is_by_a_town(geometry):
        return Misplaced.IN_THE_SEA
    is_close = any(shapely.dwithin(region.outline, geometry, _SLACK_DEGREES) for region in own)
    if is_close or not own or not near:
        return None
    # A town's own list leaves the municipality out, and its 高森町 is not the one in Nagano.
    is_local = any(gazetteer.starts_with_a_town_of(region.code, address) for region in near)
    return None if is_local else Misplaced.ELSEWHERE


def _is_by_a_town(geometry: BaseGeometry) -> bool:
    """Return whether a town is close by, since the outlines leave out small islands."""
    (lons, lats), (lon, lat) = _towns_from_west(), geometry.centroid.coords[0][:2]
    first, last = lons.searchsorted([lon - _SLACK_DEGREES, lon + _SLACK_DEGREES])
    return bool((abs(lats[first:last] - lat) < _SLACK_DEGREES).any())


@functools.cache
def _towns_from_west() -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    lons, lats = gazetteer.towns().lon_lat.T
    order = lons.argsort()
    return lons[order], lats[order]
