"""Tells a file's format from its content, and reads it."""

import io
import re
import tempfile
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from console import safe_xml
from console.bulletins.convert import Conversion, convert
from console.i18n import _
from console.importers import osm, tables, vectors
from console.importers.decoding import decode
from console.importers.documents import MAX_BULLETIN_BYTES
from console.importers.outcome import FileError
from console.importers.source import MAX_FILE_BYTES, Source
from console.safe_xml import Element

Content = Source | Conversion | Element
"""Rows, bulletins, or the root of an XML document that holds neither."""

_GDAL_SIGNATURES = (
    b"fgb\x03",
    b"SQLite format 3\0",
    b"\0\0\x27\x0a",
)  # FlatGeobuf, GeoPackage, Shapefile
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_IN_ARCHIVES = (
    ".shp",
    ".gpkg",
    ".fgb",
    ".geojson",
    ".csv",
    ".tsv",
    ".xlsx",
    ".kml",
    ".json",
    ".xml",
)
_HTML = re.compile(r"(<[^>]*>\s*){0,3}<(!doctype\s+html|html)", re.I)
_DECLARATION = re.compile(r"<\?xml[^>]*\?>")


def read_file(path: Path, is_known: tables.IsKnown, crs: str | None) -> Content:
    try:
        _check_size(path.stat().st_size)
        data = path.read_bytes()
    except OSError as error:
        raise FileError(
            _("the file cannot be read: {cause}").format(cause=error.strerror)
        ) from error
    if data.startswith(b"PK\x03\x04"):
        return _read_archive(data, is_known, crs)
    if data.startswith(_OLD_WORKBOOK):
        return tables.read_workbook(data, is_known)
    if data.startswith(_GDAL_SIGNATURES):
        return vectors.read_with_gdal(path.resolve(), crs)
    if b"OSMHeader" in data[:32]:
        return osm.read_pbf(data)
    text = decode(data)
    start = text.lstrip()
    if _HTML.match(start):
        raise FileError(_("it is a web page, not data; the download probably failed"))
    if len(data) <= MAX_BULLETIN_BYTES and (bulletins := convert(start)):
        return bulletins
    if start.startswith("<"):
        return _read_xml(start, crs)
    if re.match(r'\{|\[\s*[{\[\]"\d]', start):
        document = vectors.parse_json(start)
        if document.get("type") == "Topology":
            return vectors.read_with_gdal(start.encode(), crs or "CRS84")
        if "elements" in document:
            return osm.read_overpass(document)
        return vectors.read_geojson(document, crs)
    return tables.read_delimited(text, is_known)


def _check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise FileError(
            _("it is larger than the limit of {limit:,} bytes").format(limit=MAX_FILE_BYTES)
        )


def _read_xml(text: str, crs: str | None) -> Source | Element:
    # The text is decoded by now, whatever its declaration says.
    data = (
        _DECLARATION.sub("", text, count=1).encode() if text.startswith("<?xml") else text.encode()
    )
    root = safe_xml.parse(data)
    match safe_xml.local_name(root):
        case "kml":
            return vectors.read_with_gdal(data, crs, every_layer=True)  # its folders
        case "osm":
            return osm.read_xml(root)
        case "graphml":
            return osm.read_graphml(root, crs)
    return root


def _read_archive(data: bytes, is_known: tables.IsKnown, crs: str | None) -> Content:
    try:
        with zipfile.ZipFile(io.BytesIO(data), metadata_encoding="cp437") as archive:
            members = [
                m for m in archive.infolist() if not m.is_dir() and "__MACOSX" not in m.filename
            ]
            _check_size(sum(member.file_size for member in members))
            if {"xl/workbook.xml", "content.xml"} & set(archive.namelist()):
                return tables.read_workbook(data, is_known)
            chosen = _only_data_file([PurePosixPath(member.filename) for member in members])
            with tempfile.TemporaryDirectory() as folder:
                for member in members:
                    name = PurePosixPath(member.filename)
                    is_part = (
                        name.with_suffix("") == chosen.with_suffix("")
                        and name.suffix.lower() in _SHAPEFILE_PARTS
                    )
                    if name == chosen or is_part:
                        Path(folder, f"data{name.suffix.lower()}").write_bytes(archive.read(member))
                inner = Path(folder, f"data{chosen.suffix.lower()}")
                if zipfile.is_zipfile(inner):
                    return tables.read_workbook(_checked_archive(inner), is_known)
                return read_file(inner, is_known, crs)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise FileError(_("the archive cannot be read: {cause}").format(cause=error)) from error


def _checked_archive(path: Path) -> bytes:
    with zipfile.ZipFile(path) as archive:
        _check_size(sum(member.file_size for member in archive.infolist()))
    return path.read_bytes()


def _only_data_file(names: list[PurePosixPath]) -> PurePosixPath:
    """The same data often comes in several formats, beside its metadata."""
    for suffix in _IN_ARCHIVES:
        found = [name for name in names if name.suffix.lower() == suffix]
        if len(found) > 1:
            raise FileError(_("the archive holds several data files; unpack it and import them"))
        if found:
            return found[0]
    raise FileError(_("the archive holds no data file"))
