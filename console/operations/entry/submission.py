"""Turns what was entered in a form into a report."""

from collections.abc import Mapping
from typing import Any

from console import times
from console.errors import HonbuError
from console.i18n import _
from console.layers.subject import Subject
from console.misp.editing import edited
from console.misp.feature import Feature
from console.misp.feature_type import FeatureType
from console.operations.entry.recording import first_report, follow_up, refuse_the_future
from console.store import Store


def report_of(
    store: Store,
    feature_type: FeatureType,
    values: Mapping[str, Any],
    operator: str,
    following: Subject | None = None,
) -> Feature:
    """Return a first report, or the changes laid over the subject's last one.

    A blank time means now.
    """
    values = dict(values)
    clock, identity = feature_type.observed, feature_type.subject
    if clock and (when := values.pop(clock.path, None)):
        refuse_the_future(store, when)
        if following and following.observed and when <= following.observed:
            message = _("There is already a report as of {time}, which would hide this one.")
            raise HonbuError(message.format(time=times.clock_text(following.observed)))
        values[clock.path] = when
    if following:
        return edited(follow_up(store, following, {}, operator), values)
    named = {path: value for path, value in values.items() if identity and path == identity.path}
    return edited(first_report(store, feature_type.name, named, operator), values)
