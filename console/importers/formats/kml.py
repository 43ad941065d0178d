"""Reads KML's placemarks, in all its folders. GDAL drops data that has a Japanese name."""

import re
from collections.abc import Iterator

import shapely
from shapely.geometry.base import BaseGeometry

from console.i18n import _
from console.importers.formats.tables import html_rows
from console.importers.formats.vectors import Record, source_of
from console.importers.outcome import HAND_OUT_MARK, FileError, hand_out
from console.importers.source import SECTION, Source
from console.safe_xml import Element, all_at, first_at, local_name, text_at

_OWN = {"name": "name", "address": "address", "TimeStamp/when": "timestamp"}


def read(root: Element) -> Source:
    """Return a KML document's placemarks as rows, with their folders as a column."""
    if all_at(root, f"Document[@id='{HAND_OUT_MARK}']"):
        raise hand_out()
    if not (placemarks := all_at(root, ".//Placemark")):
        raise FileError(_("the KML has no placemarks; it may only link to other files or pictures"))
    source = source_of(map(_record, placemarks), "")
    parents = [next(placemark.iterancestors()) for placemark in placemarks]
    names = {parent: text_at(parent, "name") for parent in set(parents)}
    folders = [names[parent] for parent in parents]
    if len(set(folders)) > 1:
        source.headings.append(SECTION)
        for row, folder in zip(source.rows, folders, strict=True):
            row.cells[SECTION] = folder
        source.folders = {name: _folder_path(parent) for parent, name in names.items()}
    source.title = text_at(root, "Document/name")
    if len(set(folders)) == 1 and (folder := _folder_path(parents[0])):
        source.title += f"\n{folder}"
    return source


def _folder_path(parent: Element) -> str:
    """Return the names of a folder and of those that it lies in, outermost first."""
    chain = [*reversed(list(parent.iterancestors())), parent]
    return "\n".join(text_at(folder, "name") for folder in chain if local_name(folder) == "Folder")


def _record(placemark: Element) -> Record:
    cells = {heading: text for path, heading in _OWN.items() if (text := text_at(placemark, path))}
    # Many GIS programs write the attributes only as a table in the description.
    description = text_at(placemark, "description")
    pairs = [(row[0], row[1]) for row in html_rows(description) if len(row) == 2]
    cells |= dict(pairs or [("description", description)] * bool(description))
    for data in all_at(placemark, "ExtendedData/Data"):
        cells[data.get("name", "")] = text_at(data, "value")
    for simple_data in all_at(placemark, "ExtendedData/SchemaData/SimpleData"):
        cells[simple_data.get("name", "")] = simple_data.text or ""
    try:
        parts = list(_shapes(placemark))
    except (ValueError, shapely.errors.ShapelyError) as error:
        return cells, error
    return cells, parts[0] if len(parts) == 1 else shapely.union_all(shapely.make_valid(parts))


def _shapes(parent: Element) -> Iterator[BaseGeometry]:
    for child in parent:
        match local_name(child):
            case "MultiGeometry":
                yield from _shapes(child)
            case "Point":
                yield shapely.Point(_positions(child))
            case "LineString" | "LinearRing":
                yield shapely.LineString(_positions(child))
            case "Polygon":
                shell = first_at(child, "outerBoundaryIs/LinearRing")
                holes = map(_positions, all_at(child, "innerBoundaryIs/LinearRing"))
                yield shapely.Polygon(None if shell is None else _positions(shell), list(holes))


def _positions(element: Element) -> list[tuple[float, float]]:
    tuples = re.sub(r"\s*,\s*", ",", text_at(element, "coordinates")).split()
    return [(float(x), float(y)) for x, y, *_height in (text.split(",") for text in tuples)]
