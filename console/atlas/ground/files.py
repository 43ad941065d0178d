"""Reads the polygons of official data sets, which come zipped and in several formats."""

import codecs
import contextlib
import mmap
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from console import ragged
from console.atlas.collector import BuildContext
from console.errors import HonbuError
from console.geo.crs import ReferenceSystem
from console.i18n import _

Shapes = NDArray[np.object_]

_HEAD_BYTES = 2**16
_JSON = (b"{", b"\xef\xbb\xbf{")
# GDAL chooses its driver by content, and some drivers follow links to other hosts.
_SIGNATURES: dict[str, bytes | tuple[bytes, ...]] = {
    ".shp": b"\x00\x00\x27\x0a",
    ".gpkg": b"SQLite format 3",
    ".fgb": b"fgb",
    **dict.fromkeys((".geojson", ".json", ".topojson"), _JSON),
}
_LINKED_CRS = re.compile(rb'"crs"\s*:\s*\{[^}]*"(?i:link|url|href)"')
_AROUND_JAPAN = np.array([120, 20, 156, 47])


@dataclass(frozen=True)
class PolygonLayer:
    """The polygons of one layer in longitude and latitude, and its columns."""

    shapes: Shapes
    columns: dict[str, NDArray[Any]]


def headings_sample(path: Path) -> str:
    """Return text in which a file's column names appear, without reading the file whole."""
    heads = []
    with contextlib.suppress(OSError, zipfile.BadZipFile, RuntimeError, EOFError):
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                for member in archive.infolist()[:200]:
                    if not member.filename.lower().endswith((".xml", ".shp", ".shx")):
                        with archive.open(member) as file:
                            heads.append(file.read(_HEAD_BYTES))
        else:
            with (path.with_suffix(".dbf") if path.suffix == ".shp" else path).open("rb") as file:
                heads.append(file.read(_HEAD_BYTES))
                if path.suffix == ".topojson":  # its properties follow its arcs
                    heads.append(file.read())
    return "\n".join(head.decode(code, "replace") for head in heads for code in _encodings(head))


def _encodings(head: bytes) -> tuple[str, ...]:
    is_marked = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return ("utf-16",) if is_marked else ("utf-8", "cp932")


def members(path: Path) -> Iterator[Path]:
    """Yield the file itself, or a temporary copy of each data file in a zip."""
    from console.importers.formats import archives  # it loads every importer

    if not zipfile.is_zipfile(path):
        yield path
        return
    with archives.opened(path) as archive:
        for member in archives.data_files(archive).values():
            with archives.unpacked(archive, member) as copy:
                yield copy


def polygon_layers(path: Path, context: BuildContext) -> Iterator[PolygonLayer]:
    """Yield each layer of a GIS file that has polygons, with those that meet the build's bounds."""
    import pyogrio  # slow to load

    if not _is_safe_for_gdal(path):
        return
    is_unmarked = path.suffix.lower() == ".shp" and not path.with_suffix(".cpg").exists()
    encoding = _dbf_encoding(path) if is_unmarked else None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            read = [
                pyogrio.raw.read(path, layer=index, force_2d=True, encoding=encoding)
                for index, (_name, sort) in enumerate(pyogrio.list_layers(path).tolist())
                if sort
            ]
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeError) as error:
        raise HonbuError(_("the GIS file cannot be read: {cause}").format(cause=error)) from error
    for meta, _ids, wkb, values in read:
        context.check()
        shapes = shapely.from_wkb(wkb, on_invalid="fix")
        is_polygon = (shapely.get_dimensions(shapes) == 2) & ~shapely.is_empty(shapes)
        if is_polygon.any():
            shapes = _in_lon_lat(shapes[is_polygon], meta["crs"])
            inside = ragged.overlap(
                shapely.bounds(shapes), np.array(context.bounds or _AROUND_JAPAN)
            )
            columns = zip(map(str, meta["fields"]), values, strict=True)
            yield PolygonLayer(
                shapes[inside], {name: column[is_polygon][inside] for name, column in columns}
            )


def _is_safe_for_gdal(path: Path) -> bool:
    signature = _SIGNATURES.get(path.suffix.lower())
    if signature is None or not path.stat().st_size:
        return False
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        if not content[:256].lstrip().startswith(signature):
            return False
        return signature != _JSON or not _LINKED_CRS.search(content)


def _dbf_encoding(shapefile: Path) -> str:
    """Return the encoding of a Shapefile's table, which seldom says that it is CP932."""
    with contextlib.suppress(OSError, UnicodeError):
        table = shapefile.with_suffix(".dbf").read_bytes()
        if not table[int.from_bytes(table[8:10], "little") :].decode().isascii():
            return "utf-8"
    return "cp932"


def _in_lon_lat(shapes: Shapes, crs: str | None) -> Shapes:
    system = ReferenceSystem(ReferenceSystem.named(crs or "CRS84").definition)  # east first

    def convert(xy: NDArray[np.float64]) -> NDArray[np.float64]:
        return shapely.get_coordinates(system.to_lon_lat(shapely.LineString(xy)))

    moved: Shapes = shapely.transform(shapes, convert)
    if not ragged.overlap(shapely.bounds(moved), _AROUND_JAPAN).any():
        raise HonbuError(_("its shapes are not in Japan; is its reference system (.prj) missing?"))
    return moved
