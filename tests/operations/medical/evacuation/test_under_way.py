"""What becomes of confirmed runs as time passes, roads close and desks sync."""

import pytest
from shapely import Point

from console.layers.kinds import transport
from console.misp.compose import compose
from console.operations.alerts.listing import open_alerts
from console.operations.medical.demand import Demand
from console.operations.medical.evacuation.decisions import in_its_turn, own_run
from console.operations.medical.evacuation.request import EvacuationRequest
from console.operations.medical.evacuation.situation import EvacuationSituation
from console.operations.medical.receivers import Receivers
from console.operations.medical.transports import advance
from console.operations.places.origins import Origin
from console.operations.roads.routers import router_for
from console.store import Store
from console.sync.once import sync_once
from console.times import clock_text, parse_iso
from tests.medical import alerts, booked, codes, demand, heliport, send, vehicle
from tests.operations.medical.evacuation.test_evacuating import (
    care_home,
    confirm,
    propose,
    received,
    sending,
)
from tests.reports import at, hospital, picture, put, regulation, road, status


@pytest.fixture
def store(noon):
    put(noon, road("east", (139.5, 35.5), (139.7, 35.5)))
    put(noon, road("west", (139.1, 35.5), (139.5, 35.5)))
    put(noon, hospital("hit"), hospital("far", 139.7), hospital("depot", 139.1))
    put(noon, status("far", "operating", "11:00", acceptable_severe=9, acceptable_moderate=90))
    return noon


def minutes(span):
    return pytest.approx(span.total_seconds() / 60, abs=5)  # the plan rounds each leg up


def cautions(store):
    now = picture(store)
    return [" ".join(run.cautions(now, Receivers.of(now))) for run in booked(store)]


def test_a_late_run_delays_its_vehicles_later_runs_and_the_next_plan(store):
    sending(store, severe=3)
    put(store, vehicle("van", "hit"))
    proposal = propose(store)
    confirm(store, proposal)
    assert [run.departs for run in booked(store)] == [run.departs for run in proposal.runs]
    assert codes(store) == []

    store.set_drill_clock(at("12:50"))
    advance(store, booked(store)[0].transports[0].id, transport.PICKED_UP, "desk")
    late = booked(store)
    delay = at("12:50") - proposal.runs[0].departs
    for run, planned in zip(late, proposal.runs, strict=True):
        assert (run.arrives - planned.arrives).total_seconds() / 60 == minutes(delay)
    (message,) = alerts(store).values()
    assert f"cannot leave with them before {clock_text(late[1].departs)}" in message
    assert "1 patient(s) on its later runs are delayed too, 1 of them severe" in message
    assert [text.startswith("Late") for text in cautions(store)] == [False, True, True]

    sending(store, "12:49", severe=4)
    assert propose(store).runs[0].sets_out > late[-1].arrives


def test_a_staging_units_hours_are_counted_at_the_times_that_the_vehicle_can_make(store):
    def unit(when, per_hour):
        values = {"scuId": "scu", "observedAt": at(when), "patientsPerHour": per_hour}
        put(store, compose("scu", values | {"place/geometry": Point(139.1, 35.5)}))

    unit("11:00", 1)
    sending(store, severe=3)
    put(store, vehicle("van", "hit"))
    confirm(store, propose(store, receivers=frozenset({"scu"})))
    store.set_drill_clock(
        at("17:00")
    )  # all three are overdue, but one van cannot bring them at once
    assert ("overbooked", "scu") not in alerts(store)
    situation = propose(store).situation
    assert list(situation.destination(situation.receivers["scu"]).expected.values()) == [1, 1, 1]
    unit("17:00", 0)
    first = clock_text(booked(store)[0].arrives)[5:]
    assert f"In the hour to {first}: 1 promised" in alerts(store)["overbooked", "scu"]


def test_runs_that_leave_after_the_fuel_has_gone_say_so(store):
    sending(store, severe=4)
    put(store, vehicle("van", "hit"))
    put(store, compose("supplies", {"placeId": "hit", "observedAt": at("12:00"), "fuelHours": 1}))
    proposal = propose(store)
    too_late = [run.departs > at("13:00") for run in proposal.runs]
    assert set(too_late) == {False, True}
    assert ["supply-runs-out" in {c.code for c in r.cautions} for r in proposal.runs] == too_late
    confirm(store, proposal)
    assert ["Fuel at hit runs out at 05-01 13:00" in text for text in cautions(store)] == too_late


def test_the_way_to_fetch_them_is_timed_and_rechecked(store):
    sending(store, severe=1)
    put(store, vehicle("van", "depot"))
    confirm(store, propose(store))
    (run,) = booked(store)
    assert minutes(run.sets_out - at("12:00")) == 0
    assert run.departs > at("12:20")
    put(store, regulation("slide", 139.3, 35.5, when="12:00"))
    (message,) = alerts(store).values()
    assert codes(store) == ["route-blocked"]
    assert "On the way to fetch them" in message
    assert booked(store)[0].sets_out is None


