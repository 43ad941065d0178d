import math
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from console.dispatch import paper
from console.dispatch.check import InvalidPlanError
from console.dispatch.fields import FieldError
from console.dispatch.instance import CarryJob
from console.dispatch.plan import Method, Trip, UnplacedReason
from console.dispatch.problem import ROAD, Ambulance, Hospital, Patient, Pin, TravelTimes
from console.dispatch.simulation.settings import Setting, draw_problem
from console.dispatch.solver import solve
from console.dispatch.survival import Curve
from console.dispatch.what_if import one_more_ambulance
from tests.dispatch.builders import due_at, patient, problem

every_method = pytest.mark.parametrize("method", list(Method))
NEAR_AND_FAR = {"s": {"h": 5}, "far": {"h": 12}}


def crowd():
    return draw_problem(Setting(wave=9, ambulances=4, patients=30), np.random.default_rng(1), 4, 2)


def order(plan):
    return [trip.patient for trip in plan.trips]


@every_method
def test_a_trip_counts_every_leg_rounded_up(method):
    travel = TravelTimes({"s": {"h": 6.1}}, {"h": {"s": 3}})
    plan = solve(
        problem(
            patient("p", 18),
            patient("q", 36),
            ambulances=(Ambulance("a", {"s": 4.5}, free=2.5),),
            travel={ROAD: travel},
            loading=3,
            handover=5,
        ),
        method,
    )
    assert plan.trips == (
        Trip("a", "p", "h", 3, 8, 18, True),
        Trip("a", "q", "h", 23, 26, 36, True),
    )


@every_method
@pytest.mark.parametrize(("due", "saved"), [(19, 0), (20, 1)])
def test_the_last_minute_and_the_last_bed_both_count(method, due, saved):
    assert solve(problem(patient("p", due), beds=1), method).saved == saved


@every_method
def test_an_ambulance_sets_out_just_in_time_for_a_patient_yet_to_come(method):
    (trip,) = solve(problem(Patient("p", "s", due_at(90, since=45))), method).trips
    assert (trip.depart, trip.pickup, trip.arrive) == (35, 45, 55)


@pytest.mark.parametrize(("method", "saved"), [("base", 1), ("dkbfs", 2), ("best", 2)])
def test_only_the_searching_methods_give_up_one_to_save_two(method, saved):
    three = patient("p", 24, "far"), patient("q", 25), patient("r", 26)
    assert solve(problem(*three, minutes=NEAR_AND_FAR), method).saved == saved


def test_among_equal_plans_the_earlier_arrivals_win():
    plan = solve(problem(patient("p", 80, "far"), patient("q", 90), minutes=NEAR_AND_FAR))
    assert order(plan) == ["q", "p"]


def test_but_not_at_the_price_of_a_close_call():
    plan = solve(problem(patient("p", 35, "far"), patient("q", 90), minutes=NEAR_AND_FAR))
    assert order(plan) == ["p", "q"]


def test_the_last_bed_goes_to_the_one_who_cannot_wait():
    plan = solve(
        problem(patient("yellow", 360), patient("red", 25, "far"), minutes=NEAR_AND_FAR, beds=1)
    )
    assert (order(plan), plan.unassigned) == (["red"], {"yellow": UnplacedReason.BEDS_TAKEN})


@pytest.mark.parametrize(("due", "expected"), [(40, ["late", "p"]), (39, ["p", "late"])])
def test_a_late_patient_goes_first_only_if_that_costs_no_life(due, expected):
    plan = solve(problem(patient("late", 5), patient("p", due)))
    assert (order(plan), plan.saved) == (expected, 1)


@every_method
def test_needs_wards_and_helicopters_decide_where_people_go(method):
    plan = solve(
        problem(
            patient("surgery", 99, hospitals=frozenset({"big"})),
            patient("moderate", 99, severe=False),
            patient("stranded", 99, "island"),
            minutes={"s": {"h": 5, "big": 20}, "island": {}},
            hospitals=(Hospital("h", 0, moderate_capacity=1), Hospital("big", 2, 0)),
            ambulances=(Ambulance("a", "h"), Ambulance("heli", "big", vehicle="air")),
            travel={
                ROAD: TravelTimes.both_ways({"s": {"h": 5, "big": 20}}),
                "air": TravelTimes.both_ways({"island": {"big": 8}}),
            },
        ),
        method,
    )
    assert {trip.patient: (trip.ambulance, trip.hospital) for trip in plan.trips} == {
        "surgery": ("a", "big"),
        "moderate": ("a", "h"),
        "stranded": ("heli", "big"),
    }


@every_method
@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"ambulances": ()}, UnplacedReason.NO_AMBULANCE),
        ({"ambulances": (), "hospitals": (), "travel": {}}, UnplacedReason.NO_AMBULANCE),
        ({"hospitals": (Hospital("h", 0),)}, UnplacedReason.NO_BED),
        (
            {
                "hospitals": (),
                "ambulances": (Ambulance("a", {"s": 1}),),
                "travel": {ROAD: TravelTimes({}, {})},
            },
            UnplacedReason.NO_BED,
        ),
        ({"patients": (patient("p", 60, hospitals=frozenset()),)}, UnplacedReason.NO_ABLE_HOSPITAL),
        (
            {"travel": {ROAD: TravelTimes({"s": {"h": math.inf}}, {"h": {"s": 1}})}},
            UnplacedReason.NO_ROUTE,
        ),
        ({"travel": {ROAD: TravelTimes({"s": {"h": 1}}, {})}}, UnplacedReason.NO_ROUTE),
    ],
)
def test_a_plan_says_why_nobody_can_be_carried(method, change, reason):
    plan = solve(replace(problem(patient("p", 60)), **change), method)
    assert (plan.trips, plan.bound, plan.unassigned) == ((), 0, {"p": reason})


