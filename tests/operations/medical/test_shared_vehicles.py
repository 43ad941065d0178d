"""Dispatch from aid stations and transfers, beside an evacuation."""

from dataclasses import replace

import pytest

from console.dispatch.check import require_valid
from console.dispatch.curfew import solve_with_curfews
from console.dispatch.turns import most_urgent_first
from console.operations.alerts.listing import all_alerts, sign_for
from console.operations.medical.dispatching.decisions import booking_for
from console.operations.medical.dispatching.situation import DispatchSituation
from console.operations.medical.itinerary import expected_runs
from console.operations.places.origins import Origin
from console.operations.roads.routers import router_for
from console.ui.features.medical.dispatch.board import DispatchBoard
from console.ui.features.medical.evacuation.board import EvacuationBoard, EvacuationChoices
from tests import medical
from tests.medical import booked, demand, send, station, tagged, vehicle
from tests.operations.medical.evacuation.test_evacuating import confirm, propose, sending
from tests.reports import at, hospital, picture, put, road, status


@pytest.fixture
def store(noon):
    put(noon, road("east", (139.5, 35.5), (139.55, 35.5), (139.7, 35.5)))
    put(noon, hospital("hit"), hospital("near", 139.55), hospital("far", 139.7))
    put(noon, status("near", "operating", "11:00", acceptable_severe=1, acceptable_moderate=0))
    put(noon, status("far", "operating", "11:00", acceptable_severe=9, acceptable_moderate=90))
    put(noon, vehicle("van", "hit"), station(), tagged("red"))
    return noon


def board(store):
    now = picture(store)
    situation = DispatchSituation(now, router_for(now, 1))
    plan = solve_with_curfews(situation.problem, situation.curfews, seconds=1)
    return DispatchBoard.of(situation, plan, all_alerts(now, 1))


def pin(store, when, receiver="near"):
    store.set_drill_clock(at(when))
    medical.confirm(store, [booking_for(board(store).situation, "red", "van", receiver)])


def evacuate(store, when):
    store.set_drill_clock(at(when))
    sending(store, moderate=2)
    confirm(store, propose(store))


def test_a_trip_confirmed_after_runs_follows_them_and_names_them_as_the_cause(store):
    evacuate(store, "12:00")
    assert "1 vehicle(s) on evacuation runs" in board(store).lines[0].problem
    before = [run.departs for run in booked(store)]
    pin(store, "12:01")
    assert [run.departs for run in booked(store)] == before
    shown, now = board(store), picture(store)
    (line,) = shown.lines
    arrives = expected_runs(now, router_for(now, 1))[line.transport.id].arrives
    assert line.trip.arrive == pytest.approx(shown.situation.minute_of(arrives), abs=3)


def test_a_trip_confirmed_before_runs_stays_first_even_when_it_is_changed(store):
    pin(store, "12:00")
    evacuate(store, "12:01")
    shown = board(store)
    assert (shown.in_time, shown.lines[0].problem) == (1, "")
    assert shown.cells(shown.lines[0])[2] < "12:20"
    pin(store, "12:02", "far")
    assert board(store).situation.ahead_of_runs == {"red"}


def arrivals(store):
    shown = board(store)
    return {line.patient.id: shown.cells(line)[2] for line in shown.lines}


def test_a_confirmed_trip_keeps_its_time_until_its_pick_up_is_due(store):
    put(store, vehicle("van", "far"))  # half an hour away
    pin(store, "12:00")
    planned = arrivals(store)
    store.set_drill_clock(at("12:20"))
    assert arrivals(store) == planned
    store.set_drill_clock(at("12:50"))
    assert arrivals(store)["red"] > "13:00" > planned["red"]


def test_a_vehicle_does_not_set_out_before_it_is_sent(store):
    put(store, vehicle("van", "far"))
    pin(store, "13:00")
    evacuate(store, "13:01")
    assert arrivals(store)["red"] == "13:48"  # 36 minutes there, 3 to load and 9 to drive
    assert booked(store)[0].departs > at("14:00")


def test_a_trip_that_is_confirmed_again_keeps_its_turn_and_its_start(store):
    put(store, vehicle("van", "far"), tagged("amber", "yellow"))
    pin(store, "12:00")
    store.set_drill_clock(at("12:01"))
    medical.confirm(store, [booking_for(board(store).situation, "amber", "van", "far")])
    planned = arrivals(store)
    pin(store, "12:10")
    assert arrivals(store) == planned


def test_old_counts_are_a_reason_to_ring_and_not_a_lack_of_care(store):
    put(store, tagged("amber", "yellow"))
    pin(store, "12:00")
    store.set_drill_clock(at("17:30"))
    assert "Ring the unconfirmed" in board(store).lines[1].problem


def test_a_late_run_delays_the_vehicle_for_dispatch_too(store):
    evacuate(store, "12:00")
    store.set_drill_clock(at("12:50"))
    put(store, vehicle("van", "hit", "12:50"))
    situation = board(store).situation
    assert situation.problem.ambulances[0].free > situation.minute_of(booked(store)[-1].arrives)


def test_a_signed_alert_stays_in_the_patients_row(store):
    pin(store, "12:00")
    put(store, status("near", "operating", "12:00", wardUnsafe=True))
    sign_for(store, all_alerts(picture(store), 1), "desk")
    assert "Find another destination" in board(store).lines[0].problem


def test_red_goes_before_yellow_where_both_would_be_in_time(store):
    put(store, tagged("amber", "yellow"))
    put(store, status("near", "operating", "12:00", acceptable_severe=1, acceptable_moderate=1))
    shown = board(store)
    first, second = shown.plan.trips
    assert (first.patient, second.patient) == ("red", "amber")
    swapped = (replace(first, patient="amber"), replace(second, patient="red"))
    settled = most_urgent_first(shown.situation.problem, replace(shown.plan, trips=swapped))
    assert settled == shown.plan
    require_valid(shown.situation.problem, settled)


@pytest.mark.parametrize(
    ("counts", "left"),
    [
        ({"severe": 3, "moderate": 10}, {demand("severe"): 3}),
        ({"severe": 3, "moderate": 10, "oxygen": 3}, {demand("severe", "oxygen"): 3}),
        ({"moderate": 14, "dialysis": 4}, {demand("moderate", "dialysis"): 4}),
    ],
)
def test_a_group_transfer_never_stands_for_patients_who_need_more(store, counts, left):
    sending(store, **counts)
    origin = Origin.of(picture(store).find(("hospital", "hit")))
    send(store, "far", demand("moderate"), 14, origin)
    outgoing = propose(store).situation.outgoing["hit"]
    assert (outgoing.groups, outgoing.awaiting_pick_up) == (left, 10)


def test_a_confirmed_run_keeps_its_receivers_cautions(store):
    put(store, status("far", "operating", "11:30", acceptable_moderate=2, water="out"))
    evacuate(store, "12:00")
    proposal = propose(store)
    rows = EvacuationBoard(proposal, EvacuationChoices.of(proposal.situation), is_final=True).rows
    assert [row.cells[-1] for row in rows] == ["no water"] * 2
