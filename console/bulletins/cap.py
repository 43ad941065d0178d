"""Converts the Common Alerting Protocol, 1.0 to 1.2."""

import re
from collections.abc import Iterator
from dataclasses import replace

import shapely
from shapely.geometry.base import BaseGeometry

from console.bulletins import values
from console.bulletins.levels import EARTHQUAKE, EVACUATION, TSUNAMI, Level, worst
from console.bulletins.model import (
    Bulletin,
    BulletinAction,
    BulletinArea,
    CodeTable,
    Kind,
    Notice,
    Status,
    Tier,
    token,
)
from console.safe_xml import Element, all_at, text_at

ROOTS = (
    "{http://www.incident.com/cap/1.0}alert",
    "{urn:oasis:names:tc:emergency:cap:1.1}alert",
    "{urn:oasis:names:tc:emergency:cap:1.2}alert",
)
STATUSES = {
    "actual": Status.ACTUAL,
    "exercise": Status.DRILL,
    **dict.fromkeys(("test", "system", "draft"), Status.TEST),
}

_ACTIONS = {
    **dict.fromkeys(("alert", "update", "ack", "error"), BulletinAction.ISSUE),
    "cancel": BulletinAction.CANCEL,
}
_LEVELS = {
    "minor": Level.ADVISORY,
    "moderate": Level.ADVISORY,
    "severe": Level.WARNING,
    "extreme": Level.EMERGENCY,
}
_KINDS_BY_EVENT = (
    ("tsunami|津波", Kind.TSUNAMI),
    ("earthquake|地震", Kind.EARTHQUAKE),
    ("volcan|eruption|噴火|火山", Kind.VOLCANO),
    ("missile|air raid|国民保護|ミサイル|武力攻撃", Kind.CIVIL_PROTECTION),
)
_KINDS_BY_CATEGORY = {
    "met": Kind.WEATHER,
    "security": Kind.CIVIL_PROTECTION,
    "cbrne": Kind.CIVIL_PROTECTION,
}
_LANGUAGES = ("ja", "en")


def read_alert(root: Element) -> Bulletin:
    """Convert a CAP alert element to a bulletin."""
    own_id = _id(values.required(root, "sender"), values.required(root, "identifier"))
    sent = values.instant(root, "sent")
    purpose = text_at(root, "msgType").casefold()
    earlier = tuple(_references(root, own_id)) if purpose in ("update", "cancel") else ()
    bulletin = Bulletin(
        kind=Kind.OTHER,
        events=(*earlier, own_id),
        series=own_id,
        replaces=earlier,
        status=values.choice(root, "status", STATUSES),
        action=values.choice(root, "msgType", _ACTIONS),
        title=text_at(root, "identifier"),
        description=text_at(root, "note"),
        sender=text_at(root, "sender"),
        issued_at=sent,
        created_at=sent,
        original=values.as_text(root),
    )
    infos = _in_one_language(all_at(root, "info"))
    return (
        _with_infos(bulletin, infos, is_receipt=purpose in ("ack", "error")) if infos else bulletin
    )


def _id(sender: str, identifier: str) -> str:
    return token(f"cap/{sender}/{identifier}")


def _references(root: Element, own_id: str) -> Iterator[str]:
    for reference in re.sub(r"\s*,\s*", ",", text_at(root, "references")).split():
        if "," in reference:
            sender, identifier = reference.split(",")[:2]
        else:  # CAP 1.0 has identifier/sender
            identifier, _slash, sender = reference.rpartition("/")
        found = _id(sender, identifier) if identifier else _id(text_at(root, "sender"), reference)
        if found != own_id:
            yield found


def _in_one_language(infos: list[Element]) -> list[Element]:
    """Return the info blocks of the preferred language; each language repeats the alert."""
    by_language: dict[str, list[Element]] = {}
    for info in infos:
        by_language.setdefault(text_at(info, "language").casefold() or "en-us", []).append(info)
    liked = (name for wanted in _LANGUAGES for name in by_language if name.startswith(wanted))
    return by_language.get(next(liked, None) or next(iter(by_language), ""), [])


