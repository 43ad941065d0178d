"""The entry point to every dispatch method."""

import threading
import time
from collections.abc import Callable, Mapping

from console.dispatch import paper
from console.dispatch.bounds import quick_bound
from console.dispatch.budget import Budget
from console.dispatch.check import require_valid
from console.dispatch.fields import FieldError, require_number
from console.dispatch.incumbent import Incumbent
from console.dispatch.insertion import carry_the_rest, keeping_margins
from console.dispatch.instance import Instance, Routes
from console.dispatch.pins import settle_pins
from console.dispatch.plan import Method, Plan, Trip, UnplacedReason
from console.dispatch.problem import Problem
from console.dispatch.reasons import Explainer
from console.dispatch.timetable import drive, score
from console.i18n import _

_FINISH_PER_SETUP = 6


def solve(
    problem: Problem,
    method: Method | str = Method.BEST,
    *,
    seconds: float = 10,
    seed: int = 0,
    on_plan: Callable[[Plan], object] | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """Return a checked plan: the best found before time runs out or `stop` is set.

    `on_plan` gets each improvement, on the calling thread, and the returned plan last.
    """
    require_number("seconds", seconds, 0)
    if method not in tuple(Method):
        raise FieldError("method", _("“{name}” is unknown").format(name=method))
    began, budget = time.monotonic(), Budget.of(seconds, stop)
    planner = _Planner(problem, Method(method))
    instance = planner.pinned.rest
    found = Incumbent(instance, paper.base(instance), quick_bound(instance))

    if method == Method.DKBFS:
        routes, has_ended = paper.dkbfs(instance, budget)
        found = Incumbent(instance, routes, found.bound)
        found.dkbfs_saved = found.score.saved if has_ended else None
    elif method == Method.BEST:
        # Finishing takes a few times as long as setting up did, on any machine and at any size.
        reserve = min(_FINISH_PER_SETUP * (time.monotonic() - began), seconds / 4)
        _improve(planner, found, Budget(budget.ends - reserve, stop), seed, on_plan)

    plan = planner.plan(found, late_go_last=method != Method.BEST)
    if on_plan is not None:
        on_plan(plan)
    return plan


def _improve(
    planner: "_Planner",
    found: Incumbent,
    budget: Budget,
    seed: int,
    on_plan: Callable[[Plan], object] | None,
) -> None:
    def announce() -> None:
        if on_plan is not None and not budget.is_spent:  # or else the final plan is next anyway
            on_plan(planner.plan(found, late_go_last=True))

    announce()
    from console.dispatch.best import PlanSearch  # HiGHS loads after the first plan is out

    PlanSearch(found, budget, seed, announce).run()


class _Planner:
    """Turns a solver's routes into a plan that accounts for everyone."""

    def __init__(self, problem: Problem, method: Method) -> None:
        self.problem, self.method = problem, method
        self.instance = Instance.of(problem)
        self.pinned = settle_pins(self.instance)

    def plan(self, found: Incumbent, *, late_go_last: bool) -> Plan:
        left = self.pinned.rest
        if self.problem.ongoing:
            left = keeping_margins(left, found.routes)
        rest = carry_the_rest(left, found.routes, at_ends=late_go_last)
        routes = [first + then for first, then in zip(self.pinned.routes, rest, strict=True)]
        trips = self._trips(routes)
        late, unassigned = self._unsaved(trips, routes)
        broken = self.pinned.broken.copy()
        for pin in self.problem.pins:
            if pin.patient in unassigned:
                broken.setdefault(pin, unassigned[pin.patient])
        saved_by_pins = score(self.instance, self.pinned.routes).saved
        plan = Plan(
            self.method,
            bound=saved_by_pins + found.bound,
            trips=tuple(sorted(trips.values(), key=lambda trip: trip.depart)),
            late=late,
            unassigned=unassigned,
            broken_pins=broken,
            dkbfs_saved=None if found.dkbfs_saved is None else saved_by_pins + found.dkbfs_saved,
        )
        require_valid(self.problem, plan)
        return plan

    def _trips(self, routes: Routes) -> dict[int, Trip]:
        problem = self.problem
        return {
            job.patient: Trip(
                problem.ambulances[ambulance].id,
                problem.patients[job.patient].id,
                problem.hospitals[job.hospital].id,
                int(depart),
                int(pickup),
                int(arrive),
                timely,
            )
            for ambulance, route in enumerate(routes)
            for job, depart, pickup, arrive, timely in drive(self.instance, ambulance, route)
        }

    def _unsaved(
        self, trips: Mapping[int, Trip], routes: Routes
    ) -> tuple[dict[str, UnplacedReason], dict[str, UnplacedReason]]:
        instance = self.instance
        pinned = {pin.patient for pin in self.problem.pins if pin not in self.pinned.broken}
        # Beds that late patients take were free while lives could still be saved.
        timely = [[job for job in route if trips[job.patient].timely] for route in routes]
        for_late = Explainer(instance, instance.beds_left(timely))
        for_unassigned = Explainer(instance, instance.beds_left(routes))
        late, unassigned = {}, {}
        for patient in instance.waiting:
            name = self.problem.patients[patient].id
            if patient not in trips:
                unassigned[name] = for_unassigned.why(patient, is_carried=False)
            elif not trips[patient].timely:
                reason = for_late.why(patient, is_carried=True)
                is_hopeless = reason in (
                    UnplacedReason.DEADLINE_PASSED,
                    UnplacedReason.DEADLINE_TOO_CLOSE,
                )
                late[name] = UnplacedReason.PINNED if name in pinned and not is_hopeless else reason
        return late, unassigned
