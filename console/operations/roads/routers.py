"""Turns the picture's roads, damage, regulation and congestion into a router."""

import functools
import threading
from collections.abc import Iterator, Sequence

import shapely
from shapely.geometry.base import BaseGeometry

from console.atlas.file import Atlas
from console.atlas.library import current_atlas
from console.atlas.roads import road_network
from console.geo.distance import grown, metres_between
from console.i18n import _
from console.layers.kinds import road_damage, road_regulation, road_traffic
from console.layers.picture import Picture
from console.layers.records import precision_of
from console.layers.roads_under import road_names_in
from console.layers.subject import Subject
from console.layers.view import LayerView
from console.routing.network import RoadNetwork
from console.routing.obstructions import TOLERANCE_METRES, Effect, Obstruction
from console.routing.road_reports import links_of
from console.routing.router import Router
from console.text import fold

_BARRIERS = {
    road_regulation.CLOSED: Effect.CLOSED,
    road_regulation.PEDESTRIANS: Effect.CLOSED,
    road_regulation.UNCLEAR: Effect.AVOIDED,
    road_damage.DAMAGED: Effect.CLOSED,
    road_damage.UNCONFIRMED: Effect.AVOIDED,
    road_damage.PARTLY_REPAIRED: Effect.AVOIDED,
}
_TIMES_SLOWER = {
    road_regulation.ONE_LANE: 4,
    road_damage.PASSABLE: 2,
    road_traffic.JAMMED: 4,
    road_traffic.SLOW: 2,
}
_SAYS_PASSABLE = ("規制なし", "片側通行止め", "緊急車両のみ通行可")
_UNNAMED_METRES = 10
_TOWN_METRES = 2000  # how far from the centre of its town a report may lie
_lock = threading.Lock()


def router_for(picture: Picture, slowdown: float) -> Router:
    """Return a router over the atlas and the picture's roads, under the picture's obstructions.

    Raises if the atlas or a road layer could not be loaded: a route without it would look right.
    """
    obstructions, network = tuple(_obstructions(picture)), network_for(picture)
    with _lock:
        return _router(network, obstructions, slowdown)


def network_for(picture: Picture) -> RoadNetwork | None:
    """Return the undamaged network of the atlas and the picture's roads, if there are any."""
    roads = picture.views["road"] if picture.subjects("road") else None
    with _lock:
        return _network(current_atlas(), roads)


def subject_of(picture: Picture, obstruction: Obstruction) -> Subject | None:
    """Return the report's subject that an obstruction was made from."""
    kind, _colon, subject_id = obstruction.id.partition(":")
    return picture.find((kind, subject_id))


def unopened_damage(damage: Sequence[Subject], regulations: Sequence[Subject]) -> list[Subject]:
    """Return the damage that no later regulation lets ambulances through."""
    openings = [
        regulation
        for regulation in regulations
        if regulation.values.get("regulationClassification") in _SAYS_PASSABLE
        and regulation.state is not road_regulation.PLANNED
        and (
            regulation.state is not road_regulation.LIFTED
            or regulation.values["regulationClassification"] == "規制なし"
        )
    ]
    return [site for site in damage if not _was_opened(site, openings)]


_router = functools.lru_cache(maxsize=2)(Router)


@functools.lru_cache(maxsize=1)
def _network(atlas: Atlas | None, roads: LayerView | None) -> RoadNetwork | None:
    _router.cache_clear()  # the old graph goes first: two at once take too much memory
    _network.cache_clear()
    base = road_network(atlas) if atlas else None
    subjects = roads.subjects if roads else ()
    links = links_of(subject.reports[0] for subject in subjects if subject.geometry is not None)
    if not links:
        return base
    return base.with_links(links) if base else RoadNetwork.of_links(links)


def _obstructions(picture: Picture) -> Iterator[Obstruction]:
    regulations = picture.subjects("road-regulation")
    damage = unopened_damage(picture.subjects("road-damage"), regulations)
    for subject in sorted(
        (*regulations, *damage, *picture.subjects("road-traffic")), key=lambda subject: subject.key
    ):
        if subject.state in _BARRIERS or subject.state in _TIMES_SLOWER:
            road_id = subject.values.get("roadId")
            named = picture.find(("road", road_id)) if road_id else None
            yield Obstruction(
                f"{subject.kind}:{subject.id}",
                f"{subject.name} ({_(subject.state.label)})",
                _BARRIERS.get(subject.state, Effect.SLOWED),
                _exact_place(subject),
                named.geometry if named else None,
                road_names_in(subject),
                _TIMES_SLOWER.get(subject.state, 1),
                _rough_place(subject, picture),
            )


def _exact_place(subject: Subject) -> BaseGeometry | None:
    """Return the subject's geometry, unless it is approximate.

    A report placed at a town's centre must not close whichever road passes the centre.
    """
    return None if subject.is_approximate else subject.geometry


def _rough_place(subject: Subject, picture: Picture) -> BaseGeometry | None:
    """Return the area that a roughly placed report lies in, if it is less than a prefecture."""
    if not subject.is_approximate or subject.geometry is None:
        return None
    precision, centre = precision_of(subject), subject.geometry.centroid
    if precision == "prefecture":
        return None
    region = picture.moment.boundaries.at(centre) if precision == "municipality" else None
    return region.outline if region else shapely.box(*grown(centre.bounds, _TOWN_METRES))


def _was_opened(damage: Subject, openings: Sequence[Subject]) -> bool:
    """Return whether a later regulation of the same spot lets ambulances through."""
    return any(
        damage.observed
        and opening.observed
        and opening.observed > damage.observed
        and is_same_spot(damage, opening)
        for opening in openings
    )


def is_same_spot(a: Subject, b: Subject) -> bool:
    """Return whether two road reports are about the same spot of one road.

    Near a junction, a report 40 m away may well be about another road.
    """
    here, there = _exact_place(a), _exact_place(b)
    reach = _UNNAMED_METRES
    for path in ("roadId", "roadName"):
        if path in a.values and path in b.values:
            if fold(a.values[path]) != fold(b.values[path]):
                return False
            if here is None or there is None:
                return path == "roadId"
            reach = TOLERANCE_METRES
            break
    if here is None or there is None:
        return False
    # All of `a` must be near `b`: one open spot does not open a long damaged section.
    corners = shapely.get_parts(shapely.extract_unique_points(here))
    return all(metres_between(corner, there) <= reach for corner in corners)
