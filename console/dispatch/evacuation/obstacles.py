"""Names what stands in the way of the patients whom a plan does not move."""

from collections import Counter
from collections.abc import Iterator, Sequence

from console.dispatch.evacuation.plan import Move, Obstacle, Unplaced
from console.dispatch.evacuation.problem import FleetVehicle, PatientGroup
from console.dispatch.evacuation.timetable import NO_ROUTE, Timetable, beds_for, holds


def unplaced_by(timetable: Timetable, moves: Sequence[Move]) -> Iterator[Unplaced]:
    """Yield what is left of each group after these moves, with every obstacle that applies."""
    problem = timetable.problem
    uses = {group.id: group.uses for group in problem.groups}
    beds = {place.id: dict(place.beds) for place in problem.destinations if place.per_hour != 0}
    placed: Counter[str] = Counter()
    for move in moves:
        placed.update(move.loads)
        for name, count in move.loads.items():
            for use in uses[name] & beds[move.destination].keys():
                beds[move.destination][use] -= count
    for group in sorted(problem.groups, key=lambda group: group.priority):
        if left := group.count - placed[group.id]:
            free = [place for place in beds if beds_for(group, place, beds[place])]
            yield Unplaced(group.id, left, _obstacles(timetable, group, free))


def _obstacles(timetable: Timetable, group: PatientGroup, free: list[str]) -> tuple[Obstacle, ...]:
    fit = [vehicle for vehicle in timetable.problem.vehicles if holds(vehicle, group)]
    if not (free and fit):
        return (Obstacle.NO_BED,) * (not free) + (Obstacle.NO_VEHICLE,) * (not fit)
    found = {_obstacle(timetable, vehicle, group.origin, free) for vehicle in fit}
    return tuple(obstacle for obstacle in Obstacle if obstacle in found)


def _obstacle(
    timetable: Timetable, vehicle: FleetVehicle, origin: str, destinations: list[str]
) -> Obstacle:
    """Return why one vehicle takes nobody more from an origin to any of these destinations."""
    leg, aircraft = timetable.leg, vehicle.aircraft
    start = aircraft.base if aircraft else vehicle.at
    shortest = min(
        leg(vehicle, start, origin)
        + leg(vehicle, origin, place)
        + (leg(vehicle, place, start) if aircraft else 0)
        for place in destinations
    )
    if shortest >= NO_ROUTE:
        return Obstacle.NO_LANDING if aircraft else Obstacle.NO_ROAD
    if aircraft:
        return Obstacle.OUT_OF_RANGE if shortest > aircraft.endurance else Obstacle.NO_DAYLIGHT
    return Obstacle.NO_VEHICLE  # its other runs leave it where no road leads back
