"""A plan in the making: each vehicle's runs, and the beds and throughput that they leave."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from console.dispatch.evacuation.plan import Move
from console.dispatch.evacuation.problem import FleetVehicle, PatientGroup
from console.dispatch.evacuation.timetable import Run, Stop, Timetable, beds_for, holds


class Itinerary(NamedTuple):
    """One vehicle's runs, the most dependent first, with their times."""

    runs: Sequence[Run] = ()
    stops: Sequence[Stop] = ()
    finishes: Sequence[int] = ()  # its last arrival with each priority or a more dependent one


class Schedule:
    """Itineraries that together keep within every destination's limits."""

    def __init__(self, timetable: Timetable) -> None:
        problem = timetable.problem
        self.timetable = timetable
        self.priorities = sorted({group.priority for group in problem.groups})
        self.vehicles = {vehicle.id: vehicle for vehicle in problem.vehicles}
        self.idle = Itinerary(finishes=[0] * len(self.priorities))
        self.itineraries = dict.fromkeys(self.vehicles, self.idle)
        self._beds = {place.id: dict(place.beds) for place in problem.destinations}
        self.intake = timetable.expected.copy()

    def room(self, vehicle: FleetVehicle, run: Run, group: PatientGroup) -> int:
        """Return how many of a group could join a run whose beds are already taken."""
        most = min(
            holds(vehicle, group, run),
            beds_for(group, run.destination, self._beds[run.destination]),
        )
        limit = self.timetable.per_hour.get(run.destination)
        return most if limit is None else min(most, limit - run.patients)

    def filled(
        self, vehicle: FleetVehicle, run: Run, waiting: Iterable[tuple[PatientGroup, int]]
    ) -> Run:
        """Return a new run with as many of those waiting as fit, in the order given."""
        for group, count in waiting:
            if (count := min(count, self.room(vehicle, run, group))) > 0:
                self.take_beds(run.destination, [(group, count)], 1)
                run = run.adding(group, count)
        self.take_beds(run.destination, run.loads, -1)
        return run

    def timed(self, vehicle: FleetVehicle, runs: Sequence[Run]) -> Itinerary | None:
        """Return these runs as the vehicle's itinerary, or None if it cannot make them."""
        old, per_hour, same = self.itineraries[vehicle.id], self.timetable.per_hour, 0
        for run, was in zip(
            runs, old.runs, strict=False
        ):  # most of the search's time is spent here
            if run[:2] != was[:2] or run.destination in per_hour:
                break
            same += 1
        kept, rest = old.stops[:same], runs[same:]
        own = old if any(run.destination in per_hour for run in rest) else self.idle
        self._count_arrivals(own, -1)
        stops = self.timetable.stops(vehicle, rest, self.intake, kept[-1] if kept else None)
        self._count_arrivals(own, 1)
        return None if stops is None else self.itinerary(runs, [*kept, *stops])

    def itinerary(self, runs: Sequence[Run], stops: Sequence[Stop]) -> Itinerary:
        """Return an itinerary of runs that are already timed."""
        last = {run.priority: stop.arrive for run, stop in zip(runs, stops, strict=True)}
        finish = 0
        finishes = [finish := last.get(priority, finish) for priority in self.priorities]
        return Itinerary(runs, stops, finishes)

    def assign(self, vehicle: str, itinerary: Itinerary) -> None:
        """Replace a vehicle's itinerary, releasing what the old one held."""
        for sign, changed in ((-1, self.itineraries[vehicle]), (1, itinerary)):
            self._count_arrivals(changed, sign)
            for run in changed.runs:
                self.take_beds(run.destination, run.loads, sign)
        self.itineraries[vehicle] = itinerary

    def finishes(self) -> list[int]:
        """Return the last arrival of each priority or a more dependent one."""
        rows = (itinerary.finishes for itinerary in self.itineraries.values())
        return [max(column) for column in zip(self.idle.finishes, *rows, strict=True)]

    def moves(self) -> tuple[Move, ...]:
        """Return every run as a move, in order of departure."""
        moves = (
            _move(vehicle, run, stop)
            for vehicle, itinerary in self.itineraries.items()
            for run, stop in zip(itinerary.runs, itinerary.stops, strict=True)
        )
        return tuple(sorted(moves, key=lambda move: move.depart))

    def take_beds(
        self, destination: str, loads: Iterable[tuple[PatientGroup, int]], sign: int
    ) -> None:
        """Take the beds that a load needs, or give them back if `sign` is -1."""
        beds = self._beds[destination]
        for group, count in loads:
            for name in group.uses:
                if name in beds:
                    beds[name] -= sign * count

    def _count_arrivals(self, itinerary: Itinerary, sign: int) -> None:
        if self.timetable.per_hour:
            for run, stop in zip(itinerary.runs, itinerary.stops, strict=True):
                if run.destination in self.timetable.per_hour:
                    self.intake[slot := (run.destination, stop.arrive)] += sign * run.patients
                    if not self.intake[slot]:
                        del self.intake[slot]


def _move(vehicle: str, run: Run, stop: Stop) -> Move:
    loads: Counter[str] = Counter()
    for group, count in run.loads:
        loads[group.id] += count
    times = stop.set_out, stop.depart, stop.arrive
    return Move(
        vehicle,
        run.origin,
        run.destination,
        dict(loads),
        *times,
        stop.via_base,
        stop.waits_for_daylight,
    )
