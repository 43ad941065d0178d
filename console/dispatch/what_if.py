"""How many more lives a change of resources would save."""

import itertools
import threading
from collections.abc import Mapping
from dataclasses import dataclass, replace

from console.dispatch.curfew import Curfews, solve_with_curfews
from console.dispatch.plan import Plan
from console.dispatch.problem import ROAD, Ambulance, Problem


@dataclass(frozen=True)
class Gain:
    """The lives gained by a change.

    Where either plan is unproven, the truth lies between the two limits.
    """

    lives: int  # the difference between the plans found
    at_least: int
    at_most: int
    plan: Plan


def gain(before: Plan, after: Plan) -> Gain:
    """Compare the plans before and after a change that takes nothing away.

    Examples are an added ambulance and a reopened road.
    """
    return Gain(
        lives=max(after.saved - before.saved, 0),
        at_least=max(after.saved - before.bound, 0),
        at_most=max(after.bound - before.saved, 0),
        plan=after,
    )


def one_more_ambulance(
    problem: Problem,
    plan: Plan,
    at: str | Mapping[str, float] | None = None,
    *,
    vehicle: str = ROAD,
    curfews: Curfews | None = None,
    seconds: float = 10,
    stop: threading.Event | None = None,
) -> Gain:
    """Return the gain from one more ambulance, free now at `at`.

    By default it starts at the hospital nearest to those not saved.
    """
    taken = {ambulance.id for ambulance in problem.ambulances}
    name = next(name for number in itertools.count(1) if (name := f"+{number}") not in taken)
    at = _nearest_hospital(problem, plan, vehicle) if at is None else at
    extra = Ambulance(name, at, problem.now, vehicle)
    larger = replace(problem, ambulances=(*problem.ambulances, extra))
    return gain(
        plan, solve_with_curfews(larger, curfews or {}, plan.method, seconds=seconds, stop=stop)
    )


def _nearest_hospital(problem: Problem, plan: Plan, vehicle: str) -> str | Mapping[str, float]:
    unsaved = plan.late.keys() | plan.unassigned.keys()
    stations = [patient.station for patient in problem.patients if patient.id in unsaved]
    table = problem.travel[vehicle].to_station if vehicle in problem.travel else {}

    def nearness(hospital: str) -> float:
        row = table[hospital]
        return sum(1 / (1 + row[station]) for station in stations if station in row)

    return max(table, key=nearness) if table else {}
