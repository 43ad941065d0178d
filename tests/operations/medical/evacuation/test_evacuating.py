"""From reports to a plan, and from a plan to transports."""

import random

import pytest
from shapely import Point

from console.dispatch.evacuation.solver import plan_evacuation
from console.dispatch.vehicles import VEHICLE_CLASSES
from console.errors import HonbuError
from console.layers.kinds import transport
from console.misp.compose import compose
from console.operations.medical.demand import RESOURCES, Demand, Posture
from console.operations.medical.dispatching.situation import DispatchSituation
from console.operations.medical.evacuation.decisions import confirm_runs, own_run
from console.operations.medical.evacuation.proposal import Proposal
from console.operations.medical.evacuation.request import EvacuationRequest, find_place_to_evacuate
from console.operations.medical.evacuation.situation import EvacuationSituation
from console.operations.medical.transports import advance
from console.operations.roads.routers import router_for
from tests.medical import booked, codes, heliport, station, tagged, vehicle
from tests.reports import at, damage, hospital, picture, put, regulation, road, status

SEATED = Demand("moderate", posture=Posture.SEATED)


@pytest.fixture
def store(noon):
    put(noon, road("east", (139.5, 35.5), (139.55, 35.5), (139.7, 35.5)))
    put(noon, hospital("hit"), hospital("near", 139.55), hospital("far", 139.7))
    put(noon, status("near", "operating", "11:00", acceptable_severe=1, acceptable_moderate=10))
    put(noon, status("far", "operating", "11:00", acceptable_severe=9, acceptable_moderate=90))
    return noon


def sending(store, when="11:30", **counts):
    put(
        store, status("hit", "needs-support", when, **{f"toSend_{k}": v for k, v in counts.items()})
    )


def care_home(name, lon, **values):
    place = {"careHomeId": name, "name": name, "place/geometry": Point(lon, 35.5)}
    return compose("care-home", place | {"observedAt": at("11:00")} | values)


def propose(store, places=(("hospital", "hit"),), **limits):
    now = picture(store)
    situation = EvacuationSituation(now, router_for(now, 1), EvacuationRequest(places, **limits))
    return Proposal.of(situation, plan_evacuation(situation.problem, seconds=0.2))


def confirm(store, proposal, runs=None):
    now = picture(store)
    confirm_runs(now, router_for(now, 1), proposal.situation, runs or proposal.runs, "desk")


def causes(proposal):
    return [(left.patients, [r.code for r in left.reasons]) for left in proposal.left_behind]


def received(proposal):
    ids = {run.receiver.id for run in proposal.runs}
    return {i: sum(run.patients for run in proposal.runs if run.receiver.id == i) for i in ids}


def test_dialysis_patients_pass_a_hospital_with_no_water_and_are_counted(store):
    sending(store, moderate=20, dialysis=20, escorted=20)
    dry = status("near", "operating", "11:40", acceptable_moderate=50, water="out", noDialysis=True)
    put(
        store,
        dry,
        status("far", "operating", "11:40", acceptable_moderate=90, acceptable_dialysis=15),
    )
    put(store, vehicle("bus", "hit", vehicle="bus"))
    proposal = propose(store)
    assert (received(proposal), causes(proposal)) == ({"far": 15}, [(5, ["no-bed"])])


def test_the_severe_never_go_by_bus_and_the_ventilated_go_first(store):
    sending(store, severe=3, ventilator=1)
    put(store, status("far", "operating", "11:40", acceptable_severe=9, acceptable_ventilator=1))
    put(store, vehicle("bus", "hit", vehicle="bus", stretchers=4))
    assert causes(propose(store)) == [(1, ["no-vehicle"]), (2, ["no-vehicle"])]
    put(store, vehicle("van", "hit"))
    assert [next(iter(run.load)).needs for run in propose(store).runs] == [
        {"ventilator"},
        set(),
        set(),
    ]


def test_counts_that_disagree_are_said_to(store):
    sending(store, moderate=20, stretcher=35, escorted=15)
    put(store, vehicle("van", "hit", stretchers=10))
    assert causes(propose(store)) == [(30, ["counts-disagree"])]


def test_doubtful_roads_are_the_named_cause_until_staff_accept_them(store):
    sending(store, severe=2)
    put(store, vehicle("van", "hit"), damage("slip", 139.52, 35.5, confirmed=False))
    assert causes(propose(store)) == [(2, ["risky-route", "no-road"])]
    accepted = propose(store, accept_risk=True)
    assert {caution.code for run in accepted.runs for caution in run.cautions} == {"risky-route"}
    put(store, regulation("shut", 139.51, 35.5))
    assert causes(propose(store, accept_risk=True)) == [(2, ["no-road"])]


def test_a_vehicle_that_cannot_get_there_and_patients_left_out_are_named(store):
    sending(store, severe=1, moderate=4)
    put(store, vehicle("van", "hit"), vehicle("stuck", "far"), regulation("shut", 139.6, 35.5))
    assert propose(store, only="severe").situation.notes() == [
        "4 other patient(s) to send are not in this plan.",
        "Cannot reach any of these places: stuck",
    ]


