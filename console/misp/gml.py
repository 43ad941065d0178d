"""Geometry in GML. Reads versions 2 and 3.1, and writes version 2."""

import functools
import math
from collections.abc import Callable
from typing import Any, cast

import numpy as np
import shapely
from lxml import etree
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry, BaseMultipartGeometry

from console.geo.crs import CrsError, ReferenceSystem
from console.misp.protocol import GML, MispError, qualified
from console.safe_xml import Element, all_at, local_name, text_at

Coordinates = NDArray[np.float64]

_BOXES = {"Box", "Envelope"}
_COLLECTIONS: dict[str, Callable[[Any], BaseGeometry]] = {
    "MultiPoint": shapely.multipoints,
    "MultiLineString": shapely.multilinestrings,
    "MultiCurve": shapely.multilinestrings,
    "MultiPolygon": shapely.multipolygons,
    "MultiSurface": shapely.multipolygons,
    "MultiGeometry": shapely.geometrycollections,
}
_MEMBERS = {
    "MultiPoint": "pointMember",
    "MultiLineString": "lineStringMember",
    "MultiPolygon": "polygonMember",
    "MultiGeometry": "geometryMember",
}
GEOMETRY_NAMES = frozenset(
    {"Point", "LineString", "LinearRing", "Curve", "Polygon", "Surface", *_BOXES, *_COLLECTIONS}
)
_ENCLOSING_SYSTEMS = etree.XPath(
    "ancestor::*[position() < 4]/*[1][local-name() = 'boundedBy']/*/@srsName"
    " | ancestor::*[local-name() = 'Insert']/@srsName",
    smart_strings=False,
)
_WITH_HEIGHT = ("6697", "4979", "6667")  # EPSG codes
_LON_LAT = ReferenceSystem()
_system_named = functools.lru_cache(maxsize=64)(ReferenceSystem.named)
DECIMALS = 7  # about a centimetre


def read_geometry(element: Element, override: ReferenceSystem | None = None) -> BaseGeometry:
    """Read GML as a valid geometry in longitude and latitude.

    `override` wins over any srsName.
    """
    if not element.get("srsName") and (outer := _ENCLOSING_SYSTEMS(element)):
        # Written in, as the feature may be parted from its envelope.
        element.set("srsName", outer[-1])
    try:
        geometry = _read(element, override, _LON_LAT)
    except (ValueError, TypeError, IndexError, CrsError, shapely.errors.ShapelyError) as error:
        raise MispError(f"bad gml:{local_name(element)}: {str(error).strip()}") from error
    if local_name(element) == "Point" or geometry.is_valid:
        return geometry
    return shapely.make_valid(geometry)


def _read(
    element: Element, override: ReferenceSystem | None, outer: ReferenceSystem
) -> BaseGeometry:
    name = local_name(element)
    # A simple geometry may name its system as deep as its ring or its positions.
    named_in = [element] if name in _COLLECTIONS else element.iter()
    srs_name = next(filter(None, reversed([node.get("srsName") for node in named_in])), None)
    system: ReferenceSystem = override or (_system_named(srs_name) if srs_name else outer)
    if name in _COLLECTIONS:
        members = [member for member in element if "Member" in local_name(member)]
        parts = [_read(part, override, system) for member in members for part in member]
        if not parts:
            raise ValueError("it has no members")
        return _COLLECTIONS[name](shapely.get_parts(parts))
    return system.to_lon_lat(_simple(element, name))


def _simple(element: Element, name: str) -> BaseGeometry:
    if name == "Point":
        if len(xy := _coordinates(element)) != 1:
            raise ValueError(f"a point has one position, not {len(xy)}")
        return cast(BaseGeometry, shapely.points(xy[0]))
    if name in ("LineString", "LinearRing"):
        return cast(BaseGeometry, shapely.linestrings(_coordinates(element)))
    if name == "Curve":
        segments = all_at(element, "segments/LineStringSegment")
        if len(segments) != len(all_at(element, "segments/*")):
            raise ValueError("only straight segments are supported")
        return shapely.LineString(np.concatenate([_coordinates(segment) for segment in segments]))
    if name == "Polygon":
        return _polygon(element)
    if name == "Surface" and (patches := all_at(element, "patches/PolygonPatch")):
        return shapely.MultiPolygon([_polygon(patch) for patch in patches])
    if name in _BOXES:
        if len(corners := _coordinates(element)) != 2:
            raise ValueError(f"a box has two corners, not {len(corners)}")
        return shapely.box(*shapely.MultiPoint(corners).bounds)
    raise ValueError("this is not a supported geometry")


