"""Where a row is: by its coordinates, or else by its address."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from console.geo import gazetteer
from console.geo.boundaries import full_name, japan, jis_code
from console.geo.crs import CrsError, ReferenceSystem, is_near_japan, is_on_earth, swapped
from console.geo.misplaced import Misplaced, misplaced
from console.i18n import _
from console.importers.mapping import cells
from console.importers.outcome import RowError

CLUES = ("address", "postalCode", "prefecture", "municipality", "municipalityCode")

_HEX_WKB = re.compile(r"(?:\\x)?(0[01][0-9a-f]{40,})", re.I)
_WKT = re.compile(r"(?:SRID=(\d+);)?((?:MULTI)?(?:POINT|LINESTRING|POLYGON)\b.*)", re.I | re.S)
_GEO3X3 = re.compile("E9[1-9]{9,20}")
_DEGREE_PAIR = re.compile(r"[(\[]?\d{2,3}\.\d{3,}\s*[,、/\s]\s*\d{2,3}\.\d{3,}[)\]]?")
_PAIR = re.compile(r"\(?([^,、/\s]+)\s*[,、/\s]\s*([^,、/\s)]+)\)?")


def east_first(name: str) -> ReferenceSystem:
    """Return the named reference system with east as its first axis, as GIS files have it."""
    return ReferenceSystem(ReferenceSystem.named(name or "CRS84").definition)


def in_lon_lat(geometry: BaseGeometry | None, system: ReferenceSystem) -> BaseGeometry | None:
    """Convert a geometry to longitude and latitude.

    Returns None where the position is missing, or is the 0,0 that stands for unknown.
    """
    if geometry is None or geometry.is_empty or not any(geometry.bounds):
        return None
    geometry = shapely.force_2d(geometry)
    xy = shapely.get_coordinates(geometry)
    if not np.isfinite(xy).all() or (system.is_in_degrees and not xy.all() and geometry.length):
        raise CrsError(_("one of its coordinates is missing"))
    if system.is_in_degrees and not is_on_earth(geometry):
        # Japan's longitudes are never valid latitudes, so swapped axes are beyond doubt.
        if not is_near_japan(geometry := swapped(geometry)):
            raise CrsError(
                _("the coordinates are not longitude and latitude; give the reference system")
            )
    elif not system.is_in_degrees and is_near_japan(geometry):
        raise CrsError(_("the coordinates are longitude and latitude, not metres"))
    return system.to_lon_lat(geometry)


def is_position(text: str) -> bool:
    """Return whether the text is a whole position: WKT, hex WKB, Geo3x3 or a pair of degrees."""
    return any(form.fullmatch(text) for form in (_HEX_WKB, _WKT, _GEO3X3, _DEGREE_PAIR))


def is_municipality(text: str) -> bool:
    """Return whether the text is just the name of a municipality."""
    return text.endswith(("市", "区", "町", "村")) and bool(_codes_named(text))


def prefecture_of(municipalities: Iterable[str]) -> str:
    """Return the one prefecture that several municipalities all lie in, or "".

    It tells which 美里町 a prefecture's own table means.
    """
    found = [{code[:2] for code in _codes_named(name)} for name in municipalities]
    found = [codes for codes in found if codes]
    shared = set.intersection(*found) if len(found) > 2 else set()
    return full_name(shared.pop()) if len(shared) == 1 else ""


def _codes_named(text: str) -> set[str]:
    return set(gazetteer.codes_in(text))


def _from_geo3x3(code: str) -> shapely.Point:
    """Decode Geo3x3, in which each digit picks one of nine squares of the one before."""
    x, y, size = 0.0, -90.0, 180.0
    for digit in code[1:]:
        size /= 3
        row, column = divmod(int(digit) - 1, 3)
        x, y = x + column * size, y + row * size
    return shapely.Point(round(x + size / 2, 6), round(y + size / 2, 6))


def read_position(text: str, system: ReferenceSystem) -> BaseGeometry | None:
    """Parse a position in one cell: WKT, hex WKB, either with an SRID, or two numbers."""
    try:
        if encoded := _HEX_WKB.fullmatch(text):
            geometry = shapely.from_wkb(encoded[1])
            srid = int(shapely.get_srid(geometry))
        elif written := _WKT.fullmatch(text):
            geometry, srid = shapely.from_wkt(written[2]), int(written[1] or 0)
        elif _GEO3X3.fullmatch(text):
            return _from_geo3x3(text)
        elif pair := _PAIR.fullmatch(unicodedata.normalize("NFKC", text).strip("[]")):
            geometry, srid = shapely.Point(*map(cells.coordinate, pair.groups())), 0
        else:
            raise RowError(_("“{text}” is not a position").format(text=text[:40]))
    except shapely.errors.ShapelyError as error:
        raise RowError(_("its geometry is malformed: {cause}").format(cause=error)) from error
    return in_lon_lat(geometry, east_first(f"EPSG:{srid}") if srid > 0 else system)


def municipality_code(text: str) -> str:
    """Return a five-digit code from one of five to seven digits.

    The leading zero may be missing.
    """
    code = jis_code(cells.code(text))[:5]
    if len(code) < 5 or not japan().by_code(code):
        raise RowError(_("“{text}” is not a municipality's code").format(text=text))
    return code


def geocode(clues: Mapping[str, str], within: str) -> tuple[shapely.Point, str] | None:
    """Return the point and precision that a row's address, postal code or area give."""
    address, postal_code = clues.get("address", ""), clues.get("postalCode", "")
    area = _area(clues)
    if len(gazetteer.codes_in(area)) != 1 and gazetteer.codes_in(within + area):
        area = within + area
    area = area or within
    if not (address or postal_code or area):
        return None
    found = gazetteer.locate(address, area, postal_code, japan())
    return (found.point, found.precision_key) if found else None


def doubt_about(geometry: BaseGeometry, clues: Mapping[str, str]) -> Misplaced | None:
    """Return how a position disagrees with the row's address, or with Japan's land."""
    address = clues.get("address", "")
    return misplaced(geometry, address if gazetteer.codes_in(address) else _area(clues), japan())


def _area(clues: Mapping[str, str]) -> str:
    try:
        return full_name(municipality_code(clues["municipalityCode"]))
    except (KeyError, RowError):
        return clues.get("prefecture", "") + clues.get("municipality", "")
