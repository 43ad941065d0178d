"""The entry point to the evacuation planner."""

import threading
import time
from collections import Counter
from collections.abc import Callable

from console.dispatch.budget import Budget
from console.dispatch.check import refuse_faults
from console.dispatch.evacuation.allocation import allocate
from console.dispatch.evacuation.bound import earliest_finish
from console.dispatch.evacuation.check import evacuation_faults
from console.dispatch.evacuation.construction import first_schedule
from console.dispatch.evacuation.obstacles import unplaced_by
from console.dispatch.evacuation.plan import EvacuationPlan
from console.dispatch.evacuation.problem import EvacuationProblem
from console.dispatch.evacuation.schedule import Schedule
from console.dispatch.evacuation.search import ScheduleSearch
from console.dispatch.evacuation.timetable import Timetable
from console.dispatch.evacuation.urgency import bring_forward
from console.dispatch.fields import require_number

_BOUND_SHARE, _SEARCH_SHARE = 0.25, 0.97  # of the time left; the rest is for the last check
_ORDER_SHARE = 0.15  # of the search's
_ANNOUNCE_SECONDS = 1


def plan_evacuation(
    problem: EvacuationProblem,
    *,
    seconds: float = 10,
    seed: int = 0,
    on_plan: Callable[[EvacuationPlan], object] | None = None,
    stop: threading.Event | None = None,
) -> EvacuationPlan:
    """Return a checked plan: the best found before time runs out or `stop` is set.

    It places as many as it can of each priority in turn. It then brings each priority's last
    arrival forward in turn. Where that leaves a choice, the origin that runs out first goes first.
    `on_plan` gets the first plan, and a better one at most once a second.
    """
    require_number("seconds", seconds, 0)
    budget, timetable = Budget.of(seconds, stop), Timetable(problem)
    allocation = allocate(timetable)
    schedule = first_schedule(timetable, allocation)
    first = _checked(schedule, bound=0)
    if on_plan:
        on_plan(first)
    placed = sum((Counter(move.loads) for move in first.moves), Counter[str]())
    bound = earliest_finish(timetable, placed, first.finishes, budget.share(_BOUND_SHARE))
    announced = time.monotonic()

    def announce() -> None:
        nonlocal announced
        if on_plan and time.monotonic() - announced > _ANNOUNCE_SECONDS:
            on_plan(_checked(schedule, bound))
            announced = time.monotonic()

    budget = budget.share(_SEARCH_SHARE)
    has_order = bool(problem.running_out) and len({group.origin for group in problem.groups}) > 1
    search = ScheduleSearch(schedule, allocation.efforts, seed, announce)
    search.run(budget.share(1 - _ORDER_SHARE * has_order))
    if has_order:
        bring_forward(schedule, budget)
    return _checked(schedule, bound)


def _checked(schedule: Schedule, bound: int) -> EvacuationPlan:
    moves = schedule.moves()
    plan = EvacuationPlan(moves, tuple(unplaced_by(schedule.timetable, moves)), bound)
    refuse_faults(evacuation_faults(schedule.timetable.problem, plan))
    return plan
