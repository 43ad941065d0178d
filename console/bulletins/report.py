"""A bulletin as a MISP report, which is how it is stored and passed between consoles."""

from dataclasses import fields
from datetime import datetime

from console import safe_xml
from console.bulletins import document
from console.bulletins.levels import Level
from console.bulletins.model import Bulletin, BulletinAction, BulletinError, Heading, Kind, Status
from console.i18n import _
from console.misp.compose import compose
from console.misp.feature import Feature, Values


def to_feature(bulletin: Bulletin) -> Feature:
    """Return the report that stores a bulletin."""
    event, *others = bulletin.events
    return compose(
        "bulletin",
        {
            "eventId": event,
            "otherEventIds": " ".join(others) or None,
            "series": bulletin.series or None,
            "serial": bulletin.serial or None,
            "issuedAt": bulletin.issued_at,
            "createdAt": bulletin.created_at,
            "kind": bulletin.kind,
            "title": bulletin.title,
            "status": bulletin.status,
            "action": bulletin.action,
            "hazard": bulletin.hazard or None,
            "level": bulletin.worst_level,
            "replaces": " ".join(bulletin.replaces) or None,
            "covers": " ".join(bulletin.covers) or None,
            "continues": bulletin.continues or None,
            "position": bulletin.position,
            "document": document.write([bulletin]),
            "original": bulletin.original or None,
        },
    )


def heading_of(values: Values, received: datetime) -> Heading:
    """Return the heading of a stored bulletin.

    Any MISP client may have written it, so nearly everything may be missing.
    """
    issued: datetime = values.get("issuedAt") or received
    return Heading(
        kind=Kind(values.get("kind", Kind.OTHER)),
        events=(values["eventId"], *values.get("otherEventIds", "").split()),
        series=values.get("series", ""),
        serial=values.get("serial", 0),
        status=Status(values.get("status", Status.ACTUAL)),
        action=BulletinAction(values.get("action", BulletinAction.ISSUE)),
        title=values.get("title") or values["eventId"],
        issued_at=issued,
        created_at=values.get("createdAt") or issued,
        hazard=values.get("hazard", ""),
        level=next((level for level in Level if level == values.get("level")), Level.UNKNOWN),
        replaces=tuple(values.get("replaces", "").split()),
        covers=tuple(values.get("covers", "").split()),
        continues=values.get("continues", False),
    )


def bulletin_of(heading: Heading, report_xml: bytes) -> Bulletin:
    """Return the whole bulletin that a report stores.

    A report whose document is missing or faulty is still shown, and says so.
    """
    try:
        text = safe_xml.text_at(safe_xml.parse(report_xml), "document")
        [bulletin] = document.read(safe_xml.parse(text.encode()))
    except (BulletinError, safe_xml.XmlError, ValueError):
        known = {field.name: getattr(heading, field.name) for field in fields(Heading)}
        description = _("The details of this bulletin cannot be read.")
        return Bulletin(**known, description=description, is_unreadable=True)
    return bulletin
