from dataclasses import replace

import pytest

from console.dispatch import relaxation
from console.dispatch.instance import Instance
from console.dispatch.simulation import policies
from console.dispatch.simulation.incident import Incident
from console.dispatch.simulation.settings import Setting
from console.dispatch.solver import solve
from tests.dispatch import oracle
from tests.dispatch.builders import patient, problem, random_problem


@pytest.mark.parametrize("seed", range(80))
def test_a_hedged_plan_lies_between_dkbfs_and_the_optimum_under_a_true_bound(seed):
    settled = random_problem(seed)
    plan = solve(replace(settled, ongoing=True))
    assert solve(settled, "dkbfs").saved <= plan.saved <= oracle.most_saved(settled) <= plan.bound


def test_carrying_a_late_patient_does_not_use_up_the_margin_of_a_timely_one():
    # Going second, "timely" arrives at minute 40 with two minutes to spare.
    settled = problem(patient("late", 5), patient("timely", 42))

    def order(problem):
        return [trip.patient for trip in sorted(solve(problem).trips, key=lambda t: t.arrive)]

    assert order(settled) == ["late", "timely"]
    assert order(replace(settled, ongoing=True)) == ["timely", "late"]


def test_a_search_that_nobody_can_stop_does_not_depend_on_the_clock(monkeypatch):
    incident = Incident(Setting(patients=200, wave=20), seed=7, run=0)
    instance = Instance.of(incident.problem)
    expected = policies.best(instance)
    monkeypatch.setattr(relaxation, "_SLICE", 0.002)  # as on a far slower machine
    assert policies.best(instance) == expected


def test_a_late_patient_still_goes_before_someone_who_can_wait_for_hours():
    plan = solve(problem(patient("late", 5), patient("stable", 300), ongoing=True))
    assert min(plan.trips, key=lambda trip: trip.arrive).patient == "late"
    assert plan.saved == 1