@every_method
def test_a_plan_says_why_each_is_late_most_urgent_first(method):
    gone = Patient("gone", "s", Curve(0.2, 0.1))
    plan = solve(problem(patient("p", 20), patient("q", 20), patient("close", 19), gone), method)
    assert list(plan.late.items()) == [
        ("gone", UnplacedReason.DEADLINE_PASSED),
        ("close", UnplacedReason.DEADLINE_TOO_CLOSE),
        ("q", UnplacedReason.AMBULANCES_BUSY),
    ]


@every_method
def test_no_patients_is_an_empty_plan(method):
    plan = solve(problem(), method)
    assert (plan.trips, plan.is_optimal) == ((), True)


@every_method
def test_a_patient_pinned_to_an_ambulance_is_its_next_trip(method):
    plan = solve(problem(patient("p", 20), patient("q", 99), pins=(Pin("q", "a"),)), method)
    assert (order(plan), plan.late) == (["q", "p"], {"p": UnplacedReason.AMBULANCES_BUSY})


@every_method
def test_a_bed_is_held_for_a_pinned_patient_who_will_be_late(method):
    pins = (Pin("p", hospital="far"),)
    two = patient("p", 20), patient("q", 99, hospitals=frozenset({"far"}))
    plan = solve(problem(*two, minutes={"s": {"h": 5, "far": 30}}, beds=1, pins=pins), method)
    assert (plan.late, plan.unassigned) == (
        {"p": UnplacedReason.PINNED},
        {"q": UnplacedReason.BEDS_TAKEN},
    )


@pytest.mark.parametrize(
    ("pin", "reason"),
    [
        (Pin("nobody", "a"), UnplacedReason.NOT_WAITING),
        (Pin("p", "retired"), UnplacedReason.NO_AMBULANCE),
        (Pin("p", hospital="unheard of"), UnplacedReason.NO_ABLE_HOSPITAL),
        (Pin("p", hospital="full"), UnplacedReason.NO_BED),
        (Pin("p", hospital="cut off"), UnplacedReason.NO_ROUTE),
        (Pin("p", "stuck", "h"), UnplacedReason.NO_ROUTE),
    ],
)
def test_a_pin_that_cannot_be_kept_is_reported_and_its_patient_still_saved(pin, reason):
    plan = solve(
        problem(
            patient("p", 60),
            minutes={"s": {"h": 5, "full": 5}},
            hospitals=(Hospital("h", 1), Hospital("full", 0), Hospital("cut off", 1)),
            ambulances=(Ambulance("a", "h"), Ambulance("stuck", "cut off")),
            pins=(pin,),
        )
    )
    assert (plan.broken_pins, plan.saved) == ({pin: reason}, 1)


def test_plans_only_improve_from_base_to_the_one_returned():
    plans = []
    final = solve(crowd(), seconds=60, on_plan=plans.append)
    saved, bounds = [plan.saved for plan in plans], [plan.bound for plan in plans]
    assert plans[0].trips == solve(crowd(), "base").trips
    assert (saved, bounds) == (sorted(saved), sorted(bounds, reverse=True))
    assert plans[-1] is final
    assert final.saved >= final.dkbfs_saved == solve(crowd(), "dkbfs").saved
    assert final == solve(crowd(), seconds=60)


def test_two_threads_can_plan_at_once():
    with ThreadPoolExecutor(2) as pool:
        plans = list(pool.map(partial(solve, seconds=60), [crowd(), crowd()]))
    assert plans == [solve(crowd(), seconds=60)] * 2


def test_stopping_returns_the_plan_in_hand():
    stop = threading.Event()
    plan = solve(crowd(), seconds=60, stop=stop, on_plan=lambda plan: stop.set())
    assert (plan.saved, plan.dkbfs_saved) == (solve(crowd(), "base").saved, None)


@every_method
def test_no_time_at_all_still_gives_the_base_plan(method):
    assert solve(crowd(), method, seconds=0).saved == solve(crowd(), "base").saved


def test_a_faulty_solver_is_caught_before_anyone_sees_its_plan(monkeypatch):
    monkeypatch.setattr(paper, "base", lambda instance: [[CarryJob(0, 0), CarryJob(1, 0)]])
    seen = []
    with pytest.raises(InvalidPlanError, match="over capacity"):
        solve(problem(patient("p", 99), patient("q", 99), beds=1), on_plan=seen.append)
    assert seen == []


@pytest.mark.parametrize("wrong", [{"method": "quick"}, {"seconds": -1}, {"seconds": math.nan}])
def test_bad_options_are_refused_by_name(wrong):
    with pytest.raises(FieldError) as refused:
        solve(problem(), **wrong)
    assert [refused.value.field] == list(wrong)


@pytest.mark.parametrize(("beds", "lives"), [(2, 1), (1, 0)])
def test_one_more_ambulance_buys_a_life_only_if_there_is_a_bed(beds, lives):
    short = problem(patient("p", 20), patient("q", 20), beds=beds)
    gain = one_more_ambulance(short, solve(short))
    assert (gain.at_least, gain.lives, gain.at_most) == (lives, lives, lives)
