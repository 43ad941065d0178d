"""Supplies and roads are judged as they will be when it matters, and not only as they are now."""

from datetime import timedelta

import pytest

from console.dispatch.curfew import solve_with_curfews
from console.layers.picture import PictureLoader
from console.misp.compose import compose
from console.operations.medical.dispatching.decisions import cautions_on
from console.operations.medical.dispatching.situation import DispatchSituation
from console.operations.medical.ranking import rank_receivers
from console.operations.medical.receivers import Receivers
from console.operations.roads.routers import router_for
from tests.medical import HERE, alerts, booked, demand, send, station, tagged, vehicle
from tests.operations.medical.evacuation.test_evacuating import care_home, confirm, propose
from tests.reports import at, hospital, picture, put, regulation, road, status

DUE = "Due to close, on or beside this route: pass"


@pytest.fixture
def store(noon):
    """A receiver 36 minutes east of `hit`, and a depot 18 minutes west."""
    put(noon, road("east", (139.4, 35.5), (139.5, 35.5), (139.55, 35.5), (139.7, 35.5)))
    put(noon, hospital("hit"), hospital("depot", 139.4), hospital("far", 139.7))
    put(noon, status("far", "operating", "11:00", acceptable_severe=9, acceptable_oxygen=9))
    return noon


def supplies(place, **left):
    return compose("supplies", {"placeId": place, "observedAt": at("12:00")} | left)


def closing(lon, when):
    return regulation("x", lon, 35.5, roadName="pass", **{"start/determinate": at(when)})


def dispatched(store):
    now = picture(store)
    situation = DispatchSituation(now, router_for(now, 1))
    plan = solve_with_curfews(situation.problem, situation.curfews, seconds=0.2)
    return plan, cautions_on(situation, plan)


@pytest.mark.parametrize("key", [("hospital", "far"), ("care-home", "home")])
def test_a_place_stops_looking_fine_as_its_reserve_counts_down(store, key):
    put(store, care_home("home", 139.6, status="operating"))
    loader = PictureLoader(store)

    def shown(clock):
        store.set_drill_clock(at(clock))
        place = loader.load().find(key)
        return place.state.key, place.values.get("problems", "none reported")

    assert shown("12:00") == ("operating", "none reported")
    put(store, supplies(key[1], fuelHours=13))
    assert shown("12:30") == ("operating", "none reported")
    assert shown("13:30") == ("running-out", "Fuel: 11 h left")
    put(store, supplies(key[1], observedAt=at("13:30"), fuelHours=0))
    assert shown("13:30") == ("running-out", "Fuel: used up")
    store.set_drill_clock(at("13:31"))
    put(store, supplies(key[1], observedAt=at("13:31"), fuelNormal=True))
    assert shown("13:31") == ("operating", "none reported")
    assert picture(store, "13:10").find(key).state.key == "running-out"


def test_no_water_is_not_fine_and_a_call_for_help_stays_one(store):
    put(store, status("far", "operating", "11:30", water="out"))
    put(store, status("hit", "needs-support", "11:30"), supplies("hit", oxygenHours=2.5))
    places = (picture(store).find(("hospital", name)) for name in ("far", "hit"))
    assert [(place.state.key, place.values["problems"]) for place in places] == [
        ("running-out", "no water"),
        ("needs-support", "Oxygen: 2 h left"),
    ]


def test_a_transfer_is_judged_by_what_is_left_on_arrival(store):
    put(store, supplies("far", fuelHours=0.3))
    now = picture(store)
    ranking = rank_receivers(now, router_for(now, 1), HERE, demand())
    assert not ranking.candidates
    (far,) = (option for option in ranking.unconfirmed if option.receiver.id == "far")
    assert "Fuel at the receiver: used up on arrival" in far.reasons[0].text
    assert send(store, "far").values["acceptedRisk"] == ["fuel-used-up"]
    assert "destination-unable" not in {code for code, _id in alerts(store)}


def test_a_later_transport_is_warned_of_before_its_receiver_runs_short(store):
    wanted = demand("severe", "oxygen")
    soon, late = send(store, "far", wanted), send(store, "far", wanted, departs=at("20:00"))
    put(store, supplies("far", oxygenHours=15))
    found = alerts(store)
    assert "6 h left on arrival" in found["destination-unable", late.id]
    assert ("destination-unable", soon.id) not in found


def test_no_plan_sends_patients_where_the_fuel_ends_during_the_drive(store):
    put(store, station(), tagged("p"), vehicle("van", "hit"))
    put(store, status("hit", "needs-support", "11:30", toSend_severe=1))
    assert (len(dispatched(store)[0].trips), len(propose(store).runs)) == (1, 1)
    put(store, supplies("far", fuelHours=0.3))
    assert (len(dispatched(store)[0].trips), len(propose(store).runs)) == (0, 0)


def test_a_run_that_arrives_after_the_fuel_ends_says_so(store):
    put(store, vehicle("van", "hit"), status("hit", "needs-support", "11:30", toSend_severe=2))
    put(store, supplies("far", fuelHours=1))
    codes = [[caution.code for caution in run.cautions] for run in propose(store).runs]
    assert codes == [["fuel-short"], ["fuel-used-up"]]


@pytest.mark.parametrize("first", ["hit", "next door"])
def test_the_place_that_runs_out_first_is_emptied_first(store, first):
    put(store, hospital("next door"), vehicle("van", "hit"))
    for name in ("hit", "next door"):
        put(store, status(name, "needs-support", "11:30", toSend_severe=2))
        put(store, supplies(name, fuelHours=3 if name == first else 30))
    runs = propose(store, (("hospital", "hit"), ("hospital", "next door"))).runs
    assert [run.origin.id == first for run in runs] == [True, True, False, False]


def test_only_the_runs_that_a_closure_may_meet_are_told_of_it(store):
    put(store, vehicle("van", "hit"), status("hit", "needs-support", "11:30", toSend_severe=2))
    put(store, closing(139.6, "13:50"))
    proposal = propose(store)
    assert proposal.runs[0].arrives + timedelta(hours=1) < at("13:50") < proposal.runs[1].arrives
    assert [any(DUE in c.text for c in run.cautions) for run in proposal.runs] == [False, True]
    confirm(store, proposal)
    now = picture(store)
    on_sheets = (" ".join(run.cautions(now, Receivers.of(now))) for run in booked(store))
    assert [DUE in text for text in on_sheets] == [False, True]


@pytest.mark.parametrize("lon", [139.45, 139.6], ids=["fetching", "carrying"])
def test_both_plans_look_ahead_on_both_legs(store, lon):
    put(store, station(), tagged("p"), vehicle("van", "depot"))
    put(store, status("hit", "needs-support", "11:30", toSend_severe=1))
    assert dispatched(store)[1] == {}
    put(store, closing(lon, "12:05"))
    assert DUE in dispatched(store)[1]["p"]
    confirm(store, proposal := propose(store))
    assert DUE in proposal.runs[0].cautions[0].text
    assert DUE in booked(store)[0].closures[0]
