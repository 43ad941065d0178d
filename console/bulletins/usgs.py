"""Converts the United States Geological Survey's GeoJSON feeds of earthquakes."""

import json
import math
from datetime import datetime
from typing import Any

from console import times
from console.bulletins import values
from console.bulletins.levels import EARTHQUAKE
from console.bulletins.model import Bulletin, BulletinAction, BulletinError, Kind, token
from console.i18n import _

_OWN_PROPERTIES = {"mag", "time", "updated", "ids"}


def features_in(text: str) -> list[Any] | None:
    """Return the features of a USGS feed, or None for any other text.

    Other GeoJSON may be huge, and is not parsed.
    """
    start = text[:8192]
    is_signed = "earthquake.usgs.gov" in start
    if not start.startswith("{") or not (is_signed or '"mag"' in start):
        return None
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise BulletinError(_("not valid JSON: {cause}").format(cause=error)) from error
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if isinstance(features, list) and (any(map(_is_quake, features)) if features else is_signed):
        return features
    return None


def _is_quake(feature: Any) -> bool:
    properties = feature.get("properties") if isinstance(feature, dict) else None
    return isinstance(properties, dict) and properties.keys() >= _OWN_PROPERTIES


def read_feature(feature: Any) -> Bulletin:
    """Convert one USGS earthquake to a bulletin."""
    try:
        return _read(feature)
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError) as error:
        message = _("the earthquake has a missing or bad value: {cause}")
        raise BulletinError(message.format(cause=error)) from error


def _read(feature: dict[str, Any]) -> Bulletin:
    properties = feature["properties"]
    coordinates = (feature.get("geometry") or {}).get("coordinates") or ()
    lon, lat, depth = map(_number, [*coordinates, None, None, None][:3])
    # The preferred id changes when another network's solution is adopted.
    ids = dict.fromkeys(filter(None, [feature["id"], *(properties["ids"] or "").split(",")]))
    magnitude, place = _number(properties["mag"]), str(properties.get("place") or "")
    is_quake = properties.get("type", "earthquake") == "earthquake"
    updated = _instant(properties["updated"] or properties["time"])
    if updated.year == 1970:  # seconds, where the format has milliseconds
        raise values.bad_value("updated", str(properties["updated"]))
    if not ids:
        raise values.missing("id")
    return Bulletin(
        kind=Kind.EARTHQUAKE if is_quake else Kind.OTHER,
        hazard=EARTHQUAKE if is_quake else "",
        events=tuple(token(f"usgs/{event_id}") for event_id in ids),
        action=BulletinAction.CANCEL
        if properties.get("status") == "deleted"
        else BulletinAction.ISSUE,
        title=str(properties.get("title") or place or feature["id"]),
        sender="USGS",
        issued_at=updated,
        created_at=updated,
        occurred_at=_instant(properties["time"]),
        place=place,
        position=None if lon is None or lat is None else values.point(lon, lat),
        depth_km=depth,
        magnitude=magnitude,
        magnitude_text="" if magnitude is None else f"M{magnitude:.1f}",
        original=json.dumps(feature, ensure_ascii=False, sort_keys=True),
    )


def _number(value: Any) -> float | None:
    return float(value) if value is not None and math.isfinite(float(value)) else None


def _instant(milliseconds: Any) -> datetime:
    return times.from_microseconds(int(milliseconds) * 1000)
