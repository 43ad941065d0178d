"""The whole picture at one time, reloading only the subjects that can have changed."""

import math
import time
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from console import times
from console.errors import HonbuError
from console.geo.boundaries import Boundaries
from console.i18n import _, language
from console.layers import all_layers, find_layer
from console.layers.joined import referred_kinds
from console.layers.kinds.area import boundaries_of, shared_boundaries
from console.layers.layer import CLOCK_TOLERANCE, Layer, LoadContext
from console.layers.subject import Subject
from console.layers.view import LayerView
from console.lists.knowledge import list_knowledge
from console.misp import filters as f
from console.store import Store, clock_gaps

_QUICK_CHANGES = 5_000  # more than this in a timeless layer would hold up the urgent ones
_RETRY_SECONDS = 5

Span = tuple[datetime, datetime]


@dataclass(frozen=True, eq=False)
class Picture:
    """Every layer's subjects at one time. It is immutable."""

    moment: LoadContext
    views: dict[str, LayerView]
    span: Span | None  # the first and last observation in the store
    is_empty: bool  # the store has never held a report

    def subjects(self, kind: str) -> tuple[Subject, ...]:
        """Return one layer's subjects.

        Raises if the layer could not be loaded, or is not loaded yet.
        """
        view = self.views[kind]
        if view.error:
            raise HonbuError(view.error)
        if view.is_loading:
            raise HonbuError(_("{layer}: still loading").format(layer=_(view.layer.title)))
        return view.subjects

    def find(self, key: tuple[str, str] | None) -> Subject | None:
        """Return the subject with a (kind, id) key, or None."""
        view = self.views.get(key[0]) if key else None
        return view.find(key[1]) if view and key else None


class _StoreState(NamedTuple):
    revisions: dict[str, int]  # by source
    schema_version: str
    is_empty: bool
    clock_gaps: int  # their revision


@dataclass(frozen=True)
class _CachedView:
    """A view, and what it was made from."""

    view: LayerView
    revisions: dict[str, int]  # by source
    setting: Hashable  # everything else; when this changes, any subject may have
    aged: datetime | None = None  # up to when, where only the subjects that age are reloaded
    expires: float = math.inf

    @cached_property
    def placeholder(self) -> LayerView:
        return self.view.loading()


class PictureLoader:
    """Loads pictures from a store, reusing what has not changed.

    It is for one thread at a time, and one more that calls `catch_up`.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._kept: dict[
            tuple[str, bool], _CachedView
        ] = {}  # by kind, and whether it is a replay's
        self._spans: dict[str, tuple[Hashable, Span | None]] = {}
        self._boundaries: tuple[Hashable, Boundaries] | None = None

    def load(self, at: datetime | None = None, *, defer_large: bool = False) -> Picture:
        """Load the picture at a past time, or live for None.

        `defer_large` leaves a large road network to `catch_up`.
        """
        store = self._store
        with store.snapshot():
            layers = [layer for layer in all_layers(store.catalogue) if layer.listed]
            moment, stored = self.moment(at), self._stored(layers)
            views = {layer.kind: self._view(layer, moment, stored, defer_large) for layer in layers}
            now = store.now()
            names = {layer.sources[-1] for layer in layers}
            spans = [s for name in names if (s := self._span(name, stored.revisions[name], now))]
        if at is None:
            for kind in views:
                self._kept.pop((kind, True), None)
        span = (min(s[0] for s in spans), max(s[1] for s in spans)) if spans else None
        return Picture(moment, views, span, stored.is_empty)

    def catch_up(self, picture: Picture) -> None:
        """Load the layers that a picture deferred, for the next one to use."""
        moment = picture.moment
        for view in picture.views.values():
            if view.is_loading:
                self._single_view(view.layer, moment)

    def live_view(self, kind: str) -> LayerView:
        """Return one layer's present view, without loading the others."""
        return self._single_view(find_layer(self._store.catalogue, kind), self.moment())

    def moment(self, at: datetime | None = None) -> LoadContext:
        """Return the context for loading at a past time, or live for None."""
        revision = self._store.revisions()[self._store.catalogue.find("area").name]
        sources = revision, shared_boundaries()
        if self._boundaries is None or self._boundaries[0] != sources:
            self._boundaries = sources, boundaries_of(self._store)
        return LoadContext(self._store, at or self._store.now(), at is None, self._boundaries[1])

    def _single_view(self, layer: Layer, moment: LoadContext) -> LayerView:
        with self._store.snapshot():
            return self._view(layer, moment, self._stored([layer]))

    def _stored(self, layers: Sequence[Layer]) -> _StoreState:
        catalogue, revisions = self._store.catalogue, self._store.revisions()
        sources = {name for layer in layers for name in layer.sources}
        return _StoreState(
            {name: revisions[catalogue.find(name).name] for name in sources},
            self._store.schema_version,
            not any(revisions.values()),
            revisions[catalogue.find(clock_gaps.KIND).name],
        )

    def _span(self, source: str, revision: int, now: datetime) -> Span | None:
        stamp = revision, _minute(now)
        if source not in self._spans or self._spans[source][0] != stamp:
            self._spans[source] = (
                stamp,
                self._store.observed_span(source, now) if revision else None,
            )
        return self._spans[source][1]

    def _view(
        self, layer: Layer, moment: LoadContext, stored: _StoreState, defer_large: bool = False
    ) -> LayerView:
        key = layer.kind, not (moment.is_live or layer.timeless)
        revisions = {name: stored.revisions[name] for name in layer.sources}
        is_timed = any(revisions.values())
        aged = moment.time if is_timed and moment.is_live and layer.only_ages else None
        when = _when(layer, moment) if is_timed and not aged else None
        lists = _lists_behind(layer, moment.store) if is_timed else None
        setting = (
            when,
            moment.boundaries,
            stored.schema_version,
            language(),
            lists,
            stored.clock_gaps,
        )
        kept = self._kept.get(key) or self._kept.setdefault(
            key, _CachedView(LayerView(layer), {}, None)
        )
        is_usable = kept.setting == setting and time.monotonic() < kept.expires
        if aged and kept.aged and is_usable and _minute(aged) == _minute(kept.aged):
            aged = kept.aged
        if is_usable and (kept.revisions, kept.aged) == (revisions, aged):
            return kept.view
        base = kept if is_usable and not kept.view.error else None
        try:
            if defer_large and layer.timeless and _is_slow(layer, moment.store, base):
                return kept.placeholder
            kept = _CachedView(_renewed(layer, moment, revisions, base), revisions, setting, aged)
        except Exception as error:
            failed = LayerView.failed(layer, error)
            kept = _CachedView(failed, revisions, setting, aged, time.monotonic() + _RETRY_SECONDS)
        self._kept[key] = kept
        return kept.view


