"""What goes into a hand-out, whatever its format."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import TypeVar

import shapely

from console import times
from console.errors import HonbuError
from console.geo.distance import Bounds
from console.i18n import _
from console.layers import find_layer
from console.layers.extent import extent_of_events
from console.layers.layer import Layer
from console.layers.picture import Picture
from console.layers.public import public_layers, public_picture
from console.layers.records import source_of
from console.layers.subject import Patch, Subject
from console.layers.view import LayerView
from console.operations.summary import Total, totals
from console.store import Store
from console.wording import DRILL_MARK, MAP_CREDITS, WITHHELD

Commentary = Callable[[str], object]
"""Told what is being done. It may raise CancelledError."""


_T = TypeVar("_T")
_PACE, _SOURCES_NAMED = 500, 8


@dataclass(frozen=True)
class Choice:
    at: datetime | None = None  # None is now
    kinds: Collection[str] | None = None  # None is every layer that has something to say
    bounds: Bounds | None = None  # None leaves nothing out
    title: str = ""


@dataclass(frozen=True)
class Handout:
    title: str
    picture: Picture  # all that outsiders may see, whatever was chosen
    views: tuple[LayerView, ...]  # the chosen ones, topmost first, each with its worst first
    bounds: Bounds  # what a map opens on
    is_limited: bool  # to those bounds: a map must not let the rest look untouched
    totals: tuple[Total, ...]  # of the chosen layers
    cautions: tuple[str, ...]  # what a reader must know, so as not to be misled
    progress: Commentary

    @property
    def time(self) -> datetime:
        return self.picture.moment.time.replace(microsecond=0)

    @property
    def time_text(self) -> str:
        return _("As of {time} JST").format(time=times.clock_text(self.time))

    @property
    def is_drill(self) -> bool:
        return self.picture.moment.store.is_drill

    @property
    def drill_mark(self) -> str:
        return _(DRILL_MARK) if self.is_drill else ""

    @property
    def failures(self) -> list[str]:
        return [failure_of(each) for each in self.views if each.error]

    @property
    def credits(self) -> str:
        has_osm = any(each.uses_openstreetmap for each in self.views)
        return _(MAP_CREDITS) + " · © OpenStreetMap contributors" * has_osm

    def paced(self, layer: Layer, items: Iterable[_T]) -> Iterator[_T]:
        """The items, with a chance to cancel every so often."""
        for number, item in enumerate(items):
            if number % _PACE == 0:
                self.progress(_("Writing: {layer}").format(layer=_(layer.title)))
            yield item


def gather(
    store: Store, choice: Choice, *, with_roads: bool = True, progress: Commentary = bool
) -> Handout:
    """`with_roads` is whether the road network counts among every layer."""
    kinds = {find_layer(store.catalogue, each).kind for each in choice.kinds or ()}
    layers = public_layers(store)
    if refused := kinds - {each.kind for each in layers}:
        message = _(
            "{kind} cannot be handed out: it holds personal data, or is part of another layer"
        )
        raise HonbuError(message.format(kind=min(refused)))

    def to_load() -> Iterator[Layer]:
        """Those not chosen too, for the totals and to say what is missing. But roads are slow."""
        for each in layers:
            if each.kind in kinds or not is_network(each) or (with_roads and choice.kinds is None):
                progress(_("Reading: {layer}").format(layer=_(each.title)))
                yield each

    public = public_picture(store, to_load(), choice.at)
    picture = public.picture
    if choice.kinds is None:
        kinds = {
            kind
            for kind, view in picture.views.items()
            if (view.subjects or view.error or public.withheld.get(kind))
        }
    views = tuple(_within(v, choice.bounds) for kind, v in picture.views.items() if kind in kinds)
    chosen = replace(picture, views={each.layer.kind: each for each in views})
    figures, cautions = [], list(_cautions(picture, views, public.withheld, choice))
    try:
        figures = totals(replace(picture, views=picture.views | chosen.views))
    except HonbuError as error:
        cautions.append(_("The totals could not be worked out: {cause}").format(cause=error))
    return Handout(
        choice.title.strip() or _("Situation report"),
        picture,
        views,
        choice.bounds or extent_of_events(chosen) or _all_of_japan(picture),
        choice.bounds is not None,
        tuple(each for each in figures if each.kind in kinds),
        tuple(cautions),
        progress,
    )


def is_network(layer: Layer) -> bool:
    """Roads are a background, with nothing to report."""
    return layer.states[0].shape == "line"


def failure_of(view: LayerView) -> str:
    return _("Could not load {layers}: {cause}").format(
        layers=_(view.layer.title), cause=view.error
    )


def areas_of(view: LayerView) -> list[tuple[Subject, Patch]]:
    """The areas that its subjects say something about now, the worst last, as they are drawn."""
    areas = [(each, patch) for each in view.with_patches for patch in each.patches if patch.active]
    return sorted(areas, key=lambda each: each[1].state.severity)


def unlocated_of(view: LayerView) -> list[tuple[str, str]]:
    """The name and state of all that belongs on the map, but has no position."""
    subjects = [each for each in view.subjects if view.layer.drawn and not each.is_on_the_map]
    areas = [patch for _subject, patch in reversed(areas_of(view)) if patch.outline is None]
    return [(each.name, _(each.state.label)) for each in subjects] + [
        (each.name, _(each.state.label)) for each in areas
    ]


def sources_of(view: LayerView) -> str:
    """Who or what the layer rests on, and how recent that is."""
    reports = [report for each in view.subjects for report in each.reports]
    names = [name for name, _count in Counter(map(source_of, reports)).most_common()]
    if len(names) > _SOURCES_NAMED:
        names[_SOURCES_NAMED:] = [_("and {count:,} more").format(count=len(names) - _SOURCES_NAMED)]
    if view.error or not names:
        return _("could not load") if view.error else _("no data")
    newest = max((each.observed for each in view.subjects if each.observed), default=None)
    age = _("newest {time}").format(time=times.clock_text(newest)) if newest else _("age unknown")
    return f"{_(', ').join(names)} ({age})"


def _all_of_japan(picture: Picture) -> Bounds:
    return shapely.GeometryCollection(
        [r.outline for r in picture.moment.boundaries.prefectures]
    ).bounds


def _within(view: LayerView, bounds: Bounds | None) -> LayerView:
    """What has no position may be inside, and so stays."""
    subjects = list(view.subjects)
    if bounds:
        shapely.prepare(box := shapely.box(*bounds))
        subjects = [kept for each in subjects if (kept := _part_in(each, box))]
    figure = next((each for each in view.layer.fields if each.plotted), None)

    def rank(subject: Subject) -> tuple[bool, int, str, float, str, str]:
        state, size = subject.state, figure.value(subject) if figure else None
        largest = -size if isinstance(size, int | float) else math.inf
        is_silent = state is view.layer.silence
        return is_silent, -state.severity, state.key, largest, subject.name, subject.id

    subjects.sort(key=rank)
    return LayerView(view.layer, tuple(subjects), view.error)


def _part_in(subject: Subject, box: shapely.Polygon) -> Subject | None:
    patches = tuple(p for p in subject.patches if p.outline is None or box.intersects(p.outline))
    if not (patches or not subject.is_on_the_map or box.intersects(subject.geometry)):
        return None
    return replace(subject, patches=patches) if subject.patches else subject


def _cautions(
    picture: Picture, views: tuple[LayerView, ...], withheld: dict[str, int], choice: Choice
) -> Iterator[str]:
    yield from (failure_of(each) for each in views if each.error)
    if not any(each.subjects or each.error for each in views):
        yield _("There are no reports to show. That does not mean that all is well.")
    if not picture.moment.is_live:
        yield _("This is the picture at the time stated, which is not when the file was made.")
    for view in views:
        if count := withheld.get(view.layer.kind):
            yield _(WITHHELD).format(layer=_(view.layer.title), count=count)
    if choice.bounds:
        message = _(
            "Only longitudes {0:.3f} to {2:.3f} and latitudes {1:.3f} to {3:.3f} are covered."
        )
        yield message.format(*choice.bounds)
    chosen = {each.layer.kind for each in views}
    if left_out := [
        _(view.layer.title)
        for kind, view in picture.views.items()
        if kind not in chosen and (view.subjects or view.error)
    ]:
        yield _("Layers left out: {layers}").format(layers=_(", ").join(left_out))
