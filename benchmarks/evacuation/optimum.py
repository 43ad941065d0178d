"""The proven optimum of a small evacuation by road, from an integer programme in HiGHS.

It shares no code with the planner. Each vehicle has numbered slots, each holding at most one run.
The runs with the dependent patients (priority 0) fill a first series of slots, and the rest a second.
"""

import itertools
from typing import Any

import highspy

from console.dispatch.evacuation.problem import EvacuationProblem, FleetVehicle


def proven_finishes(problem: EvacuationProblem, horizon: int) -> tuple[int, int]:
    """Return the earliest last arrival of the dependent, and then of everyone, within a horizon."""
    programme = _Programme(problem, horizon)
    return programme.settle(0), programme.settle(1)


class _Programme:
    def __init__(self, problem: EvacuationProblem, horizon: int) -> None:
        self.problem, self.horizon = problem, horizon
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.highs.silent()
        self.highs.setOptionValue("mip_rel_gap", 0)
        self.finishes = [self.highs.addIntegral(ub=horizon) for _series in range(2)]
        self.carried: dict[tuple[str, str], list[Any]] = {
            (group.id, place.id): [] for group in problem.groups for place in problem.destinations
        }
        for vehicle in problem.vehicles:
            self._add_vehicle(vehicle)
        self._add_demand_and_beds()

    def settle(self, series: int) -> int:
        """Minimise one finish, and hold it there."""
        self.highs.minimize(self.finishes[series])
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise RuntimeError("HiGHS proved no optimum")
        best = round(self.highs.val(self.finishes[series]))
        self.highs.addConstr(self.finishes[series] <= best)
        return int(best)

    def _add_vehicle(self, vehicle: FleetVehicle) -> None:
        """Add a path through the slots, which is at its start or at a receiver after each one."""
        highs, problem = self.highs, self.problem
        table = problem.minutes[vehicle.vehicle_class]
        origins = sorted({group.origin for group in problem.groups})
        receivers = [place.id for place in problem.destinations]
        shortest = min(table[origin][receiver] for origin in origins for receiver in receivers)
        slots = 1 + self.horizon // (2 * shortest + vehicle.loading + vehicle.handover)
        at: dict[str | None, Any] = {None: 1}  # None is where it starts
        clock: Any = 0
        for series in range(2):
            fit = [
                group
                for group in problem.groups
                if group.priority >= series
                and (group.classes is None or vehicle.vehicle_class in group.classes)
                and (vehicle.stretchers or not group.lying)
            ]
            before: Any = 1
            for _slot in range(min(slots, sum(g.count for g in fit if g.priority == series))):
                fetches = {
                    (start, origin): highs.addVariable() for start in at for origin in origins
                }
                runs = {way: highs.addBinary() for way in itertools.product(origins, receivers)}
                for origin in origins:
                    arriving = highs.qsum(fetches[start, origin] for start in at)
                    highs.addConstr(arriving == highs.qsum(runs[origin, end] for end in receivers))
                at = {
                    start: at[start] - highs.qsum(fetches[start, o] for o in origins)
                    for start in at
                }
                for staying in at.values():
                    highs.addConstr(staying >= 0)
                for (start, origin), fetch in fetches.items():
                    pause = vehicle.handover if start else vehicle.free
                    clock = clock + (pause + table[start or vehicle.at][origin]) * fetch
                for (origin, end), run in runs.items():
                    clock = clock + (vehicle.loading + table[origin][end]) * run
                    at[end] = at.get(end, 0) + run
                    self._add_load(
                        vehicle, [g for g in fit if g.origin == origin], end, run, series
                    )
                highs.addConstr((used := highs.qsum(runs.values())) <= before)
                before = used
            highs.addConstr(self.finishes[series] >= clock)

    def _add_load(
        self, vehicle: FleetVehicle, groups: list[Any], receiver: str, run: Any, series: int
    ) -> None:
        highs = self.highs
        loads = [(group, highs.addIntegral()) for group in groups]
        for group, load in loads:
            self.carried[group.id, receiver].append(load)
        lying = highs.qsum(load for group, load in loads if group.lying)
        highs.addConstr(vehicle.stretchers * run >= lying)
        places = vehicle.stretchers + vehicle.seats
        highs.addConstr(places * run >= highs.qsum(load for _group, load in loads))
        highs.addConstr(
            run <= highs.qsum(load for group, load in loads if group.priority == series)
        )

    def _add_demand_and_beds(self) -> None:
        highs, problem = self.highs, self.problem
        for group in problem.groups:
            loads = (self.carried[group.id, place.id] for place in problem.destinations)
            highs.addConstr(highs.qsum(itertools.chain(*loads)) == group.count)
        for place in problem.destinations:
            for name, beds in place.beds.items():
                loads = (self.carried[g.id, place.id] for g in problem.groups if name in g.uses)
                highs.addConstr(highs.qsum(itertools.chain(*loads)) <= beds)
