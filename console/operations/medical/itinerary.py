"""When each vehicle can really make its open runs, one after another."""

import functools
import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from shapely import Point
from shapely.geometry.base import BaseGeometry

from console.dispatch.vehicles import HANDOVER_MINUTES, LOADING_MINUTES, VehicleClass
from console.layers.kinds.transport import CONFIRMED
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.operations.medical.fleet import class_of, find_place
from console.operations.medical.journeys import (
    closure_cautions,
    flight_minutes,
    lines_of,
    roads_for,
)
from console.operations.medical.schedule import (
    duration_of,
    expected_arrival,
    open_transports,
    sent_times,
)
from console.operations.medical.transports import origin_of
from console.operations.medical.verdict import Reason
from console.operations.places.origins import position_of
from console.routing.router import Router

_MINUTE = timedelta(minutes=1)
_ROUNDING = 2 * _MINUTE  # plans are in whole minutes, so less than this is no delay


@dataclass(frozen=True)
class ExpectedRun:
    """One load of a vehicle, at the times that the runs before it allow."""

    transports: tuple[Subject, ...]
    arrives: datetime
    departs: datetime | None = None  # None once it is on board
    comes_from: Point | None = None  # where the vehicle starts, to fetch them
    sets_out: datetime | None = None  # from there; None if the way is unknown or cut
    is_held_up: bool = False  # the vehicle cannot be there by the planned time


def itineraries(
    picture: Picture, router: Router, ignoring: Collection[str] = ()
) -> list[list[ExpectedRun]]:
    """Return each known vehicle's open runs in order, but for the transports that are ignored."""
    by_vehicle, sent = defaultdict(list), sent_times(picture.subjects("transport"))
    for trip in open_transports(picture.subjects("transport")):
        if trip.id not in ignoring:
            by_vehicle[trip.values.get("ambulanceId", "")].append(trip)
    return [
        list(_itinerary(picture, router, vehicle, _loads(trips, sent), sent))
        for key, trips in by_vehicle.items()
        if (vehicle := picture.find(("ambulance", key)))
    ]


def expected_runs(
    picture: Picture, router: Router, ignoring: Collection[str] = ()
) -> dict[str, ExpectedRun]:
    """Return the run of each open transport that has a known vehicle, by the transport's id."""
    runs = (run for itinerary in itineraries(picture, router, ignoring) for run in itinerary)
    return {trip.id: run for run in runs for trip in run.transports}


def closures_ahead_of(
    picture: Picture, router: Router, trip: Subject, run: ExpectedRun | None
) -> list[Reason]:
    """Return a caution if a planned closure may meet an open transport, or its vehicle's way there."""
    vehicle_class = class_of(picture.find(("ambulance", trip.values.get("ambulanceId", ""))))

    def lines() -> Iterator[BaseGeometry]:
        if trip.geometry is not None:
            yield trip.geometry
        if run and run.comes_from and (origin := origin_of(picture, trip)):
            reach = roads_for(vehicle_class, router).reach(run.comes_from)
            yield from lines_of(reach.travel(origin.point))

    arrives = run.arrives if run else expected_arrival(trip, picture.moment.time)
    return [] if vehicle_class.flies else closure_cautions(picture, lines(), arrives)


def handling_minutes(stretchers: int, seats: int) -> tuple[int, int]:
    """Return the minutes of loading and of hand-over, which grow with a vehicle's size."""
    extra = max(stretchers - 1, 0) + seats // 2
    return LOADING_MINUTES + extra, HANDOVER_MINUTES + extra


def _loads(trips: Sequence[Subject], sent: Mapping[str, datetime]) -> list[list[Subject]]:
    """Return one vehicle's loads in order. One with no time follows those decided before it."""
    planned: dict[str, datetime] = {
        t.id: time for t in trips if (time := t.values.get("departsAt", t.values.get("arrivesAt")))
    }

    def order(trip: Subject) -> tuple[bool, datetime, datetime]:
        decided = sent[trip.id]
        earlier = (planned[t.id] for t in trips if t.id in planned and sent[t.id] < decided)
        return trip.state is CONFIRMED, planned.get(trip.id) or max([decided, *earlier]), decided

    loads = defaultdict(list)
    for trip in sorted(trips, key=order):
        loads[trip.values.get("runId", trip.id), trip.state].append(trip)
    return list(loads.values())


def _itinerary(
    picture: Picture,
    router: Router,
    vehicle: Subject,
    loads: Sequence[Sequence[Subject]],
    sent: Mapping[str, datetime],
) -> Iterator[ExpectedRun]:
    """Yield a vehicle's runs.

    It is taken to have set out when it was last heard of, or when it was sent if that is later.
    A planned departure already allows for the way there.
    """
    now, at, free = picture.moment.time, position_of(vehicle), vehicle.observed
    loading, handover = handling_minutes(vehicle.values["stretchers"], vehicle.values["seats"])
    for load in loads:
        trip = load[0]
        run = ExpectedRun(tuple(load), expected_arrival(trip, now))
        if trip.state is CONFIRMED:
            origin = origin_of(picture, trip)
            way = _minutes(router, class_of(vehicle), at, origin.point) if at and origin else None
            fetching = ((way or 0) + loading) * _MINUTE
            departs = run.arrives - duration_of(trip)
            departs = max(trip.values.get("departsAt", departs), now)
            if "departsAt" not in trip.values:
                free = max(free or sent[trip.id], sent[trip.id])
            soonest = free + fetching if free else departs
            is_held_up = soonest > departs + _ROUNDING
            departs = soonest if is_held_up else departs
            arrives = max(run.arrives, departs + duration_of(trip))
            sets_out = None if way is None else departs - fetching
            run = ExpectedRun(run.transports, arrives, departs, at, sets_out, is_held_up)
        yield run
        receiver = find_place(picture, trip.values.get("hospitalId"))
        at, free = position_of(receiver) if receiver else None, run.arrives + handover * _MINUTE


@functools.lru_cache(maxsize=1024)
def _minutes(router: Router, vehicle_class: VehicleClass, start: Point, end: Point) -> float | None:
    """Return how long an empty vehicle takes, or None if there is no way."""
    if start == end:
        return 0
    if vehicle_class.flies:
        return flight_minutes(vehicle_class, start, end)
    travel = roads_for(vehicle_class, router).reach(start).travel(end)
    minutes = travel.minutes * vehicle_class.slowdown
    return minutes if math.isfinite(minutes) else None
