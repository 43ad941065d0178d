"""Closing and reopening roads, and what closures cut off."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely import Point
from shapely.geometry.base import BaseGeometry

from console.geo import gazetteer, mercator
from console.geo.boundaries import Region, full_name
from console.layers.kinds import road_damage, road_regulation
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.operations.entry.recording import first_report, follow_up, record
from console.operations.places.origins import position_of
from console.operations.roads.routers import is_same_spot, subject_of
from console.routing.lines import LineIndex
from console.routing.links import Trait
from console.routing.network import RoadSpot
from console.routing.obstructions import Effect
from console.routing.router import OFF_NETWORK_METRES, Router
from console.store import Store

_MISPLACED_DEGREES = 0.05  # about 5 km: how far off a hurried position may be
MEDICAL_KINDS = ("hospital", "aid-station")
SHELTER_KINDS = ("shelter", "care-home")
BLOCKING = (
    road_regulation.CLOSED,
    road_regulation.PEDESTRIANS,
    road_regulation.UNCLEAR,
    road_damage.DAMAGED,
    road_damage.UNCONFIRMED,
    road_damage.PARTLY_REPAIRED,
)


@dataclass(frozen=True)
class CutOff:
    """The facilities, towns and roads that closures have cut off."""

    facilities: tuple[Subject, ...]  # hospitals and aid stations
    towns: dict[str, list[gazetteer.GazetteerPlace]]  # by municipality
    roads: shapely.MultiLineString  # in the map's plane
    unmatched: tuple[Subject, ...]  # reports that lie on no known road
    shelters_and_homes: tuple[Subject, ...] = ()


def close_road(
    store: Store, road: Subject | RoadSpot, near: Point, reason: str, operator: str
) -> None:
    """Close the spot of a road that is nearest to a point.

    A road of the atlas is named only by its position and name, which outlast the atlas's edition.
    """
    if isinstance(road, Subject):
        road_id, name, section = road.id, road.values.get("roadName"), road.geometry
    else:
        road_id, name, section = None, road.name or None, road.section
    line = mercator.projected(section)
    spot = shapely.get_point(shapely.shortest_line(line, mercator.projected(near)), 0)
    values = {
        "roadId": road_id,
        "roadName": name,
        "roadPath/roadGeometry": mercator.unprojected(spot),
        "regulationClassification": "全面通行止め",
        "reason": reason.strip() or None,
        "start/determinate": store.now(),
    }
    record(store, operator, first_report(store, "road-regulation", values, operator))


def reopen(store: Store, blockers: list[Subject], operator: str) -> None:
    """Lift regulations, and mark damage as passable. The damage itself stays on record."""
    lifted = {"regulationClassification": "規制なし", "regulationText": None}
    changes: dict[str, dict[str, Any]] = {
        "road-regulation": lifted,
        "road-damage": {"passable": True},
    }
    record(
        store,
        operator,
        *(follow_up(store, blocker, changes[blocker.kind], operator) for blocker in blockers),
    )


def blockers_with(picture: Picture, subject: Subject) -> list[Subject]:
    """Return the report and the others that block the same spot.

    Reopening one alone would do nothing.
    """
    others = _other_blockers(picture, subject)
    return [subject, *(other for other in others if is_same_spot(other, subject))]


def blockers_around(picture: Picture, subject: Subject) -> list[Subject]:
    """Return the longer stretches and areas that keep a spot blocked once it is reopened."""
    return [
        other
        for other in _other_blockers(picture, subject)
        if is_same_spot(subject, other) and not is_same_spot(other, subject)
    ]


def _other_blockers(picture: Picture, subject: Subject) -> list[Subject]:
    others = (*picture.subjects("road-regulation"), *picture.subjects("road-damage"))
    return [other for other in others if other.key != subject.key and other.state in BLOCKING]


def located(picture: Picture, kinds: Iterable[str]) -> list[tuple[Subject, Point]]:
    """Return the subjects of some kinds that have a position, each with it."""
    subjects = (subject for kind in kinds for subject in picture.subjects(kind))
    return [(subject, point) for subject in subjects if (point := position_of(subject))]


def find_cut_off(picture: Picture, router: Router, metres: float = OFF_NETWORK_METRES) -> CutOff:
    """Return what the closures in force separate from the main road network.

    Only places within `metres` of a known road are judged.
    """
    unmatched = tuple(
        filter(None, (subject_of(picture, obstruction) for obstruction in router.unmatched))
    )
    network = router.network
    if network is None or not any(
        obstruction.effect is Effect.CLOSED for obstruction in router.obstructions
    ):
        return CutOff((), {}, shapely.MultiLineString(), unmatched)
    is_stranded = ~router.is_connected[network.edges["ends"]].any(axis=1)
    lines = network.shapes_to_draw(network.having(Trait.MAIN) & is_stranded)
    return CutOff(
        _cut_off_among(located(picture, MEDICAL_KINDS), router, metres),
        _towns(router, metres),
        shapely.MultiLineString(list(lines)),
        unmatched,
        _cut_off_among(located(picture, SHELTER_KINDS), router, metres),
    )


def unplaced_closures(router: Router, area: Region | None) -> int:
    """Count an area's closures that lie on no known road, and may cut off more than is known."""
    places = _unplaced(router)
    return sum(not (area and place) or area.outline.intersects(place) for place in places)


def unplaced_near(router: Router, line: BaseGeometry) -> int:
    """Count the closures that lie on no known road, and may be meant for one that a route takes."""
    return sum(not place or line.dwithin(place, _MISPLACED_DEGREES) for place in _unplaced(router))


def _unplaced(router: Router) -> list[BaseGeometry | None]:
    return [o.geometry or o.somewhere_in for o in router.unmatched if o.effect is Effect.CLOSED]


def _cut_off_among(
    places: list[tuple[Subject, Point]], router: Router, metres: float
) -> tuple[Subject, ...]:
    """Return those that are cut off, the gravest first."""
    cut = router.are_cut_off([point for _subject, point in places], metres)
    found = (subject for (subject, _point), is_cut in zip(places, cut, strict=True) if is_cut)
    return tuple(sorted(found, key=lambda subject: -subject.state.severity))


def _towns(router: Router, metres: float) -> dict[str, list[gazetteer.GazetteerPlace]]:
    assert router.weights
    network, towns = router.weights.network, gazetteer.towns()
    # Only towns near a blocked or stranded road need asking about.
    suspect = ~router.is_connected[network.edges["ends"][:, 0]] | np.isinf(router.weights.of_edges)
    boxes = network.lines.boxes[suspect]
    if not len(boxes):
        return {}
    plane = mercator.project(towns.lon_lat)
    reach = metres / mercator.metres_per_unit(float(boxes.max(axis=0)[3]))
    is_inside = (plane > boxes.min(axis=0)[:2] - reach) & (plane < boxes.max(axis=0)[2:] + reach)
    inside = np.flatnonzero(is_inside.all(axis=1))
    _edges, away = LineIndex(network.lines, np.flatnonzero(suspect)).nearest(plane[inside])
    near = inside[away <= reach]
    points = [Point(xy) for xy in towns.lon_lat[near]]
    found = defaultdict(list)
    for index, point, is_cut in zip(near, points, router.are_cut_off(points, metres), strict=True):
        if is_cut:
            found[full_name(towns.codes[index])].append(
                gazetteer.GazetteerPlace(towns.names[index], point, "")
            )
    return dict(found)
