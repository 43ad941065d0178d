"""Which receivers are tried first, and what changing or sharing a transport does."""

import pytest
from shapely import LineString, Point

from console.errors import HonbuError
from console.misp.compose import compose
from console.operations.medical import ranking
from console.operations.medical.demand import Demand, Posture
from console.operations.medical.receivers import Receivers
from console.operations.medical.transports import (
    Booking,
    origin_of,
    rebooking,
    transport_text,
)
from console.operations.places.origins import Origin
from tests.medical import HERE, confirm, demand, heliport, send, vehicle
from tests.reports import at, damage, hospital, picture, put, road, status
from tests.rules.desk import mark, rank, trip_report, trips
from tests.rules.test_transfers import operating


def states(store):
    return {name: trip.state.key for name, trip in trips(store).items()}


def test_possible_receivers_are_the_able_then_the_silent_each_by_distance(store):
    put(store, *operating("far", 139.6), *operating("near", 139.55), *operating("self", 139.5))
    put(store, *operating("full", 139.51, acceptable_severe=0), hospital("silent", 139.51))
    put(store, status("unlocated", "operating", "11:00"))
    now, origin = picture(store), Origin("self", HERE.point, ("hospital", "self"))
    found = ranking.possible_receivers(now, Receivers.of(now), origin, demand(), 1)
    assert [receiver.id for receiver, _verdict in found] == ["near", "far", "unlocated", "silent"]


def test_the_sending_hospital_is_named_as_that_before_its_own_trouble(store):
    put(store, hospital("hit"), status("hit", "needs-support", "11:00"))
    (line,) = rank(store, origin=Origin("hit", HERE.point, ("hospital", "hit"))).excluded
    assert [reason.code for reason in line.reasons[:2]] == ["origin", "needs-support"]


def test_of_a_long_list_the_nearest_operating_and_the_nearest_others_are_ranked(store, monkeypatch):
    put(store, *operating("east", 139.511), hospital("north", 139.5, 35.51))  # 1.0 and 1.1 km
    put(store, status("north", "operating", "11:00"), hospital("silent", 139.52))
    put(store, hospital("old", 139.501), status("old", "operating", "01:00"))
    put(store, compose("scu", {"scuId": "unit", "place/geometry": Point(140, 36)}))
    monkeypatch.setattr(ranking, "_NEAREST_OPERATING", 1)
    monkeypatch.setattr(ranking, "_NEAREST_OTHERS", 1)
    monkeypatch.setattr(ranking, "_WHOLE_LIST", 4)
    assert rank(store).notes == ()
    monkeypatch.setattr(ranking, "_WHOLE_LIST", 3)
    assert ranking.nearby_receivers(picture(store), HERE.point) == ["east", "old", "unit"]
    assert rank(store).notes == ("2 hospitals further away are not ranked.",)


def test_risky_roads_are_blamed_only_if_they_alone_keep_staff_from_every_bed(store):
    put(
        store,
        road("east", (139.5, 35.5), (139.6, 35.5)),
        damage("d", 139.55, 35.5, confirmed=False),
    )
    put(store, hospital("silent", 139.6), status("unlocated", "operating", "11:00"))
    assert rank(store).notes == ()
    put(store, *operating("able", 139.6))
    assert rank(store).notes == (ranking.risky_roads_note(),)
    assert rank(store).unconfirmed[0].reasons[0].code == "risky-route"
    put(store, *operating("near", 139.51))
    assert rank(store).notes == ()


def test_a_transfer_records_the_risks_that_staff_accepted(store):
    put(
        store,
        road("east", (139.5, 35.5), (139.6, 35.5)),
        damage("d", 139.55, 35.5, confirmed=False),
    )
    put(store, *operating("a", 139.6, outpatients="closed"), status("b", "operating", "11:00"))
    assert send(store, "a").values["acceptedRisk"] == ["not-receiving", "road-damage:d"]
    assert not {"acceptedRisk", "minutes", "route"} & send(store, "b").values.keys()


