"""The order in which hospitals are offered, and what confirming a transfer records or refuses."""

import pytest
from shapely import Point

from console.errors import HonbuError
from console.operations.medical.transports import Booking
from console.operations.places.origins import Origin
from tests.medical import HERE, confirm, demand
from tests.reports import at, hospital, put, regulation, road, status
from tests.rules.desk import book, mark, offer, rank, reasons, trips


def operating(name, lon, **detail):
    return hospital(name, lon), status(name, "operating", "11:00", **detail)


@pytest.fixture
def street(store):
    """A road eastwards, on which 0.01° takes 1.8 minutes, with hospitals a and b."""
    put(store, road("east", (139.5, 35.5), (139.6, 35.5)))
    put(store, *operating("a", 139.51, acceptable_severe=2, acceptable_oxygen=1))
    put(store, *operating("b", 139.55, acceptable_severe=2))


def test_the_nearest_is_first_and_within_a_minute_the_one_with_more_beds(store):
    put(store, road("east", (139.5, 35.5), (139.6, 35.5)))
    lines = [
        ("nearest", 139.505, 1),
        ("roomy", 139.5125, 3),
        ("z-one-bed", 139.511, 1),
        ("a-one-bed", 139.512, 1),
        ("uncounted", 139.51, None),
        ("far", 139.55, 50),
    ]
    for name, lon, beds in lines:
        put(store, *operating(name, lon, acceptable_severe=beds))
    assert [line.receiver.id for line in rank(store).candidates] == [line[0] for line in lines]


def test_a_time_without_roads_is_called_an_estimate(store):
    put(store, *operating("a", 139.51))
    assert "estimated" in reasons(offer(store, "a"))
    put(store, road("east", (139.5, 35.5), (139.6, 35.5)))
    assert "estimated" not in reasons(offer(store, "a"))


@pytest.mark.usefixtures("street")
def test_a_hospital_is_not_offered_its_own_patient(store):
    origin = Origin("a", Point(139.51, 35.5), ("hospital", "a"))
    (line,) = rank(store, origin=origin).excluded
    assert (line.receiver.id, line.reasons[0].code) == ("a", "origin")
    trip_id = book(store, "b", origin=origin)
    assert trips(store)[trip_id].values["originId"] == "a"


@pytest.mark.usefixtures("street")
def test_a_transfer_records_what_was_decided(store):
    trip_id = book(store, "a", "oxygen", patient_id="p", ambulance_id="car")
    trip = trips(store)[trip_id]
    expected = {
        "hospitalId": "a",
        "patientId": "p",
        "ambulanceId": "car",
        "severity": "severe",
        "needs/oxygen": True,
        "patients": 1,
        "minutes": 1.8,
        "estimated": False,
    }
    assert {path: trip.values[path] for path in expected} == expected
    assert trip.geometry.bounds == pytest.approx((139.5, 35.5, 139.51, 35.5))


@pytest.mark.usefixtures("street")
def test_a_group_needs_a_bed_and_oxygen_for_everyone(store):
    with pytest.raises(HonbuError, match="Only 2 bed"):
        book(store, "a", patients=3)
    with pytest.raises(HonbuError, match="room for only 1"):
        book(store, "a", "oxygen", patients=2)
    book(store, "a", patients=2)
    assert offer(store, "a").beds == 0


@pytest.mark.usefixtures("street")
def test_bookings_made_together_are_all_recorded_or_none(store):
    with pytest.raises(HonbuError, match="a: Full"):
        confirm(store, [Booking(HERE, "a", demand())] * 3, "desk")
    assert trips(store) == {}


@pytest.mark.usefixtures("street")
def test_no_transfer_is_confirmed_through_a_closed_road(store):
    put(store, regulation("x", 139.53, 35.5))
    with pytest.raises(HonbuError, match="No open road"):
        book(store, "b")
    assert trips(store) == {}


@pytest.mark.usefixtures("street")
def test_a_new_destination_frees_the_patients_earlier_bed_and_nobody_elses(store):
    book(store, "a", patient_id="other")
    book(store, "a", patient_id="p")
    trip_id = book(store, "b", patient_id="p")
    assert (offer(store, "a").beds, offer(store, "b").beds) == (1, 1)
    assert trips(store)[trip_id].state.key == "confirmed"


@pytest.mark.usefixtures("street")
def test_a_patient_on_board_is_diverted_in_the_same_ambulance(store):
    mark(store, first := book(store, "a", patient_id="p", ambulance_id="car"), "picked-up")
    boarded = trips(store)[first].values["pickedUpAt"]
    store.set_drill_clock(at("12:10"))
    with pytest.raises(HonbuError, match="on board another"):
        book(store, "b", patient_id="p", ambulance_id="van")
    second = book(store, "b", patient_id="p", ambulance_id="car")
    now = trips(store)
    assert (now[first].state.key, now[second].state.key) == ("cancelled", "picked-up")
    assert now[second].values["pickedUpAt"] == boarded


@pytest.mark.usefixtures("street")
def test_a_patient_who_has_arrived_is_not_sent_again(store):
    mark(store, book(store, "b", patient_id="p"), "cancelled")
    mark(store, book(store, "a", patient_id="p"), "picked-up", "arrived")
    with pytest.raises(HonbuError, match="already arrived"):
        book(store, "b", patient_id="p")


@pytest.mark.usefixtures("street")
def test_a_transport_moves_only_forwards(store):
    trip_id = book(store, "a")
    with pytest.raises(HonbuError, match="already “Confirmed”"):
        mark(store, trip_id, "arrived")
    mark(store, trip_id, "picked-up", "cancelled")
    with pytest.raises(HonbuError, match="already “Cancelled”"):
        mark(store, trip_id, "picked-up")


@pytest.mark.usefixtures("street")
def test_an_ambulance_picks_up_only_when_it_is_empty(store):
    first, second, other = (
        book(store, name, ambulance_id=car) for name, car in (("a", "1"), ("a", "1"), ("b", "2"))
    )
    mark(store, first, "picked-up")
    mark(store, other, "picked-up")
    with pytest.raises(HonbuError, match="still has a patient"):
        mark(store, second, "picked-up")
    mark(store, first, "arrived")
    mark(store, second, "picked-up")
    assert trips(store)[second].state.key == "picked-up"
