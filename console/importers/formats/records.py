"""Reads GeoJSON, and tables that other JSON holds as records."""

import json
import re
from collections.abc import Iterator
from typing import Any

import shapely

from console.i18n import _
from console.importers.formats.vectors import Record, source_of
from console.importers.outcome import FileError
from console.importers.source import Source

_MALFORMED = (AttributeError, LookupError, TypeError, ValueError, shapely.errors.ShapelyError)
_SCRIPT = re.compile(r"(?:(?:export\s+)?(?:var|let|const)\s+)?[\w.$]+\s*[=(]\s*(?=[{\[])")
_TITLES = ("title", "name", "タイトル", "date", "日付")
_AS_OF = re.compile("(last_?)?(updated?|modified)(_?at)?|as_?of|更新日時|時点", re.I)


def without_script(text: str) -> str:
    """Return the JSON that a web page's script assigns or passes on, or else the text itself."""
    found = _SCRIPT.match(text)
    return text[found.end() :].rstrip().rstrip(";)") if found else text


def parse(text: str) -> dict[str, Any]:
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


def read(document: dict[str, Any]) -> dict[str, Source]:
    """Return by name the tables in a document. GeoJSON is one table, with no name."""
    if "spatialReference" in document:
        raise FileError(_("it is Esri JSON; ask the service for GeoJSON (f=geojson)"))
    features = [document] if document.get("type") == "Feature" else document.get("features")
    tables = dict(_tables_in(document, "")) if features is None else {"": features}
    if not tables or not all(map(_is_table, tables.values())):
        raise FileError(_("it is JSON, but neither GeoJSON nor a list of records"))
    return {name: _source(document, name, records) for name, records in tables.items()}


def _is_table(records: Any) -> bool:
    return isinstance(records, list) and (not records or dict in map(type, records))


def _source(document: dict[str, Any], name: str, records: list[Any]) -> Source:
    try:
        crs = str(document["crs"]["properties"]["name"]) if document.get("crs") else ""
    except (KeyError, TypeError):
        message = _("unknown reference system “{name}”")
        raise FileError(message.format(name=document["crs"])) from None
    source = source_of(map(_record, records), crs)
    texts = {key: value for key, value in document.items() if isinstance(value, str)}
    lines = [texts[key] for key in _TITLES if key in texts]
    lines += [f"{value}時点" for key, value in texts.items() if _AS_OF.fullmatch(key)]
    source.title = "\n".join(filter(None, [*lines, name]))
    source.is_spatial = not records or any(map(_is_feature, records))
    return source


def _tables_in(value: dict[str, Any], path: str) -> Iterator[tuple[str, list[Any]]]:
    """Yield each list of records, and each object of records under their names or ids."""
    members = list(value.values())
    if len(members) > 1 and all(_is_flat(m) and m.keys() & members[0].keys() for m in members):
        yield path, [{path.rpartition("/")[2] or "key": key} | row for key, row in value.items()]
        return
    for key, member in value.items():
        inner = f"{path}/{key}".lstrip("/")
        if isinstance(member, dict):
            yield from _tables_in(member, inner)
        elif isinstance(member, list) and member and isinstance(member[0], dict):
            yield inner, member


def _is_flat(value: Any) -> bool:
    return isinstance(value, dict) and not any(
        isinstance(inner, list) and dict in map(type, inner) for inner in value.values()
    )


def _is_feature(record: Any) -> bool:
    return isinstance(record, dict) and ("properties" in record or record.get("type") == "Feature")


def _record(feature: Any) -> Record:
    cells: dict[str, Any] = {}
    try:
        if not _is_feature(feature):
            return dict(_flattened(feature)), None
        cells = dict(feature.get("properties") or {})
        if "id" in feature:
            cells.setdefault("id", feature["id"])
        geometry = feature.get("geometry")
        return cells, shapely.geometry.shape(geometry) if geometry else None
    except _MALFORMED as error:
        return cells, error


def _flattened(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield the cells of a record, with those of inner objects under headings like location/lat."""
    for key, value in record.items():
        if isinstance(value, dict) and "value" in value and len(value) <= 2:
            yield prefix + key, value["value"]  # as SPARQL, kintone and NGSI wrap each value
        elif isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}/")
        else:
            yield prefix + key, value