def _polygon(element: Element) -> shapely.Polygon:
    shells = all_at(element, "outerBoundaryIs/LinearRing") + all_at(element, "exterior/LinearRing")
    holes = all_at(element, "innerBoundaryIs/LinearRing") + all_at(element, "interior/LinearRing")
    if len(shells) != 1:
        raise ValueError("a polygon has one outer LinearRing")
    return shapely.Polygon(_coordinates(shells[0]), [_coordinates(hole) for hole in holes])


def _coordinates(element: Element) -> Coordinates:
    children = {local_name(child): child for child in reversed(element)}
    if (listed := children.get("coordinates")) is not None:
        rows = _coordinate_tuples(listed)
    elif (listed := children.get("posList")) is not None:
        size = _dimension(listed)
        words = (listed.text or "").split()
        rows = [words[start : start + size] for start in range(0, len(words), size)]
    else:
        rows = [
            [text_at(child, "X"), text_at(child, "Y")]
            if local_name(child) == "coord"
            else (child.text or "").split()
            for child in element
            if local_name(child) in ("coord", "pos", "lowerCorner", "upperCorner")
        ]
    if not rows or not set(map(len, rows)) <= {2, 3}:
        raise ValueError("each position needs two or three numbers")
    numbers = [float(number) for row in rows for number in row[:2]]
    if not all(map(math.isfinite, numbers)):
        raise ValueError("a coordinate is not a finite number")
    return np.array(numbers).reshape(-1, 2)


def _dimension(positions: Element) -> int:
    for node in (positions, *positions.iterancestors()):
        if stated := node.get("srsDimension") or node.get("dimension"):
            return int(stated)
        if system := node.get("srsName"):
            return 3 if system.endswith(_WITH_HEIGHT) else 2
    return 2


def _coordinate_tuples(element: Element) -> list[list[str]]:
    decimal = element.get("decimal", ".")
    comma = element.get("cs", ",")
    gap = element.get("ts", " ")
    text = (element.text or "").strip()
    if gap.isspace():
        tuples = comma.join(map(str.strip, text.split(comma))).split()
    else:
        tuples = [part.strip() for part in text.split(gap) if part.strip()]
    if decimal == ".":
        return [position.split(comma) for position in tuples]
    return [
        [number.replace(decimal, ".") for number in position.split(comma)] for position in tuples
    ]


def write_geometry(geometry: BaseGeometry) -> Element:
    """Write a geometry in longitude and latitude as GML 2."""
    element = _write(geometry)
    element.set("srsName", "EPSG:4326")
    return element


def _write(geometry: BaseGeometry) -> Element:
    name = geometry.geom_type.replace("GeometryCollection", "MultiGeometry")
    element = etree.Element(qualified(GML, name))
    if isinstance(geometry, BaseMultipartGeometry):
        for part in geometry.geoms:
            etree.SubElement(element, qualified(GML, _MEMBERS[name])).append(_write(part))
    elif isinstance(geometry, shapely.Polygon):
        for index, ring in enumerate([geometry.exterior, *geometry.interiors]):
            side = "innerBoundaryIs" if index else "outerBoundaryIs"
            etree.SubElement(element, qualified(GML, side)).append(_write(ring))
    else:
        positions = shapely.get_coordinates(geometry).round(DECIMALS).tolist()
        listed = etree.SubElement(element, qualified(GML, "coordinates"))
        listed.text = " ".join(f"{x},{y}" for x, y in positions)
    return element
