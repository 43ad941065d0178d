"""Tells a file's format from its content, and reads it."""

import re
import zipfile
from collections import abc
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from console import safe_xml
from console.bulletins.convert import ConvertedBulletins, convert, parse
from console.i18n import _
from console.importers import limits
from console.importers.formats import (
    archives,
    gpx,
    headers,
    kml,
    osm,
    records,
    sip4d,
    tables,
    vectors,
    workbooks,
)
from console.importers.formats.decoding import encoding_of, is_doubtful, read_as
from console.importers.formats.documents import MAX_BULLETIN_BYTES
from console.importers.outcome import (
    HAND_OUT_MARK,
    FileError,
    ImportOptions,
    choose_part,
    hand_out,
    unreadable,
)
from console.importers.source import Source, wanted_parts
from console.roster.frames import is_packed
from console.safe_xml import Element

Content = Source | ConvertedBulletins | Element
"""Rows, bulletins, or the root of an XML document that holds neither."""
Parts = abc.Mapping[str, Content | FileError]
"""By name a file's sheets, layers or members, or why one cannot be read."""

_SQLITE = b"SQLite format 3\0"
_GEOPACKAGE_AT = slice(68, 70)
_GDAL_SIGNATURES = (b"fgb\x03", _SQLITE, b"\0\0\x27\x0a")  # FlatGeobuf, GeoPackage, Shapefile
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_PICTURES = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"GIF8")
_HTML = re.compile(r"(<[^>]*>\s*){0,3}<(!doctype\s+html|html|table)\b", re.I)
_JSON = re.compile(r'(//.*\n\s*)?(\x1e?\{|\[\s*[{\[\]"\d])')
_STRUCTURED = re.compile(rb"[\0\s\x1e\xbb\xbf\xef\xfe\xff]*([<{[]|$)")  # after any byte-order mark
_FENCED = re.compile(r"\s*```\w*\s*\n(.*\n)```\s*", re.S)  # as pasted from a chat


def read_file(path: Path, is_known: headers.IsKnown, options: ImportOptions) -> Content:
    """Read one table of a file: its only one, or the sheet with the best header."""
    (name, first), *others = read_parts(path, is_known, options).items()
    if isinstance(first, FileError):
        raise first
    if others and isinstance(first, Source):
        message = _("Only the sheet “{name}” was read, and not {others}.")
        first.warnings.append(message.format(name=name, others=", ".join(dict(others))))
    return first


def read_parts(
    path: Path, is_known: headers.IsKnown, options: ImportOptions, depth: int = 0
) -> Parts:
    """Read each part of a file of any supported format, unpacking archives on the way."""
    limits.check_depth(depth, limits.MAX_ARCHIVE_DEPTH)
    try:
        limits.check_size(path.stat().st_size)
        with path.open("rb") as file:
            head = file.read(100)
        if head.startswith(b"PK\x03\x04"):
            return _read_zip(path, is_known, options, depth)
        if head.startswith(b"\x1f\x8b"):
            with archives.gunzipped(path) as inner:
                return read_parts(inner, is_known, options, depth + 1)
        _refuse_other_things(path, head)
        if head.startswith(_OLD_WORKBOOK):
            return workbooks.read(path, is_known, options.part)
        if head.startswith(_GDAL_SIGNATURES):
            return vectors.read_with_gdal(path.resolve(), options)
        if b"OSMHeader" in head[:32]:
            return {"": osm.read_pbf(path.read_bytes())}
        if not _STRUCTURED.match(head):
            with path.open("rb") as file:
                tables.check_extent(file)
        data = path.read_bytes()
    except OSError as error:
        raise unreadable(error) from error
    encoding = options.encoding or encoding_of(data)
    parts = _read_text(text := read_as(data, encoding), is_known, options)
    for source in (part for part in parts.values() if isinstance(part, Source)):
        source.encoding = encoding
        if not options.encoding and is_doubtful(text, encoding):
            message = _("It was read as {encoding}, but does not look Japanese. Check the names.")
            source.warnings.append(message.format(encoding=encoding))
    return parts


def main_files(paths: Iterable[Path]) -> list[Path]:
    """Return the paths without repeats, and without the side files of a Shapefile."""
    unique = list(dict.fromkeys(paths))
    shapefiles = {path.with_suffix("") for path in unique if path.suffix.lower() == ".shp"}
    return [
        path
        for path in unique
        if path.suffix.lower() not in archives.SHAPEFILE_PARTS
        or path.with_suffix("") not in shapefiles
    ]