def test_a_changed_flight_keeps_its_turn_only_by_daylight(store):
    def changed():
        now, old = picture(store), booked(store)[0]
        request = EvacuationRequest((("hospital", "hit"),))
        situation = EvacuationSituation(now, router_for(now, 1), request, [old.transports[0].id])
        run = in_its_turn(situation, own_run(situation, "hit", "heli", "far", old.load), old)
        return clock_text(run.departs)[8:13], "no-daylight" in {c.code for c in run.cautions}

    sending(store, severe=9)
    put(store, heliport(139.5), heliport(139.7), vehicle("heli", "hit", vehicle="helicopter"))
    store.set_drill_clock(at("16:00"))
    confirm(store, propose(store))
    assert changed() == ("01 16", False)
    store.set_drill_clock(at("21:30"))
    assert changed()[0].startswith("02")
    store.set_drill_clock(parse_iso("2024-05-02T00:30"))
    assert ("vehicle-unable", booked(store)[0].transports[0].id) in alerts(store)


def test_a_cancellation_does_not_hide_another_desks_pick_up(store, tmp_path):
    sending(store, severe=1)
    put(store, vehicle("van", "hit"))
    confirm(store, propose(store))
    trip = booked(store)[0].transports[0].id
    with Store(tmp_path / "other.honbu", drill=True) as other:
        other.set_drill_clock(at("12:05"))
        sync_once(store, str(other.path))
        advance(other, trip, transport.PICKED_UP, "other desk")
        store.set_drill_clock(at("12:10"))
        advance(store, trip, transport.CANCELLED, "desk")
        sync_once(store, str(other.path))
    assert [run.state for run in booked(store)] == [transport.PICKED_UP]
    assert ("conflict", trip) in alerts(store)
    assert propose(store).runs == ()
    advance(store, trip, transport.CANCELLED, "desk")
    assert (booked(store), codes(store)) == ([], [])


@pytest.mark.parametrize(
    ("sent", "left"),
    [(demand("severe"), (1, 5, 2)), (demand("moderate", "oxygen"), (2, 4, 1))],
)
def test_a_single_transfer_lowers_its_own_severity_and_needs(store, sent, left):
    sending(store, severe=2, moderate=5, oxygen=2)
    send(store, "far", sent, origin=Origin.of(picture(store).find(("hospital", "hit"))))
    groups = propose(store).situation.outgoing["hit"].groups
    assert left == tuple(
        sum(count for group, count in groups.items() if what in group.resources)
        for what in ("severe", "moderate", "oxygen")
    )


def test_residents_take_hospital_beds_only_when_no_care_home_will_do(store):
    places = (("care-home", "ruined"),)
    put(store, care_home("ruined", 139.65, **{"toSend/escorted": 8}))
    put(store, care_home("sound", 139.2, **{"acceptable/moderate": 8}))
    put(store, vehicle("bus", "far", vehicle="bus"))
    assert received(propose(store, places)) == {"sound": 8}
    put(store, regulation("slide", 139.3, 35.5))
    assert received(propose(store, places)) == {"far": 8}


def test_counts_that_grow_old_at_night_are_not_called_full(store):
    sending(store, severe=1)
    put(store, vehicle("van", "hit"))
    store.set_drill_clock(at("21:00"))
    (left,) = propose(store).left_behind
    assert (left.demand, left.reasons[0].code) == (Demand("severe"), "no-bed")
    assert "ring the 1 unconfirmed receiver" in left.reasons[0].text


def test_patients_whose_vehicle_stops_before_loading_return_to_the_plan(store):
    sending(store, severe=2)
    put(store, vehicle("van", "hit", "11:00"))
    confirm(store, propose(store))
    put(store, vehicle("van", "hit", inService=False), vehicle("spare", "hit"))
    confirm(store, propose(store))
    assert ([run.vehicle_name for run in booked(store)], codes(store)) == (["spare"] * 2, [])


@pytest.mark.parametrize(
    ("counts", "marks"), [({"toSend/escorted": 0}, ["double-booked"]), ({}, [])]
)
def test_a_run_is_marked_when_its_place_says_that_nobody_is_left(store, counts, marks):
    put(store, care_home("ruined", 139.65, **{"toSend/escorted": 8}))
    put(store, vehicle("bus", "far", vehicle="bus"))
    confirm(store, propose(store, (("care-home", "ruined"),)))
    put(store, care_home("ruined", 139.65, observedAt=at("12:00"), **counts))
    found = booked(store)[0].alerts_among(open_alerts(picture(store), 1))
    assert [alert.type.code for alert in found] == marks
