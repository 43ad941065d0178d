"""The picture as outsiders may see it.

Reports are screened before any layer reads them, so that none can get out by way of a join.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, cast

from console.layers import all_layers
from console.layers.kinds.area import boundaries_of
from console.layers.layer import Layer, LoadContext
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.layers.view import LayerView
from console.lists import partings
from console.lists.knowledge import list_knowledge
from console.misp import filters as f
from console.misp.audience import PUBLIC, Audience
from console.misp.catalogue import Catalogue
from console.misp.feature_type import FeatureType
from console.store import Report, Store

_READERS = ("history", "latest", "undated", "with_ids")
# What a store tells without any report's content. `xml` is for bulletins, which are public.
_HARMLESS = (
    "catalogue",
    "has_own_clock",
    "id",
    "is_drill",
    "now",
    "revisions",
    "schema_version",
    "snapshot",
    "xml",
)


@dataclass(frozen=True)
class PublicPicture:
    """A picture for outsiders, with a count of what was withheld from it."""

    picture: Picture
    withheld: dict[str, int]  # by kind, the subjects left out since their latest is restricted


class _RedactingStore:
    """A store wrapper that removes what an audience may not see.

    It refuses any method that it does not know how to redact.
    """

    def __init__(self, store: Store, audience: Audience) -> None:
        self._store = store
        self._audience = audience
        self.unredacted = store  # only for what is known of lists, which is nothing but ids

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._store, name)
        if name in _READERS:
            return lambda type_name, *args, **kwargs: self._seen(
                type_name, lambda: found(type_name, *args, **kwargs)
            )
        if name not in _HARMLESS:
            raise AttributeError(f"a store's {name} is not screened for outsiders")
        return found

    def select(self, query: f.Query, skip: int = 0, limit: int | None = None) -> list[Report]:
        narrowed = self._narrowed(query)
        return self._seen(query.type_name, lambda: self._store.select(narrowed, skip, limit))

    def count(self, query: f.Query) -> int:
        return self._store.count(self._narrowed(query))

    def _narrowed(self, query: f.Query) -> f.Query:
        feature_type = self._store.catalogue.find(query.type_name)
        return replace(query, filter=self._audience.narrow(feature_type, query.filter))

    def _seen(self, type_name: str, read: Callable[[], Iterable[Report]]) -> list[Report]:
        """Return the reports that this audience may see, with personal properties removed."""
        feature_type = self._store.catalogue.find(type_name)
        if not self._audience.sees_type(feature_type):
            return []
        seen = [report for report in read() if self._audience.sees(feature_type, report.values)]
        hidden = personal_paths(self._store.catalogue, feature_type)
        if self._audience.personal or not hidden:
            return seen
        return [
            replace(report, values={k: v for k, v in report.values.items() if k not in hidden})
            for report in seen
        ]


def personal_paths(catalogue: Catalogue, feature_type: FeatureType) -> set[str]:
    """Return the properties that are marked personal, or that point to a person."""
    people = {other.kind for other in catalogue if other.is_personal}
    pointers = (p.path for p in feature_type.properties.values() if people.intersection(p.refers))
    return {*feature_type.personal_paths, *pointers}


def public_layers(store: Store) -> list[Layer]:
    """Return the listed layers whose type the public may see."""
    return [
        layer
        for layer in all_layers(store.catalogue)
        if layer.listed and PUBLIC.sees_type(store.catalogue.find(layer.sources[-1]))
    ]


def screened(store: Store, audience: Audience) -> Store:
    """Return a store that reads only what an audience may see."""
    return cast(Store, _RedactingStore(store, audience))


def public_picture(
    store: Store, layers: Iterable[Layer], at: datetime | None, audience: Audience = PUBLIC
) -> PublicPicture:
    """Load the given layers with only what an audience may see."""
    screen, views, withheld = screened(store, audience), {}, {}
    with store.snapshot():
        moment = LoadContext(screen, at or store.now(), at is None, boundaries_of(screen))
        for layer in layers:
            try:
                restricted = _restricted(store, layer, at, audience)
                subjects = _without(restricted, _subjects(store, layer, moment, audience))
                views[layer.kind] = LayerView(layer, subjects)
                withheld[layer.kind] = len(restricted)
            except Exception as error:
                views[layer.kind] = LayerView.failed(layer, error)
        is_empty = not any(store.revisions().values())
    return PublicPicture(Picture(moment, views, None, is_empty), withheld)


def _restricted(store: Store, layer: Layer, at: datetime | None, audience: Audience) -> set[str]:
    """Return the subjects whose latest report is restricted.

    These are left out whole: what is public about them is no longer the latest.
    """
    name = layer.sources[-1]
    if not store.count(f.Query(name, f.Not(audience.narrow(store.catalogue.find(name))))):
        return set()
    latest = partings.latest_with_states(store, name, at)
    hidden = (r for r in latest if not audience.sees(r.type, r.values))
    return {list_knowledge(store, name).ids_of(report.subject)[0] for report in hidden}


def _without(ids: set[str], subjects: list[Subject]) -> tuple[Subject, ...]:
    """Return the subjects that have none of these ids.

    A hospital that is in two registers goes by two ids.
    """
    if not ids:
        return tuple(subjects)
    return tuple(s for s in subjects if ids.isdisjoint([s.id, *(r.subject for r in s.reports)]))


def _subjects(store: Store, layer: Layer, moment: LoadContext, audience: Audience) -> list[Subject]:
    subjects = layer.load(moment)
    if not any(store.catalogue.find(source).is_personal for source in layer.sources):
        return subjects
    counting = replace(
        moment, store=cast(Store, _RedactingStore(store, replace(audience, personal=True)))
    )
    counted = {subject.id: subject for subject in layer.load(counting)}
    return [_with_counts(subject, counted.get(subject.id, subject)) for subject in subjects]


def _with_counts(subject: Subject, counted: Subject) -> Subject:
    """Copy the state and counts of people into a public subject, and nothing else.

    Without them an aid station with a queue would look idle.
    """
    counts = {name: value for name, value in counted.values.items() if type(value) is int}
    return replace(subject, state=counted.state, values={**subject.values, **counts})
