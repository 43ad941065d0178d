"""Ending a warning by hand: one that staff entered, or one whose lifting never arrived."""

from dataclasses import replace

from console.bulletins.levels import Level
from console.bulletins.model import Bulletin, BulletinAction, BulletinArea
from console.bulletins.report import to_feature
from console.i18n import _
from console.layers.kinds.bulletin.subject import BulletinSubject
from console.layers.subject import Subject
from console.operations.entry.recording import record
from console.store import Store


def endable(subject: Subject) -> tuple[Bulletin, ...]:
    """Return the bulletins that keep a warning in force, or none if the subject is no warning."""
    if not (isinstance(subject, BulletinSubject) and subject.situation and subject.level.warns):
        return ()
    return subject.situation.bulletins


def end(
    store: Store, bulletins: tuple[Bulletin, ...], operator: str, *, was_a_mistake: bool = False
) -> None:
    """Record that these bulletins are lifted, or cancelled if they were a mistake.

    Each ending sorts directly after its bulletin, and not at the present time. So whatever the
    issuer has sent since then outranks it, even if that has yet to arrive here.
    """
    endings = (
        replace(
            bulletin,
            action=BulletinAction.CANCEL if was_a_mistake else BulletinAction.ISSUE,
            serial=bulletin.serial + 1,
            level=Level.NONE,
            description=_("Ended at headquarters by {name}.").format(name=operator),
            sender=operator,
            issued_at=max(store.now(), bulletin.issued_at),
            areas=tuple(map(_lifted, bulletin.areas)),
            text="",
            original="",
        )
        for bulletin in bulletins
    )
    record(store, operator, *map(to_feature, endings))


def _lifted(area: BulletinArea) -> BulletinArea:
    notices = tuple(notice._replace(level=Level.NONE, ceiling=None) for notice in area.notices)
    return area._replace(notices=notices, parts=tuple(map(_lifted, area.parts)))
