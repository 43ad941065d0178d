"""Reads the Japan Meteorological Agency's earthquake telegrams."""

import math
import re
import unicodedata
from typing import Any

import shapely
from lxml import etree

from console import times
from console.errors import HonbuError
from console.geo.crs import ReferenceSystem
from console.i18n import _
from console.safe_xml import Element, all_at, first_at, tag, text_at

PRESUMED_SEVERE = "5-?"  # 震度５弱以上未入電: no data came, and 5- or more is presumed

_TITLES = (
    "震度速報",
    "震源に関する情報",
    "震源・震度に関する情報",
    "顕著な地震の震源要素更新のお知らせ",
)
_STATUSES = {"通常": "actual", "訓練": "drill", "試験": "test"}
_ACTIONS = {"発表": "issue", "遅延": "issue", "訂正": "correct", "取消": "cancel"}
_POSITION = re.compile(r"([+-][\d.]+)([+-][\d.]+)([+-][\d.]+)?/")
_TOKYO_DATUM = ReferenceSystem(4301)


def is_telegram(root: Element) -> bool:
    return tag(root) == "{http://xml.kishou.go.jp/jmaxml1/}Report"


def read_telegram(root: Element) -> dict[str, Any]:
    """The values of a Bulletin report."""
    title = text_at(root, "Control/Title")
    if title not in _TITLES:
        raise HonbuError(_("“{title}” is not an earthquake telegram").format(title=title))
    try:
        issued = times.parse_iso(text_at(root, "Control/DateTime"))
        origin = text_at(root, "Body/Earthquake/OriginTime")
        event = text_at(root, "Head/EventID") or times.to_iso(issued)
        status = _STATUSES[text_at(root, "Control/Status")]
        return {
            "seriesId": f"{event}/{status}/{title}",
            "issuedAt": issued,
            "eventId": event,
            "kind": "earthquake",
            "title": title,
            "description": text_at(root, "Head/Headline/Text") or None,
            "status": status,
            "action": _ACTIONS[text_at(root, "Head/InfoType")],
            "originTime": times.parse_iso(origin) if origin else None,
            **_hypocentre(root),
            **_magnitude(root),
            "maxIntensity": text_at(root, "Body/Intensity/Observation/MaxInt") or None,
            "area": [*_areas(root, "Area", "region"), *_areas(root, "Area/City", "municipality")],
            "original": etree.tostring(root, encoding="unicode"),
        }
    except (ValueError, KeyError) as error:
        raise HonbuError(
            _("the telegram has a missing or bad value: {cause}").format(cause=error)
        ) from error


def _hypocentre(root: Element) -> dict[str, Any]:
    values: dict[str, Any] = {
        "epicentreName": text_at(root, "Body/Earthquake/Hypocenter/Area/Name") or None
    }
    # Where there are two, the last is the finer one, in degrees and minutes.
    for coordinate in all_at(root, "Body/Earthquake/Hypocenter/Area/Coordinate")[-1:]:
        if match := _POSITION.fullmatch((coordinate.text or "").strip()):
            lat, lon = float(match[1]), float(match[2])
            if "度分" in coordinate.get("type", ""):
                lat, lon = _from_minutes(lat), _from_minutes(lon)
            point = shapely.Point(lon, lat)
            is_tokyo = coordinate.get("datum") == "日本測地系"
            values["epicentre"] = _TOKYO_DATUM.to_lon_lat(point) if is_tokyo else point
            values["depthKm"] = abs(float(match[3])) / 1000 if match[3] else None
    return values


def _from_minutes(packed: float) -> float:
    degrees, minutes = divmod(abs(packed), 100)
    return math.copysign(degrees + minutes / 60, packed)


def _magnitude(root: Element) -> dict[str, Any]:
    if (element := first_at(root, "Body/Earthquake/Magnitude")) is None:
        return {}
    # NaN is unknown, or beyond measuring; only the description tells which.
    value = float(element.text or "NaN")
    text = unicodedata.normalize("NFKC", element.get("description", ""))
    return {"magnitude": None if math.isnan(value) else value, "magnitudeText": text or None}


def _areas(root: Element, path: str, tier: str) -> list[dict[str, str]]:
    return [
        {
            "tier": tier,
            "code": text_at(area, "Code"),
            "name": text_at(area, "Name"),
            "level": text_at(area, "MaxInt") or PRESUMED_SEVERE,
        }
        for area in all_at(root, f"Body/Intensity/Observation/Pref/{path}")
        if text_at(area, "MaxInt") or "未入電" in text_at(area, "Condition")
    ]
