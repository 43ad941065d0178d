"""Improves a schedule by removing a few runs and putting their patients back, many times over.

This is ruin and recreate, with simulated annealing. It works on one priority at a time, the most
dependent first: it tries to bring that priority's last arrival forward, and charges heavily for
delaying those before it. The runs of those after it are set aside meanwhile, or it would scatter them.
"""

import math
import random
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import nullcontext

from console.dispatch.budget import Budget
from console.dispatch.evacuation.allocation import Pair
from console.dispatch.evacuation.construction import only_up_to
from console.dispatch.evacuation.problem import FleetVehicle, PatientGroup
from console.dispatch.evacuation.schedule import Itinerary, Schedule
from console.dispatch.evacuation.timetable import NO_ROUTE, Run, beds_for

_Waiting = Counter[PatientGroup]
_Option = tuple[float, FleetVehicle, Itinerary, Sequence[tuple[PatientGroup, int]]]

_STEPS_A_RUN = 250  # for each priority, unless time runs out first
_MOST_VEHICLES, _MOST_REMOVED, _NEAREST = 4, 6, 3
_LATE, _LATE_FOR_SETTLED, _OTHER_PRIORITIES = 4, 30, 0.1  # the cost of a minute
_OTHER_RUNS = 0.4  # the chance that a run of another priority may be removed too
_HOT, _COLD = 0.4, 0.01  # temperatures, as shares of an average run's minutes


