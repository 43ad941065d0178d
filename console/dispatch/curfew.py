"""Plans for fleets in which some vehicles must stop by a given time, as helicopters must.

The solvers know no closing times. So a vehicle that overruns keeps the trips that fit and leaves
the problem, and the other vehicles are planned again.
"""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from console.dispatch.check import require_valid
from console.dispatch.plan import Method, Plan, Trip, UnplacedReason
from console.dispatch.problem import Hospital, Problem
from console.dispatch.solver import solve
from console.dispatch.turns import most_urgent_first, onto_idle_vehicles

Curfews = Mapping[str, Mapping[str, float]]
"""By ambulance and hospital, the last minute at which it may arrive there."""


def solve_with_curfews(
    problem: Problem,
    curfews: Curfews,
    method: Method = Method.BEST,
    *,
    seconds: float = 10,
    seed: int = 0,
    on_plan: Callable[[Plan], object] | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """Return a plan as `solve` does, in which only pinned trips can break a curfew."""
    ends = time.monotonic() + seconds

    def settled(plan: Plan) -> Plan:
        if method == Method.BEST:
            plan = most_urgent_first(problem, onto_idle_vehicles(problem, plan, curfews))
        require_valid(problem, plan)
        return plan

    def announce(plan: Plan) -> None:
        if on_plan and not _overruns(problem, plan, curfews):
            on_plan(settled(plan))

    if curfews and _overruns(problem, solve(problem, Method.BASE), curfews):
        seconds /= 2  # leaves time to plan again
    plan = solve(
        problem, method, seconds=seconds, seed=seed, on_plan=on_plan and announce, stop=stop
    )
    plan = settled(plan)
    if not (overruns := _overruns(problem, plan, curfews)):
        return plan
    stopped = {trip.ambulance for trip in overruns}
    kept = [trip for trip in plan.trips if trip.ambulance in stopped and trip not in overruns]
    rest = solve_with_curfews(
        _without(problem, stopped, kept),
        curfews,
        method,
        seconds=max(ends - time.monotonic(), 0),
        seed=seed,
        stop=stop,
    )
    whole = settled(_merged(plan, kept, overruns, rest))
    announce(whole)
    return whole


def _overruns(problem: Problem, plan: Plan, curfews: Curfews) -> list[Trip]:
    """Return each vehicle's first unpinned trip that ends too late, and all that follow it."""
    pinned = {(pin.patient, pin.ambulance) for pin in problem.pins if pin not in plan.broken_pins}
    found, stopped = [], set()
    for trip in plan.trips:
        last = curfews.get(trip.ambulance, {}).get(trip.hospital, math.inf)
        if trip.arrive > last and (trip.patient, trip.ambulance) not in pinned:
            stopped.add(trip.ambulance)
        if trip.ambulance in stopped:
            found.append(trip)
    return found


def _without(problem: Problem, ambulances: set[str], trips: Sequence[Trip]) -> Problem:
    """Return what is left to plan once these ambulances have made these trips and stopped."""
    carried = {trip.patient: trip.hospital for trip in trips}
    taken = Counter((carried[p.id], p.severe) for p in problem.patients if p.id in carried)

    def remaining(hospital: Hospital) -> Hospital:
        severe, moderate = taken[hospital.id, True], taken[hospital.id, False]
        if hospital.moderate_capacity is None:
            return Hospital(hospital.id, hospital.capacity - severe - moderate)
        return Hospital(
            hospital.id, hospital.capacity - severe, hospital.moderate_capacity - moderate
        )

    return replace(
        problem,
        hospitals=tuple(map(remaining, problem.hospitals)),
        ambulances=tuple(unit for unit in problem.ambulances if unit.id not in ambulances),
        patients=tuple(patient for patient in problem.patients if patient.id not in carried),
        pins=tuple(pin for pin in problem.pins if pin.patient not in carried),
    )


def _merged(first: Plan, kept: Sequence[Trip], overruns: Sequence[Trip], rest: Plan) -> Plan:
    dropped = {trip.patient for trip in overruns}
    late = {trip.patient: first.late[trip.patient] for trip in kept if not trip.timely}
    return Plan(
        first.method,
        first.bound,
        tuple(sorted((*kept, *rest.trips), key=lambda trip: trip.depart)),
        late={**late, **rest.late},
        unassigned={
            patient: UnplacedReason.NO_DAYLIGHT if patient in dropped else reason
            for patient, reason in rest.unassigned.items()
        },
        broken_pins={**rest.broken_pins, **first.broken_pins},
    )
