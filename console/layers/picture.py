"""The whole picture at one time, reloading only the layers that can have changed."""

import logging
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from console.errors import HonbuError
from console.geo.boundaries import Boundaries
from console.i18n import language
from console.layers import all_layers, find_layer
from console.layers.area import boundaries_of
from console.layers.layer import Layer, Moment
from console.layers.subject import Doubt, State, Subject
from console.store import Store

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class LayerView:
    layer: Layer
    subjects: tuple[Subject, ...] = ()
    error: str = ""  # "could not load" is never the same as "nothing there"

    @cached_property
    def by_id(self) -> dict[str, Subject]:
        return {each.id: each for each in self.subjects}

    @cached_property
    def counts(self) -> Counter[State]:
        return Counter(each.state for each in self.subjects)

    @cached_property
    def unlocated(self) -> int:
        return sum(not each.is_on_the_map for each in self.subjects)

    @cached_property
    def doubts(self) -> dict[Doubt, tuple[Subject, int]]:
        """An example of each doubt, and how many subjects have it."""
        having = {doubt: [s for s in self.subjects if doubt in s.doubts] for doubt in Doubt}
        return {doubt: (each[0], len(each)) for doubt, each in having.items() if each}

    @cached_property
    def with_patches(self) -> tuple[Subject, ...]:
        return tuple(each for each in self.subjects if each.patches)

    @cached_property
    def uses_openstreetmap(self) -> bool:
        return any("highway" in each.values for each in self.subjects)


@dataclass(frozen=True, eq=False)
class Picture:
    moment: Moment
    views: dict[str, LayerView]
    span: tuple[datetime, datetime] | None  # the first and last observation in the store
    is_empty: bool  # the store has never held a report

    def subjects(self, kind: str) -> tuple[Subject, ...]:
        """Raises if the layer could not be loaded."""
        view = self.views[kind]
        if view.error:
            raise HonbuError(view.error)
        return view.subjects

    def find(self, key: tuple[str, str] | None) -> Subject | None:
        view = self.views.get(key[0]) if key else None
        return view.by_id.get(key[1]) if view and key else None


class PictureLoader:
    """For one thread at a time."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._views: dict[tuple[str, bool], tuple[Hashable, LayerView]] = {}
        self._boundaries: tuple[int, Boundaries] | None = None

    def load(self, at: datetime | None = None) -> Picture:
        """`at` replays the past. None is live."""
        store = self._store
        with store.snapshot():
            revisions = store.revisions()
            moment = self.moment(at)
            layers = [each for each in all_layers(store.catalogue) if each.listed]
            views = {layer.kind: self._view(layer, moment, revisions) for layer in layers}
            now = store.now()
            spans = [
                span for each in layers if (span := store.observed_span(each.sources[-1], now))
            ]
        span = (min(s[0] for s in spans), max(s[1] for s in spans)) if spans else None
        return Picture(moment, views, span, not any(revisions.values()))

    def live_view(self, kind: str) -> LayerView:
        with self._store.snapshot():
            return self._view(
                find_layer(self._store.catalogue, kind), self.moment(), self._store.revisions()
            )

    def moment(self, at: datetime | None = None) -> Moment:
        revision = self._store.revisions()[self._store.catalogue.find("area").name]
        if self._boundaries is None or self._boundaries[0] != revision:
            self._boundaries = revision, boundaries_of(self._store)
        return Moment(self._store, at or self._store.now(), at is None, self._boundaries[1])

    def _view(self, layer: Layer, moment: Moment, revisions: dict[str, int]) -> LayerView:
        key = layer.kind, moment.is_live and layer.stale_after is not None
        try:
            stamp = self._stamp(layer, moment, revisions)
            if key not in self._views or self._views[key][0] != stamp:
                self._views[key] = stamp, LayerView(layer, tuple(layer.load(moment)))
        except Exception as error:
            log.exception("the %s layer could not be loaded", layer.kind)
            return LayerView(layer, error=str(error) or type(error).__name__)
        return self._views[key][1]

    def _stamp(self, layer: Layer, moment: Moment, revisions: dict[str, int]) -> Hashable:
        store = self._store
        stored = [revisions[store.catalogue.find(name).name] for name in layer.sources]
        when: Hashable = None
        if layer.stale_after and any(stored):
            minute = moment.time.replace(second=0, microsecond=0)
            when = (minute,) if moment.is_live else moment.time
        elif any(stored):  # it changes only when the time crosses a report
            when = store.observed_span(layer.sources[-1], None if moment.is_live else moment.time)
        return *stored, when, moment.boundaries, store.schema_version, language()


def load_subjects(
    store: Store, kind: str, at: datetime | None = None, *, history: bool = False
) -> list[Subject]:
    """One layer's latest state, or with `history` every report that stands."""
    with store.snapshot():
        layer, moment = find_layer(store.catalogue, kind), PictureLoader(store).moment(at)
        subjects = sorted(layer.load(moment), key=lambda each: each.id)
        if not history:
            return subjects
        return [
            past
            for each in subjects
            for past in layer.history(moment, each)
            if past.reports[0].stands
        ]
