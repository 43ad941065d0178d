"""Reads the tracks of GPX as the fixes of vehicles."""

import shapely

from console.i18n import _
from console.importers.formats.vectors import Record, source_of
from console.importers.outcome import FileError
from console.importers.source import Source
from console.importers.worded_ids import id_from
from console.safe_xml import Element, all_at, text_at


def read(root: Element) -> Source:
    """Return a row for each fix of each track, or else for each waypoint."""
    fixes = [fix for track in all_at(root, "trk") for fix in _fixes(track)]
    if fixes:
        source = source_of(fixes, "")
        source.kind = "vehicle-track"
        return source
    if not (waypoints := all_at(root, "wpt")):
        raise FileError(_("the GPX has no tracks and no waypoints"))
    fields = {"name": "name", "note": "desc", "time": "time"}
    records = (
        _record(point, {heading: text_at(point, tag) for heading, tag in fields.items()})
        for point in waypoints
    )
    source = source_of(records, "")
    source.title = text_at(root, "metadata/name")
    return source


def _fixes(track: Element) -> list[Record]:
    points, name = all_at(track, "trkseg/trkpt"), text_at(track, "name")
    if not points:
        return []
    # Devices give every track the same default name, so its first fix tells it apart.
    first = points[0]
    vehicle = id_from([name, first.get("lat", ""), first.get("lon", ""), text_at(first, "time")])
    return [
        _record(point, {"vehicleId": vehicle, "name": name, "observedAt": text_at(point, "time")})
        for point in points
    ]


def _record(point: Element, cells: dict[str, str]) -> Record:
    try:
        return cells, shapely.Point(float(point.get("lon", "")), float(point.get("lat", "")))
    except ValueError as error:
        return cells, error