def _refuse_other_things(path: Path, head: bytes) -> None:
    is_database = head.startswith(_SQLITE) and head[_GEOPACKAGE_AT] != b"GP"
    if head.startswith(b"PMTiles") or (is_database and path.suffix.lower() == ".mbtiles"):
        raise FileError(_("it holds map tiles, not reports; add it under View → Base map"))
    if is_database and path.suffix.lower() != ".gpkg":
        raise FileError(_("it is a database, but no GeoPackage; another console's store is synced"))
    if is_packed(head):
        raise FileError(_("it is a packed roster; take it in under Report → Safety records"))
    if head.startswith(_PICTURES):
        raise FileError(_("it is a picture or a PDF; ask for the table that it was made from"))
    if path.suffix.lower() in archives.SHAPEFILE_PARTS:
        raise FileError(_("it is only a part of a Shapefile; import the .shp file"))


def _read_text(text: str, is_known: headers.IsKnown, options: ImportOptions) -> Parts:
    if fenced := _FENCED.fullmatch(text):
        text = fenced[1]
    start = records.without_script(text.lstrip())
    if _HTML.match(start):
        # Many systems' "Excel" export is a page with one table.
        rows = tables.html_rows(start)
        if headers.fit(rows, is_known)[0] > 1:
            return {"": tables.below_header(list(enumerate(rows, 1)), is_known)}
        raise FileError(_("it is a web page, not data; the download probably failed"))
    if is_json := _JSON.match(start):
        limits.check_json_depth(start)
    if len(start) <= MAX_BULLETIN_BYTES and (bulletins := convert(start)):
        return {"": bulletins}
    if start.startswith("<"):
        return {"": _read_xml(parse(start))}
    if not is_json:
        return {"": tables.read_delimited(text, is_known)}
    document = records.parse(start)
    if document.get("type") == "Topology":
        return vectors.read_with_gdal(start.encode(), options, usual_crs="CRS84")
    if "elements" in document:
        return {"": osm.read_overpass(document)}
    found = records.read(document)
    for source in found.values():
        source.parts = list(found)
    return {
        name: found[name]
        for name in wanted_parts([*found], options.part if len(found) > 1 else None)
    }


def _read_xml(root: Element) -> Source | Element:
    match safe_xml.local_name(root):
        case "kml":
            return kml.read(root)
        case "gpx":
            return gpx.read(root)
        case "osm":
            return osm.read_xml(root)
        case "graphml":
            return osm.read_graphml(root)
        case "schema":
            raise FileError(_("it is an XML Schema, which describes a format and holds no data"))
    return root


def _read_zip(path: Path, is_known: headers.IsKnown, options: ImportOptions, depth: int) -> Parts:
    with archives.opened(path) as archive:
        if sip4d.is_package(archive):
            return sip4d.read(archive, options.part)
        if archives.is_workbook(archive):
            workbooks.check_extent(archive)
            about = "docProps/core.xml"
            if about in archive.namelist() and HAND_OUT_MARK.encode() in archive.read(about):
                raise hand_out()
            return workbooks.read(path, is_known, options.part)
        if "[Content_Types].xml" in archive.namelist():
            raise FileError(_("it is a document, not a workbook; copy its table into one"))
        return _read_members(archive, is_known, options, depth)


def _read_members(
    archive: zipfile.ZipFile, is_known: headers.IsKnown, options: ImportOptions, depth: int
) -> Parts:
    """Read an archive's data files. A part within one of several is named member/part."""
    members = archives.data_files(archive)
    wanted, inner = list(members), options.part
    if len(members) > 1 and options.part:
        holders = (name for name in members if options.part.startswith(f"{name}/"))
        wanted = [next(holders, None) or _member_named(wanted, options.part)]
        inner = options.part[len(wanted[0]) + 1 :] or None
    found: dict[str, Content | FileError] = {}
    for name in wanted:
        try:
            with archives.unpacked(archive, members[name]) as copy:
                parts = read_parts(copy, is_known, replace(options, part=inner), depth + 1)
        except FileError as error:
            if len(wanted) == 1:
                raise
            parts = {"": error}
        for own, part in parts.items():
            steps = [name] * (len(members) > 1) + [own] * (len(parts) > 1 or bool(inner))
            found["/".join(steps)] = part
            if isinstance(part, Source):
                part.names += (name,)
                part.parts = list(members) if len(members) > 1 else part.parts
    return found


def _member_named(names: list[str], wanted: str) -> str:
    """Return the member that staff mean, who may leave out its folder and its suffix."""
    fitting = [name for name in names if wanted in (Path(name).name, Path(name).stem)]
    return fitting[0] if len(fitting) == 1 else choose_part(names, wanted, "")
