"""Verifies an evacuation plan against its problem. It shares no code with the planner."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from console.dispatch.evacuation.plan import EvacuationPlan, Move
from console.dispatch.evacuation.problem import EvacuationProblem, FleetVehicle


def evacuation_faults(problem: EvacuationProblem, plan: EvacuationPlan) -> list[str]:
    """Return everything wrong with the plan, in words meant for a bug report."""
    return list(_unknown_ids(problem, plan)) or [
        fault for check in (_counts, _loads, _beds, _journeys) for fault in check(problem, plan)
    ]


def _unknown_ids(problem: EvacuationProblem, plan: EvacuationPlan) -> Iterator[str]:
    groups = {group for move in plan.moves for group in move.loads}
    used_and_known = (
        ({move.vehicle for move in plan.moves}, problem.vehicles),
        ({move.destination for move in plan.moves}, problem.destinations),
        (groups | {left.group for left in plan.unplaced}, problem.groups),
    )
    for used, known in used_and_known:
        for name in sorted(used - {item.id for item in known}):
            yield f"{name} is not in the problem"


def _counts(problem: EvacuationProblem, plan: EvacuationPlan) -> Iterator[str]:
    counted: Counter[str] = Counter()
    for move in plan.moves:
        counted.update(move.loads)
        if min(move.loads.values(), default=0) < 1:
            yield f"{move.vehicle} has an empty load"
    for left in plan.unplaced:
        counted[left.group] += left.patients
        if left.patients < 1 or not left.obstacles:
            yield f"{left.group} is unplaced without a count or a cause"
    for group in problem.groups:
        if counted[group.id] != group.count:
            yield f"{counted[group.id]} of the {group.count} in {group.id} are accounted for"
    if plan.bound > plan.finishes:
        yield f"the bound {plan.bound} is after the last arrival"


def _loads(problem: EvacuationProblem, plan: EvacuationPlan) -> Iterator[str]:
    groups = {group.id: group for group in problem.groups}
    vehicles = {vehicle.id: vehicle for vehicle in problem.vehicles}
    served: dict[str, int] = {}
    for move in sorted(plan.moves, key=lambda move: move.depart):
        vehicle, aboard = vehicles[move.vehicle], [groups[name] for name in move.loads]
        lying = sum(move.loads[group.id] for group in aboard if group.lying)
        if lying > vehicle.stretchers or move.patients > vehicle.stretchers + vehicle.seats:
            yield f"{vehicle.id} is overloaded"
        priority = min((group.priority for group in aboard), default=0)
        if priority < served.get(vehicle.id, priority):
            yield f"{vehicle.id} carries the less dependent first"
        served[vehicle.id] = priority
        for group in aboard:
            if group.origin != move.origin:
                yield f"{group.id} is not at {move.origin}"
            if group.classes is not None and vehicle.vehicle_class not in group.classes:
                yield f"{vehicle.id} is not fit to carry {group.id}"
            if group.destinations is not None and move.destination not in group.destinations:
                yield f"{move.destination} cannot care for {group.id}"


def _beds(problem: EvacuationProblem, plan: EvacuationPlan) -> Iterator[str]:
    uses = {group.id: group.uses for group in problem.groups}
    for destination in problem.destinations:
        taken: Counter[str] = Counter()
        arrivals: Counter[int] = Counter()
        for move in plan.moves:
            if move.destination == destination.id:
                arrivals[move.arrive] += move.patients
                for group, count in move.loads.items():
                    taken.update(dict.fromkeys(uses[group], count))
        for name, limit in destination.beds.items():
            if taken[name] > limit:
                yield f"{destination.id} is over capacity for {name}"
        everyone = arrivals + Counter(destination.expected)
        for minute in arrivals if destination.per_hour is not None else ():
            hours = (range(start, start + 60) for start in everyone if 0 <= minute - start < 60)
            busiest = max(sum(everyone[m] for m in hour) for hour in hours)
            if busiest > (destination.per_hour or 0):
                yield f"{destination.id} receives too many in the hour around minute {minute}"


def _journeys(problem: EvacuationProblem, plan: EvacuationPlan) -> Iterator[str]:
    for vehicle in problem.vehicles:
        own = [move for move in plan.moves if move.vehicle == vehicle.id]
        yield from _journey(problem, vehicle, sorted(own, key=lambda move: move.depart))


def _journey(
    problem: EvacuationProblem, vehicle: FleetVehicle, moves: Sequence[Move]
) -> Iterator[str]:
    def leg(start: str, end: str) -> float:
        table = problem.minutes[vehicle.vehicle_class]
        return 0 if start == end else table.get(start, {}).get(end, math.inf)

    aircraft, at = vehicle.aircraft, vehicle.at
    free: float = vehicle.free
    flown = leg(at, aircraft.base) if aircraft else 0  # it has come at least this far
    for move in moves:
        if aircraft and move.via_base:
            free += 0 if at == aircraft.base else leg(at, aircraft.base) + aircraft.refuelling
            at, flown = aircraft.base, 0
        fetch, ride = leg(at, move.origin), leg(move.origin, move.destination)
        if move.set_out < free:
            yield f"{vehicle.id} sets out before it is free"
        if move.depart < move.set_out + fetch + vehicle.loading:
            yield f"{vehicle.id} cannot leave {move.origin} by minute {move.depart}"
        if move.arrive < move.depart + ride:
            yield f"{vehicle.id} cannot reach {move.destination} by minute {move.arrive}"
        away_since = move.set_out if aircraft and at == aircraft.base else free
        at, free, flown = move.destination, move.arrive + vehicle.handover, flown + fetch + ride
        if aircraft:
            home = leg(at, aircraft.base)
            if flown + home > aircraft.endurance:
                yield f"{vehicle.id} runs out of fuel"
            if not any(
                dawn <= away_since and free + home <= dusk for dawn, dusk in aircraft.shifts
            ):
                yield f"{vehicle.id} is away from its base in the dark"
