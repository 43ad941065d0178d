"""The one way in to every method."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import replace

from console.dispatch import best, paper
from console.dispatch.bounds import quick_bound
from console.dispatch.budget import Budget
from console.dispatch.check import require_valid
from console.dispatch.fields import FieldError, require_number
from console.dispatch.insertion import carry_the_rest
from console.dispatch.instance import Instance, Routes
from console.dispatch.pins import settle_pins
from console.dispatch.plan import Method, Plan, Reason, Trip
from console.dispatch.problem import ROAD, Ambulance, Problem
from console.dispatch.reasons import Explainer
from console.dispatch.timetable import drive, score
from console.i18n import _


def solve(
    problem: Problem,
    method: Method | str = Method.BEST,
    *,
    seconds: float = 10,
    seed: int = 0,
    on_plan: Callable[[Plan], object] | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """A checked plan. When time runs out or `stop` is set, it is the best found so far.

    `on_plan` gets each improvement, on the calling thread, and the returned plan last.
    """
    require_number("seconds", seconds, 0)
    if method not in tuple(Method):
        raise FieldError("method", _("“{name}” is unknown").format(name=method))
    budget = Budget.of(seconds, stop)
    planner = _Planner(problem, Method(method))
    instance = planner.pinned.rest
    announce = on_plan or (lambda plan: None)

    if method == Method.BASE:
        outcome = best.Outcome(paper.base(instance), quick_bound(instance))
    elif method == Method.DKBFS:
        routes, has_ended = paper.dkbfs(instance, budget)
        saved = score(instance, routes).saved if has_ended else None
        outcome = best.Outcome(routes, quick_bound(instance), saved)
    else:
        for outcome in best.search(instance, budget, seed):
            if on_plan is not None:
                on_plan(planner.plan(outcome, late_go_last=True))

    plan = planner.plan(outcome, late_go_last=method != Method.BEST)
    announce(plan)
    return plan


def with_one_more_ambulance(
    problem: Problem, at: str | Mapping[str, float], vehicle: str = ROAD
) -> Problem:
    taken = {ambulance.id for ambulance in problem.ambulances}
    name = next(name for number in range(len(taken) + 1) if (name := f"+{number + 1}") not in taken)
    extra = Ambulance(name, at, problem.now, vehicle)
    return replace(problem, ambulances=(*problem.ambulances, extra))


class _Planner:
    """Turns a solver's routes into a plan that accounts for everyone."""

    def __init__(self, problem: Problem, method: Method) -> None:
        self.problem, self.method = problem, method
        self.instance = Instance.of(problem)
        self.pinned = settle_pins(self.instance)

    def plan(self, outcome: best.Outcome, *, late_go_last: bool) -> Plan:
        rest = carry_the_rest(self.pinned.rest, outcome.routes, at_ends=late_go_last)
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
            bound=saved_by_pins + outcome.bound,
            trips=tuple(sorted(trips.values(), key=lambda trip: trip.depart)),
            late=late,
            unassigned=unassigned,
            broken_pins=broken,
            dkbfs_saved=None if outcome.dkbfs is None else saved_by_pins + outcome.dkbfs,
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
    ) -> tuple[dict[str, Reason], dict[str, Reason]]:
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
                is_hopeless = reason in (Reason.DEADLINE_PASSED, Reason.DEADLINE_TOO_CLOSE)
                late[name] = Reason.PINNED if name in pinned and not is_hopeless else reason
        return late, unassigned
