import random
import threading
from dataclasses import replace

import pytest

from benchmarks.evacuation.optimum import proven_finishes
from benchmarks.evacuation.problems import small_problem
from console.dispatch.budget import Budget
from console.dispatch.evacuation.allocation import allocate
from console.dispatch.evacuation.check import evacuation_faults
from console.dispatch.evacuation.construction import first_schedule, only_up_to
from console.dispatch.evacuation.obstacles import unplaced_by
from console.dispatch.evacuation.plan import EvacuationPlan, Obstacle
from console.dispatch.evacuation.problem import (
    Aircraft,
    Destination,
    EvacuationProblem,
    FleetVehicle,
    PatientGroup,
)
from console.dispatch.evacuation.solver import plan_evacuation
from console.dispatch.evacuation.timetable import Run, Timetable
from console.dispatch.evacuation.urgency import bring_forward
from console.dispatch.fields import FieldError

BED = frozenset({"bed"})
WARD = PatientGroup("ward", "home", 3, uses=BED)
CITY = Destination("city", {"bed": 99})
VAN = FleetVehicle("van", "road", "home", loading=3, handover=5)
DAYS = ((0, 200), (1440, 1640))
HELICOPTER = FleetVehicle("heli", "air", "pad", aircraft=Aircraft("pad", DAYS, endurance=999))


def both_ways(**pairs):
    table = {}
    for pair, minutes in pairs.items():
        here, there = pair.split("_")
        table.setdefault(here, {})[there] = table.setdefault(there, {})[here] = minutes
    return table


def problem(groups=(WARD,), destinations=(CITY,), vehicles=(VAN,), **tables):
    minutes = {
        "road": both_ways(home_city=30, home_far=90),
        "air": both_ways(home_city=20, pad_home=10, pad_city=25),
    }
    return EvacuationProblem(tuple(groups), tuple(destinations), tuple(vehicles), minutes | tables)


def plan(*args, **changes):
    return plan_evacuation(problem(*args, **changes))


def test_one_vehicle_shuttles_and_the_bound_proves_it():
    found = plan()
    assert [(m.depart, m.arrive) for m in found.moves] == [(3, 33), (71, 101), (139, 169)]
    assert found.bound == found.finishes == 169


def test_the_most_dependent_go_first_and_get_the_last_beds():
    groups = [replace(WARD, priority=1), PatientGroup("ventilated", "home", 1, uses=BED)]
    found = plan(groups, [Destination("city", {"bed": 2})])
    assert [move.loads for move in found.moves] == [{"ventilated": 1}, {"ward": 1}]
    assert [(u.group, u.patients, u.obstacles) for u in found.unplaced] == [
        ("ward", 2, (Obstacle.NO_BED,))
    ]


def test_a_near_bed_is_left_for_the_patient_who_can_go_nowhere_else():
    groups = [
        replace(WARD, count=1),
        PatientGroup("dialysis", "home", 1, 1, uses=BED, destinations=frozenset({"city"})),
    ]
    found = plan(groups, [Destination(name, {"bed": 1}) for name in ("city", "far")])
    assert [(m.destination, *m.loads) for m in found.moves] == [
        ("far", "ward"),
        ("city", "dialysis"),
    ]


def test_the_seated_fill_a_bus_and_may_use_a_stretcher_but_never_the_reverse():
    bus = replace(VAN, id="bus", stretchers=0, seats=20)
    seated = PatientGroup("seated", "home", 21, lying=False)
    assert sorted(move.patients for move in plan([seated], vehicles=[VAN, bus]).moves) == [1, 20]
    assert plan(vehicles=[bus]).unplaced[0].obstacles == (Obstacle.NO_VEHICLE,)


def test_a_helicopter_is_home_by_dusk_and_carries_on_next_morning():
    found = plan([replace(WARD, count=5)], vehicles=[HELICOPTER])
    assert [move.arrive for move in found.moves] == [30, 70, 110, 150, 1470]
    assert [move.waits_for_daylight for move in found.moves] == [False] * 4 + [True]


def test_a_helicopter_goes_home_for_fuel():
    thirsty = replace(HELICOPTER, aircraft=Aircraft("pad", DAYS, endurance=100))
    assert [move.arrive for move in plan(vehicles=[thirsty]).moves] in (
        [30, 70, 145],
        [30, 105, 145],
    )


