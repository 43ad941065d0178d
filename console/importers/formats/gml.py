"""Reads GML of any schema as rows, including 国土数値情報, whose features link to their geometry."""

import re
from collections.abc import Iterator

import shapely
from shapely.geometry.base import BaseGeometry

from console.geo.crs import ReferenceSystem, swapped
from console.i18n import _
from console.importers.formats.vectors import Record, source_of
from console.importers.outcome import FileError
from console.importers.source import Source
from console.misp.gml import GEOMETRY_NAMES, read_geometry
from console.misp.protocol import GML, MispError
from console.safe_xml import Element, all_at, local_name, tag

_HREF = "{http://www.w3.org/1999/xlink}href"
_SHAPES = GEOMETRY_NAMES | {"OrientableCurve", "CompositeCurve", "Ring"}
_MEMBERS = ("featureMember", "featureMembers", "member")
_JPGIS_SYSTEM = re.compile(r"(JGD2000|JGD2011|JGD2024|WGS84|TD)\s*/\s*\(B,\s*L\)")
_MAX_LINKS = 8  # followed in a row


def read(root: Element) -> Source | None:
    """Return the features of a GML document as rows, or None if it is not GML."""
    if not any(map(_is_gml, root.iter())):
        return None
    members = [member for name in _MEMBERS for member in all_at(root, f"{name}/*")]
    features = members or [child for child in root if not _is_gml(child) and _id_of(child)]
    if not features:
        return None
    crs, is_north_first = _system(root)
    reader = _Reader(root, crs, is_north_first)
    source = source_of(map(reader.record, features), crs)
    source.title = local_name(features[0])
    return source


def _is_gml(element: Element) -> bool:
    return tag(element).startswith(f"{{{GML}")


def _id_of(element: Element) -> str:
    return next((str(value) for name, value in element.items() if name.endswith("}id")), "")


def _system(root: Element) -> tuple[str, bool]:
    names = {name for element in root.iter() if (name := element.get("srsName"))}
    if len(names) > 1:
        message = _("it mixes reference systems ({names})")
        raise FileError(message.format(names=", ".join(sorted(names)[:3])))
    name = next(iter(names), "")
    if jpgis := _JPGIS_SYSTEM.fullmatch(name):
        return "EPSG:4301" if jpgis[1] == "TD" else "EPSG:6668", True
    return name, bool(name) and ReferenceSystem.named(name).north_first


class _Reader:
    def __init__(self, root: Element, crs: str, is_north_first: bool) -> None:
        self._crs = crs
        self._is_north_first = is_north_first
        self._shapes = {
            f"#{_id_of(element)}": element
            for element in root.iter()
            if local_name(element) in _SHAPES
        }

    def record(self, feature: Element) -> Record:
        cells: dict[str, str] = {}
        shapes = []
        for holder in feature:
            if local_name(holder) == "boundedBy":
                continue
            if (shape := self._held(holder)) is not None:
                shapes.append(shape)
                continue
            for name, text in _leaves(holder):
                cells[name] = f"{cells[name]}、{text}" if name in cells else text
        try:
            geometry = self._geometry(shapes[0], 0) if shapes else None
        except (MispError, ValueError, shapely.errors.ShapelyError) as error:
            return cells, error
        return cells, swapped(geometry) if geometry and self._is_north_first else geometry

    def _held(self, holder: Element) -> Element | None:
        inline = (child for child in holder if local_name(child) in _SHAPES and _is_gml(child))
        return next(inline, self._shapes.get(holder.get(_HREF, "")))

    def _geometry(self, shape: Element, links: int) -> BaseGeometry:
        name = local_name(shape)
        if links > _MAX_LINKS:
            raise ValueError("its links go round in a circle")
        if name in ("Surface", "Polygon") and all_at(shape, ".//Ring"):
            patches = all_at(shape, "patches/*") or [shape]
            return shapely.union_all([self._polygon(patch, links) for patch in patches])
        if name in ("Ring", "CompositeCurve", "OrientableCurve"):
            parts = [self._member(member, links) for member in shape]
            line = shapely.LineString(shapely.get_coordinates(parts))
            return line.reverse() if shape.get("orientation") == "-" else line
        if name.startswith("Multi") and any(member.get(_HREF) for member in shape):
            return shapely.union_all([self._member(member, links) for member in shape])
        shape.set("srsName", self._crs or "CRS84")  # else it searches the whole file for one
        return read_geometry(shape, ReferenceSystem())

    def _member(self, holder: Element, links: int) -> BaseGeometry:
        if (shape := self._held(holder)) is None:
            raise ValueError(f"{holder.get(_HREF)} is not in the file")
        return self._geometry(shape, links + 1)

    def _polygon(self, patch: Element, links: int) -> BaseGeometry:
        sides = all_at(patch, "exterior") + all_at(patch, "interior")
        shell, *holes = (self._member(side, links).coords for side in sides)
        return shapely.make_valid(shapely.Polygon(shell, holes))


def _leaves(holder: Element) -> Iterator[tuple[str, str]]:
    """Yield the name and text of each leaf element of a property.

    A GML value, such as a time, goes under the name of the property that holds it.
    """
    for element in holder.iter():
        if not len(element):
            named = holder if _is_gml(element) else element
            yield local_name(named), (element.text or "").strip()
