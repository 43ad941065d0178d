"""Writes features as GML 2, GML 3.1 or GeoJSON. As text, since a tree would cost ten times more."""

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import shapely
from shapely.geometry.base import BaseGeometry, BaseMultipartGeometry

from console import times
from console.geo.crs import CrsError, ReferenceSystem
from console.layers.subject import Subject
from console.misp.protocol import GML
from console.misp.values import format_scalar
from console.server.wfs.protocol import VERSIONS, WFS, Srs, Version, WfsError
from console.server.wfs.requests import Format
from console.server.wfs.table import WfsRow, WfsTable

_USUAL_SYSTEMS = {version.srs_name for version in VERSIONS.values()}
_RINGS = {"gml2": ("outerBoundaryIs", "innerBoundaryIs"), "gml3": ("exterior", "interior")}
_MEMBERS = {
    "MultiPoint": "pointMember",
    "MultiLineString": "lineStringMember",
    "MultiPolygon": "polygonMember",
    "MultiGeometry": "geometryMember",
}


@dataclass(frozen=True)
class WfsQueryResult:
    """What one query found."""

    table: WfsTable
    subjects: Sequence[Subject]
    columns: tuple[str, ...]
    srs: Srs


def as_gml(results: Sequence[WfsQueryResult], output: Format, head: str) -> bytes:
    """Write the results as a GML feature collection that starts with `head`."""
    members = (member for result in results for member in _members(result, output))
    return b"".join([head.encode(), *members, b"</wfs:FeatureCollection>"])


def collection_head(
    results: Sequence[WfsQueryResult], version: Version, time: datetime, schemas: str
) -> str:
    """Write the start of a GML feature collection.

    `schemas` pairs each namespace with the address of its schema.
    """
    wfs_types = (result.table.wfs_type for result in results)
    namespaces = {"wfs": WFS, "gml": GML} | {
        wfs_type.prefix: wfs_type.namespace for wfs_type in wfs_types
    }
    declared = "".join(f" xmlns:{prefix}={quoteattr(name)}" for prefix, name in namespaces.items())
    start = (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<wfs:FeatureCollection{declared}'
        f' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation={quoteattr(schemas)}'
    )
    if version.gml == 2:
        return f"{start}><gml:boundedBy><gml:null>unknown</gml:null></gml:boundedBy>\n"
    return f'{start} numberOfFeatures="{_count(results)}" timeStamp="{times.to_iso(time)}">\n'


def as_geojson(results: Sequence[WfsQueryResult], time: datetime) -> bytes:
    """Write the results as a GeoJSON feature collection."""
    head: dict[str, Any] = {"type": "FeatureCollection", "timeStamp": times.to_iso(time)}
    if len(systems := {result.srs.system.definition for result in results}) > 1:
        raise WfsError("GeoJSON has one reference system for all its features", "srsName")
    if codes := systems - {ReferenceSystem().definition}:
        head["crs"] = {"type": "name", "properties": {"name": f"EPSG:{codes.pop()}"}}
    members = b",\n".join(member for result in results for member in _members(result, "json"))
    return b'%s, "features": [\n%s]}' % (json.dumps(head)[:-1].encode(), members)


def _count(results: Sequence[WfsQueryResult]) -> int:
    return sum(len(result.subjects) for result in results)


def _members(result: WfsQueryResult, output: Format) -> Iterable[bytes]:
    """Yield each feature's text.

    Its usual spelling is cached in its row, as each pan of a map asks again.
    """
    table = result.table
    write: Callable[[WfsRow], bytes] = (
        partial(_json_feature, result) if output == "json" else _GmlWriter(result, output)
    )
    is_usual = result.srs.name in _USUAL_SYSTEMS and len(result.columns) == len(table.kinds)
    spelling = output, result.srs.name, *(shapes.gml_type for shapes in table.shapes.values())
    for subject in result.subjects:
        row = table.row(subject)
        name = table.id_of(subject) if table.wfs_type.registered else row.id
        if not is_usual or name != row.id:
            yield write(replace(row, id=name))
            continue
        if (text := row.written.get(spelling)) is None:
            text = row.written[spelling] = write(row)
        yield text


class _GmlWriter:
    def __init__(self, result: WfsQueryResult, output: Format) -> None:
        wfs_type, self._result, self._output = result.table.wfs_type, result, output
        self._tags = {name: f"{wfs_type.prefix}:{name}" for name in result.columns}
        self._tag = f"{wfs_type.prefix}:{wfs_type.local_name}"
        self._id = "fid" if output == "gml2" else "gml:id"
        self._srs = f" srsName={quoteattr(result.srs.name)}"
        self._east_first = replace(result.srs.system, north_first=False)

    def __call__(self, row: WfsRow) -> bytes:
        shapes, tags = self._result.table.shapes, self._tags
        parts = [_wrapped(name, escape(row.values[name])) for name in row.inherited if name in tags]
        for name, value in row.values.items():
            if tag := tags.get(name):
                if name in shapes:
                    shape = _converted(value, self._east_first)
                    text = self._geometry(shape, self._srs, shapes[name].gml_type)
                else:
                    text = escape(format_scalar(value))
                parts.append(f"<{tag}>{text}</{tag}>")
        feature = f'<{self._tag} {self._id}="{row.id}">{"".join(parts)}</{self._tag}>'
        return _wrapped("featureMember", feature).encode()

    def _geometry(
        self, shape: BaseGeometry, attributes: str = "", declared: str = "Geometry"
    ) -> str:
        """Write a geometry, as a collection of one where the schema has `declared` that."""
        name = declared
        if name == "Geometry":
            name = shape.geom_type.replace("GeometryCollection", "MultiGeometry")
        if name in _MEMBERS:
            parts = shape.geoms if isinstance(shape, BaseMultipartGeometry) else [shape]
            content = "".join(_wrapped(_MEMBERS[name], self._geometry(part)) for part in parts)
        elif isinstance(shape, shapely.Polygon):
            rings, sides = enumerate([shape.exterior, *shape.interiors]), _RINGS[self._output]
            content = "".join(_wrapped(sides[n > 0], self._geometry(ring)) for n, ring in rings)
        else:
            content = self._positions(shape)
        return f"<gml:{name}{attributes}>{content}</gml:{name}>"

    def _positions(self, shape: BaseGeometry) -> str:
        pairs = shapely.get_coordinates(shape).tolist()
        if self._result.srs.system.north_first:
            pairs = [(y, x) for x, y in pairs]
        if self._output == "gml2":
            return _wrapped("coordinates", " ".join(f"{a},{b}" for a, b in pairs))
        return _wrapped(
            "pos" if len(pairs) == 1 else "posList", " ".join(f"{a} {b}" for a, b in pairs)
        )


def _wrapped(name: str, content: str) -> str:
    return f"<gml:{name}>{content}</gml:{name}>"


def _json_feature(result: WfsQueryResult, row: WfsRow) -> bytes:
    table, geometry = result.table, None
    if table.main_geometry in result.columns and table.main_geometry in row.values:
        east_first = replace(result.srs.system, north_first=False)
        geometry = shapely.geometry.mapping(_converted(row.values[table.main_geometry], east_first))
    properties = {name: row.values.get(name) for name in result.columns if name not in table.shapes}
    feature = {"type": "Feature", "id": row.id, "geometry": geometry, "properties": properties}
    return json.dumps(feature, ensure_ascii=False, default=format_scalar).encode()


def _converted(shape: BaseGeometry, system: ReferenceSystem) -> BaseGeometry:
    try:
        return system.from_lon_lat(shape)
    except CrsError as error:
        raise WfsError(str(error), "srsName") from error
