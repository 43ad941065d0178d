"""Reads GIS files."""

import json
import math
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from console.geo.crs import CrsError, ReferenceSystem, is_near_japan, is_on_earth
from console.i18n import _
from console.importers.decoding import encoding_of
from console.importers.outcome import FileError
from console.importers.source import Row, Source

_Feature = tuple[dict[str, Any], BaseGeometry | Exception | None]


def parse_json(text: str) -> dict[str, Any]:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise FileError(_("not valid JSON: {cause}").format(cause=error)) from error
    if not isinstance(document, dict):
        raise FileError(_("it is JSON, but not GeoJSON"))
    return document


def read_geojson(document: dict[str, Any], crs: str | None) -> Source:
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(features, list):
        raise FileError(_("it is JSON, but not GeoJSON"))
    try:
        named = crs or (
            str(document["crs"]["properties"]["name"]) if document.get("crs") else "CRS84"
        )
    except (KeyError, TypeError):
        raise FileError(
            _("unknown reference system “{name}”").format(name=document["crs"])
        ) from None
    return _source(map(_geojson_feature, features), named)


def _geojson_feature(feature: Any) -> _Feature:
    try:
        cells = dict(feature.get("properties") or {})
        if "id" in feature:
            cells.setdefault("id", feature["id"])
        geometry = feature.get("geometry")
        return cells, shapely.geometry.shape(geometry) if geometry else None
    except (
        AttributeError,
        LookupError,
        TypeError,
        ValueError,
        shapely.errors.ShapelyError,
    ) as error:
        return {}, error


def read_with_gdal(source: Path | bytes, crs: str | None, *, every_layer: bool = False) -> Source:
    """Only for formats that the caller has recognised: GDAL also follows links to other hosts."""
    import pyogrio  # slow to load

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            listed = pyogrio.list_layers(source).tolist()
            layers = [index for index, (_name, shape) in enumerate(listed) if shape]
            if not layers or (len(layers) > 1 and not every_layer):
                message = _(
                    "it has {count} layers ({names}); save the one to import as a file of its own"
                )
                names = ", ".join(listed[index][0] for index in layers)
                raise FileError(message.format(count=len(layers), names=names))
            options = {
                "force_2d": True,
                "datetime_as_string": True,
                "encoding": _dbf_encoding(source),
            }
            tables = [pyogrio.raw.read(source, layer=index, **options) for index in layers]
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeError) as error:
        raise FileError(_("the GIS file cannot be read: {cause}").format(cause=error)) from error
    features = [
        (dict(zip(map(str, meta["fields"]), values, strict=True)), geometry)
        for meta, _ids, wkb, columns in tables
        for geometry, *values in zip(
            shapely.from_wkb(wkb, on_invalid="fix"),
            *(each.tolist() for each in columns),
            strict=True,
        )
    ]
    meta = tables[0][0]
    read = _source(features, crs or meta["crs"] or "CRS84")
    if not (crs or meta["crs"]):
        read.warnings.append(_("The file names no reference system, so it was read as WGS 84."))
    return read


def _dbf_encoding(source: Path | bytes) -> str | None:
    """Japanese Shapefiles seldom say that they are CP932."""
    if not isinstance(source, Path) or source.suffix.lower() != ".shp":
        return None
    beside = {
        each.suffix.lower(): each for each in source.parent.iterdir() if each.stem == source.stem
    }
    if ".dbf" not in beside:
        raise FileError(_("the Shapefile's .dbf file is missing"))
    table = beside[".dbf"].read_bytes()
    records = table[int.from_bytes(table[8:10], "little") :].replace(b"\0", b" ")
    if ".cpg" in beside:
        return None
    if records.isascii():
        return "cp932"
    return encoding_of(records).replace("euc_jis_2004", "EUC-JP")


def _source(features: Iterable[_Feature], crs: str) -> Source:
    # Whatever a system's own axis order, GIS files put east first.
    system = ReferenceSystem(ReferenceSystem.named(crs).definition)
    rows = []
    for number, (cells, geometry) in enumerate(features, 1):
        place = _("feature {number}").format(number=number)
        cells = {k: v for k, v in cells.items() if not (isinstance(v, float) and math.isnan(v))}
        try:
            if isinstance(geometry, Exception):
                raise CrsError(_("its geometry is malformed: {cause}").format(cause=geometry))
            rows.append(Row(place, cells, in_lon_lat(geometry, system)))
        except CrsError as error:
            rows.append(Row(place, cells, problem=str(error)))
    headings = list(dict.fromkeys(heading for row in rows for heading in row.cells))
    return Source(headings, rows, is_spatial=True)


def in_lon_lat(geometry: BaseGeometry | None, system: ReferenceSystem) -> BaseGeometry | None:
    """None where the position is missing, or is the 0,0 that stands for unknown."""
    if geometry is None or geometry.is_empty or not any(geometry.bounds):
        return None
    geometry = system.to_lon_lat(shapely.force_2d(geometry))
    if is_on_earth(geometry):
        return geometry
    # Japan's longitudes are never valid latitudes, so swapped axes are beyond doubt.
    if is_near_japan(swapped := ReferenceSystem(north_first=True).to_lon_lat(geometry)):
        return swapped
    raise CrsError(_("the coordinates are not longitude and latitude; give the reference system"))
