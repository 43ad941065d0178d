"""Free text: what staff type in their own words, which may name a person.

Nothing can tell whether it does, so public outputs leave it out unless staff choose otherwise.
"""

import functools
from dataclasses import replace

from console.i18n import _
from console.layers.layer import Layer
from console.layers.municipality import place_name
from console.layers.subject import Subject
from console.misp.feature_type import FeatureType

_ANYWHERE = ("note", "content", "title", "task", "urgent/other", "detail/other")
_DERIVED = ("requested",)  # a shelter's, from the titles of its requests
_PUBLISHED = ("bulletin",)  # its words are its issuer's, and are public already


def without_free_text(layer: Layer, subject: Subject) -> Subject:
    """Return a subject without its free text. If that was its name, it is named by its sort."""
    if subject.kind in _PUBLISHED:
        return subject
    report = subject.reports[0]
    free = _free_paths(report.type).intersection(subject.values)
    if not free:
        return subject
    columns = {field.path for field in layer.fields if field.column}
    values = {path: value for path, value in subject.values.items() if path not in free}
    values |= dict.fromkeys(free & columns, _("(withheld)"))  # a blank would read as unknown
    naming = report.type.with_role("name")
    if not (naming and naming.path in free):
        return replace(subject, values=values)
    words = {field.path: field for field in layer.fields}
    sorts = (words[p].text(subject) for p in ("instructionType", "category") if p in values)
    name = place_name(report, "areaName") or next(sorts, _(layer.title))
    patches = (replace(p, name=name) if p.name == subject.name else p for p in subject.patches)
    return replace(subject, name=name, values=values, patches=tuple(patches))


@functools.lru_cache(maxsize=256)
def _free_paths(feature_type: FeatureType) -> frozenset[str]:
    long = (prop.path for prop in feature_type.properties.values() if "long" in prop.hints)
    return frozenset((*_ANYWHERE, *_DERIVED, *long))
