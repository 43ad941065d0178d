"""Brute force, written from the rules and not from the solvers."""

import math
from collections import Counter


def arrivals(problem, ambulance, jobs):
    """When each (patient, hospital) on a route arrives."""
    travel = problem.travel[ambulance.vehicle]
    at, free = ambulance.at, math.ceil(max(ambulance.free, problem.now))
    for patient, hospital in jobs:
        outward = travel.to_station[at] if isinstance(at, str) else at
        pickup = max(free + _up(outward[patient.station]), _up(patient.curve.since))
        arrive = (
            pickup + _up(problem.loading) + _up(travel.to_hospital[patient.station][hospital.id])
        )
        yield arrive
        at, free = hospital.id, arrive + _up(problem.handover)


def is_saved(problem, patient, arrive):
    return arrive < math.inf and patient.curve.at(arrive) >= problem.alpha


def can_admit(jobs):
    used = Counter()
    for patient, hospital in jobs:
        is_moderate = not patient.severe and hospital.moderate_capacity is not None
        used[hospital.id, is_moderate] += 1
        beds = hospital.moderate_capacity if is_moderate else hospital.capacity
        is_able = patient.hospitals is None or hospital.id in patient.hospitals
        if used[hospital.id, is_moderate] > beds or not is_able:
            return False
    return True


def most_saved(problem):
    """Over every order, ambulance and hospital, late trips included."""

    def search(ambulances, route, done):
        if not ambulances:
            return 0
        best = search(ambulances[1:], [], done)
        carried = {patient.id for patient, _ in done}
        for patient in (waiting for waiting in problem.patients if waiting.id not in carried):
            for job in ((patient, hospital) for hospital in problem.hospitals):
                *_, arrive = arrivals(problem, ambulances[0], [*route, job])
                if arrive < math.inf and can_admit([*done, job]):
                    rest = search(ambulances, [*route, job], [*done, job])
                    best = max(best, is_saved(problem, patient, arrive) + rest)
        return best

    return search(problem.ambulances, [], [])


def _up(minutes):
    return minutes if math.isinf(minutes) else math.ceil(minutes)
