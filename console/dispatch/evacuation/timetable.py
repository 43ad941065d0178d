"""When a vehicle makes each of its runs, given fuel, daylight and destinations' throughput."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple, Self

from console.dispatch.evacuation.problem import (
    Aircraft,
    EvacuationProblem,
    FleetVehicle,
    PatientGroup,
)

NO_ROUTE = 10**9  # minutes
Intake = Counter[tuple[str, int]]  # arrivals by destination and minute


class Run(NamedTuple):
    """A load and where it goes, before it has a vehicle or a time."""

    origin: str
    destination: str
    loads: tuple[tuple[PatientGroup, int], ...] = ()
    priority: int = NO_ROUTE  # that of the most dependent on board
    patients: int = 0
    lying: int = 0

    def adding(self, group: PatientGroup, count: int) -> Self:
        """Return this run with more patients on board."""
        return self._replace(
            loads=(*self.loads, (group, count)),
            priority=min(self.priority, group.priority),
            patients=self.patients + count,
            lying=self.lying + count * group.lying,
        )


class Stop(NamedTuple):
    """The times of one run, and the state in which it leaves the vehicle."""

    at: str
    free: int
    flown: int  # minutes since it last refuelled
    set_out: int = 0
    depart: int = 0
    arrive: int = 0
    via_base: bool = False
    waits_for_daylight: bool = False


class Timetable:
    """Times runs as early as the rules allow."""

    def __init__(self, problem: EvacuationProblem) -> None:
        self.problem = problem
        self.per_hour = {
            place.id: place.per_hour for place in problem.destinations if place.per_hour is not None
        }
        self.expected: Intake = Counter(
            {
                (place.id, minute): count
                for place in problem.destinations
                for minute, count in place.expected.items()
            }
        )

    def leg(self, vehicle: FleetVehicle, start: str, end: str) -> int:
        """Return the minutes between two places, or `NO_ROUTE`."""
        row = self.problem.minutes[vehicle.vehicle_class].get(start)
        return 0 if start == end else row.get(end, NO_ROUTE) if row else NO_ROUTE

    def start(self, vehicle: FleetVehicle) -> Stop:
        """Return the vehicle's state before its first run."""
        flown = self.leg(vehicle, vehicle.at, vehicle.aircraft.base) if vehicle.aircraft else 0
        return Stop(vehicle.at, vehicle.free, flown)

    def stops(
        self, vehicle: FleetVehicle, runs: Iterable[Run], intake: Intake, after: Stop | None = None
    ) -> list[Stop] | None:
        """Time runs in order around the others' `intake`, or return None if it cannot be made."""
        stops: list[Stop] = []
        last: Stop | None = after or self.start(vehicle)
        for run in runs:
            if last is None or (last := self.next_stop(vehicle, last, run, intake)) is None:
                return None
            stops.append(last)
            if run.destination in self.per_hour:
                intake = intake.copy()
                intake[run.destination, last.arrive] += run.patients
        return stops

    def next_stop(self, vehicle: FleetVehicle, last: Stop, run: Run, intake: Intake) -> Stop | None:
        """Time one more run, or return None if it cannot be made."""
        ride = self.leg(vehicle, run.origin, run.destination)
        if ride == NO_ROUTE or run.patients > self.per_hour.get(run.destination, NO_ROUTE):
            return None
        if vehicle.aircraft:
            return self._flight(vehicle, vehicle.aircraft, last, run, intake)
        if (fetch := self.leg(vehicle, last.at, run.origin)) == NO_ROUTE:
            return None
        takes = fetch + vehicle.loading + ride
        arrive = self._admission(run, last.free + takes, intake)
        free = arrive + vehicle.handover
        return Stop(run.destination, free, 0, arrive - takes, arrive - ride, arrive)

    def _flight(
        self, vehicle: FleetVehicle, aircraft: Aircraft, last: Stop, run: Run, intake: Intake
    ) -> Stop | None:
        """Fly straight on if fuel and daylight allow, and otherwise by way of the base."""
        ride = self.leg(vehicle, run.origin, run.destination)
        home = self.leg(vehicle, run.destination, aircraft.base)
        ways = [(aircraft.base, last.free, 0)]
        if last.at != aircraft.base:
            refuelled = last.free + self.leg(vehicle, last.at, aircraft.base) + aircraft.refuelling
            ways = [(last.at, last.free, last.flown), (aircraft.base, refuelled, 0)]
        for at, free, flown in ways:
            fetch, is_home = self.leg(vehicle, at, run.origin), at == aircraft.base
            if flown + fetch + ride + home > aircraft.endurance:
                continue
            takes = fetch + vehicle.loading + ride
            for dawn, dusk in aircraft.shifts:
                arrive = self._admission(run, max(free, dawn) + takes, intake)
                if (is_home or dawn <= free) and arrive + vehicle.handover + home <= dusk:
                    times = arrive - takes, arrive - ride, arrive
                    done = run.destination, arrive + vehicle.handover, flown + fetch + ride
                    return Stop(*done, *times, is_home, dawn > free)
        return None

    def _admission(self, run: Run, arrive: int, intake: Intake) -> int:
        """Return the first minute from `arrive` at which the destination has room for the load."""
        if (limit := self.per_hour.get(run.destination)) is None:
            return arrive
        others = sorted(
            (minute, count)
            for (place, minute), count in intake.items()
            if place == run.destination and minute > arrive - 60
        )
        first, total = 0, run.patients
        for latest, count in others:
            total += count
            while total > limit:  # this load must not share an hour with all of these
                earliest = others[first][0]
                if latest - earliest < 60 and latest - 60 < arrive < earliest + 60:
                    arrive = earliest + 60
                total, first = total - others[first][1], first + 1
        return arrive


def holds(vehicle: FleetVehicle, group: PatientGroup, run: Run | None = None) -> int:
    """Return how many of a group fit in a vehicle, beside those already on the run."""
    if group.classes is not None and vehicle.vehicle_class not in group.classes:
        return 0
    places = vehicle.stretchers + vehicle.seats - (run.patients if run else 0)
    return min(places, vehicle.stretchers - (run.lying if run else 0)) if group.lying else places


def beds_for(group: PatientGroup, destination: str, beds: Mapping[str, int]) -> int:
    """Return how many of a group a destination with these free beds could admit."""
    if group.destinations is not None and destination not in group.destinations:
        return 0
    return min([group.count, *(beds[name] for name in group.uses if name in beds)])
