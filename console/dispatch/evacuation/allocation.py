"""Shares out the beds: as many patients as possible, the most dependent first.

Among the ways to do that, it takes the one that asks least of the fleet. A linear programme says
how scarce each kind of vehicle's time is, so that near beds go to those who need the scarce kinds.
"""

from collections import Counter
from collections.abc import Hashable, Mapping
from typing import NamedTuple

from console.dispatch.evacuation.linear import LinearModel
from console.dispatch.evacuation.problem import PatientGroup
from console.dispatch.evacuation.timetable import Run, Timetable, beds_for, holds

Pair = tuple[PatientGroup, str]  # a group and a destination
_SECONDS = 20  # for each solve, which takes a fraction of a second unless something is wrong
_LEAST_PRICE = 0.05  # of the dearest kind's minute, so that no vehicle's time is wasted
_HOURS_OF_INTAKE = 1 / 60  # a minute, as a share of an hourly throughput


class Allocation(NamedTuple):
    """How many of each group go to each destination, and what each one asks of the fleet."""

    quotas: Mapping[Pair, int]
    efforts: Mapping[Pair, float]


def allocate(timetable: Timetable) -> Allocation:
    """Return quotas that place the most of each priority in turn, with the least effort."""
    return _Allocator(timetable).allocate()


class _Allocator:
    def __init__(self, timetable: Timetable) -> None:
        self._timetable, problem = timetable, timetable.problem
        self._places = {place.id: place for place in problem.destinations}
        self._samples = {vehicle.kind: vehicle for vehicle in problem.vehicles}
        self._cycles: dict[tuple[str, str], dict[Hashable, int]] = {}
        self._limits: dict[Hashable, tuple[float, float]] = {}
        self._minutes = {
            (group, place.id): minutes
            for group in problem.groups
            for place in problem.destinations
            if beds_for(group, place.id, place.beds)
            and (minutes := self._per_patient(group, place.id))
        }

    def allocate(self) -> Allocation:
        if not (pairs := list(self._minutes)):
            return Allocation({}, {})
        model = self._model([self._rows(*pair) for pair in pairs])
        counts: list[float] = []
        for priority in sorted({group.priority for group, _to in pairs}):
            costs = model.coefficients({(row := ("priority", priority)): -1})
            counts = model.solve(costs, _SECONDS, whole=True) or counts
            placed = -sum(cost * round(count) for cost, count in zip(costs, counts, strict=False))
            model.limit(row, low=placed)
            self._limits[row] = placed, placed
        efforts = self._efforts()
        last = max(group.priority for group, _to in pairs)
        costs = [efforts[group, to] * (1 + last - group.priority) for group, to in pairs]
        counts = model.solve(costs, _SECONDS, whole=True) or counts
        quotas = zip(pairs, map(round, counts), strict=False)
        return Allocation({pair: count for pair, count in quotas if count}, efforts)

    def _efforts(self) -> dict[Pair, float]:
        """Return the price of carrying one patient, by the kind of vehicle that is cheapest."""
        timetable = self._timetable
        span: dict[Hashable, float] = {  # a minute more for the whole plan
            ("time", kind): -count
            for kind, count in Counter(v.kind for v in timetable.problem.vehicles).items()
        }
        span |= {
            ("intake", to): -most * _HOURS_OF_INTAKE for to, most in timetable.per_hour.items()
        }
        carrying = [
            {
                **self._rows(*pair),
                ("time", kind): minutes,
                ("intake", pair[1]): pair[1] in timetable.per_hour,
            }
            for pair, by_kind in self._minutes.items()
            for kind, minutes in by_kind.items()
        ]
        model = self._model([span, *carrying])
        model.solve([1] + [0] * len(carrying), _SECONDS)
        prices = {row: max(model.prices.get(row, 0), 0) for row in span}
        least = _LEAST_PRICE * max(prices["time", kind] for kind in self._samples) or 1e-3
        return {
            pair: prices.get(("intake", pair[1]), 0)
            + min(max(prices["time", kind], least) * minutes for kind, minutes in by_kind.items())
            for pair, by_kind in self._minutes.items()
        }

    def _rows(self, group: PatientGroup, destination: str) -> dict[Hashable, float]:
        """Return the rows that one patient of a group uses up by going to a destination."""
        beds = self._places[destination].beds
        limits: dict[Hashable, float] = {("group", group.id): group.count}
        limits |= {("beds", destination, name): beds[name] for name in beds if name in group.uses}
        limits["priority", group.priority] = float("inf")
        for row, limit in limits.items():
            self._limits.setdefault(row, (0, limit))
        return dict.fromkeys(limits, 1)

    def _model(self, columns: list[dict[Hashable, float]]) -> LinearModel:
        model = LinearModel()
        for column in columns:
            model.add({row: value for row, value in column.items() if value})
        for row, limits in self._limits.items():
            model.limit(row, *limits)
        return model

    def _per_patient(self, group: PatientGroup, destination: str) -> dict[Hashable, float]:
        """Return each kind of vehicle's minutes for one patient, in loads as full as they can be."""
        if (way := (group.origin, destination)) not in self._cycles:
            self._cycles[way] = self._round_trips(Run(*way, patients=1))
        place = self._places[destination]
        most = min(beds_for(group, destination, place.beds), place.per_hour or group.count)
        return {
            kind: self._cycles[way][kind] / min(holds(sample, group), most)
            for kind, sample in self._samples.items()
            if kind in self._cycles[way] and holds(sample, group)
        }

    def _round_trips(self, run: Run) -> dict[Hashable, int]:
        """Return the minutes of a round trip for each kind of vehicle that can make this run."""
        timetable = self._timetable
        found: dict[Hashable, int] = {}
        for vehicle in timetable.problem.vehicles:
            if vehicle.kind not in found and (
                stop := timetable.next_stop(
                    vehicle, timetable.start(vehicle), run, timetable.expected
                )
            ):
                wait = stop.set_out if stop.waits_for_daylight else 0
                found[vehicle.kind] = max(
                    wait + stop.free - stop.depart + vehicle.loading + stop.arrive - stop.depart, 1
                )
        return found
