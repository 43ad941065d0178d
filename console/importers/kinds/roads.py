"""What a road's row says about driving on it."""

import re
from dataclasses import replace

import shapely

from console.i18n import _
from console.importers.formats.osm import ExtractSource
from console.importers.outcome import RowError
from console.importers.source import RowDraft, Source
from console.misp.feature import Values
from console.osm import driving
from console.routing.road_reports import way_of
from console.store import Store

_CLASSES_BY_HIGHWAY = {
    "motorway": "高速道路",
    "trunk": "国道",
    "primary": "都道・県道",
    "secondary": "都道・県道",
}
_CLASSES_BY_NAME = (
    ("高速|自動車道", "高速道路"),
    ("^(一般)?国道", "国道"),
    ("[都府県]道", "都道・県道"),
)


def finish_road(draft: RowDraft) -> list[Values]:
    """Complete a road's class, direction, speed and access from its name and tags."""
    if draft.geometry is None or shapely.get_dimensions(draft.geometry) != 1:
        raise RowError(_("a road needs a line"))
    if stated := draft.values.get("roadClassification") or draft.values.get("highway"):
        major = _CLASSES_BY_HIGHWAY.get(stated.lower().removesuffix("_link"))
        draft.values["roadClassification"] = major or stated
    for pattern, classification in _CLASSES_BY_NAME:
        if re.search(pattern, draft.values.get("roadName", "")):
            draft.values.setdefault("roadClassification", classification)
    _read_osm_tags(draft)
    return [draft.values]


def with_retired_roads(source: Source, store: Store) -> Source:
    """Add the ways that the store has as roads, and that this extract shows are no longer any."""
    if not isinstance(source, ExtractSource) or not source.rows_if_known:
        return source
    known = {way_of(report.subject) for report in store.latest("road")}
    retired = [row for row in source.rows_if_known if way_of(row.cells["roadId"]) in known]
    if not retired:
        return source
    message = _("{count:,} roads from an earlier extract are no longer for vehicles.")
    warnings = [*source.warnings, message.format(count=len(retired))]
    return replace(source, rows=[*source.rows, *retired], warnings=warnings, rows_if_known=[])


def _read_osm_tags(draft: RowDraft) -> None:
    values = draft.values
    tags = draft.others | {
        "highway": values.get("highway", ""),
        "oneway": values.get("_oneway", ""),
    }
    if tags["highway"] != "motorway":
        draft.others.pop("junction", None)
    direction = driving.direction_of(tags)
    if direction < 0 and draft.geometry:
        draft.geometry = draft.geometry.reverse()
        start, end = values.get("roadPath/startNode"), values.get("roadPath/endNode")
        values |= {"roadPath/startNode": end, "roadPath/endNode": start}
    if direction:
        values["oneWay"] = True
    if speed := driving.speed_limit(tags):
        values["speedLimit"] = speed
        del draft.others["maxspeed"]
    if not driving.is_drivable(tags):
        values["forVehicles"] = False
