"""What a road's row says about driving on it."""

import re

import shapely

from console.i18n import _
from console.importers.formats.osm import NOT_FOR_VEHICLES
from console.importers.outcome import RowError
from console.importers.source import RowDraft
from console.misp.feature import Values

_CLASSES_BY_NAME = (
    ("高速|自動車道", "高速道路"),
    ("^(一般)?国道", "国道"),
    ("[都府県]道", "都道・県道"),
)
_SPEED = re.compile(r"(\d{1,3})(?:\.\d+)?\s*(mph|km/h)?")


def finish_road(draft: RowDraft) -> list[Values]:
    """Complete a road's class, direction, speed and access from its name and tags."""
    if draft.geometry is None or shapely.get_dimensions(draft.geometry) != 1:
        raise RowError(_("a road needs a line"))
    for pattern, classification in _CLASSES_BY_NAME:
        if re.search(pattern, draft.values.get("roadName", "")):
            draft.values.setdefault("roadClassification", classification)
    _read_osm_tags(draft)
    return [draft.values]


def _read_osm_tags(draft: RowDraft) -> None:
    values, tags = draft.values, draft.others
    direction = values.get("_oneway", "").lower()
    is_implied = values.get("highway") == "motorway" or tags.pop("junction", "") in (
        "roundabout",
        "circular",
    )
    if direction in ("-1", "reverse") and draft.geometry:
        draft.geometry = draft.geometry.reverse()
        start, end = values.get("roadPath/startNode"), values.get("roadPath/endNode")
        values |= {"roadPath/startNode": end, "roadPath/endNode": start}
    if direction in ("yes", "true", "1", "-1", "reverse") or (is_implied and not direction):
        values["oneWay"] = True
    if (speed := _SPEED.fullmatch(tags.get("maxspeed", ""))) and 0 < int(speed[1]) <= 120:
        values["speedLimit"] = round(int(speed[1]) * (1.609 if speed[2] == "mph" else 1))
        del tags["maxspeed"]
    # An ambulance may use a private road, but not one that is shut to every vehicle.
    is_shut = tags.get("motor_vehicle", tags.get("access")) == "no" and tags.get(
        "emergency"
    ) not in ("yes", "designated")
    if is_shut or values.get("highway") in NOT_FOR_VEHICLES:
        values["forVehicles"] = False