def test_in_the_evening_a_helicopter_waits_for_morning_and_raises_no_alert(store):
    store.set_drill_clock(at("18:10"))
    sending(store, "18:00", severe=1)
    put(store, status("far", "operating", "18:00", acceptable_severe=9))
    put(store, vehicle("heli", "far", "18:00", vehicle="helicopter"))
    assert causes(propose(store)) == [(1, ["no-landing-point"])]
    put(store, heliport(139.5), heliport(139.7))
    (run,) = (proposal := propose(store)).runs
    assert (f"{run.sets_out:%d %H:%M}", run.cautions[0].code) == ("02 08:30", "no-daylight")
    confirm(store, proposal)
    assert codes(store) == []


def test_a_staging_unit_takes_what_its_hours_allow_and_is_not_overbooked(store):
    sending(store, severe=5)
    unit = {"scuId": "scu", "observedAt": at("11:00"), "patientsPerHour": 2}
    put(store, compose("scu", unit | {"place/geometry": Point(139.55, 35.5)}))
    put(store, *(vehicle(f"van{number}", "hit") for number in range(5)))
    first = propose(store, receivers=frozenset({"scu"}))
    confirm(store, first, first.runs[:1])
    rest = propose(store, receivers=frozenset({"scu"}))
    confirm(store, rest)
    assert (rest.finishes - first.runs[0].arrives).seconds == 2 * 3600
    assert codes(store) == []


def test_a_care_home_takes_only_residents_and_shares_the_plan(store):
    sending(store, moderate=2, escorted=2)
    put(store, care_home("ruined", 139.5, **{"toSend/escorted": 8, "toSend/oxygen": 1}))
    put(store, care_home("sound", 139.51, **{"acceptable/moderate": 30, "acceptable/oxygen": 1}))
    put(store, vehicle("bus", "hit", vehicle="bus"))
    proposal = propose(store, (("hospital", "hit"), ("care-home", "ruined")))
    assert received(proposal) == {"sound": 8, "near": 2}
    confirm(store, proposal)
    assert (codes(store), propose(store, (("care-home", "ruined"),)).runs) == ([], ())
    assert {run.receiver_name for run in booked(store)} == {"sound", "near"}


def test_confirmed_runs_hold_their_vehicle_and_beds_against_dispatch(store):
    sending(store, severe=2)
    put(store, vehicle("van", "hit"), station(), tagged("t1"))
    confirm(store, proposal := propose(store))
    now = picture(store)
    dispatch = DispatchSituation(now, router_for(now, 1)).problem
    assert dispatch.ambulances[0].free >= (proposal.finishes - at("12:00")).seconds / 60
    assert {h.id: h.capacity for h in dispatch.hospitals} == {"near": 0, "far": 8}


def test_when_a_receiver_collapses_its_patients_return_to_the_plan(store):
    sending(store, moderate=8, escorted=8)
    put(store, vehicle("bus", "hit", vehicle="bus"))
    confirm(store, propose(store))
    put(store, status("near", "operating", "12:00", wardUnsafe=True))
    assert codes(store) == ["destination-unable"]
    confirm(store, again := propose(store))
    assert (received(again), codes(store)) == ({"far": 8}, [])
    assert [run.receiver_name for run in booked(store)] == ["far"]


def test_part_of_a_group_goes_and_the_rest_stays_in_the_plan(store):
    sending(store, moderate=8, escorted=8)
    put(store, vehicle("bus", "hit", vehicle="bus"))
    proposal = propose(store)
    confirm(store, proposal, [own_run(proposal.situation, "hit", "bus", "far", {SEATED: 3})])
    (run,) = booked(store)
    for step in (transport.PICKED_UP, transport.ARRIVED):
        advance(store, run.transports[0].id, step, "desk")
        assert propose(store).plan.placed == 5


@pytest.mark.parametrize(
    ("vehicle_id", "receiver", "patients", "refusal"),
    [
        ("van", "far", 2, r"1 stretcher\(s\) and 0 seat"),
        ("bus", "near", 11, "Only 10 bed"),
        ("bus", "far", 0, "how many"),
        ("heli", "far", 1, "no landing point"),
    ],
)
def test_a_run_of_staffs_own_is_refused_with_its_cause(
    store, vehicle_id, receiver, patients, refusal
):
    sending(store, moderate=20, escorted=20)
    put(store, vehicle("van", "hit"), vehicle("bus", "hit", vehicle="bus"))
    put(store, vehicle("heli", "hit", vehicle="helicopter"))
    load = {SEATED: patients} if patients else {}
    with pytest.raises(HonbuError, match=refusal):
        own_run(propose(store).situation, "hit", vehicle_id, receiver, load)


def test_a_plan_that_another_desk_has_overtaken_is_refused_whole(store):
    sending(store, moderate=8, escorted=8)
    put(store, vehicle("one", "hit", vehicle="bus"), vehicle("two", "hit", vehicle="bus"))
    mine, same, other = (propose(store, vehicles=frozenset({v})) for v in ("one", "one", "two"))
    confirm(store, mine)
    for stale, refusal in ((same, "another trip"), (other, "have changed")):
        with pytest.raises(HonbuError, match=refusal):
            confirm(store, stale)
    assert len(booked(store)) == 1


