"""Whether the road that a transport was given is still open."""

import functools
from dataclasses import dataclass, replace

import shapely
from shapely import Point
from shapely.geometry.base import BaseGeometry

from console.dispatch.vehicles import VehicleClass
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.operations.medical.fleet import class_of, find_place
from console.operations.medical.journeys import roads_for
from console.operations.medical.schedule import decided_at
from console.operations.medical.transports import origin_of
from console.operations.places.origins import position_of
from console.operations.roads.routers import subject_of
from console.routing.obstructions import Effect, Obstruction
from console.routing.router import Router, Travel

# In degrees. A report may lie 50 m from the road that it closes; two lines of one road coincide.
_NEAR, _SAME_ROAD = 0.0007, 0.00003


@dataclass(frozen=True)
class Blockage:
    """What lies on a transport's route, and the best way that is left."""

    obstructions: tuple[Obstruction, ...]  # empty if it is cut off by something elsewhere
    detour: Travel


def goes_by_road(picture: Picture, trip: Subject) -> bool:
    """Return whether a transport's vehicle uses roads. One with no vehicle is taken to."""
    return not _class_for(picture, trip).flies


def _class_for(picture: Picture, trip: Subject) -> VehicleClass:
    return class_of(picture.find(("ambulance", trip.values.get("ambulanceId", ""))))


def blockage_of(picture: Picture, router: Router, trip: Subject) -> Blockage | None:
    """Return what has come to block a transport's route, however short the detour is."""
    origin, receiver = origin_of(picture, trip), find_place(picture, trip.values.get("hospitalId"))
    end = position_of(receiver) if receiver else None
    if not (origin and end and goes_by_road(picture, trip)):
        return None
    return blockage_between(picture, router, trip, origin.point, end, _recorded_route(trip))


def blockage_between(
    picture: Picture,
    router: Router,
    trip: Subject,
    start: Point,
    end: Point,
    given: BaseGeometry | None = None,
) -> Blockage | None:
    """Return what has come to block one leg: its given route, or the best when it was decided."""
    vehicle_class = _class_for(picture, trip)
    router = roads_for(vehicle_class, router)
    accepted = trip.values.get("acceptedRisk", ())
    suspects = tuple(
        found
        for found in router.obstructions
        if found.effect is Effect.CLOSED
        or (found.effect is Effect.AVOIDED and found.id not in accepted)
    )
    if not suspects:
        return None
    if given is None:
        known = tuple(found for found in router.obstructions if _was_known(picture, found, trip))
        suspects = tuple(found for found in suspects if found not in known)
        given = _best_route(router, known, start, end) if suspects else None
    if given is None:
        travel = router.reach(start).travel(end)
        return None if travel.reachable or travel.unconnected else Blockage((), travel)
    if not (found := _blockage(router, suspects, given, start, end)):
        return None
    minutes = found.detour.minutes * vehicle_class.slowdown
    return replace(found, detour=replace(found.detour, minutes=minutes))


def _recorded_route(trip: Subject) -> BaseGeometry | None:
    """Return the roads that a transport was given. A straight-line estimate names none."""
    line = trip.geometry
    is_straight = trip.values.get("estimated") and shapely.count_coordinates(line) <= 2
    return line if line and line.length and not is_straight else None


def _was_known(picture: Picture, obstruction: Obstruction, trip: Subject) -> bool:
    """Return whether a road report was both observed and received before a transport."""
    if not (subject := subject_of(picture, obstruction)):
        return False
    report = subject.reports[0]
    return report.time < decided_at(trip) and report.received <= trip.reports[0].received


@functools.lru_cache(maxsize=128)
def _best_route(
    router: Router, known: tuple[Obstruction, ...], start: Point, end: Point
) -> BaseGeometry | None:
    """Return the way that a crew would have taken, knowing only of these obstructions."""
    route = router.under(known).reach(start).travel(end).route()
    return route.geometry if route and router.network else None


@functools.lru_cache(maxsize=512)
def _blockage(
    router: Router, suspects: tuple[Obstruction, ...], given: BaseGeometry, start: Point, end: Point
) -> Blockage | None:
    near = [o for o in suspects if o.geometry is None or given.dwithin(o.geometry, _NEAR)]
    if not near:
        return None
    detour = router.reach(start).travel(end)
    route = detour.route() if router.network else None
    # A report beside or above the route does not block it: the best way still passes there.
    abandoned = given.difference(route.geometry.buffer(_SAME_ROAD)) if route else given
    risks = route.risks if route else ()
    on_route = tuple(
        found
        for found in near
        if found in risks
        or (not abandoned.is_empty and _lies_on(found, abandoned, router, detour, start, end))
    )
    return Blockage(on_route, detour) if on_route or not detour.reachable else None


def _lies_on(
    obstruction: Obstruction,
    line: BaseGeometry,
    router: Router,
    detour: Travel,
    start: Point,
    end: Point,
) -> bool:
    if obstruction.geometry is not None:
        return bool(line.dwithin(obstruction.geometry, _NEAR))
    # It names a road and no place, so try the journey without it.
    return router.without(obstruction).reach(start).travel(end).minutes < detour.minutes
