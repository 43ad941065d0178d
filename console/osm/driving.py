"""What OpenStreetMap's tags say about driving an ambulance. OSRM's car profile is the reference."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

Tagged = Mapping[str, str]


class Clearance(NamedTuple):
    """The least that a vehicle needs, in metres and tonnes."""

    height: float
    width: float
    weight: float


_AMBULANCE = Clearance(2.5, 1.9, 3)  # a Japanese high-standard one
_LARGE = Clearance(3.5, 2.5, 13)  # a full-size bus or a tanker
_LIMITS = {
    "maxheight": "height",
    "maxheight:physical": "height",
    "maxwidth": "width",
    "maxwidth:physical": "width",
    "width": "width",
    "maxweight": "weight",
}
NODE_LIMIT_KEYS = tuple(key for key in _LIMITS if key != "width")
_VEHICLE_KEYS = ("emergency", "motorcar", "motor_vehicle")
_ACCESS_KEYS = (*_VEHICLE_KEYS, "vehicle", "access")  # the most specific first
ROAD_KEYS = (
    *("highway", "name", "ref", "oneway", "junction", "maxspeed", "bridge", "tunnel", "layer"),
    *("smoothness", "impassable", "status", "area", *_ACCESS_KEYS, *_LIMITS),
)
BARRIER_KEYS = ("barrier", "bollard", "kerb", "locked", "highway", *_ACCESS_KEYS, *_LIMITS)

_GRANTED = {"yes", "designated", "permissive", "official", "destination", "emergency"}
_TOLERATED = {"private", "customers", "delivery", "permit"}  # an ambulance may use a private road
_DENIED = {"no", "agricultural", "forestry", "psv", "bus"}
_FOR_OTHERS = {"footway", "path", "pedestrian", "cycleway", "bridleway", "busway"}
_NEVER = (
    {"steps", "corridor", "elevator", "escalator", "platform", "bus_stop", "bus_guideway", "no"}
    | {"raceway", "via_ferrata", "escape", "services", "rest_area", "ladder"}
    | {"construction", "proposed", "planned", "abandoned", "disused", "razed"}
)
_OPENINGS = {"gate", "lift_gate", "swing_gate", "sliding_gate", "entrance", "toll_booth", "no"} | {
    "cattle_grid",
    "border_control",
    "sally_port",
    "height_restrictor",
    "arch",
}
_MEASURE = re.compile(r"(\d+(?:[.,]\d+)?)\s*(m|t|cm|kg|ft|'|)(?:\s*(\d+)\")?")
_UNITS = {"cm": 0.01, "kg": 0.001, "ft": 0.3048, "'": 0.3048}
_SPEED = re.compile(r"(\d{1,3})(?:\.\d+)?\s*(mph|km/h)?")


def values_of(text: str) -> list[str]:
    """Split a value that was merged from several ways, as `footway,steps` or `['a', 'b']` is."""
    return [word for word in re.split(r"[,;|\s\[\]'\"]+", text.lower()) if word]


def is_road(tags: Tagged) -> bool:
    """Return whether all of a way is built for vehicles, or is a path that invites them."""
    classes = set(values_of(tags.get("highway", "")))
    if classes & _NEVER or tags.get("area") == "yes":
        return False
    return not classes & _FOR_OTHERS or _access(tags, _VEHICLE_KEYS) == "granted"


def is_drivable(tags: Tagged) -> bool:
    """Return whether an ambulance can drive all of a way."""
    if not tags.get("highway"):  # not OpenStreetMap's, so a column such as width may hold a code
        return _access(tags) != "denied"
    is_impassable = tags.get("impassable") == "yes" or any(
        "impassable" in tags.get(key, "") for key in ("smoothness", "status")
    )
    is_shut = _access(tags) == "denied" or is_impassable or _is_too_tight(tags, _AMBULANCE)
    return is_road(tags) and not is_shut


def is_blocking(tags: Tagged) -> bool:
    """Return whether a node stops an ambulance."""
    access, barrier = _access(tags), tags.get("barrier", "no")
    if _is_too_tight(tags, _AMBULANCE, NODE_LIMIT_KEYS):
        return True
    if access in ("granted", "denied"):
        return access == "denied"
    is_crossable = tags.get("bollard") == "rising" or (
        barrier == "kerb"
        and (tags.get("kerb") in ("lowered", "flush") or tags.get("highway") == "crossing")
    )
    return tags.get("locked") == "yes" or not (barrier in _OPENINGS or is_crossable)


def is_tight(tags: Tagged) -> bool:
    """Return whether a way is too low, narrow or weak for a large vehicle."""
    return bool(tags.get("highway")) and _is_too_tight(tags, _LARGE)


def is_tight_node(tags: Tagged) -> bool:
    """Return whether a node, such as a height bar, stops a large vehicle by its size."""
    return _is_too_tight(tags, _LARGE, NODE_LIMIT_KEYS)


def direction_of(tags: Tagged) -> int:
    """Return 1 for one-way as drawn, -1 for one-way against that, and 0 for both ways."""
    stated = tags.get("oneway", "").lower()
    if stated in ("-1", "reverse"):
        return -1
    is_implied = tags.get("highway") == "motorway" or tags.get("junction") in (
        "roundabout",
        "circular",
    )
    return int(stated in ("yes", "true", "1") or (is_implied and not stated))


def speed_limit(tags: Tagged) -> int | None:
    """Return the speed limit in km/h, if there is a believable one."""
    speed = _SPEED.fullmatch(tags.get("maxspeed", ""))
    if not speed or not 0 < int(speed[1]) <= 120:
        return None
    return round(int(speed[1]) * (1.609 if speed[2] == "mph" else 1))


def is_bridge(tags: Tagged) -> bool:
    """Return whether a way is on a bridge or a viaduct."""
    return bool(set(values_of(tags.get("bridge", ""))) - {"no", "false", "0"})


def is_tunnel(tags: Tagged) -> bool:
    """Return whether a way is underground. A passage through a building is not."""
    return bool(set(values_of(tags.get("tunnel", ""))) - {"no", "false", "0", "building_passage"})


def level_of(tags: Tagged) -> int:
    """Return how many levels a way lies above the ground, or below it if negative."""
    if re.fullmatch(r"[+-]?\d", layer := tags.get("layer", "")):
        return int(layer)
    return is_bridge(tags) - is_tunnel(tags)


def _access(tags: Tagged, keys: tuple[str, ...] = _ACCESS_KEYS) -> str:
    """Return the verdict of the most specific access tag that has a known value, or ""."""
    for key in keys:
        values = set(values_of(tags.get(key, "")))
        if "no" in values or (values and values <= _DENIED):
            return "denied"
        if values & _GRANTED:
            return "granted"
        if values & _TOLERATED:
            return "tolerated"
    return ""


def _is_too_tight(tags: Tagged, vehicle: Clearance, keys: Iterable[str] = _LIMITS) -> bool:
    for key in keys:
        if found := _MEASURE.fullmatch(tags.get(key, "").strip()):
            limit = float(found[1].replace(",", ".")) * _UNITS.get(found[2], 1)
            if 0 < limit + int(found[3] or 0) * 0.0254 < getattr(vehicle, _LIMITS[key]):
                return True
    return False
