"""Civil-protection alerts (国民保護情報) that arrive by a J-Alert receiver, a fax or the telephone."""

import re
from collections.abc import Sequence
from datetime import datetime

from console.bulletins.levels import Level
from console.bulletins.model import (
    Bulletin,
    BulletinArea,
    CodeTable,
    Kind,
    Notice,
    Status,
    Tier,
)
from console.bulletins.report import to_feature
from console.errors import HonbuError
from console.geo.boundaries import Boundaries, Region, full_name
from console.i18n import N_, _
from console.layers.municipality import region_named
from console.layers.subject import Subject
from console.operations.entry.recording import new_id, record, refuse_the_future
from console.store import Store

THREATS = (
    N_("Ballistic missile"),
    N_("Air attack"),
    N_("Guerrilla or special forces attack"),
    N_("Large-scale terrorism"),
)
_BY_HAND = "entered/"


def regions_in(text: str, boundaries: Boundaries) -> list[Region]:
    """Return the prefectures and municipalities named in a comma-separated list."""
    regions = []
    for name in filter(None, map(str.strip, re.split("[,、，]", text))):
        if not (region := region_named(name, boundaries)):
            message = _("“{text}” is not one prefecture or municipality.")
            raise HonbuError(message.format(text=name))
        regions.append(region)
    if not regions:
        raise HonbuError(_("Name the prefectures or municipalities that it covers."))
    return list(dict.fromkeys(regions))


def issue(
    store: Store,
    title: str,
    regions: Sequence[Region],
    text: str,
    issued: datetime | None,
    operator: str,
) -> None:
    """Record a civil-protection alert, which stays in force until it is ended."""
    now = store.now()
    if not title:
        raise HonbuError(_("Say what the alert is about."))
    if issued:
        refuse_the_future(store, issued)
    notice = Notice(Kind.CIVIL_PROTECTION, Level.WARNING, title)
    bulletin = Bulletin(
        kind=Kind.CIVIL_PROTECTION,
        events=(_BY_HAND + new_id(),),
        status=Status.DRILL if store.is_drill else Status.ACTUAL,
        title=title,
        description=text,
        sender=operator,
        issued_at=issued or now,
        created_at=now,
        areas=tuple(_area(region, notice) for region in regions),
    )
    record(store, operator, to_feature(bulletin))


def was_entered(subject: Subject) -> bool:
    """Return whether staff entered this event themselves."""
    return subject.id.startswith(_BY_HAND)


def _area(region: Region, notice: Notice) -> BulletinArea:
    tier = Tier.MUNICIPALITY if region.code[2:] else Tier.REGION
    return BulletinArea(
        tier, CodeTable.JIS, region.code.ljust(5, "0"), full_name(region.code), (notice,)
    )
