"""Settles which patient takes which trip, where the solver's costs make no difference."""

from collections import defaultdict
from dataclasses import replace

from console.dispatch.plan import Plan
from console.dispatch.problem import Problem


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
