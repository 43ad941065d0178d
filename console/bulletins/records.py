"""Bulletins as JSON."""

from datetime import datetime
from typing import Any

from console import times
from console.bulletins.levels import Level
from console.bulletins.model import Bulletin, BulletinAction, BulletinArea, Notice


def record(bulletin: Bulletin) -> dict[str, Any]:
    """Return what a bulletin said when it was issued, as JSON values.

    Unknown is None.
    """
    position, strongest = bulletin.position, bulletin.max_intensity
    stands = bulletin.action is not BulletinAction.CANCEL
    return {
        "kind": bulletin.kind,
        "hazard": bulletin.hazard or None,
        "events": list(bulletin.events),
        "title": bulletin.title,
        "description": bulletin.description,
        "sender": bulletin.sender or None,
        "status": bulletin.status,
        "action": bulletin.action,
        "issuedAt": _time(bulletin.issued_at),
        "createdAt": _time(bulletin.created_at),
        "expiresAt": _time(bulletin.expires_at),
        "occurredAt": _time(bulletin.occurred_at),
        "place": bulletin.place or None,
        "position": None if position is None else [round(position.x, 6), round(position.y, 6)],
        "depthKm": bulletin.depth_km,
        "magnitude": bulletin.magnitude,
        "magnitudeText": bulletin.magnitude_text or None,
        "maxIntensity": None if strongest is Level.PRESUMED_SEVERE else strongest,
        "text": bulletin.text,
        "areas": [
            area_record(area, notice, stands=stands)
            for area, *_wider in bulletin.lineages()
            for notice in area.notices or (None,)
        ],
    }


def area_record(area: BulletinArea, notice: Notice | None, *, stands: bool) -> dict[str, Any]:
    """Return one area's notice as JSON values.

    `active` is for warnings and advisories only.
    """
    said = notice or Notice("", Level.NONE)
    return {
        "code": area.code or None,
        "name": area.name or area.code,
        "tier": area.tier,
        "table": area.table or None,
        "hazard": said.hazard or None,
        "level": notice.level if notice else None,
        "label": said.label or None,
        "active": stands and said.level.warns,
        "height": said.height or None,
        "arrival": _time(said.arrival),
        "until": _time(said.until),
        "note": said.note or None,
    }


def _time(instant: datetime | None) -> str | None:
    return times.to_iso(instant) if instant else None
