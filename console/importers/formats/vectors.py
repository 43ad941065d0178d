"""Reads GIS files, and lists of records in JSON."""

import json
import math
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from console.i18n import _
from console.importers.formats.decoding import encoding_of
from console.importers.outcome import FileError, ImportOptions, choose_part, hand_out
from console.importers.source import Source, SourceRow

Record = tuple[dict[str, Any], BaseGeometry | Exception | None]
"""Cells, and a geometry or what is wrong with it."""

_MALFORMED = (AttributeError, LookupError, TypeError, ValueError, shapely.errors.ShapelyError)


def parse_json(text: str) -> dict[str, Any]:
    """Parse JSON into an object.

    A bare list, or one value on each line, is taken as a collection's features.
    """
    try:
        try:
            document = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data" and not text.startswith("\x1e"):
                raise
            lines = text.replace("\x1e", "").split("\n")
            document = [json.loads(line) for line in lines if line.strip()]
    except ValueError as error:
        raise FileError(_("not valid JSON: {cause}").format(cause=error)) from error
    return document if isinstance(document, dict) else {"features": document}


def read_json(document: dict[str, Any]) -> Source:
    """Return the rows of GeoJSON, or of a list of records."""
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if features is None and len(lists := list(_lists_of_records(document))) == 1:
        features = lists[0]
    if not isinstance(features, list) or (features and dict not in map(type, features)):
        raise FileError(_("it is JSON, but neither GeoJSON nor a list of records"))
    if "spatialReference" in document:
        raise FileError(_("it is Esri JSON; ask the service for GeoJSON (f=geojson)"))
    try:
        crs = str(document["crs"]["properties"]["name"]) if document.get("crs") else ""
    except (KeyError, TypeError):
        message = _("unknown reference system “{name}”")
        raise FileError(message.format(name=document["crs"])) from None
    source = source_of(map(_json_record, features), crs)
    source.title = str(document.get("name", ""))
    source.is_spatial = not features or any(map(_is_feature, features))
    return source


def _lists_of_records(document: dict[str, Any]) -> Iterator[list[Any]]:
    for value in document.values():
        if isinstance(value, dict):
            yield from _lists_of_records(value)
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            yield value


def _is_feature(record: Any) -> bool:
    return isinstance(record, dict) and ("properties" in record or record.get("type") == "Feature")


def _json_record(feature: Any) -> Record:
    cells: dict[str, Any] = {}
    try:
        if not _is_feature(feature):
            return dict(feature), None
        cells = dict(feature.get("properties") or {})
        if "id" in feature:
            cells.setdefault("id", feature["id"])
        geometry = feature.get("geometry")
        return cells, shapely.geometry.shape(geometry) if geometry else None
    except _MALFORMED as error:
        return cells, error


def read_with_gdal(source: Path | bytes, options: ImportOptions, usual_crs: str = "") -> Source:
    """Read one layer of a GIS file with GDAL.

    Use it only for formats that were recognised: GDAL also follows links to other hosts.
    """
    import pyogrio  # slow to load

    encoding = _dbf_encoding(source, options.encoding)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            listed = pyogrio.list_layers(source).tolist()
            names = {name: index for index, (name, shape) in enumerate(listed) if shape}
            if ["about", None] in listed:
                fields = pyogrio.read_info(source, layer="about")["fields"]
                if list(fields) == ["item", "value"]:
                    raise hand_out()
            if not names:
                raise FileError(_("the file is empty"))
            part = choose_part(list(names), options.part, _("it has several layers"))
            meta, _ids, wkb, columns = pyogrio.raw.read(
                source, layer=names[part], force_2d=True, datetime_as_string=True, encoding=encoding
            )
            geometries = shapely.from_wkb(wkb, on_invalid="fix")
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeError) as error:
        raise FileError(_("the GIS file cannot be read: {cause}").format(cause=error)) from error
    features = [
        (dict(zip(map(str, meta["fields"]), values, strict=True)), geometry)
        for geometry, *values in zip(
            geometries, *(column.tolist() for column in columns), strict=True
        )
    ]
    read = source_of(features, meta["crs"] or usual_crs)
    read.encoding, read.title, read.part, read.parts = encoding or "", part, part, list(names)
    if not (options.crs or read.crs):
        read.warnings.append(_("The file names no reference system, so it was read as WGS 84."))
    return read


def _dbf_encoding(source: Path | bytes, chosen: str | None) -> str | None:
    """Return the encoding of a Shapefile's table, or None to leave it to GDAL.

    Japanese Shapefiles seldom say that they are CP932.
    """
    if not isinstance(source, Path) or source.suffix.lower() != ".shp":
        return None
    beside = {
        sibling.suffix.lower(): sibling
        for sibling in source.parent.iterdir()
        if sibling.stem == source.stem
    }
    if ".dbf" not in beside:
        raise FileError(_("the Shapefile's .dbf file is missing"))
    if ".cpg" in beside and not chosen:
        return None
    table = beside[".dbf"].read_bytes()
    records = table[int.from_bytes(table[8:10], "little") :].replace(b"\0", b" ")
    found = chosen or ("cp932" if records.isascii() else encoding_of(records))
    return found.replace("euc_jis_2004", "EUC-JP")


def source_of(records: Iterable[Record], crs: str) -> Source:
    """Return a source with a numbered row for each record."""
    rows = []
    for number, (cells, geometry) in enumerate(records, 1):
        place = _("feature {number}").format(number=number)
        cells = {k: v for k, v in cells.items() if not (isinstance(v, float) and math.isnan(v))}
        if isinstance(geometry, Exception):
            problem = _("its geometry is malformed: {cause}").format(cause=geometry)
            rows.append(SourceRow(place, cells, problem=problem))
        else:
            rows.append(SourceRow(place, cells, geometry))
    headings = list(dict.fromkeys(heading for row in rows for heading in row.cells))
    return Source(headings, rows, is_spatial=True, crs=crs)