def _lists_behind(layer: Layer, store: Store) -> Hashable:
    """Return a value that changes with the editions and joins that a layer's subjects rest on."""
    referred = (
        kind for s in layer.sources for _path, kind in referred_kinds(store.catalogue.find(s))
    )
    return tuple(list_knowledge(store, kind) for kind in dict.fromkeys([*layer.sources, *referred]))


def _when(layer: Layer, moment: LoadContext) -> Hashable:
    """Return a key that is equal for times at which the same reports make the same subjects."""
    if not layer.timeless:
        return _minute(moment.time) if moment.is_live else moment.time
    store, source = moment.store, layer.sources[-1]
    whole = store.observed_span(source, None)
    if whole is None or whole[1] <= moment.time:
        return None
    return moment.is_live, store.observed_span(
        source, moment.time + CLOCK_TOLERANCE * moment.is_live
    )


def _minute(time: datetime) -> datetime:
    return time.replace(second=0, microsecond=0)


def _is_slow(layer: Layer, store: Store, base: _CachedView | None) -> bool:
    return any(
        store.changed_subjects(name, base.revisions[name] if base else 0, _QUICK_CHANGES) is None
        for name in layer.sources
    )


def _renewed(
    layer: Layer, moment: LoadContext, revisions: dict[str, int], base: _CachedView | None
) -> LayerView:
    ids = _touched(layer, moment, revisions, base) if base else None
    if base is None or ids is None:
        return LayerView(layer, tuple(layer.load(moment)))
    ids = list_knowledge(moment.store, layer.sources[-1]).with_members(ids)
    return base.view.replacing(ids, layer.load(replace(moment, only=frozenset(ids))))


def _touched(
    layer: Layer, moment: LoadContext, revisions: dict[str, int], base: _CachedView
) -> set[str] | None:
    changed, most = {}, len(base.view.subjects) + 100  # beyond that, all at once is quicker
    for name, since in base.revisions.items():
        if since != revisions[name]:
            found = moment.store.changed_subjects(name, since, most)
            if found is None:
                return None
            changed[name] = found
    is_later = base.aged and _minute(base.aged) != _minute(moment.time)
    if base.aged and is_later:
        for name in layer.sources:
            if (found := _aged(layer, name, moment, base.aged, most)) is None:
                return None
            if found:
                changed[name] = changed.get(name, set()) | found
    return layer.touched_by(changed, moment) if changed or is_later else set()


def _aged(
    layer: Layer, source: str, moment: LoadContext, since: datetime, most: int
) -> set[str] | None:
    """Return the subjects with a report that has grown old, or is no longer in the future."""
    observed = moment.store.catalogue.find(source).observed
    if moment.time < since or not (observed and layer.stale_after):
        return None

    def between(first: datetime, last: datetime) -> f.Filter:
        limits = (f.Literal(times.to_iso(limit)) for limit in (first, last))
        return f.Between(f.PropertyName(observed.path), *limits)

    spans = [(since + CLOCK_TOLERANCE, moment.time + CLOCK_TOLERANCE)]
    if source == layer.sources[-1]:
        spans.append((since - layer.stale_after, moment.time - layer.stale_after))
    found = [moment.store.select(f.Query(source, between(*span)), limit=most) for span in spans]
    return None if most in map(len, found) else {r.subject for reports in found for r in reports}


def load_subjects(
    store: Store, kind: str, at: datetime | None = None, *, history: bool = False
) -> list[Subject]:
    """Return one layer's latest state, or with `history` every report that stands."""
    with store.snapshot():
        layer, moment = find_layer(store.catalogue, kind), PictureLoader(store).moment(at)
        subjects = sorted(layer.load(moment), key=lambda subject: subject.id)
        if not history:
            return subjects
        return [
            past
            for subject in subjects
            for past in layer.history(moment, subject)
            if past.reports[0].stands
        ]
