"""What changes at a transport's ends after it is confirmed, and steps recorded by mistake."""

import pytest
from shapely import Point

from console.errors import HonbuError
from console.layers.kinds.transport import ARRIVED, CANCELLED, CONFIRMED, PICKED_UP
from console.misp.compose import compose
from console.operations.medical.ranking import rank_receivers
from console.operations.medical.receivers import Receivers
from console.operations.medical.schedule import due_at, open_transports
from console.operations.medical.taking_back import take_back
from console.operations.medical.transports import advance, origin_of, rebooking
from console.operations.medical.verdict import verdict_of
from console.operations.places.origins import Origin
from console.operations.roads.routers import router_for
from console.store import Store
from console.sync.once import sync_once
from tests.medical import alerts, codes, confirm, demand, heliport, send, station, tagged, vehicle
from tests.reports import at, hospital, picture, put, road, status

BEDS = {"acceptable_severe": 5, "acceptable_ventilator": 5, "acceptable_dialysis": 5}


@pytest.fixture
def store(noon):
    put(noon, road("main", (139.4, 35.5), (139.6, 35.5)), station(lat=35.51), hospital("a", 139.6))
    put(noon, status("a", "operating", "11:00", **BEDS), vehicle("van", "s"))
    return noon


def supplies(**left):
    return compose("supplies", {"placeId": "a", "observedAt": at("12:00")} | left)


def from_station(store):
    return Origin.of(picture(store).find(("aid-station", "s")))


def latest(store, trip):
    return picture(store).find(trip.key)


@pytest.mark.parametrize(
    ("left", "needs", "verdict", "remark"),
    [
        ({"oxygenHours": 0}, ["ventilator"], "UNCONFIRMED", "oxygen-used-up"),
        ({"oxygenHours": 0}, [], "CANDIDATE", "oxygen-used-up"),
        ({"waterHours": 5}, ["dialysis"], "UNCONFIRMED", "water-short"),
        ({"fuelHours": 5}, ["ventilator"], "UNCONFIRMED", "fuel-short"),
        ({"fuelHours": 5}, [], "CANDIDATE", "fuel-short"),
        ({"fuelHours": 0}, [], "UNCONFIRMED", "fuel-used-up"),
        ({"fuelHours": 72}, ["ventilator"], "CANDIDATE", "ventilator"),
    ],
)
def test_a_receivers_own_reserves_count(store, left, needs, verdict, remark):
    send(store, "a", wanted := demand("severe", *needs))
    put(store, supplies(**left))
    reasons = Receivers.of(picture(store))["a"].can_take(wanted)
    assert (verdict_of(reasons).name, remark in [r.code for r in reasons]) == (verdict, True)
    assert ("destination-unable" in codes(store)) == (verdict != "CANDIDATE")


def test_an_accepted_shortage_alerts_once_the_supply_is_used_up(store):
    put(store, supplies(oxygenHours=1))
    send(store, "a", demand("severe", "ventilator"))
    assert codes(store) == ["running-out"]
    store.set_drill_clock(at("13:10"))
    assert codes(store) == ["destination-unable", "running-out"]


@pytest.mark.parametrize(("leaving", "expected"), [(2, []), (40, ["destination-unable"])])
def test_a_receiver_that_must_send_more_than_it_takes_is_in_doubt(store, leaving, expected):
    send(store, "a")
    put(store, status("a", "operating", "11:59", toSend_moderate=leaving, **BEDS))
    assert codes(store) == expected


def test_a_patient_who_moves_to_another_station_alerts(store):
    put(store, tagged("R1", when="11:50"), station("other", 139.4))
    trip = send(store, "a", origin=from_station(store), patient_id="R1")
    assert codes(store) == []
    put(store, tagged("R1", stationId="other"))
    assert "now at other" in alerts(store)["patient-changed", trip.id]


def test_a_station_that_moves_alerts_until_the_route_is_changed(store):
    trip = send(store, "a", origin=from_station(store))
    moved = {"observedAt": at("12:00"), "place/geometry": Point(139.4, 35.5)}
    put(store, compose("aid-station", station().values | moved))
    assert "s has moved" in alerts(store)["route-blocked", trip.id]
    confirm(store, [rebooking(trip, origin_of(picture(store), trip), "a")])
    assert codes(store) == []


def test_a_closed_landing_point_alerts_until_the_flight_has_left_it(store):
    put(store, heliport(139.5, 35.51), heliport(139.6), vehicle("heli", "a", vehicle="helicopter"))
    trip = send(store, "a", origin=from_station(store), ambulance_id="heli")
    assert codes(store) == []
    put(store, heliport(139.5, 35.51, open=False, observedAt=at("12:00")))
    assert "s has no usable landing point" in alerts(store)["route-blocked", trip.id]
    advance(store, trip.id, PICKED_UP, "desk")
    assert codes(store) == []


def test_a_ranking_from_a_station_warns_of_its_tagged_patients(store):
    put(store, tagged("R1"), tagged("G1", "green"))
    now = picture(store)
    (note,) = rank_receivers(now, router_for(now, 1), from_station(store), demand()).notes
    assert note.startswith("1 tagged patient(s) wait here")


def test_steps_taken_back_restore_the_times_on_every_desk(store, tmp_path):
    trip = send(store, "a", ambulance_id="van")
    advance(store, trip.id, PICKED_UP, "desk")
    due = due_at(latest(store, trip))
    store.set_drill_clock(at("12:10"))
    with Store(tmp_path / "other.honbu", drill=True) as other:
        other.set_drill_clock(at("12:10"))
        for _twice in range(2):
            advance(store, trip.id, ARRIVED, "desk")
            sync_once(store, str(other.path))
            take_back(store, seen := latest(store, trip), "desk")
        sync_once(store, str(other.path))
        assert (latest(other, trip).state, due_at(latest(other, trip))) == (PICKED_UP, due)
    with pytest.raises(HonbuError, match="changed meanwhile"):
        take_back(store, seen, "desk")
    take_back(store, latest(store, trip), "desk")
    advance(store, trip.id, CANCELLED, "desk")
    assert (latest(store, trip).state, codes(store)) == (CANCELLED, [])


def test_a_pick_up_is_taken_back_after_a_change_of_route(store):
    advance(store, (trip := send(store, "a", ambulance_id="van")).id, PICKED_UP, "desk")
    confirm(store, [rebooking(latest(store, trip), from_station(store), "a")])
    (new,) = open_transports(picture(store).subjects("transport"))
    take_back(store, new, "desk")
    assert (latest(store, new).state, "pickedUpAt" in latest(store, new).values) == (
        CONFIRMED,
        False,
    )


def test_an_arrival_is_not_taken_back_into_a_vehicle_that_has_loaded_again(store):
    first, second = (send(store, "a", ambulance_id="van") for _trip in range(2))
    for trip, step in ((first, PICKED_UP), (first, ARRIVED), (second, PICKED_UP)):
        advance(store, trip.id, step, "desk")
    with pytest.raises(HonbuError, match="others on board"):
        take_back(store, latest(store, first), "desk")
