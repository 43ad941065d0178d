"""When each job on a route happens, if the ambulance never waits without need."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from console.dispatch.instance import CarryJob, Instance, Routes
from console.dispatch.preference import patient_cost


class JobTimes(NamedTuple):
    """When one job departs, picks up and arrives."""

    job: CarryJob
    depart: float
    pickup: float
    arrive: float
    timely: bool


class Score(NamedTuple):
    """The worth of some routes, where greater is better: lives first, then early arrivals."""

    saved: int
    earliness: float


def drive(instance: Instance, ambulance: int, route: Sequence[CarryJob]) -> Iterator[JobTimes]:
    """Yield the times of each job on one ambulance's route."""
    vehicle, origin = instance.vehicle.item(ambulance), instance.origin.item(ambulance)
    free = instance.free.item(ambulance)
    for job in route:
        station = instance.station.item(job.patient)
        approach = instance.approach.item(origin, station)
        pickup = max(free + approach, instance.ready.item(job.patient))
        arrive = pickup + instance.carry.item(vehicle, station, job.hospital)
        timely = arrive <= instance.due.item(job.patient)
        yield JobTimes(job, pickup - approach, pickup, arrive, timely)
        origin = vehicle * instance.hospital_count + job.hospital
        free = arrive + instance.handover


def score(instance: Instance, routes: Routes) -> Score:
    """Return the lives that these routes save, and how early they do it."""
    start = instance.start
    costs = [
        arrive - start + patient_cost(instance.due.item(job.patient) - start, arrive - start)
        for ambulance, route in enumerate(routes)
        for job, _, _, arrive, timely in drive(instance, ambulance, route)
        if timely
    ]
    return Score(len(costs), -sum(costs))


def drivable(instance: Instance, routes: Routes) -> Routes:
    """Return the routes without jobs that have no road, as when an earlier job is dropped."""
    return [
        [times.job for times in drive(instance, ambulance, route) if times.arrive < math.inf]
        for ambulance, route in enumerate(routes)
    ]
