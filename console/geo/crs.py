"""Reference systems. Inside the product every geometry is longitude, latitude in WGS 84."""

import functools
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import shapely
from shapely import Point
from shapely.geometry.base import BaseGeometry

from console.errors import HonbuError
from console.i18n import _

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

# WGS 84, JGD2000, JGD2011 and JGD2024 differ by less than any position in a report is worth.
_LON_LAT_CODES = {4326, 4612, 6668}
_SHORT_NAME = re.compile(r"(?:EPSG:|.*/epsg\.xml#)(\d+)", re.I)
_AUTHORITY_NAME = re.compile(
    r"(?:urn:.*:EPSG:(?:[\d.]*:)?|https?://.*/def/crs/EPSG/[\d.]+/)(\d+)", re.I
)
# Japan's own names. With B,L or .bl the order is latitude first, as in the national data sets.
_JAPANESE_NAME = re.compile(r"(?:fguuid:)?JGD ?20(?:00|11|24)(?P<order>\.bl| ?/ ?\(B, ?L\))?", re.I)
_WKT = re.compile(r"[A-Z_]+\[")


class CrsError(HonbuError):
    """An unknown reference system, or coordinates that do not fit theirs."""


@dataclass(frozen=True)
class ReferenceSystem:
    """A coordinate reference system, with the order of its axes."""

    definition: int | str = 4326  # an EPSG code, or WKT
    north_first: bool = False

    @classmethod
    def named(cls, name: str) -> "ReferenceSystem":
        """Return the system with an EPSG name, a URN, a URL or WKT.

        `EPSG:n` is east, north. The URN and URL forms follow the authority's axis order.
        """
        name = name.strip()
        if name.upper().endswith(("CRS84", "CRS:84")):
            return cls()
        if match := _SHORT_NAME.fullmatch(name):
            return cls(_checked(int(match[1])))
        if match := _AUTHORITY_NAME.fullmatch(name):
            code = int(match[1])
            north_first = code in _LON_LAT_CODES or _crs(code).axis_info[0].direction == "north"
            return cls(code, north_first)
        if match := _JAPANESE_NAME.fullmatch(name):
            return cls(6668, north_first=bool(match["order"]))
        if _WKT.match(name):
            return cls(_checked(name))
        raise _unknown(name)

    def to_lon_lat(self, geometry: BaseGeometry) -> BaseGeometry:
        """Convert a geometry from this system to longitude and latitude."""
        if self.north_first:
            geometry = swapped(geometry)
        return self._converted(geometry, "FORWARD")

    def from_lon_lat(self, geometry: BaseGeometry) -> BaseGeometry:
        """Convert a geometry from longitude and latitude to this system."""
        geometry = self._converted(geometry, "INVERSE")
        return swapped(geometry) if self.north_first else geometry

    @property
    def is_in_degrees(self) -> bool:
        """Whether it is geographic, as opposed to projected."""
        return self.definition in _LON_LAT_CODES or _crs(self.definition).is_geographic

    def _converted(self, geometry: BaseGeometry, direction: str) -> BaseGeometry:
        if self.definition in _LON_LAT_CODES:
            return geometry
        convert = functools.partial(_transformer(self.definition).transform, direction=direction)
        geometry = shapely.transform(geometry, lambda xy: np.column_stack(convert(*xy.T)))
        if not np.isfinite(shapely.get_coordinates(geometry)).all():
            raise CrsError(_("the coordinates lie outside their reference system"))
        return geometry


def swapped(geometry: BaseGeometry) -> BaseGeometry:
    """Return a geometry with its two axes exchanged."""
    return shapely.transform(geometry, lambda xy: xy[:, ::-1])


def is_on_earth(geometry: BaseGeometry) -> bool:
    """Return whether every coordinate is a valid longitude and latitude."""
    west, south, east, north = geometry.bounds
    return -180 <= west <= east <= 180 and -90 <= south <= north <= 90


def is_near_japan(geometry: BaseGeometry) -> bool:
    """Return whether a geometry lies wholly within Japan's bounding box."""
    west, south, east, north = geometry.bounds
    return 122 <= west <= east <= 155 and 20 <= south <= north <= 46.5


def parse_lon_lat(text: str) -> Point:
    """Read `LON,LAT` as a point, or raise CrsError."""
    try:
        lon, lat = map(float, text.split(","))
    except ValueError:
        raise CrsError(_("“{text}” is not LON,LAT, as in 133.54,33.56").format(text=text)) from None
    if not is_on_earth(point := Point(lon, lat)):
        raise CrsError(_("“{text}” is not on the Earth: longitude comes first").format(text=text))
    return point


def _unknown(name: object) -> CrsError:
    return CrsError(_("unknown reference system “{name}”").format(name=name))


def _checked(definition: int | str) -> int | str:
    if definition not in _LON_LAT_CODES:
        _crs(definition)
    return definition


@functools.lru_cache(maxsize=64)
def _crs(definition: int | str) -> "CRS":
    import pyproj  # slow to load, and most data needs no conversion

    try:
        crs = pyproj.CRS.from_user_input(definition)
    except pyproj.exceptions.CRSError:
        raise _unknown(definition) from None
    if not (crs.is_geographic or crs.is_projected):
        raise _unknown(definition)
    return crs


@functools.lru_cache(maxsize=64)
def _transformer(definition: int | str) -> "Transformer":
    import pyproj

    return pyproj.Transformer.from_crs(_crs(definition), 4326, always_xy=True)
