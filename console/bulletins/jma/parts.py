"""What JMA's families of telegrams have in common."""

import math
import re
import unicodedata
from dataclasses import replace

import shapely

from console import times
from console.bulletins import values
from console.bulletins.model import Bulletin, BulletinArea, CodeTable, Notice, Tier
from console.geo.crs import ReferenceSystem
from console.safe_xml import Element, all_at, first_at, text_at

_SIGNED = r"([+-]\d+(?:\.\d+)?)"
_POSITION = re.compile(f"{_SIGNED}{_SIGNED}{_SIGNED}?/")
_BEYOND_MEASURE = re.compile(r"M(\d+)を超える")
_TOKYO_DATUM = ReferenceSystem(4301)
_TABLES = {
    "地震情報／細分区域": CodeTable.QUAKE,
    "津波予報区": CodeTable.COAST,
    "気象情報／府県予報区・細分区域等": CodeTable.WEATHER,
    "気象・地震・火山情報／市町村等": CodeTable.JIS,
}


def narrow(text: str) -> str:
    """Return the text with full-width letters and digits as plain ones."""
    return unicodedata.normalize("NFKC", text)


def control_title(root: Element) -> str:
    """Return Control/Title, which names the telegram's family."""
    return narrow(values.required(root, "Control/Title"))


def event_ids(root: Element, bulletin: Bulletin, prefix: str = "") -> tuple[str, ...]:
    """Return the ids in EventID.

    A telegram with none is an event of its own.
    """
    ids = text_at(root, "Head/EventID").split() or [times.to_iso(bulletin.created_at)]
    return tuple(prefix + event_id for event_id in ids)


def area_of(element: Element, *notices: Notice) -> BulletinArea:
    """Read an area, whose code table is named by its list or follows from the code's length."""
    code, name = text_at(element, "Code"), text_at(element, "Name")
    parent = element.getparent()
    stated = element.get("codeType") or (parent.get("codeType") if parent is not None else None)
    by_length = {6: CodeTable.WEATHER, 7: CodeTable.JIS}.get(len(code), "")
    table = _TABLES.get(stated, stated) if stated else by_length
    tier = Tier.MUNICIPALITY if table == CodeTable.JIS else Tier.REGION
    return BulletinArea(tier, table, code, name, notices)


def named_areas(root: Element) -> tuple[BulletinArea, ...]:
    """Return every area that a telegram mentions, with no notices."""
    areas = {area.key: area for area in map(area_of, all_at(root, ".//Area"))}
    return tuple(area for area in areas.values() if area.code or area.name)


def with_hypocentre(root: Element, bulletin: Bulletin) -> Bulletin:
    """Return the bulletin with the telegram's origin time, hypocentre and magnitude."""
    if (quake := first_at(root, "Body/Earthquake")) is None:
        return bulletin
    # Where there are two, the last is the finer one, in degrees and minutes.
    coordinates = all_at(quake, "Hypocenter/Area/Coordinate")
    position, metres = locate(coordinates[-1]) if coordinates else (None, None)
    magnitude = first_at(quake, "Magnitude")
    words = "" if magnitude is None else narrow(magnitude.get("description", ""))
    # NaN is unknown, or beyond measuring; only the description tells which.
    number, beyond = text_at(quake, "Magnitude"), _BEYOND_MEASURE.search(words)
    if not re.fullmatch(r"(NaN|-?\d{1,2}(\.\d+)?)?", number):
        raise values.bad_value("Magnitude", number)
    return replace(
        bulletin,
        occurred_at=values.instant_or_none(quake, "OriginTime"),
        place=text_at(quake, "Hypocenter/Area/DetailedName")
        or text_at(quake, "Hypocenter/Area/Name"),
        position=position,
        depth_km=None if metres is None else abs(metres) / 1000,
        magnitude=None if number in ("", "NaN") else float(number),
        magnitude_above=float(beyond[1]) if beyond else None,
        magnitude_text=words,
    )


def locate(coordinate: Element) -> tuple[shapely.Point | None, float | None]:
    """Return the point and its height in metres, from ISO 6709 text."""
    if not (text := (coordinate.text or "").strip()):
        return None, None
    if not (match := _POSITION.fullmatch(text)):
        raise values.bad_value("Coordinate", text)
    lat, lon = float(match[1]), float(match[2])
    if len(match[1].partition(".")[0]) == len("+DDMM"):
        lat, lon = _from_minutes(lat), _from_minutes(lon)
    point = values.point(lon, lat)
    if coordinate.get("datum") == "日本測地系":
        point = _TOKYO_DATUM.to_lon_lat(point).centroid
    return point, float(match[3]) if match[3] else None


def _from_minutes(packed: float) -> float:
    degrees, minutes = divmod(abs(packed), 100)
    return math.copysign(degrees + minutes / 60, packed)