def test_a_staging_unit_receives_by_the_hour():
    vans = [replace(VAN, id=f"van{number}") for number in range(5)]
    found = plan([replace(WARD, count=5)], [Destination("city", per_hour=2, expected={0: 1})], vans)
    assert sorted(move.arrive for move in found.moves) == [33, 60, 93, 120, 153]


@pytest.mark.parametrize(
    ("changes", "obstacles"),
    [
        ({"vehicles": []}, "no-vehicle"),
        ({"destinations": []}, "no-bed"),
        ({"vehicles": [], "destinations": [Destination("city", {"bed": 0})]}, "no-bed no-vehicle"),
        ({"road": {}}, "no-road"),
        ({"vehicles": [HELICOPTER], "air": {}}, "no-landing-point"),
        ({"vehicles": [replace(HELICOPTER, aircraft=Aircraft("pad", DAYS, 54))]}, "out-of-range"),
        (
            {"vehicles": [replace(HELICOPTER, aircraft=Aircraft("pad", ((0, 54),), 99))]},
            "no-daylight",
        ),
    ],
)
def test_whoever_is_unplaced_has_a_named_cause(changes, obstacles):
    (left,) = plan(**changes).unplaced
    assert (left.patients, " ".join(left.obstacles)) == (3, obstacles)


def test_nobody_to_move_is_an_empty_plan():
    assert plan([]).moves == plan([replace(WARD, count=0)]).unplaced == ()


def test_an_impossible_problem_is_refused_by_name():
    with pytest.raises(FieldError, match="van"):
        problem(vehicles=[VAN, VAN])
    with pytest.raises(FieldError, match="boat"):
        problem(vehicles=[replace(VAN, vehicle_class="boat")])


def test_a_stopped_search_still_gives_a_whole_plan():
    stop, seen = threading.Event(), []
    stop.set()
    found = plan_evacuation(small_problem(0), stop=stop, on_plan=seen.append)
    assert seen[0].placed == found.placed == sum(group.count for group in small_problem(0).groups)


def test_work_on_one_priority_cannot_take_the_beds_or_the_runs_of_the_next():
    timetable = Timetable(small_problem(1))
    allocation = allocate(timetable)
    schedule = first_schedule(timetable, allocation)
    before = schedule.moves()
    with only_up_to(schedule, 0, allocation.efforts):
        assert all(
            run.priority == 0 for route in schedule.itineraries.values() for run in route.runs
        )
        seated, bus = timetable.problem.groups[2], schedule.vehicles["v2"]
        for place in timetable.problem.destinations:
            taken = sum(
                count
                for move in before
                for name, count in move.loads.items()
                if move.destination == place.id and "severe" not in name
            )
            assert schedule.room(bus, Run("o0", place.id), seated) <= place.beds["moderate"] - taken
    assert sum(move.patients for move in schedule.moves()) == sum(move.patients for move in before)


def test_a_patient_put_off_a_shared_run_waits_for_the_more_dependent():
    first, last = PatientGroup("a", "o", 1, 0), PatientGroup("c", "o", 1, 2)
    groups, van = (first, PatientGroup("b", "p", 1, 1), last), FleetVehicle("v", "road", "o", 0, 2)
    minutes = {"road": {start: dict.fromkeys("opr", 10) for start in "opr"}}
    timetable = Timetable(EvacuationProblem(groups, (Destination("r"),), (van,), minutes))
    allocation = allocate(timetable)
    schedule = first_schedule(timetable, allocation)
    slow = [run._replace(origin="p") for run in schedule.itineraries["v"].runs]
    schedule.assign("v", schedule.timed(van, slow))  # so that what follows counts as better
    with only_up_to(schedule, 0, allocation.efforts):
        apart = [Run("o", "r").adding(group, 1) for group in (first, last)]
        schedule.assign("v", schedule.timed(van, apart))
    assert [move.loads for move in schedule.moves()] == [{"a": 1}, {"b": 1}, {"c": 1}]


def test_a_small_evacuation_reaches_the_proven_optimum():
    found = plan_evacuation(small_problem(1), seconds=600)
    assert found.bound <= found.finishes == proven_finishes(small_problem(1), 300)[1]