def test_the_command_prints_moves_and_records_nothing(store, honbu):
    sending(store, severe=2, moderate=4, escorted=4)
    put(store, vehicle("van", "hit"), vehicle("bus", "hit", vehicle="bus"))
    command = "evacuate", "--store", store.path, "--at", "2024-05-01T12:00", "--seconds", "0.3"
    plan = honbu(*command, "--from", "hit").json
    assert sorted((m["vehicle"], m["hospital"], m["patients"]) for m in plan["moves"]) == [
        ("bus", "near", 4),
        ("van", "far", 1),
        ("van", "near", 1),
    ]
    assert plan["bound"] <= plan["finishes"] == max(move["arrive"] for move in plan["moves"])
    limited = honbu(*command, "--from", "139.5,35.5", "--to", "near", "--only", "severe").json
    assert [(left["patients"], left["reasonCodes"]) for left in limited["unplaced"]] == [
        (1, ["no-bed"])
    ]
    far = next(h.geometry for h in picture(store).subjects("hospital") if h.id == "far")
    placed = honbu(*command, "--from", "hit", "--to", f"{far.x},{far.y}").json
    assert {move["hospital"] for move in placed["moves"]} == {"far"}
    empty = honbu(*command, "--from", "near").json
    assert (empty["moves"], empty["finishes"]) == ([], None)
    assert empty["notes"][0] == "near: It has not said how many must leave: ring it."
    for mistake in (("--from", "nowhere"), ("--to", "nowhere"), ("--only", "nowhere")):
        refused = honbu(*command, *mistake)
        assert (refused.code, "nowhere" in refused.err) == (2, True)
    assert store.latest("transport") == []


def test_a_place_that_gave_no_count_is_not_taken_to_have_nobody_to_send(store):
    put(
        store,
        status("hit", "needs-support", "11:10"),
        care_home("shaken", 139.6, **{"urgent/collapse": True}),
    )
    asking = "These need support, and have not said how many must leave. Ring them: "
    assert propose(store, ()).situation.notes()[-1] == asking + "shaken, hit"
    assert propose(store).situation.notes() == [
        "hit: It has not said how many must leave: ring it.",
        asking + "shaken",
    ]
    sending(store, severe=0)
    assert propose(store).situation.notes()[0] == "hit: It has reported no patients to send."
    assert propose(store, ()).situation.notes()[-1] == asking + "shaken"


@pytest.mark.parametrize(("lon", "meant"), [(139.5001, "home"), (139.5015, "hit")])
def test_coordinates_mean_a_place_in_the_same_building_but_no_neighbour(store, lon, meant):
    put(store, care_home("home", lon, **{"toSend/escorted": 3}))
    assert find_place_to_evacuate(picture(store), "139.5,35.5").id == meant


def test_the_drills_evacuation_runs_into_the_night(drill):
    now = picture(drill)
    (ruined,) = (h for h in now.subjects("hospital") if h.values.get("detail/toSend/escorted"))
    proposal = propose(drill, (ruined.key, ("care-home", "drill-c1")))
    assert proposal.plan.placed > 70
    assert "bus" in {run.vehicle.vehicle_class.key for run in proposal.runs}
    assert proposal.finishes > now.moment.time.replace(hour=18, minute=30)  # the sun sets at 18:10
    assert "running-out" in codes(drill)


@pytest.mark.parametrize("seed", range(5))
def test_a_confirmed_plan_raises_no_alert_and_accounts_for_everyone(store, seed):
    """The alerts recheck beds, throughput, daylight and head counts with code of their own."""
    dice = random.Random(seed)
    now = dice.choice(["12:00", "17:30"])
    store.set_drill_clock(at(now))
    severe, moderate = dice.randint(1, 5), dice.randint(4, 14)
    needs = {need: dice.randint(0, 2) for need in ("ventilator", "oxygen", "dialysis", "escorted")}
    sending(store, now, severe=severe, moderate=moderate, **needs)
    for name in ("near", "far"):
        beds = {f"acceptable_{what}": dice.randint(0, 5) for what in RESOURCES}
        put(store, status(name, "operating", now, **beds))
    unit = {"scuId": "scu", "observedAt": at(now), "patientsPerHour": dice.randint(0, 4)}
    put(store, compose("scu", unit | {"place/geometry": Point(139.9, 35.5)}))
    put(store, heliport(139.5), heliport(139.7))
    for name in VEHICLE_CLASSES:
        put(store, vehicle(name, dice.choice(["hit", "far"]), now, vehicle=name))
    first = propose(store)
    confirm(store, first, first.next_runs[:2])
    if (rest := propose(store)).runs:
        confirm(store, rest)
    moved = sum(run.patients for run in booked(store))
    assert moved + sum(left.patients for left in propose(store).left_behind) == severe + moderate
    assert codes(store) == []