def _with_infos(bulletin: Bulletin, infos: list[Element], *, is_receipt: bool) -> Bulletin:
    notices = {info: _notice(info, bulletin) for info in infos}
    if is_receipt:
        notices = {
            info: notice._replace(level=Level.INFORMATION) for info, notice in notices.items()
        }
    lead = max(infos, key=lambda info: notices[info].level.rank)
    places = [(area, notices[info]) for info in infos for area in all_at(info, "area")]
    points = (s for area, _notice in places for s in _shapes(area) if isinstance(s, shapely.Point))
    ends = [notice.until for notice in notices.values() if notice.until]
    magnitude = re.match(r"\d+(\.\d+)?", _named_values(lead, "parameter").get("Magnitude", ""))
    return replace(
        bulletin,
        kind=_kind(lead),
        hazard=notices[lead].hazard,
        level=worst(notice.level for notice in notices.values()),
        title=text_at(lead, "headline") or text_at(lead, "event") or bulletin.title,
        description=values.paragraphs(text_at(info, "description") for info in infos),
        text=values.paragraphs(text_at(info, "instruction") for info in infos),
        sender=text_at(lead, "senderName") or bulletin.sender,
        expires_at=max(ends) if len(ends) == len(infos) else None,
        position=next(points, None),
        magnitude=float(magnitude[0]) if magnitude else None,
        magnitude_text=f"M{magnitude[0]}" if magnitude else "",
        areas=tuple(_area(area, notice) for area, notice in places),
    )


def _kind(info: Element) -> Kind:
    event = text_at(info, "event").casefold()
    categories = [(element.text or "").strip().casefold() for element in all_at(info, "category")]
    by_event = (kind for pattern, kind in _KINDS_BY_EVENT if re.search(pattern, event))
    by_category = (
        _KINDS_BY_CATEGORY[category] for category in categories if category in _KINDS_BY_CATEGORY
    )
    return next(by_event, None) or next(by_category, Kind.OTHER)


def _notice(info: Element, bulletin: Bulletin) -> Notice:
    event, kind = text_at(info, "event"), _kind(info)
    responses = {
        (element.text or "").strip().casefold() for element in all_at(info, "responseType")
    }
    severity = text_at(info, "severity").casefold()
    until = values.instant_or_none(info, "expires")
    level = _LEVELS.get(severity, Level.UNKNOWN)
    hazard = token(event.casefold()) or kind.value
    if kind is Kind.TSUNAMI:
        # Abroad there is no "major" grade: a warning is Extreme, and mere information Minor.
        hazard = TSUNAMI
        if severity == "minor":
            level = Level.INFORMATION
        elif severity == "extreme" and not re.search("major|大津波", event, re.I):
            level = Level.WARNING
    elif kind is Kind.EARTHQUAKE:
        hazard = EARTHQUAKE
    elif "evacuate" in responses:
        hazard, level = EVACUATION, worst([level, Level.DANGER])
    if text_at(info, "urgency").casefold() == "past" or _says_all_is_well(info):
        level = Level.INFORMATION
    is_over = "allclear" in responses or (until is not None and until <= bulletin.issued_at)
    if is_over or bulletin.action is BulletinAction.CANCEL:
        level = Level.NONE
    return Notice(hazard, level, event, arrival=values.instant_or_none(info, "onset"), until=until)


def _says_all_is_well(info: Element) -> bool:
    """Return whether a minor entry is at the green level, which Europe's services issue daily."""
    named = {name.casefold(): value for name, value in _named_values(info, "parameter").items()}
    is_green = re.match(r"1\b|green\b", named.get("awareness_level", ""), re.I)
    return bool(is_green) and text_at(info, "severity").casefold() in ("minor", "unknown", "")


def _shapes(area: Element) -> list[BaseGeometry]:
    polygons = (values.polygon(element.text or "") for element in all_at(area, "polygon"))
    circles = (values.circle(element.text or "") for element in all_at(area, "circle"))
    return [shape for shape in (*polygons, *circles) if shape is not None]


def _area(element: Element, notice: Notice) -> BulletinArea:
    name = text_at(element, "areaDesc")
    shapes = [shape for shape in _shapes(element) if shape.area]
    outline = shapely.union_all(shapes) if shapes else None
    codes = [
        (CodeTable.JIS if re.match("jis", table, re.I) else f"cap:{table}", code)
        for table, code in map(_named_value, all_at(element, "geocode"))
    ]
    towns = tuple(
        BulletinArea(Tier.MUNICIPALITY, table, code, name, (notice,))
        for table, code in codes
        if table == CodeTable.JIS and outline is None
    )
    if towns:
        return towns[0] if len(towns) == 1 else BulletinArea(Tier.REGION, "", "", name, parts=towns)
    table, code = next((pair for pair in codes if pair[0] != CodeTable.JIS), ("", ""))
    return BulletinArea(Tier.REGION, table, code, name, (notice,), outline=outline)


def _named_values(parent: Element, name: str) -> dict[str, str]:
    return dict(map(_named_value, all_at(parent, name)))


def _named_value(element: Element) -> tuple[str, str]:
    if len(element):
        return text_at(element, "valueName"), text_at(element, "value")
    name, _equals, value = (element.text or "").partition("=")  # CAP 1.0
    return name.strip(), value.strip()
