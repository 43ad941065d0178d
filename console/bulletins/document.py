"""The unified document: writing it, and reading it back."""

import functools
import re
from collections.abc import Iterable, Sequence
from datetime import datetime

import shapely
from lxml import etree
from shapely.geometry.base import BaseGeometry

from console import safe_xml, times
from console.bulletins import values
from console.bulletins.levels import Level
from console.bulletins.model import (
    Bulletin,
    BulletinAction,
    BulletinArea,
    BulletinError,
    Kind,
    Notice,
    Status,
    Tier,
)
from console.geo.crs import is_on_earth
from console.i18n import _
from console.paths import RESOURCES
from console.safe_xml import Element, first_at, text_at

NAMESPACE = "urn:honbu:bulletin:1"
ROOT = f"{{{NAMESPACE}}}main"
SCHEMA = RESOURCES / "bulletins" / "unified.xsd"

_TIERS: dict[object, Tier] = {f"{{{NAMESPACE}}}{tier}": tier for tier in Tier}
_NOTICE = f"{{{NAMESPACE}}}notice"
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\n": "&#10;", "\t": "&#9;"}
_UNSAFE = re.compile('[&<>"\x00-\x1f\ud800-\udfff\ufffe\uffff]')


def write(bulletins: Sequence[Bulletin]) -> str:
    """Return the unified document of these bulletins.

    It joins strings, which for thousands of stations is several times faster than a tree.
    """
    kinds = {bulletin.kind for bulletin in bulletins}
    kind = kinds.pop() if len(kinds) == 1 else Kind.OTHER
    return _tag("main", "".join(map(_item, bulletins)), xmlns=NAMESPACE, kind=kind)


def indented(bulletins: Sequence[Bulletin]) -> str:
    """Return the unified document, indented for people to read."""
    root = safe_xml.parse(write(bulletins).encode())
    return etree.tostring(root, encoding="unicode", pretty_print=True)


def _item(bulletin: Bulletin) -> str:
    position = bulletin.position
    details = _leaves(
        occurredAt=bulletin.occurred_at,
        place=bulletin.place,
        longitude=None if position is None else round(position.x, 6),
        latitude=None if position is None else round(position.y, 6),
        depthKm=bulletin.depth_km,
        magnitude=bulletin.magnitude,
        magnitudeAbove=bulletin.magnitude_above,
        magnitudeText=bulletin.magnitude_text,
        maxIntensity=bulletin.max_intensity,
        text=bulletin.text,
    )
    content = (
        _tag("title", _spelt(bulletin.title))
        + _tag("description", _spelt(bulletin.description))
        + _leaves(
            issuedAt=bulletin.issued_at,
            createdAt=bulletin.created_at,
            expiresAt=bulletin.expires_at,
            sender=bulletin.sender,
        )
        + _tag("details", details + "".join(map(_area, bulletin.areas)))
    )
    return _tag(
        "item",
        content,
        kind=bulletin.kind,
        event=" ".join(bulletin.events),
        series=bulletin.series,
        serial=bulletin.serial or None,
        status=bulletin.status,
        action=bulletin.action,
        hazard=bulletin.hazard,
        level=bulletin.level,
        replaces=" ".join(bulletin.replaces),
        covers=" ".join(bulletin.covers),
        continues=bulletin.continues,
    )


def _area(area: BulletinArea) -> str:
    tier, table, code, name, notices, parts, prefecture, outline, is_partial, is_aside = area
    rare, content = "", _notices(notices)
    if prefecture or is_partial or is_aside:
        rare = _attributes(prefecture=prefecture, partial=is_partial, aside=is_aside)
    if outline is not None:
        content += _tag("outline", shapely.to_wkt(outline, rounding_precision=-1))
    if parts:
        content += "".join(map(_area, parts))
    if _UNSAFE.search(table + code + name):
        table, code, name = _spelt(table), _spelt(code), _spelt(name)
    return f'<{tier!s} table="{table!s}" code="{code}" name="{name}"{rare}>{content}</{tier!s}>'


@functools.lru_cache(maxsize=1024)
def _notices(notices: tuple[Notice, ...]) -> str:
    return "".join(f"<notice{_attributes(**notice._asdict())}/>" for notice in notices)


def _tag(name: str, content: str, /, **attributes: object) -> str:
    return f"<{name}{_attributes(**attributes)}>{content}</{name}>"


def _attributes(**given: object) -> str:
    return "".join(f' {name}="{text}"' for name, text in _present(given.items()))


def _leaves(**given: object) -> str:
    return "".join(_tag(name, text) for name, text in _present(given.items()))


def _present(given: Iterable[tuple[str, object]]) -> Iterable[tuple[str, str]]:
    return ((name, text) for name, value in given if (text := _spelt(value)))


