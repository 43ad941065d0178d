"""Makes a first schedule quickly, by giving out runs in order of priority and of arrival."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from console.dispatch.evacuation.allocation import Allocation, Pair
from console.dispatch.evacuation.problem import FleetVehicle, PatientGroup
from console.dispatch.evacuation.schedule import Schedule
from console.dispatch.evacuation.timetable import Run, Stop, Timetable

_Ways = dict[tuple[str, str], dict[PatientGroup, int]]  # who waits, by origin and destination


def first_schedule(timetable: Timetable, allocation: Allocation) -> Schedule:
    """Return a schedule that fills the quotas, as far as the fleet can."""
    schedule = Schedule(timetable)
    _append_runs(schedule, allocation)
    return schedule


@contextmanager
def only_up_to(schedule: Schedule, priority: int, efforts: Mapping[Pair, float]) -> Iterator[None]:
    """Set aside the runs of less dependent patients, who keep their beds, and then give them out afresh.

    If the whole schedule is then no better, it is put back as it was.
    """
    before, finishes = dict(schedule.itineraries), schedule.finishes()
    aside = _take_off(schedule, priority)
    for run in aside:
        schedule.take_beds(run.destination, run.loads, 1)
    yield
    for run in aside:
        schedule.take_beds(run.destination, run.loads, -1)
    aside += _take_off(schedule, priority)  # those who shared a run may now have their own
    quotas: dict[Pair, int] = defaultdict(int)
    for run in aside:
        for group, count in run.loads:
            quotas[group, run.destination] += count
    if _append_runs(schedule, Allocation(quotas, efforts)) or schedule.finishes() >= finishes:
        for name, itinerary in before.items():
            schedule.assign(name, itinerary)


def _take_off(schedule: Schedule, priority: int) -> list[Run]:
    """Remove the runs of patients who are less dependent than a priority, and return them."""
    removed: list[Run] = []
    for name, (runs, stops, _finishes) in list(schedule.itineraries.items()):
        kept = sum(run.priority <= priority for run in runs)
        schedule.assign(name, schedule.itinerary(runs[:kept], stops[:kept]))
        removed += runs[kept:]
    return removed


def _append_runs(schedule: Schedule, allocation: Allocation) -> int:
    """Add runs to the ends of the itineraries, and return how many patients found none."""
    quotas, efforts = allocation
    ways: _Ways = defaultdict(dict)
    for group, destination in sorted(quotas, key=lambda pair: (pair[0].priority, -pair[0].lying)):
        ways[group.origin, destination][group] = quotas[group, destination]
    for priority in schedule.priorities:
        queue = [(0, vehicle) for vehicle in schedule.vehicles]  # by the arrival last offered
        heapq.heapify(queue)
        while queue:
            offered, name = heapq.heappop(queue)
            vehicle = schedule.vehicles[name]
            if not (offer := _next_run(schedule, vehicle, ways, priority, efforts)):
                continue
            run, stop = offer
            if stop.arrive <= offered:
                runs, stops, _finishes = schedule.itineraries[name]
                schedule.assign(name, schedule.itinerary([*runs, run], [*stops, stop]))
                for group, count in run.loads:
                    ways[run.origin, run.destination][group] -= count
            heapq.heappush(queue, (stop.arrive, name))
    return sum(sum(waiting.values()) for waiting in ways.values())


def _next_run(
    schedule: Schedule,
    vehicle: FleetVehicle,
    ways: _Ways,
    priority: int,
    efforts: Mapping[Pair, float],
) -> tuple[Run, Stop] | None:
    """Return the run of this priority that is worth most for each minute, and its times."""
    timetable, stops = schedule.timetable, schedule.itineraries[vehicle.id].stops
    last = stops[-1] if stops else timetable.start(vehicle)
    offers = []
    for way, waiting in ways.items():
        if not any(count and group.priority == priority for group, count in waiting.items()):
            continue
        due = [(group, count) for group, count in waiting.items() if group.priority >= priority]
        run = schedule.filled(vehicle, Run(*way), due)
        if run.priority == priority and (
            stop := timetable.next_stop(vehicle, last, run, schedule.intake)
        ):
            worth = sum(count * efforts.get((group, way[1]), 0) for group, count in run.loads)
            offers.append((worth / max(stop.free - last.free, 1), run, stop))
    return max(offers, key=lambda offer: offer[0])[1:] if offers else None
