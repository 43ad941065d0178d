"""Prints each target with what was measured, and exits 1 if one is missed."""

import sys
import time
from collections import Counter
from statistics import fmean

from benchmarks.evacuation.optimum import proven_finishes
from benchmarks.evacuation.problems import large_problem, small_problem
from benchmarks.timing import verdict
from console.dispatch.evacuation.allocation import Allocation, Pair
from console.dispatch.evacuation.construction import first_schedule
from console.dispatch.evacuation.plan import EvacuationPlan
from console.dispatch.evacuation.problem import EvacuationProblem
from console.dispatch.evacuation.solver import plan_evacuation
from console.dispatch.evacuation.timetable import Timetable, beds_for

SECONDS = 30


def nearest_first(problem: EvacuationProblem) -> int:
    """Return the last arrival if each group in turn fills the nearest receivers by road."""
    beds = {place.id: Counter(place.beds) for place in problem.destinations if place.beds}
    quotas: dict[Pair, int] = {}
    for group in sorted(problem.groups, key=lambda group: group.priority):
        left = group.count
        for place in sorted(beds, key=problem.minutes["road"][group.origin].__getitem__):
            if count := min(left, beds_for(group, place, beds[place])):
                quotas[group, place], left = count, left - count
                beds[place].subtract(dict.fromkeys(group.uses, count))
    efforts = {(group, place): 4.0 if group.lying else 1.0 for group, place in quotas}
    return first_schedule(Timetable(problem), Allocation(quotas, efforts)).finishes()[-1]


def small_evacuations() -> bool:
    """Compare 20 plans with their proven optima, and with filling the nearest receiver first."""
    gaps, dependent_gaps, gains, bounds = [], [], [], []
    for seed in range(20):
        problem = small_problem(seed)
        plan = plan_evacuation(problem, seconds=SECONDS)
        dependent, optimum = proven_finishes(problem, horizon=plan.finishes * 3 // 2)
        ours = max(m.arrive for m in plan.moves if any("severe" in name for name in m.loads))
        gaps.append(abs(plan.finishes / optimum - 1))
        dependent_gaps.append(ours / dependent - 1)
        gains.append(1 - plan.finishes / nearest_first(problem))
        bounds.append(plan.bound / optimum)
        print(
            f"seed {seed}: severe {ours} of {dependent}; all {plan.finishes} of {optimum}",
            flush=True,
        )
    is_met = fmean(gaps) <= 0.02 and max(bounds) <= 1
    print(
        f"last arrival: {fmean(gaps):.2%} from the optimum, worst {max(gaps):.2%}",
        verdict("2%", is_met),
    )
    print(f"last severe arrival: {fmean(dependent_gaps):.2%} from its optimum")
    print(
        f"{fmean(gains):.1%} earlier than nearest first; bound {fmean(bounds):.0%} of the optimum"
    )
    return is_met


def large_evacuation() -> bool:
    """Time the first and the final plan for 1,000 patients."""
    problem, began, worked = large_problem(), time.perf_counter(), time.process_time()
    found: list[tuple[float, EvacuationPlan]] = []
    plan = plan_evacuation(
        problem, seconds=SECONDS, on_plan=lambda plan: found.append((time.process_time(), plan))
    )
    first, total = (found[0][0] - worked) / SECONDS, (time.perf_counter() - began) / SECONDS
    print(f"1,000 patients, in {time.process_time() - worked:.0f} s of processor time")
    print(f"first plan at {first:.3f} of the limit, in processor time", verdict(0.1, first <= 0.1))
    print(f"final plan at {total:.2f} of the limit", verdict(1, total <= 1))
    print(
        f"{plan.placed} placed in {len(plan.moves)} moves; last arrival {found[0][1].finishes} min"
        f" at first, {plan.finishes} at last; bound {plan.bound}; nearest first {nearest_first(problem)}"
    )
    print(
        f"by priority: {_by_priority(problem, found[0][1])} at first, {_by_priority(problem, plan)} at last"
    )
    return first <= 0.1 and total <= 1 and _is_within_memory()


def _by_priority(problem: EvacuationProblem, plan: EvacuationPlan) -> list[int]:
    """Return the last arrival of each priority, the most dependent first."""
    priorities = {group.id: group.priority for group in problem.groups}
    arrivals = [(priorities[name], move.arrive) for move in plan.moves for name in move.loads]
    return list(dict(sorted(arrivals)).values())


def _is_within_memory() -> bool:
    if sys.platform == "win32":
        print("peak memory is not measured on Windows")
        return True
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    gigabytes = (peak if sys.platform == "darwin" else peak * 1024) / 1e9
    print(f"peak memory {gigabytes:.2f} GB", verdict("1 GB", gigabytes < 1))
    return gigabytes < 1


if __name__ == "__main__":
    sys.exit(0 if all([large_evacuation(), small_evacuations()]) else 1)
