"""Verifies a plan against its problem. It shares no code with the solvers, on purpose."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from console.dispatch.plan import Plan
from console.dispatch.problem import Problem
from console.errors import HonbuError
from console.i18n import _


class InvalidPlanError(HonbuError):
    """A plan failed its check, so a solver is at fault.

    No plan is better than a wrong one that looks right.
    """


def require_valid(problem: Problem, plan: Plan) -> None:
    """Raise `InvalidPlanError` if the plan breaks any rule of the problem."""
    refuse_faults(faults(problem, plan))


def refuse_faults(found: Sequence[str]) -> None:
    """Raise `InvalidPlanError` if a checker has found anything."""
    if found:
        message = _("The plan failed its check and was withheld: {faults}")
        raise InvalidPlanError(message.format(faults="; ".join(found[:5])))


def faults(problem: Problem, plan: Plan) -> list[str]:
    """Return everything wrong with the plan, in words meant for a bug report."""
    return list(_unknown_ids(problem, plan)) or [
        fault
        for check in (_patient_counts, _driving, _survival, _beds, _pins)
        for fault in check(problem, plan)
    ]


def _unknown_ids(problem: Problem, plan: Plan) -> Iterator[str]:
    used_and_known = (
        ({trip.ambulance for trip in plan.trips}, problem.ambulances),
        ({trip.hospital for trip in plan.trips}, problem.hospitals),
        ({*(trip.patient for trip in plan.trips), *plan.unassigned}, problem.patients),
    )
    for used, known in used_and_known:
        for name in sorted(used - {item.id for item in known}):
            yield f"{name} is not in the problem"


def _patient_counts(problem: Problem, plan: Plan) -> Iterator[str]:
    mentions = Counter([*(trip.patient for trip in plan.trips), *plan.unassigned])
    for patient in problem.patients:
        if mentions[patient.id] != 1:
            yield f"{patient.id} appears {mentions[patient.id]} times"
    if set(plan.late) != {trip.patient for trip in plan.trips if not trip.timely}:
        yield "the late list does not match the trips"
    if not plan.saved <= plan.bound <= len(problem.patients):
        yield f"the bound {plan.bound} is impossible"


def _driving(problem: Problem, plan: Plan) -> Iterator[str]:
    patients = {patient.id: patient for patient in problem.patients}
    ambulances = {ambulance.id: ambulance for ambulance in problem.ambulances}
    whereabouts = {
        ambulance.id: (ambulance.at, max(ambulance.free, problem.now))
        for ambulance in problem.ambulances
    }
    for trip in sorted(plan.trips, key=lambda trip: trip.depart):
        patient, (at, free) = patients[trip.patient], whereabouts[trip.ambulance]
        travel = problem.travel[ambulances[trip.ambulance].vehicle]
        outward = travel.to_station.get(at, {}) if isinstance(at, str) else at
        ride = travel.to_hospital.get(patient.station, {}).get(trip.hospital, math.inf)
        if trip.depart < free:
            yield f"{trip.ambulance} sets out for {patient.id} before it is free"
        if trip.pickup < trip.depart + outward.get(patient.station, math.inf):
            yield f"{trip.ambulance} cannot reach {patient.id} by minute {trip.pickup}"
        if trip.pickup < patient.curve.since:
            yield f"{patient.id} is picked up before the wait began"
        if trip.arrive < trip.pickup + problem.loading + ride:
            yield f"{patient.id} cannot reach {trip.hospital} by minute {trip.arrive}"
        whereabouts[trip.ambulance] = trip.hospital, trip.arrive + problem.handover


def _survival(problem: Problem, plan: Plan) -> Iterator[str]:
    curves = {patient.id: patient.curve for patient in problem.patients}
    for trip in plan.trips:
        if trip.timely != (curves[trip.patient].at(trip.arrive) >= problem.alpha):
            yield f"{trip.patient} is wrongly counted as {'saved' if trip.timely else 'late'}"


def _beds(problem: Problem, plan: Plan) -> Iterator[str]:
    patients = {patient.id: patient for patient in problem.patients}
    admitted: Counter[tuple[str, bool]] = Counter()
    for trip in plan.trips:
        patient = patients[trip.patient]
        admitted[trip.hospital, patient.severe] += 1
        if patient.hospitals is not None and trip.hospital not in patient.hospitals:
            yield f"{trip.hospital} cannot treat {patient.id}"
    for hospital in problem.hospitals:
        severe, moderate = admitted[hospital.id, True], admitted[hospital.id, False]
        if hospital.moderate_capacity is None:
            fits = severe + moderate <= hospital.capacity
        else:
            fits = severe <= hospital.capacity and moderate <= hospital.moderate_capacity
        if not fits:
            yield f"{hospital.id} is over capacity"


def _pins(problem: Problem, plan: Plan) -> Iterator[str]:
    trips = {trip.patient: trip for trip in plan.trips}
    for pin in problem.pins:
        trip = trips.get(pin.patient)
        is_honoured = (
            trip is not None
            and pin.ambulance in (None, trip.ambulance)
            and pin.hospital in (None, trip.hospital)
        )
        if not is_honoured and pin not in plan.broken_pins:
            yield f"the pin on {pin.patient} was dropped silently"
