"""Reorders equally dependent runs, so that the place that runs out first is emptied first.

It never makes any priority's last arrival later, and changes no load and no destination.
"""

from collections.abc import Iterator, Mapping, Sequence

from console.dispatch.budget import Budget
from console.dispatch.evacuation.problem import FleetVehicle
from console.dispatch.evacuation.schedule import Schedule
from console.dispatch.evacuation.timetable import Run, holds

_Change = Mapping[str, Sequence[Run]]  # new runs, by vehicle


def bring_forward(schedule: Schedule, budget: Budget) -> None:
    """Improve the schedule in place, until no change helps or the time runs out."""
    origins = schedule.timetable.problem.running_out
    turns = {group.origin: len(origins) for group in schedule.timetable.problem.groups}
    turns |= {origin: turn for turn, origin in enumerate(origins)}
    limits, is_better = schedule.finishes(), True
    while is_better:
        is_better = False
        for name in schedule.vehicles:
            for change in _changes(schedule, name, turns):
                if budget.is_spent:
                    return
                is_better |= _make_if_better(schedule, change, limits)


def _changes(schedule: Schedule, name: str, turns: Mapping[str, int]) -> Iterator[_Change]:
    """Yield a vehicle's runs in the best order, then each exchanged with an earlier, less urgent one.

    The schedule may change between two of them.
    """
    itineraries = schedule.itineraries
    yield {name: sorted(itineraries[name].runs, key=lambda run: (run.priority, turns[run.origin]))}
    places = [(other, at) for other in itineraries for at in range(len(itineraries[other].runs))]
    for index in range(len(itineraries[name].runs)):
        for other, at in places:
            own, theirs = itineraries[name], itineraries[other]
            run, rival = own.runs[index], theirs.runs[at]
            if (
                run.priority == rival.priority
                and turns[run.origin] < turns[rival.origin]
                and own.stops[index].depart > theirs.stops[at].set_out
                and _fits(schedule.vehicles[other], run)
                and _fits(schedule.vehicles[name], rival)
            ):
                change = {name: list(own.runs), other: list(theirs.runs)}
                change[name][index], change[other][at] = rival, run
                yield change


def _fits(vehicle: FleetVehicle, run: Run) -> bool:
    is_fit = all(holds(vehicle, group) for group, _count in run.loads)
    has_room = run.patients <= vehicle.stretchers + vehicle.seats
    return is_fit and has_room and run.lying <= vehicle.stretchers


def _make_if_better(schedule: Schedule, change: _Change, limits: Sequence[int]) -> bool:
    """Make a change if it shortens the waiting and delays no last arrival, and return whether."""
    before, waiting = (
        {name: schedule.itineraries[name] for name in change},
        _waiting(schedule, change),
    )
    for name, runs in change.items():
        new = schedule.timed(schedule.vehicles[name], runs)
        if not new or any(now > limit for now, limit in zip(new.finishes, limits, strict=True)):
            break
        schedule.assign(name, new)
    else:
        if _waiting(schedule, change) < waiting:
            return True
    for name, itinerary in before.items():
        if schedule.itineraries[name] is not itinerary:
            schedule.assign(name, itinerary)
    return False


def _waiting(schedule: Schedule, change: _Change) -> list[int]:
    """Return the minutes that these vehicles' patients wait at each origin, the most urgent first."""
    minutes = dict.fromkeys(schedule.timetable.problem.running_out, 0)
    for name in change:
        runs, stops, _finishes = schedule.itineraries[name]
        for run, stop in zip(runs, stops, strict=True):
            if run.origin in minutes:
                minutes[run.origin] += run.patients * stop.depart
    return list(minutes.values())
