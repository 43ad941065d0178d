"""Wording that several panels share."""

import math
from datetime import datetime

from console import times
from console.i18n import _
from console.routing.router import Travel


def minutes_text(travel: Travel | None) -> str:
    """Format a travel time, rounded up, or a dash if there is no route."""
    if travel is None or not travel.reachable:
        return "—"
    text = _("about {minutes:,} min") if travel.estimated else _("{minutes:,} min")
    return text.format(minutes=math.ceil(travel.minutes))


def contact_text(last_contact: datetime | None) -> str:
    """Describe how long ago a link or feed last answered."""
    if last_contact is None:
        return _("never reached")
    return _("last contact {age}").format(age=times.age_text(last_contact, times.now()))
