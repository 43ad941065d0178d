"""Records what staff enter, as new reports at the store's present time."""

import uuid
from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from console import safe_xml
from console.errors import HonbuError
from console.i18n import _
from console.layers.subject import Subject
from console.misp.catalogue import built_in
from console.misp.compose import compose, revised
from console.misp.feature import Feature
from console.store import Store


def new_id() -> str:
    return uuid.uuid4().hex[:12]


def first_report(store: Store, kind: str, values: Mapping[str, Any], operator: str) -> Feature:
    feature_type = built_in(kind)
    assert feature_type.subject
    assert feature_type.observed
    stamp = {feature_type.subject.path: new_id(), feature_type.observed.path: store.now()}
    return compose(kind, {**stamp, **values, "message/sender": _named(operator)})


def follow_up(store: Store, subject: Subject, changes: Mapping[str, Any], operator: str) -> Feature:
    """The subject's latest report again, with changes, and late enough to be the latest."""
    report, now = subject.reports[0], store.now()
    assert report.type.observed
    # A sender's clock that runs a little fast must not outrank what staff do next.
    ahead = [each.observed for each in subject.reports if each.observed and each.observed >= now]
    when = max(ahead) + timedelta(microseconds=1) if ahead else now
    if when - now > timedelta(minutes=5):
        raise HonbuError(
            _("a report on {name} is dated in the future, and would hide this one").format(
                name=subject.name
            )
        )
    stamp: dict[str, Any] = {report.type.observed.path: when, "message/sender": _named(operator)}
    return revised(report.type, safe_xml.parse(store.xml(report)), {**changes, **stamp})


def record(store: Store, operator: str, *features: Feature) -> None:
    with store.writing(_named(operator)) as writer:
        for feature in features:
            writer.insert(feature)


def _named(operator: str) -> str:
    if not operator.strip():
        raise HonbuError(_("Enter your name: it is recorded with the decision."))
    return operator.strip()