class ScheduleSearch:
    """Improves `schedule` in place, and calls `on_better` while it holds each new best."""

    def __init__(
        self,
        schedule: Schedule,
        efforts: Mapping[Pair, float],
        seed: int,
        on_better: Callable[[], object] = lambda: None,
    ) -> None:
        self._schedule, self._efforts, self._on_better = schedule, efforts, on_better
        self._random = random.Random(seed)
        self._settled: list[int] = []  # the last arrivals of the priorities already improved
        self._best, self._best_score = dict(schedule.itineraries), (0, 0, 0)
        self._nearest: dict[tuple[str, PatientGroup], list[str]] = {}

    def run(self, budget: Budget) -> None:
        """Search until the steps or the time run out, and leave the best schedule in place."""
        schedule, levels = self._schedule, len(self._schedule.priorities)
        for level, priority in enumerate(schedule.priorities):
            self._settled = schedule.finishes()[:level]
            with (
                only_up_to(schedule, priority, self._efforts)
                if not self._is_last
                else nullcontext()
            ):
                self._best, self._best_score = dict(schedule.itineraries), self._score()
                self._anneal(budget.share(1 if self._is_last else 1 / (2 * (levels - level))))
                for vehicle, itinerary in self._best.items():
                    schedule.assign(vehicle, itinerary)
            if not self._is_last:
                self._on_better()

    @property
    def _is_last(self) -> bool:
        return len(self._settled) == len(self._schedule.priorities) - 1

    def _anneal(self, budget: Budget) -> None:
        level, itineraries = len(self._settled), self._best.values()
        priority = self._schedule.priorities[level]
        runs = sum(run.priority <= priority for route in itineraries for run in route.runs)
        minutes = sum(route.finishes[level] for route in itineraries) / max(runs, 1)
        steps, seconds = _STEPS_A_RUN * runs, budget.seconds
        for step in range(steps):
            if not (left := budget.seconds):
                return
            progress = max(step / steps, 1 - left / seconds if seconds < math.inf else 0)
            self._step(minutes * _HOT * (_COLD / _HOT) ** progress)

    def _step(self, temperature: float) -> None:
        schedule, (vehicles, removed) = self._schedule, self._choose()
        before = {vehicle.id: schedule.itineraries[vehicle.id] for vehicle in vehicles}
        allowed = sum(map(self._cost, before.values())) + temperature * self._random.expovariate(1)
        is_whole = self._recreate(vehicles, self._ruin(vehicles, removed))
        if is_whole and (score := self._score()) < self._best_score:
            is_earlier = score[1] < self._best_score[1]
            self._best, self._best_score = dict(schedule.itineraries), score
            if is_earlier and self._is_last:
                self._on_better()
        elif (
            not is_whole or sum(self._cost(schedule.itineraries[name]) for name in before) > allowed
        ):
            for name, itinerary in before.items():
                schedule.assign(name, itinerary)

    def _score(self) -> tuple[int, int, int]:
        """Return what is minimised: delay to settled priorities, the last arrival, then the rest."""
        finishes, itineraries = self._schedule.finishes(), self._schedule.itineraries.values()
        delay = sum(max(now - then, 0) for now, then in zip(finishes, self._settled, strict=False))
        return (
            delay,
            finishes[len(self._settled)],
            sum(sum(route.finishes) for route in itineraries),
        )

    def _cost(self, itinerary: Itinerary) -> float:
        """Return a cost that grows steeply as one vehicle's finish nears the best schedule's."""
        finishes, target = itinerary.finishes, self._best_score[1]
        finish = finishes[len(self._settled)]
        cost = finish**3 / (2 * target**2 + 1) + _OTHER_PRIORITIES * sum(finishes)
        for now, then in zip(finishes, self._settled, strict=False):
            if now > then:
                cost += _LATE_FOR_SETTLED * (now - then + 2)
        return cost + _LATE * (finish - target + 2) if finish >= target else cost

    def _choose(self) -> tuple[list[FleetVehicle], set[tuple[str, int]]]:
        """Return a few vehicles, and the runs to take off them.

        They often include the vehicle that finishes last, and runs that share an end with one of its.
        """
        schedule, dice, level = self._schedule, self._random, len(self._settled)
        itineraries, priority = schedule.itineraries, schedule.priorities[level]
        names = dice.sample(list(itineraries), len(itineraries))
        if dice.random() < 0.4:
            names.insert(0, max(names, key=lambda name: itineraries[name].finishes[level]))
        places = {
            (name, index): run
            for name in names[: 3 * _MOST_VEHICLES]
            for index, run in enumerate(itineraries[name].runs)
            if run.priority == priority or dice.random() < _OTHER_RUNS
        }
        if (
            own := [run for (name, _i), run in places.items() if name == names[0]]
        ) and dice.random() < 0.6:
            origin, destination = dice.choice(own)[:2]
            places = {
                at: run
                for at, run in places.items()
                if origin == run.origin or destination == run.destination
            }
            names = [*(name for name, _index in places), *names]
        names = list(dict.fromkeys(names))[: dice.randint(2, _MOST_VEHICLES)]
        open_to = [place for place in places if place[0] in names]
        removed = dice.sample(open_to, min(dice.randint(1, _MOST_REMOVED), len(open_to)))
        return [schedule.vehicles[name] for name in names], set(removed)

    def _ruin(self, vehicles: Sequence[FleetVehicle], removed: set[tuple[str, int]]) -> _Waiting:
        """Remove these runs where the rest can still be made, and return who was on them."""
        schedule, waiting = self._schedule, _Waiting()
        for vehicle in vehicles:
            runs = schedule.itineraries[vehicle.id].runs
            kept = [run for index, run in enumerate(runs) if (vehicle.id, index) not in removed]
            if len(kept) < len(runs) and (itinerary := schedule.timed(vehicle, kept)):
                schedule.assign(vehicle.id, itinerary)
                for index, run in enumerate(runs):
                    for group, patients in run.loads if (vehicle.id, index) in removed else ():
                        waiting[group] += patients
        return waiting

    def _recreate(self, vehicles: Sequence[FleetVehicle], waiting: _Waiting) -> bool:
        """Put everyone waiting back on these vehicles, and return whether that was possible."""
        disorder = self._random.choice((0.5, 10))
        order = sorted(waiting, key=lambda group: group.priority + disorder * self._random.random())
        for group in order:
            while waiting[group]:
                others = [
                    (other, waiting[other]) for other in order if other.origin == group.origin
                ]
                options = [
                    option
                    for vehicle in vehicles
                    for option in self._options(vehicle, [pair for pair in others if pair[1]])
                ]
                if not options:
                    return False
                _cost, vehicle, itinerary, loads = min(options, key=lambda option: option[0])
                self._schedule.assign(vehicle.id, itinerary)
                waiting.subtract(dict(loads))
        return True

    def _options(
        self, vehicle: FleetVehicle, waiting: Sequence[tuple[PatientGroup, int]]
    ) -> Iterator[_Option]:
        """Yield ways for a vehicle to carry the first group waiting, with a noisy cost a patient."""
        cost = self._cost(self._schedule.itineraries[vehicle.id])
        for runs, loads in self._changes(vehicle, waiting):
            if itinerary := self._schedule.timed(vehicle, runs):
                patients = sum(count for _group, count in loads)
                extra = (self._cost(itinerary) - cost + 1) * self._random.uniform(0.7, 1.3)
                yield extra / patients, vehicle, itinerary, loads

    def _changes(
        self, vehicle: FleetVehicle, waiting: Sequence[tuple[PatientGroup, int]]
    ) -> Iterator[tuple[list[Run], Sequence[tuple[PatientGroup, int]]]]:
        """Yield the vehicle's runs with one topped up or one added, and who that carries."""
        schedule, (group, count) = self._schedule, waiting[0]
        runs = schedule.itineraries[vehicle.id].runs
        for index, run in enumerate(runs):
            if run.origin == group.origin and (room := schedule.room(vehicle, run, group)) > 0:
                changed = [*runs[:index], run.adding(group, min(room, count)), *runs[index + 1 :]]
                yield sorted(changed, key=lambda run: run.priority), [(group, min(room, count))]
        for destination in self._destinations(vehicle, group):
            new = schedule.filled(vehicle, Run(group.origin, destination), waiting)
            first = sum(run.priority < new.priority for run in runs)
            last = sum(run.priority <= new.priority for run in runs)
            for index in {first, last, self._random.randint(first, last)}:
                yield [*runs[:index], new, *runs[index:]], new.loads

    def _destinations(self, vehicle: FleetVehicle, group: PatientGroup) -> Iterator[str]:
        """Yield the nearest few destinations with room, now and then skipping one."""
        timetable, found = self._schedule.timetable, 0
        if (key := (vehicle.vehicle_class, group)) not in self._nearest:
            rides = sorted(
                (timetable.leg(vehicle, group.origin, place.id), place.id)
                for place in timetable.problem.destinations
                if beds_for(group, place.id, place.beds)
            )
            self._nearest[key] = [name for minutes, name in rides if minutes < NO_ROUTE]
        for name in self._nearest[key]:
            if self._schedule.room(vehicle, Run(group.origin, name), group) > 0:
                if self._random.random() > 0.1:
                    yield name
                if (found := found + 1) == _NEAREST:
                    return
