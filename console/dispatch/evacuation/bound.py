"""A proof that no plan which moves the same patients can finish before some minute.

For a trial minute, a linear programme asks whether fractions of vehicles could do the work by then.
Vehicles of a kind pool their time, and need no fuel. Every real plan is a solution of it, so a
minute at which it has none is too early. One solve for the least time that the work
needs comes close to the first minute at which it has one, and bisection then finds that minute.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence

from console.dispatch.budget import Budget
from console.dispatch.evacuation.linear import LinearModel
from console.dispatch.evacuation.problem import FleetVehicle
from console.dispatch.evacuation.timetable import NO_ROUTE, Timetable, beds_for, holds

_Rows = dict[Hashable, float]
_SLACK = 1e-3  # so that the solver's tolerances cannot rule out a plan that only just fits
_BISECTION_SHARE = 0.4  # it gains little on a large problem, where the search needs the time


def earliest_finish(
    timetable: Timetable, placed: Mapping[str, int], finishes: int, budget: Budget
) -> int:
    """Return a lower bound on the last arrival, as tight as the budget allows.

    `placed` counts the patients moved from each group, by a plan that ends at `finishes`.
    """
    low, high = _least_span(timetable, placed, finishes, budget), finishes
    budget = budget.share(_BISECTION_SHARE)
    while low < high and not budget.is_spent:
        trial = (low + high) // 2
        if _is_too_early(timetable, placed, trial, budget):
            low = trial + 1
        else:
            high = trial
    return low


def _least_span(timetable: Timetable, placed: Mapping[str, int], end: int, budget: Budget) -> int:
    """Return the minutes needed if every vehicle worked from the start, or 0 if time runs out."""
    model = _model(timetable, placed, end)
    fleet = Counter(vehicle.kind for vehicle in timetable.problem.vehicles)
    for kind in fleet:
        model.limit(("time", kind), high=_SLACK)
    model.add({"span": -1, **{("time", kind): -count for kind, count in fleet.items()}})
    values = model.solve(model.coefficients({"span": -1}), budget.seconds)
    return min(int(values[-1]), end) if values and model.is_optimal else 0


def _is_too_early(
    timetable: Timetable, placed: Mapping[str, int], end: int, budget: Budget
) -> bool:
    model = _model(timetable, placed, end)
    # Any solution would do, but simplex is far slower without costs to steer by.
    minutes: _Rows = {("time", vehicle.kind): 1 for vehicle in timetable.problem.vehicles}
    model.solve(model.coefficients(minutes), budget.seconds)
    return model.is_infeasible


def _model(timetable: Timetable, placed: Mapping[str, int], end: int) -> LinearModel:
    model, problem = LinearModel(), timetable.problem
    for group, count in placed.items():
        model.limit(("group", group), low=count - _SLACK)
    for place in problem.destinations:
        for name, beds in place.beds.items():
            model.limit(("beds", place.id, name), high=beds)
        if place.per_hour is not None:
            model.limit(("intake", place.id), high=place.per_hour * (end // 60 + 1))
    kinds = defaultdict(list)
    for vehicle in problem.vehicles:
        kinds[vehicle.kind].append(vehicle)
    model.add({"unused": 1})  # HiGHS gives no verdict on a model without columns
    for vehicles in kinds.values():
        _Pool(timetable, model, vehicles, placed, end).add_columns()
    return model


class _Pool:
    """The columns and rows of the vehicles of one kind."""

    def __init__(
        self,
        timetable: Timetable,
        model: LinearModel,
        vehicles: Sequence[FleetVehicle],
        placed: Mapping[str, int],
        end: int,
    ) -> None:
        self._timetable, self._model, self._vehicles, self._end = timetable, model, vehicles, end
        self._sample, self._kind = vehicles[0], vehicles[0].kind
        self._groups = [
            group
            for group in timetable.problem.groups
            if placed.get(group.id) and holds(self._sample, group)
        ]
        self._origins = sorted({group.origin for group in self._groups})
        self._bases = {vehicle.aircraft.base for vehicle in vehicles if vehicle.aircraft}

    def add_columns(self) -> None:
        """Add the first legs, the loaded runs and the empty returns."""
        carries = self._add_runs()
        returns = {
            (destination, origin): self._sample.handover + minutes
            for destination in dict.fromkeys(destination for _origin, destination in carries)
            for origin in self._origins
            if (minutes := self._empty_leg(destination, origin)) < NO_ROUTE
        }
        kind, working, runs = self._kind, 0, 0
        for (destination, origin), minutes in returns.items():
            ends: _Rows = {("leave", kind, destination): 1, ("reach", kind, origin): -1}
            self._model.add({**ends, ("time", kind): minutes})
        carry = min(carries.values(), default=NO_ROUTE)
        cycle = carry + min(returns.values(), default=NO_ROUTE)
        for vehicle in self._vehicles:
            minutes, approach = self._working_minutes(vehicle), self._add_first_legs(vehicle)
            if minutes >= approach + carry:
                working += minutes
                runs += 1 + (minutes - approach - carry) // cycle if cycle else NO_ROUTE
        self._model.limit(("time", kind), high=working + _SLACK)
        self._model.limit(("runs", kind), high=runs + _SLACK)

    def _add_first_legs(self, vehicle: FleetVehicle) -> int:
        """Add a vehicle's ways to its first origin, and return the shortest's minutes."""
        legs = {origin: self._empty_leg(vehicle.at, origin) for origin in self._origins}
        self._model.limit(("start", vehicle.id), high=1)
        for origin, minutes in legs.items():
            if minutes < NO_ROUTE:
                ends: _Rows = {("start", vehicle.id): 1, ("reach", self._kind, origin): -1}
                self._model.add({**ends, ("time", self._kind): minutes})
        return min(legs.values(), default=NO_ROUTE)

    def _add_runs(self) -> dict[tuple[str, str], int]:
        """Add the runs that could end in time and their passengers, and return their minutes."""
        vehicle, kind, carries = self._sample, self._kind, {}
        reached = self._first_reached()
        for group in self._groups:
            for place in self._timetable.problem.destinations:
                way = group.origin, place.id
                minutes = vehicle.loading + self._timetable.leg(vehicle, *way)
                if reached[group.origin] + minutes > self._end:
                    continue
                if beds_for(group, place.id, place.beds):
                    carries[way] = minutes
                    rows: list[Hashable] = [("group", group.id), ("places", kind, way)]
                    rows += [("stretchers", kind, way)] * group.lying
                    rows += [("intake", place.id)] * (place.per_hour is not None)
                    rows += [("beds", place.id, name) for name in group.uses & place.beds.keys()]
                    self._model.add(dict.fromkeys(rows, 1))
        for way, minutes in carries.items():
            self._model.add(
                {
                    ("places", kind, way): -vehicle.stretchers - vehicle.seats,
                    ("stretchers", kind, way): -vehicle.stretchers,
                    ("reach", kind, way[0]): 1,
                    ("leave", kind, way[1]): -1,
                    ("time", kind): minutes,
                    ("runs", kind): 1,
                }
            )
        return carries

    def _first_reached(self) -> dict[str, int]:
        """Return the first minute at which each origin can be reached, even by way of others."""
        leg, sample = self._timetable.leg, self._sample
        reached = {
            origin: min(
                _first_minute(vehicle) + self._empty_leg(vehicle.at, origin, from_base=True)
                for vehicle in self._vehicles
            )
            for origin in self._origins
        }
        places = [place.id for place in self._timetable.problem.destinations]
        while reached:
            arrived = {
                place: min(at + leg(sample, origin, place) for origin, at in reached.items())
                for place in places
            }
            again = {
                origin: min(
                    [at, *(arrived[place] + self._empty_leg(place, origin) for place in places)]
                )
                for origin, at in reached.items()
            }
            if again == reached:
                break
            reached = again
        return reached

    def _empty_leg(self, start: str, origin: str, *, from_base: bool = False) -> int:
        """Return the least minutes in the air or on the road, directly or by way of a base."""
        leg, sample = self._timetable.leg, self._sample
        by_base = (
            (0 if from_base else leg(sample, start, base)) + leg(sample, base, origin)
            for base in self._bases
        )
        return min([leg(sample, start, origin), *by_base])

    def _working_minutes(self, vehicle: FleetVehicle) -> int:
        if not (aircraft := vehicle.aircraft):
            return self._end - vehicle.free
        home = self._timetable.leg(vehicle, vehicle.at, aircraft.base)  # may be flown at any hour
        spans = (min(dusk, self._end) - max(dawn, vehicle.free) for dawn, dusk in aircraft.shifts)
        return min(home + sum(max(span, 0) for span in spans), self._end - vehicle.free)


def _first_minute(vehicle: FleetVehicle) -> int:
    shifts = vehicle.aircraft.shifts if vehicle.aircraft else ((0, NO_ROUTE),)
    starts = (max(dawn, vehicle.free) for dawn, dusk in shifts if dusk >= vehicle.free)
    return min(starts, default=NO_ROUTE)
