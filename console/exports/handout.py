"""What goes into a hand-out, whatever its format."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import TypeVar

import shapely

from console import times
from console.errors import HonbuError
from console.geo.distance import Bounds
from console.geo.home_area import frame_of, home_code
from console.i18n import N_, _
from console.layers import find_layer
from console.layers.extent import extent_of_events
from console.layers.free_text import without_free_text
from console.layers.layer import Layer
from console.layers.picture import Picture
from console.layers.public import PublicPicture, public_layers, public_picture
from console.layers.records import source_of
from console.layers.subject import Patch, Subject
from console.layers.view import LayerView
from console.operations.alerts.alert import Alert
from console.operations.totals import Total, Totals, totals_at
from console.operations.totals.computing import subjects_in
from console.operations.totals.scope import own_scope
from console.store import Store
from console.wording import DRILL_MARK, MAP_CREDITS, WITHHELD

ProgressCallback = Callable[[str], object]
"""Told what is being done. It may raise CancelledError."""


_T = TypeVar("_T")
NO_REPORTS = N_("There are no reports to show. That does not mean that all is well.")
LARGE_MAPS = ("A3", "A2", "A1", "A0")
_PACE, _SOURCES_NAMED = 500, 8


@dataclass(frozen=True)
class HandoutRequest:
    """What staff asked a hand-out to cover: time, layers, area and title."""

    at: datetime | None = None  # None is now
    kinds: Collection[str] | None = None  # None is every layer that has something to say
    bounds: Bounds | None = None  # None leaves nothing out
    title: str = ""
    with_free_text: bool = False
    has_annexes: bool = True  # of a printed brief
    large_map: str = ""  # a size in LARGE_MAPS, to print that in place of the brief
    alerts: Sequence[Alert] = ()  # those that are open, for the brief


@dataclass(frozen=True)
class Handout:
    """The public picture at one moment, with its totals and cautions."""

    title: str
    picture: Picture  # all that outsiders may see, whatever was chosen
    views: tuple[LayerView, ...]  # the chosen ones, topmost first, each with its worst first
    bounds: Bounds  # what a map opens on
    is_limited: bool  # to those bounds: a map must not let the rest look untouched
    totals: Totals | None  # of the console's area, whatever the bounds; None if they failed
    cautions: tuple[str, ...]  # what a reader must know, so as not to be misled
    progress: ProgressCallback
    has_annexes: bool = True
    large_map: str = ""
    alerts: Sequence[Alert] = ()
    full_totals: Totals | None = None  # with the restricted reports; never to be written out
    omissions: tuple[str, ...] = ()  # what the format could not hold; known once it is written

    @property
    def time(self) -> datetime:
        """The moment that it shows, to the second."""
        return self.picture.moment.time.replace(microsecond=0)

    @property
    def time_text(self) -> str:
        """The line that states that moment."""
        return _("As of {time} JST").format(time=times.clock_text(self.time))

    @property
    def is_drill(self) -> bool:
        """Whether it comes from a drill's store."""
        return self.picture.moment.store.is_drill

    @property
    def drill_mark(self) -> str:
        """The words that mark a drill, or nothing."""
        return _(DRILL_MARK) if self.is_drill else ""

    @property
    def figures(self) -> list[Total]:
        """The totals, but for those that rest on a layer which was left out."""
        chosen = {view.layer.kind for view in self.views}
        return [t for t in self.totals or () if all(s.kind in chosen for s in t.subjects)]

    @property
    def failures(self) -> list[str]:
        """A message for each chosen layer that could not be loaded."""
        return [failure_of(view) for view in self.views if view.error]

    @property
    def credits(self) -> str:
        """The credit line for its map data."""
        has_osm = any(view.uses_openstreetmap for view in self.views)
        return _(MAP_CREDITS) + " · © OpenStreetMap contributors" * has_osm

    def paced(self, layer: Layer, items: Iterable[_T]) -> Iterator[_T]:
        """Yield the items, reporting progress every so often so that staff can cancel."""
        for number, item in enumerate(items):
            if number % _PACE == 0:
                self.progress(_("Writing: {layer}").format(layer=_(layer.title)))
            yield item


class _AllElsewhere(LayerView):
    """A layer that has data, though none within the hand-out's bounds."""

    @property
    def total_text(self) -> str:
        """Why it is empty."""
        return super().total_text if self.error else _("none in this area")


def gather(
    store: Store,
    choice: HandoutRequest,
    *,
    with_roads: bool = True,
    progress: ProgressCallback = bool,
) -> Handout:
    """Load what a hand-out holds from the reports that the public may see.

    `with_roads` is whether the road network is included when no layers are named.
    """
    kinds = {find_layer(store.catalogue, name).kind for name in choice.kinds or ()}
    layers = public_layers(store)
    if refused := kinds - {layer.kind for layer in layers}:
        message = _(
            "{kind} cannot be handed out: it holds personal data, or is part of another layer"
        )
        raise HonbuError(message.format(kind=min(refused)))

    def to_load() -> Iterator[Layer]:
        """Those not chosen too, for the totals and to say what is missing. But roads are slow."""
        for layer in layers:
            if (
                layer.kind in kinds
                or not is_network(layer)
                or (with_roads and choice.kinds is None)
            ):
                progress(_("Reading: {layer}").format(layer=_(layer.title)))
                yield layer

    public = public_picture(store, to_load(), choice.at)
    picture = public.picture if choice.with_free_text else _without_free_text(public.picture)
    if choice.kinds is None:
        kinds = {
            kind
            for kind, view in picture.views.items()
            if (view.subjects or view.error or public.withheld.get(kind))
        }
    views = tuple(_within(v, choice.bounds) for kind, v in picture.views.items() if kind in kinds)
    chosen = replace(picture, views={view.layer.kind: view for view in views})
    totals = full_totals = None
    cautions = list(_cautions(picture, views, public.withheld, choice))
    try:
        totals, full_totals = _totals(store, public)
    except HonbuError as error:
        cautions.append(_("The totals could not be worked out: {cause}").format(cause=error))
    return Handout(
        choice.title.strip() or _("Situation report"),
        picture,
        views,
        choice.bounds or _extent(chosen, totals) or _all_of_japan(picture),
        choice.bounds is not None,
        totals,
        tuple(cautions),
        progress,
        choice.has_annexes,
        choice.large_map,
        choice.alerts,
        full_totals,
    )


