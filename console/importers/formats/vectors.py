"""Reads GIS files with GDAL, and makes rows of any records."""

import math
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from console.i18n import _
from console.importers.formats.decoding import encoding_of
from console.importers.outcome import FileError, ImportOptions, hand_out
from console.importers.source import Source, SourceRow, wanted_parts

Record = tuple[dict[str, Any], BaseGeometry | Exception | None]
"""Cells, and a geometry or what is wrong with it."""


def read_with_gdal(
    source: Path | bytes, options: ImportOptions, usual_crs: str = ""
) -> dict[str, Source]:
    """Read the layers of a GIS file with GDAL, or only the one that is wanted.

    Use it only for formats that were recognised: GDAL also follows links to other hosts.
    """
    import pyogrio  # slow to load

    encoding = _dbf_encoding(source, options.encoding)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            names = _layers(source)
            wanted = wanted_parts(list(names), options.part) if len(names) > 1 else names
            layers = {name: _read_layer(source, names[name], encoding) for name in wanted}
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeError) as error:
        raise FileError(_("the GIS file cannot be read: {cause}").format(cause=error)) from error
    for name, layer in layers.items():
        layer.crs = layer.crs or usual_crs
        layer.encoding, layer.title, layer.parts = encoding or "", name, list(names)
        if not (options.crs or layer.crs):
            layer.warnings.append(
                _("The file names no reference system, so it was read as WGS 84.")
            )
    return layers


def _layers(source: Path | bytes) -> dict[str, int]:
    """Return by name the number of each layer that has geometry."""
    import pyogrio

    listed = pyogrio.list_layers(source).tolist()
    is_described = ["about", None] in listed
    if is_described and [*pyogrio.read_info(source, layer="about")["fields"]] == ["item", "value"]:
        raise hand_out()
    if not (names := {name: index for index, (name, shape) in enumerate(listed) if shape}):
        raise FileError(_("the file is empty"))
    return names


def _read_layer(source: Path | bytes, layer: int, encoding: str | None) -> Source:
    import pyogrio

    meta, _ids, wkb, columns = pyogrio.raw.read(
        source, layer=layer, force_2d=True, datetime_as_string=True, encoding=encoding
    )
    rows = zip(shapely.from_wkb(wkb, on_invalid="fix"), *(c.tolist() for c in columns), strict=True)
    headings = list(map(str, meta["fields"]))
    records = ((dict(zip(headings, values, strict=True)), shape) for shape, *values in rows)
    return source_of(records, meta["crs"] or "")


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
