"""Finds what an xlsx sheet says apart from its values: struck-out cells, hidden rows and comments.

Offices strike out or hide a row that no longer holds, but also do so for other reasons. So such
rows are read, with a warning. It also finds the numbers that are shown as percentages.
"""

import posixpath
import re
import zipfile
from collections.abc import Callable, Container, Iterator
from pathlib import Path
from typing import TypeVar

from console import safe_xml
from console.errors import HonbuError
from console.i18n import N_, _

_STRUCK = N_("Text is struck out, but was read as it stands, in rows: {rows}")
_HIDDEN = N_("Hidden rows were read too: {rows}")
_COMMENTED = N_("Comments on cells were not read, in rows: {rows}")
_SHOWN = 10
_Found = TypeVar("_Found")

_STRIKE = re.compile(rb'<strike(?: val="(?:1|true)")? ?/>')
_HIDDEN_ROW = re.compile(rb'<row\b[^<>]*\bhidden="(?:1|true)"[^<>]*>(?:<c [^<>]*/>)*<c [^<>]*[^/]>')
_STYLED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^<>]*? s="(\d+)"[^<>]*(?<!/)><[fvi]')
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')  # in a number format, where a % scales nothing
_SHARED_TEXT = re.compile(rb'<c r="[A-Z]+(\d+)"[^<>]*? t="s"[^<>]*><v>(\d+)<')


def warnings_by_sheet(path: Path, names: Container[str]) -> dict[str, list[str]]:
    """Return the warnings about each of the named sheets. Only xlsx is looked into."""
    return _by_sheet(path, names, _warnings)


def percentages_by_sheet(path: Path, names: Container[str]) -> dict[str, list[tuple[bytes, int]]]:
    """Return the column letters and row number of each cell that is shown as a percentage."""
    return _by_sheet(path, names, _percentages)


def _by_sheet(
    path: Path, names: Container[str], find: Callable[[zipfile.ZipFile, str], Iterator[_Found]]
) -> dict[str, list[_Found]]:
    if not zipfile.is_zipfile(path):
        return {}
    with zipfile.ZipFile(path) as archive:
        try:
            parts = {key: target for key, _type, target in _relations(archive, "xl/workbook.xml")}
            sheets = safe_xml.parse(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
            return {
                name: list(find(archive, parts[str(key)]))
                for sheet in sheets
                if (name := sheet.get("name", "")) in names
                for attribute, key in sheet.attrib.items()
                if str(attribute).endswith("}id")
            }
        except (KeyError, HonbuError):  # ods, or a layout of its own
            return {}


def _percentages(archive: zipfile.ZipFile, part: str) -> Iterator[tuple[bytes, int]]:
    root = safe_xml.parse(archive.read("xl/styles.xml"))
    codes = {"9": "0%", "10": "0.00%"} | {
        code.get("numFmtId", ""): _LITERAL.sub("", code.get("formatCode", ""))
        for code in root.iterfind("{*}numFmts/{*}numFmt")
    }
    formats = enumerate(root.iterfind("{*}cellXfs/{*}xf"))
    if styles := {at for at, style in formats if "%" in codes.get(style.get("numFmtId", ""), "")}:
        for letters, row, style in _STYLED_CELL.findall(archive.read(part)):
            if int(style) in styles:
                yield letters, int(row)


def _warnings(archive: zipfile.ZipFile, part: str) -> Iterator[str]:
    sheet = archive.read(part)
    hidden = [row for tag in _HIDDEN_ROW.findall(sheet) for row in re.findall(rb' r="(\d+)"', tag)]
    commented = [
        row
        for _key, relation, target in _relations(archive, part)
        if relation.endswith("/comments")
        for row in re.findall(rb'<comment [^<>]*?ref="[A-Z]+(\d+)"', _read(archive, target))
    ]
    found = {_STRUCK: _struck_rows(archive, sheet), _HIDDEN: hidden, _COMMENTED: commented}
    for message, rows in found.items():
        if numbers := sorted(set(map(int, rows))):
            shown = _(", ").join(map(str, numbers[:_SHOWN])) + "…" * (len(numbers) > _SHOWN)
            yield _(message).format(rows=shown)


def _struck_rows(archive: zipfile.ZipFile, sheet: bytes) -> list[bytes]:
    """Return the rows with a cell that is struck out, wholly by its style or partly in its text."""
    rows = []
    if _STRIKE.search(styles := _read(archive, "xl/styles.xml")):
        root = safe_xml.parse(styles)
        fonts = {
            str(at)
            for at, font in enumerate(root.iterfind("{*}fonts/{*}font"))
            if any(s.get("val", "1") in ("1", "true") for s in font.iterfind("{*}strike"))
        }
        formats = enumerate(root.iterfind("{*}cellXfs/{*}xf"))
        struck = {at for at, style in formats if style.get("fontId") in fonts}
        rows += [row for _at, row, style in _STYLED_CELL.findall(sheet) if int(style) in struck]
    if _STRIKE.search(texts := _read(archive, "xl/sharedStrings.xml")):
        items = enumerate(re.split(rb"<si\b", texts)[1:])
        struck = {at for at, item in items if _STRIKE.search(item)}
        rows += [row for row, text in _SHARED_TEXT.findall(sheet) if int(text) in struck]
    return rows


def _relations(archive: zipfile.ZipFile, part: str) -> Iterator[tuple[str, str, str]]:
    """Yield the id, the type and the member of everything that a part refers to."""
    folder, name = posixpath.split(part)
    if listing := _read(archive, f"{folder}/_rels/{name}.rels"):
        for item in safe_xml.parse(listing).iterfind("{*}Relationship"):
            target = posixpath.normpath(posixpath.join(folder, item.get("Target", "")))
            yield item.get("Id", ""), item.get("Type", ""), target.lstrip("/")


def _read(archive: zipfile.ZipFile, member: str) -> bytes:
    return archive.read(member) if member in archive.namelist() else b""