def awkward_problem(dice):
    """One-way and missing roads, shortcuts, short days, small tanks and scarce beds."""
    origins, ends = ["a", "b"], ["x", "y", "z"]
    places = [*origins, *ends, "pad"]

    def table():
        return {p: {q: dice.randint(0, 70) for q in places if dice.random() < 0.85} for p in places}

    def some(names):
        return frozenset(name for name in names if dice.random() < 0.7)

    groups = [
        PatientGroup(
            f"g{n}", dice.choice(origins), dice.randint(0, 4), dice.randint(0, 2),
            dice.random() < 0.5, some(["bed", "gas"]), some(ends), some(["road", "air"]),
        )
        for n in range(4)
    ]  # fmt: skip
    destinations = [
        Destination(name, {use: dice.randint(0, 5) for use in sorted(some(["bed", "gas"]))}, dice.choice([None, None, 0, 2]), {0: 1})
        for name in ends
    ]  # fmt: skip
    vehicles = []
    for n in range(3):
        days = tuple(
            (start, start + dice.randint(40, 300)) for start in (dice.choice([0, 90]), 700)
        )
        aircraft = dice.choice([None, Aircraft("pad", days, dice.randint(60, 250))])
        numbers = (dice.randint(0, most) for most in (60, 2, 2, 5, 5))
        kind = "air" if aircraft else "road"
        vehicles.append(FleetVehicle(f"v{n}", kind, dice.choice(places), *numbers, aircraft))
    return problem(groups, destinations, vehicles, road=table(), air=table())


@pytest.mark.parametrize("seed", range(4))
def test_awkward_problems_pass_the_checker(seed):
    dice, placed = random.Random(seed), 0
    for _case in range(10):
        awkward = awkward_problem(dice)
        found = plan_evacuation(awkward, seconds=0.1)
        assert evacuation_faults(awkward, found) == []
        placed += found.placed
    assert placed > 10


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        ({"vehicle": "ghost"}, "not in the problem"),
        ({"loads": {"ward": 2}}, "overloaded"),
        ({"loads": {"ward": 0}}, "accounted for"),
        ({"origin": "city"}, "is not at"),
        ({"set_out": 0}, "before it is free"),
        ({"depart": 138}, "cannot leave"),
        ({"arrive": 168}, "cannot reach"),
    ],
)
def test_the_checker_catches_a_spoiled_move(spoil, fault):
    good = plan()
    spoiled = replace(good, moves=(*good.moves[:2], replace(good.moves[2], **spoil)))
    assert fault in " ".join(evacuation_faults(problem(), spoiled))


@pytest.mark.parametrize(
    ("stricter", "fault"),
    [
        ({"destinations": [Destination("city", {"bed": 2})]}, "over capacity"),
        ({"destinations": [Destination("city", per_hour=1)]}, "too many in the hour"),
        ({"groups": [replace(WARD, destinations=frozenset())]}, "cannot care"),
        ({"groups": [replace(WARD, classes=frozenset())]}, "not fit"),
        ({"vehicles": [replace(HELICOPTER, aircraft=Aircraft("pad", DAYS, 134))]}, "fuel"),
        ({"vehicles": [replace(HELICOPTER, aircraft=Aircraft("pad", ((0, 134),), 999))]}, "dark"),
    ],
)
def test_the_checker_catches_a_plan_for_a_laxer_problem(stricter, fault):
    faults = evacuation_faults(
        problem(**{"vehicles": [HELICOPTER]} | stricter), plan(vehicles=[HELICOPTER])
    )
    assert fault in " ".join(faults)


@pytest.mark.parametrize("seed", range(40))
def test_running_out_first_never_delays_a_last_arrival(seed):
    posed = awkward_problem(random.Random(seed))
    origins = tuple(sorted({group.origin for group in posed.groups}, reverse=seed % 2))
    timetable = Timetable(replace(posed, running_out=origins))
    schedule = first_schedule(timetable, allocate(timetable))
    before, placed = schedule.finishes(), sum(move.patients for move in schedule.moves())
    bring_forward(schedule, Budget())
    after = EvacuationPlan(schedule.moves(), tuple(unplaced_by(timetable, schedule.moves())))
    assert (evacuation_faults(posed, after), after.placed) == ([], placed)
    assert all(now <= then for now, then in zip(schedule.finishes(), before, strict=True))
