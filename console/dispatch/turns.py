"""Settles which patient takes which trip, where it makes no difference to the lives saved."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from console.dispatch.plan import Plan, Trip
from console.dispatch.problem import Patient, Problem


def most_urgent_first(problem: Problem, plan: Plan) -> Plan:
    """Return the plan with the earliest deadline first, of those who go the same way in time.

    Only names change between trips, so times and beds stay, and everyone is still in time.
    """
    patients = {patient.id: patient for patient in problem.patients}
    pinned = {pin.patient for pin in problem.pins}
    alike = defaultdict(list)
    for trip in sorted(plan.trips, key=lambda trip: trip.arrive):
        if trip.timely and trip.patient not in pinned:
            patient = patients[trip.patient]
            ready = max(patient.curve.since, problem.now)
            alike[patient.station, trip.hospital, ready].append(patient)
    takes = {
        planned.id: urgent.id
        for queue in alike.values()
        for planned, urgent in zip(
            queue, sorted(queue, key=lambda p: p.curve.deadline(problem.alpha)), strict=True
        )
    }
    trips = (replace(trip, patient=takes.get(trip.patient, trip.patient)) for trip in plan.trips)
    return replace(plan, trips=tuple(trips))


def onto_idle_vehicles(
    problem: Problem, plan: Plan, curfews: Mapping[str, Mapping[str, float]]
) -> Plan:
    """Return the plan with each vehicle's last trip given to one that would finish it sooner.

    Late patients are fitted in ahead of those who can wait, which may leave one vehicle with a
    queue and another idle. Hospitals stay, and nobody arrives later.
    """
    pinned = {pin.patient for pin in problem.pins}
    movable = {patient.id: patient for patient in problem.patients if patient.id not in pinned}
    routes: dict[str, list[Trip]] = {ambulance.id: [] for ambulance in problem.ambulances}
    for trip in plan.trips:
        routes[trip.ambulance].append(trip)
    has_moved = True
    while has_moved:
        has_moved = False
        for route in routes.values():
            if not (route and (last := route[-1]).timely and last.patient in movable):
                continue
            offers = (
                offer
                for offer in _made_last(problem, routes, last, movable[last.patient])
                if offer.arrive <= curfews.get(offer.ambulance, {}).get(offer.hospital, math.inf)
            )
            if (best := min((last, *offers), key=lambda trip: trip.arrive)) is not last:
                route.pop()
                routes[best.ambulance].append(best)
                has_moved = True
    trips = {trip.patient: trip for route in routes.values() for trip in route}
    in_order = sorted((trips[trip.patient] for trip in plan.trips), key=lambda trip: trip.depart)
    return replace(plan, trips=tuple(in_order))


def _made_last(
    problem: Problem, routes: Mapping[str, list[Trip]], trip: Trip, patient: Patient
) -> Iterator[Trip]:
    """Yield a trip as each other vehicle would make it, after all its own."""
    for unit in problem.ambulances:
        travel, at, free = problem.travel[unit.vehicle], unit.at, max(unit.free, problem.now)
        if own := routes[unit.id]:
            at, free = own[-1].hospital, own[-1].arrive + problem.handover
        outward = travel.to_station.get(at, {}) if isinstance(at, str) else at
        way = outward.get(patient.station, math.inf)
        ride = travel.to_hospital.get(patient.station, {}).get(trip.hospital, math.inf)
        if unit.id != trip.ambulance and math.isfinite(way + ride):
            pickup = max(math.ceil(free) + math.ceil(way), math.ceil(patient.curve.since))
            depart, arrive = pickup - math.ceil(way), pickup + math.ceil(problem.loading + ride)
            yield replace(trip, ambulance=unit.id, depart=depart, pickup=pickup, arrive=arrive)
