"""Which vehicle makes a trip, where no life depends on it."""

from dataclasses import replace

import pytest

from console.dispatch.check import require_valid
from console.dispatch.curfew import solve_with_curfews
from console.dispatch.plan import Method
from console.dispatch.problem import Ambulance
from console.dispatch.solver import solve
from console.dispatch.turns import onto_idle_vehicles
from tests.dispatch.builders import patient, problem, random_problem


@pytest.mark.parametrize(("curfews", "expected"), [({}, ("b", 25)), ({"b": {"h": 24}}, ("a", 40))])
def test_a_patient_who_can_wait_does_not_queue_while_a_vehicle_is_idle(curfews, expected):
    fleet = (Ambulance("a", "h"), Ambulance("b", "h", free=5))
    posed = problem(patient("late", 5), patient("yellow", 300), ambulances=fleet)
    plan = solve_with_curfews(replace(posed, loading=0, handover=0), curfews, seconds=1)
    first, second = plan.trips
    assert (first.patient, first.arrive) == ("late", 20)
    assert (second.ambulance, second.arrive) == expected


def test_handing_trips_over_keeps_a_plan_valid_and_delays_nobody():
    for posed in map(random_problem, range(150)):
        plan = solve(posed, Method.BASE)
        handed = onto_idle_vehicles(posed, plan, {})
        require_valid(posed, handed)
        before = {trip.patient: trip.arrive for trip in plan.trips}
        assert all(trip.arrive <= before[trip.patient] for trip in handed.trips)
