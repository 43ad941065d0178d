from dataclasses import replace

import pytest

from console.dispatch.check import faults
from console.dispatch.plan import Method, Plan, Trip, UnplacedReason
from console.dispatch.problem import Hospital, Patient, Pin
from tests.dispatch.builders import due_at, patient, problem

PROBLEM = problem(patient("p", 20), patient("q", 30))
FIRST, SECOND = Trip("a", "p", "h", 0, 10, 20, True), Trip("a", "q", "h", 20, 30, 40, False)
PLAN = Plan(Method.BEST, 1, (FIRST, SECOND), {"q": UnplacedReason.AMBULANCES_BUSY}, {}, {})


def test_a_sound_plan_passes():
    assert faults(PROBLEM, PLAN) == []


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"trips": (FIRST,), "late": {}}, "q appears 0 times"),
        ({"unassigned": {"p": UnplacedReason.NO_BED}}, "p appears 2 times"),
        ({"late": {}}, "late list"),
        ({"bound": 0}, "bound"),
        ({"trips": (FIRST, replace(SECOND, ambulance="ghost"))}, "ghost is not in"),
        ({"trips": (FIRST, replace(SECOND, depart=19))}, "before it is free"),
        ({"trips": (FIRST, replace(SECOND, pickup=29))}, "cannot reach q"),
        ({"trips": (FIRST, replace(SECOND, arrive=39))}, "cannot reach h"),
        ({"trips": (FIRST, replace(SECOND, timely=True)), "late": {}, "bound": 2}, "as saved"),
    ],
)
def test_a_spoiled_plan_fails(change, fault):
    (found,) = faults(PROBLEM, replace(PLAN, **change))
    assert fault in found


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"hospitals": (Hospital("h", 1, moderate_capacity=5),)}, "over capacity"),
        ({"handover": 1}, "before it is free"),
        ({"now": 1}, "before it is free"),
        ({"loading": 1}, "cannot reach h"),
        ({"pins": (Pin("p", ambulance="b"),)}, "dropped silently"),
        ({"patients": (patient("p", 20, hospitals=frozenset()), patient("q", 30))}, "cannot treat"),
        ({"patients": (Patient("p", "s", due_at(20, 11)), patient("q", 30))}, "before the wait"),
    ],
)
def test_a_plan_for_an_easier_problem_fails(change, fault):
    assert fault in faults(replace(PROBLEM, **change), PLAN)[0]