def test_a_vehicle_must_be_in_service_have_room_and_be_able_to_land(store):
    put(store, *operating("a", 139.6), vehicle("off", "a", inService=False))
    put(
        store, vehicle("van", "a", stretchers=1, seats=2), vehicle("air", "a", vehicle="helicopter")
    )
    seated = Demand("moderate", posture=Posture.SEATED)
    refusals = [
        ("off", demand(), 1, "off is out of service"),
        ("van", demand(), 2, "van can take only 1"),
        ("van", seated, 4, "van can take only 3"),
        ("air", demand(), 1, "no landing point"),
    ]
    for name, wanted, patients, cause in refusals:
        with pytest.raises(HonbuError, match=cause):
            confirm(store, [Booking(HERE, "a", wanted, patients, ambulance_id=name)])
    put(store, heliport(139.5), heliport(139.6))
    confirm(
        store,
        [Booking(HERE, "a", seated, 3, None, "van"), Booking(HERE, "a", seated, 1, None, "air")],
    )
    assert len(trips(store)) == 2


def test_confirming_checks_first_and_cancels_only_what_is_named_and_not_yet_loaded(store):
    def stale():
        raise HonbuError("the plan is out of date")

    put(store, trip_report("named", "a"), trip_report("other", "a"))
    put(store, trip_report("loaded", "a", "picked-up"))
    for options, cause in (({"check": stale}, "out of date"), ({"cancel": ["loaded"]}, "already")):
        with pytest.raises(HonbuError, match=cause):
            confirm(store, [], **options)
    confirm(store, [], cancel=["named"])
    assert states(store) == {"named": "cancelled", "other": "confirmed", "loaded": "picked-up"}


def test_a_transport_is_replaced_once_and_keeps_its_own_bed_for_that(store):
    put(store, *operating("a", 139.6, acceptable_severe=2))
    put(store, trip_report("t", "a"), trip_report("other", "a"))
    again = rebooking(trips(store)["t"], HERE, "a")
    confirm(store, [again])
    assert [states(store)[name] for name in ("t", "other")] == ["cancelled", "confirmed"]
    with pytest.raises(HonbuError, match="already “Cancelled”"):
        confirm(store, [again])


def test_a_rebooking_keeps_its_arrival_only_for_the_same_receiver(store):
    put(store, trip_report("t", "a", departsAt=at("13:00"), arrivesAt=at("14:00")))
    found = [rebooking(trips(store)["t"], HERE, name) for name in "ab"]
    assert [(one.departs, one.arrives) for one in found] == [
        (at("13:00"), at("14:00")),
        (at("13:00"), None),
    ]


def test_a_transport_starts_at_its_origin_or_else_where_its_route_does(store):
    route = LineString([(139.4, 35.4), (139.6, 35.6)])
    put(store, hospital("placed"), compose("hospital", {"hospitalId": "unplaced"}))
    put(
        store,
        *(trip_report(name, "a", originId=name, route=route) for name in ("placed", "unplaced")),
    )
    put(store, trip_report("unknown", "a"))
    now = picture(store)
    starts = {trip.id: origin_of(now, trip) for trip in now.subjects("transport")}
    assert {name: start and start.point for name, start in starts.items()} == {
        "placed": HERE.point,
        "unplaced": Point(139.4, 35.4),
        "unknown": None,
    }


def test_a_run_loads_for_each_receiver_in_turn_and_is_cancelled_group_by_group(store):
    run = {"ambulanceId": "bus", "runId": "r"}
    put(store, *(trip_report(name, name[0], **run) for name in ("a1", "a2", "b1", "b2")))
    put(store, trip_report("walking", "a", "picked-up"), trip_report("alone", "a"))
    mark(store, "a1", "picked-up")
    mark(store, "b1", "cancelled")
    mark(store, "b2", "picked-up")
    mark(store, "alone", "picked-up", "arrived")
    loaded = dict.fromkeys(("a1", "a2", "b2", "walking"), "picked-up")
    assert states(store) == loaded | {"b1": "cancelled", "alone": "arrived"}
    assert "pickedUpAt" not in trips(store)["b1"].values


def test_a_tagged_patient_is_named_by_the_tag(store):
    put(store, trip_report("t", "a", patientId="tag-1"))
    assert transport_text(trips(store)["t"]).endswith("(tag-1)")
