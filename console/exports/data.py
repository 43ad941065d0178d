"""Hand-outs for other programs: GeoJSON, CSV and GeoPackage, under the names of `honbu query`."""

import json
import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from console import times
from console.exports.handout import Handout, areas_of, failure_of, sources_of
from console.exports.sheets import Value, write_csv
from console.files import unwritable, whole_file, write_whole
from console.i18n import _
from console.layers.records import source_of, values_of
from console.layers.subject import State
from console.layers.view import LayerView
from console.misp.protocol import unprefixed

FAILED = "could-not-load"
_UTC_FLAG = 100  # as GDAL spells a time zone


class ExportRow(NamedTuple):
    """One feature of an exported table: its geometry and its values by column."""

    geometry: BaseGeometry | None
    values: dict[str, Any]


def write_geojson(handout: Handout, path: Path) -> None:
    """Write all layers as one GeoJSON feature collection."""
    features = [
        {
            "type": "Feature",
            "geometry": row.geometry and shapely.geometry.mapping(_wound(row.geometry)),
            "properties": row.values,
        }
        for _kind, rows in _tables(handout)
        for row in rows
    ]
    collection = {"type": "FeatureCollection", "about": _about(handout), "features": features}
    write_whole(path, _json(collection).encode())


def write_flat_csv(handout: Handout, path: Path) -> None:
    """Write all layers as one CSV table. A line or an area is given by one point on it."""
    rows = []
    for _kind, table in _tables(handout):
        for geometry, values in table:
            point = geometry.point_on_surface() if geometry else None
            rows.append({"longitude": point and point.x, "latitude": point and point.y} | values)
    first = ("kind", "id", "name", "status", "statusText", "observedAt", "longitude", "latitude")
    headings = list(dict.fromkeys([*first, *(name for row in rows for name in row)]))
    write_csv(path, headings, ([_cell(row.get(name)) for name in headings] for row in rows))


def write_geopackage(handout: Handout, path: Path) -> None:
    """Write a GeoPackage with a table for each layer, and one that describes the hand-out."""
    import pyogrio

    about = [
        ExportRow(None, {"item": name, "value": value}) for name, value in _about(handout).items()
    ]
    taken: set[str] = set()
    with whole_file(path) as draft:
        try:
            for kind, rows in _tables(handout):
                name = re.sub(r"\W", "_", unprefixed(kind))
                _write_table(draft, _unique(name, taken), rows, is_spatial=True)
            _write_table(draft, _unique("about", taken), about, is_spatial=False)
        except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
            raise unwritable(path, error) from error


def _tables(handout: Handout) -> Iterator[tuple[str, list[ExportRow]]]:
    """Yield each table's name and rows.

    Each row carries the time and the drill mark, since rows get copied out on their own.
    """
    stamp = {"asOf": handout.time, "drill": handout.is_drill}
    for view in handout.views:
        kind = view.layer.kind
        for name, rows in ((kind, _subjects(view)), (f"{kind}-area", _areas(view))):
            paced = handout.paced(view.layer, rows)
            if table := [
                ExportRow(shape, {"kind": name} | values | stamp) for shape, values in paced
            ]:
                yield name, table


def _subjects(view: LayerView) -> Iterator[ExportRow]:
    if view.error:
        yield ExportRow(None, {"name": failure_of(view), "status": FAILED})
    for subject in view.subjects:
        own = {"source": source_of(subject.reports[0])}
        values = values_of(
            view.layer, subject, reserved={"kind", "asOf", "drill", *_look(subject.state)}
        )
        yield ExportRow(subject.geometry or None, values | _look(subject.state) | own)


def _areas(view: LayerView) -> Iterator[ExportRow]:
    for subject, patch in areas_of(view):
        values = {"id": patch.code, "name": patch.name, "observedAt": subject.observed}
        own = {"partOf": subject.id, "detail": patch.detail, "approximate": patch.approximate}
        yield ExportRow(patch.outline or None, values | _look(patch.state) | own)


def _look(state: State) -> dict[str, str]:
    return {"status": state.key, "statusText": _(state.label), "colour": state.colour}


def _about(handout: Handout) -> dict[str, Any]:
    return {
        "title": handout.title,
        "asOf": times.to_iso(handout.time),
        "drill": handout.is_drill,
        "cautions": handout.cautions,
        "area": handout.totals and handout.totals.scope and handout.totals.scope.area.code,
        "totals": {
            t.key: {"value": t.value, "unconfirmed": t.unconfirmed, "unit": t.measure.unit.key}
            for t in handout.figures
        },
        "sources": {view.layer.kind: sources_of(view) for view in handout.views},
        "credits": handout.credits,
    }


def _wound(geometry: BaseGeometry) -> BaseGeometry:
    return geometry if geometry.area == 0 else shapely.orient_polygons(geometry)


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False, default=times.to_iso)


def _cell(value: Any) -> Value:
    if isinstance(value, list | tuple | dict):
        return _json(value) if value else None
    return _json(value) if isinstance(value, bool) else value


def _unique(name: str, taken: set[str]) -> str:
    """Return a name that is not taken in any letter case, as SQLite requires, and take it."""
    while name.lower() in taken:
        name += "_"
    taken.add(name.lower())
    return name


def _write_table(path: Path, name: str, rows: Sequence[ExportRow], *, is_spatial: bool) -> None:
    from pyogrio import raw

    taken = {"fid", "geom"}
    columns = {
        _unique(heading, taken): [row.values.get(heading) for row in rows]
        for heading in rows[0].values
    }
    arrays = {heading: _array(values) for heading, values in columns.items()}
    shapes = np.array([row.geometry for row in rows], dtype=object)
    kinds = {shape.geom_type for shape in shapes if shape is not None} or {"Point"}
    raw.write(
        str(path),
        shapely.to_wkb(shapes) if is_spatial else None,
        list(arrays.values()),
        list(arrays),
        field_mask=[np.array([value is None for value in values]) for values in columns.values()],
        layer=name,
        driver="GPKG",
        geometry_type=(kinds.pop() if len(kinds) == 1 else "Unknown") if is_spatial else None,
        crs="EPSG:4326" if is_spatial else None,
        dataset_options={"VERSION": "1.3"},  # older QGIS warns of anything newer
        gdal_tz_offsets={
            heading: np.full(len(rows), _UTC_FLAG)
            for heading, array in arrays.items()
            if array.dtype.kind == "M"
        },
    )


def _array(values: list[Any]) -> Any:
    """Return a column as an array of its own type, where all of its values agree on one."""
    types = {type(value) for value in values if value is not None}
    if types == {datetime}:
        utc = [value and value.astimezone(UTC).replace(tzinfo=None) for value in values]
        return np.array(utc, dtype="datetime64[ms]")
    if types == {bool} or (types and types <= {int, float}):
        return np.array(
            [value or 0 for value in values], dtype=float if float in types else types.pop()
        )
    cells = (
        times.to_iso(value) if isinstance(value, datetime) else _cell(value) for value in values
    )
    return np.array([None if cell is None else str(cell) for cell in cells], dtype=object)