def _spelt(value: object) -> str:
    match value:
        case None | False:
            return ""
        case True:
            return "true"
        case datetime():
            return times.to_iso(value)
    return _UNSAFE.sub(lambda match: _ESCAPES.get(match[0], " "), str(value))


def validate(root: Element) -> None:
    """Raise BulletinError unless the document fits its schema."""
    schema = etree.XMLSchema(safe_xml.parse(SCHEMA.read_bytes()))  # one to a call: it keeps a log
    if not schema.validate(root):
        error = schema.error_log[0]
        message = _("the bulletin document does not fit its schema at line {line}: {cause}")
        cause = error.message.replace(f"{{{NAMESPACE}}}", "")
        raise BulletinError(message.format(line=error.line, cause=cause))


def read(root: Element) -> list[Bulletin]:
    """Return the bulletins of a unified document."""
    try:
        return [_read_item(item, root.get("kind", "")) for item in root]
    except (ValueError, KeyError, shapely.errors.ShapelyError) as error:
        message = _("the bulletin document has a missing or bad value: {cause}")
        raise BulletinError(message.format(cause=error)) from error


def _read_item(item: Element, common_kind: str) -> Bulletin:
    details = first_at(item, "details")
    details = etree.Element("details") if details is None else details
    lon, lat = _number(details, "longitude"), _number(details, "latitude")
    strongest = text_at(details, "maxIntensity")
    return Bulletin(
        kind=Kind(item.get("kind", common_kind)),
        events=tuple(item.attrib["event"].split()),
        series=item.get("series", ""),
        serial=int(item.get("serial", 0)),
        status=Status(item.attrib["status"]),
        action=BulletinAction(item.get("action", BulletinAction.ISSUE)),
        hazard=item.get("hazard", ""),
        level=Level(item.get("level", Level.INFORMATION)),
        replaces=tuple(item.get("replaces", "").split()),
        covers=tuple(item.get("covers", "").split()),
        continues=_is_set(item, "continues"),
        title=text_at(item, "title"),
        description=text_at(item, "description"),
        issued_at=values.instant(item, "issuedAt"),
        created_at=values.instant(item, "createdAt"),
        expires_at=values.instant_or_none(item, "expiresAt"),
        sender=text_at(item, "sender"),
        occurred_at=values.instant_or_none(details, "occurredAt"),
        place=text_at(details, "place"),
        position=None if lon is None or lat is None else values.point(lon, lat),
        depth_km=_number(details, "depthKm"),
        magnitude=_number(details, "magnitude"),
        magnitude_above=_number(details, "magnitudeAbove"),
        magnitude_text=text_at(details, "magnitudeText"),
        max_intensity=Level(strongest) if strongest else None,
        text=text_at(details, "text"),
        areas=tuple(_read_area(child) for child in details if child.tag in _TIERS),
    )


def _read_area(element: Element) -> BulletinArea:
    notices, parts, outline = [], [], None
    for child in element:
        if (name := child.tag) == _NOTICE:
            notices.append(_read_notice(tuple(child.items())))
        elif name in _TIERS:
            parts.append(_read_area(child))
        else:
            outline = _read_outline(child.text or "")
    tier, given = _TIERS[element.tag], dict(element.items())
    return BulletinArea(
        tier,
        given.get("table", "jis" if tier is Tier.MUNICIPALITY else ""),
        given.get("code", ""),
        given.get("name", ""),
        tuple(notices),
        tuple(parts),
        given.get("prefecture", ""),
        outline,
        "partial" in given and _is_set(element, "partial"),
        "aside" in given and _is_set(element, "aside"),
    )


@functools.lru_cache(maxsize=1024)
def _read_notice(attributes: tuple[tuple[str, str], ...]) -> Notice:
    given = dict(attributes)
    return Notice(
        given["hazard"],
        Level(given["level"]),
        given.get("label", ""),
        Level(given["ceiling"]) if "ceiling" in given else None,
        given.get("height", ""),
        times.parse_iso(given["arrival"]) if "arrival" in given else None,
        times.parse_iso(given["until"]) if "until" in given else None,
        given.get("note", ""),
    )


def _read_outline(text: str) -> BaseGeometry:
    outline = shapely.force_2d(shapely.from_wkt(text))
    if outline.is_empty or not is_on_earth(outline):
        raise values.bad_value("outline", text)
    return outline if outline.is_valid else shapely.make_valid(outline, method="structure")


def _number(element: Element, path: str) -> float | None:
    return float(text) if (text := text_at(element, path)) else None


def _is_set(element: Element, name: str) -> bool:
    return element.get(name, "").strip() in ("true", "1")
