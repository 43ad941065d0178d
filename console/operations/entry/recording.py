"""Records what staff enter, as new reports at the store's present time."""

import uuid
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from datetime import datetime, timedelta
from typing import Any

from console import safe_xml, times
from console.errors import HonbuError
from console.i18n import _
from console.layers.layer import CLOCK_TOLERANCE
from console.layers.subject import Subject
from console.lists import stateless
from console.lists.knowledge import list_knowledge
from console.misp.audience import ENDS_UNLISTED
from console.misp.compose import compose, revised
from console.misp.editing import edited, replace_all
from console.misp.feature import Feature, Values, read_feature
from console.misp.feature_type import FeatureType
from console.operations.entry import attachments
from console.store import Report, Store
from console.store.writer import Writer

_SENDER, FOLLOWS_UP = "message/sender", "message/followsUp"
_OF_ONE_REPORT = (
    attachments.PATH,
    "message/from",
    "message/sentAt",
    "message/reportNumber",
    ENDS_UNLISTED,
)


def new_id() -> str:
    """Return a random id for a new subject."""
    return uuid.uuid4().hex[:12]


def first_report(store: Store, kind: str, values: Mapping[str, Any], operator: str) -> Feature:
    """Compose the first report about a new subject, signed and dated now."""
    feature_type = store.catalogue.find(kind)
    stamp = _stamp(feature_type, store.now(), operator)
    if feature_type.subject:
        stamp[feature_type.subject.path] = new_id()
    return compose(feature_type, stamp | dict(values))


def follow_up(store: Store, subject: Subject, changes: Mapping[str, Any], operator: str) -> Feature:
    """Compose the subject's latest report as staff see it, with changes, dated to be the latest."""
    report = subject.reports[0]
    assert report.type.observed
    when = after(store, (known.observed for known in subject.reports), subject.name)
    stamp = _stamp(report.type, when, operator)
    element = safe_xml.parse(store.xml(report))
    for prop in report.type.root.descendants():
        if prop.path in _OF_ONE_REPORT:
            replace_all(report.type.root, element, prop.path, [])
    if FOLLOWS_UP in report.type.properties:
        stamp[FOLLOWS_UP] = report.id
    stored = read_feature(report.type, element)
    updates = _updates_since(store, report, stored.values)
    if any(path.partition("/")[0] == "place" for path in changes):
        updates = {path: v for path, v in updates.items() if not path.startswith("place/")}
    if updates:
        element = safe_xml.parse(edited(stored, updates).xml)
    return revised(report.type, element, {**changes, **stamp})


def later_list_rows(store: Store, report: Report) -> list[Report]:
    """Return the stateless rows that bring a report up to date in the picture."""
    if not stateless.state_paths(report.type):
        return []
    kind = report.type.kind
    rows = stateless.rows(store, kind, list_knowledge(store, kind).ids_of(report.subject))
    return [row for row in rows if not report.observed or row.time >= report.observed]


def _updates_since(store: Store, seen: Report, stored: Values) -> dict[str, Any]:
    """Return the place and the later lists' values that staff see in place of those stored."""
    paths = {path for path in (*stored, *seen.values) if path.startswith("place/")}
    paths.update(*map(stateless.said_by, later_list_rows(store, seen)))
    return {
        path: seen.values.get(path)
        for path, prop in seen.type.properties.items()
        if path in paths and stored.get(path) != seen.values.get(path)
        if prop.repeats or not prop.many  # a member of a repeated group cannot be set by itself
    }


def after(store: Store, earlier: Iterable[datetime | None], name: str) -> datetime:
    """Return now, or just after the earlier times if a fast clock dated them later.

    Raises if one is so far ahead that it would hide what staff do next about `name`.
    """
    now = store.now()
    when = max([now, *(time + timedelta(microseconds=1) for time in earlier if time)])
    if when - now > CLOCK_TOLERANCE:
        message = _(
            "a report on {name} is dated in the future, and would hide this one. Check this"
            " computer's clock; if it is right, settle that report first"
        )
        raise HonbuError(message.format(name=name))
    return when


def refuse_the_future(store: Store, time: datetime) -> None:
    """Raise if a time is ahead of the store's clock by more than the tolerance."""
    if time > store.now() + CLOCK_TOLERANCE:
        raise HonbuError(_("{time} is in the future.").format(time=times.clock_text(time)))


def signed(store: Store, operator: str) -> AbstractContextManager[Writer]:
    """Begin a transaction in the operator's name, which must be given."""
    return store.writing(_named(operator))


def record(store: Store, operator: str, *features: Feature) -> None:
    """Store reports in one transaction, in the operator's name."""
    with signed(store, operator) as writer:
        for feature in features:
            writer.insert(feature)


def can_withdraw(kind: str) -> bool:
    """Return whether staff may withdraw reports of a kind.

    A transport is cancelled, a call is closed as mistaken, an issuer corrects its bulletins, and
    roads come by the file.
    """
    return kind not in ("transport", "call", "bulletin", "road")


def withdraw(store: Store, report: Report, operator: str) -> None:
    """Withdraw a report, or raise if it has been withdrawn already."""
    with signed(store, operator) as writer:
        if not writer.withdraw(report.type.name, report.id):
            raise HonbuError(_("This report has already been withdrawn."))


def restore(store: Store, report: Report, operator: str) -> None:
    """Store a withdrawn report again."""
    with signed(store, operator) as writer:
        writer.insert(writer.read(safe_xml.parse(store.xml(report))))


def _stamp(feature_type: FeatureType, when: datetime, operator: str) -> dict[str, Any]:
    """Return the time and sender to set, where the type has a place for them."""
    stamp: dict[str, Any] = {feature_type.observed.path: when} if feature_type.observed else {}
    if _SENDER in feature_type.properties:
        stamp[_SENDER] = _named(operator)
    return stamp


def _named(operator: str) -> str:
    if not operator.strip():
        raise HonbuError(_("Enter your name: it is recorded with the decision."))
    return operator.strip()