def _without_free_text(picture: Picture) -> Picture:
    views = {
        kind: LayerView(v.layer, tuple(without_free_text(v.layer, s) for s in v.subjects), v.error)
        for kind, v in picture.views.items()
    }
    return replace(picture, views=views)


def _totals(store: Store, public: PublicPicture) -> tuple[Totals, Totals]:
    """Return the totals of what the public may see, and those of all reports."""
    moment, subjects_of = public.picture.moment, subjects_in(public.picture)
    whole, is_screened = replace(moment, store=store), any(public.withheld.values())
    scope = own_scope(whole, subjects_of)
    totals = totals_at(moment, scope, subjects_of, is_public=True)
    return totals, totals_at(whole, scope) if is_screened else totals


def _extent(picture: Picture, totals: Totals | None) -> Bounds | None:
    """Return the bounds of the home area if the totals are for that, or else of the damage."""
    area = totals.scope.area if totals and totals.scope else None
    return frame_of(area) if area and area.code == home_code() else extent_of_events(picture)


def is_network(layer: Layer) -> bool:
    """Return whether a layer is a road network: a background with nothing to report."""
    return layer.states[0].shape == "line"


def failure_of(view: LayerView) -> str:
    """Return the message that says why a layer could not be loaded."""
    return _("Could not load {layers}: {cause}").format(
        layers=_(view.layer.title), cause=view.error
    )


def areas_of(view: LayerView) -> list[tuple[Subject, Patch]]:
    """Return the active areas of a layer's subjects, the worst last, as they are drawn."""
    areas = [
        (subject, patch)
        for subject in view.with_patches
        for patch in subject.patches
        if patch.active
    ]
    return sorted(areas, key=lambda area: area[1].state.severity)


def unlocated_of(view: LayerView) -> list[tuple[str, str]]:
    """Return the name and state of all that belongs on the map but has no position."""
    subjects = [
        subject for subject in view.subjects if view.layer.drawn and not subject.is_on_the_map
    ]
    areas = [patch for _subject, patch in reversed(areas_of(view)) if patch.outline is None]
    return [(subject.name, _(subject.state.label)) for subject in subjects] + [
        (area.name, _(area.state.label)) for area in areas
    ]


def sources_of(view: LayerView) -> str:
    """Return a line that names a layer's sources and the time of its newest report."""
    reports = [report for subject in view.subjects for report in subject.reports]
    names = [name for name, _count in Counter(map(source_of, reports)).most_common()]
    if len(names) > _SOURCES_NAMED:
        names[_SOURCES_NAMED:] = [_("and {count:,} more").format(count=len(names) - _SOURCES_NAMED)]
    if view.error or not names:
        return view.total_text
    newest = max((subject.observed for subject in view.subjects if subject.observed), default=None)
    age = _("newest {time}").format(time=times.clock_text(newest)) if newest else _("age unknown")
    return f"{_(', ').join(names)} ({age})"


def _all_of_japan(picture: Picture) -> Bounds:
    return shapely.GeometryCollection(
        [r.outline for r in picture.moment.boundaries.prefectures]
    ).bounds


def _within(view: LayerView, bounds: Bounds | None) -> LayerView:
    """Return the view limited to `bounds`, worst first. What has no position stays."""
    subjects = list(view.subjects)
    if bounds:
        shapely.prepare(box := shapely.box(*bounds))
        subjects = [kept for subject in subjects if (kept := _part_in(subject, box))]
    figure = next((field for field in view.layer.fields if field.plotted), None)

    def rank(subject: Subject) -> tuple[bool, int, str, float, str, str]:
        state, size = subject.state, figure.value(subject) if figure else None
        largest = -size if isinstance(size, int | float) else math.inf
        is_silent = state is view.layer.no_report_state
        return is_silent, -state.severity, state.key, largest, subject.name, subject.id

    subjects.sort(key=rank)
    kind = _AllElsewhere if view.subjects and not subjects else LayerView
    return kind(view.layer, tuple(subjects), view.error)


def _part_in(subject: Subject, box: shapely.Polygon) -> Subject | None:
    patches = tuple(p for p in subject.patches if p.outline is None or box.intersects(p.outline))
    if not (patches or not subject.is_on_the_map or box.intersects(subject.geometry)):
        return None
    return replace(subject, patches=patches) if subject.patches else subject


def _cautions(
    picture: Picture, views: tuple[LayerView, ...], withheld: dict[str, int], choice: HandoutRequest
) -> Iterator[str]:
    yield from (failure_of(view) for view in views if view.error)
    if not any(view.subjects or view.error for view in views):
        yield _(NO_REPORTS)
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
    chosen = {view.layer.kind for view in views}
    if left_out := [
        _(view.layer.title)
        for kind, view in picture.views.items()
        if kind not in chosen and (view.subjects or view.error)
    ]:
        yield _("Layers left out: {layers}").format(layers=_(", ").join(left_out))
