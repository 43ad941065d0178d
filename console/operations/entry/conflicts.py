"""Reports that disagree, and settling which of them is right."""

import uuid
from dataclasses import dataclass
from datetime import datetime
from typing import TypeGuard

from console import safe_xml
from console.errors import HonbuError
from console.i18n import _
from console.layers import misdated
from console.layers.layer import CLOCK_TOLERANCE
from console.layers.picture import Picture
from console.layers.subject import Doubt, Subject
from console.misp.compose import revised
from console.misp.feature import read_feature
from console.operations.entry.recording import FOLLOWS_UP, signed
from console.store import Report, Store


@dataclass(frozen=True)
class Dispute:
    """A subject, and the reports about it that disagree."""

    subject: Subject
    reports: tuple[Report, ...]


def disputed(picture: Picture) -> list[Subject]:
    """Return the subjects whose reports disagree.

    Bulletins are left out: their issuer settles them.
    """
    views = [view for kind, view in picture.views.items() if kind != "bulletin"]
    views = [view for view in views if view.doubts.keys() & {Doubt.CONFLICT, Doubt.FUTURE}]
    return [subject for view in views for subject in view.subjects if subject.has_rival_reports]


def dispute_over(store: Store, subject: Subject) -> Dispute:
    """Return a subject's reports that tie, lie in the future, or are undated and came later."""
    first = subject.reports[0]
    rivals = {
        r.id: r
        for r in subject.reports
        if (r.type.name, r.subject) == (first.type.name, first.subject)
    }
    for report in store.history(first.type.name, first.subject):
        came_later = first.observed is not None and report.received > first.observed
        if report.stands and report.observed is None and came_later:
            rivals[report.id] = report
    return Dispute(
        subject, tuple(sorted(rivals.values(), key=lambda report: (report.received, report.id)))
    )


def settle(store: Store, dispute: Dispute, right: Report, operator: str) -> None:
    """Replace all the reports in a dispute with a new copy of the right one.

    Merely withdrawing the others would leave nothing if two consoles settled it opposite ways. This
    way the two new reports disagree, and staff see that.
    """
    feature_type, now = right.type, store.now()
    element, when = safe_xml.parse(store.xml(right)), right.observed
    changes: dict[str, str | datetime] = {}
    if FOLLOWS_UP in feature_type.properties:  # distinct even on a server that keeps no ids
        changes[FOLLOWS_UP] = right.id
    if feature_type.observed and not _is_credible(when, now):
        changes[feature_type.observed.path] = when = min(right.received, now)  # no later than this
    elif feature_type.observed and (made := misdated.made_by(store, right)) != when:
        changes[feature_type.observed.path] = when = min(made, now)  # or older ones hide it
    element = safe_xml.parse(revised(feature_type, element, changes).xml)
    element.set("fid", f"settled.{uuid.uuid4().hex}")
    anew = read_feature(feature_type, element)
    with signed(store, operator) as writer:
        if not all(writer.stands(report.id) for report in dispute.reports):
            raise HonbuError(_("These reports have changed meanwhile. Look at them again."))
        for report in dispute.reports:
            is_older = when and misdated.made_by(store, report) < when
            if not (is_older and _is_credible(report.observed, now)):
                writer.withdraw(feature_type.name, report.id, replaced_by=anew.id)
        writer.insert(anew)


def _is_credible(observed: datetime | None, now: datetime) -> TypeGuard[datetime]:
    return observed is not None and observed <= now + CLOCK_TOLERANCE
