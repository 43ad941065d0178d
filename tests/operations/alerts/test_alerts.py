import json

import pytest
from shapely import Point

from console.layers.kinds import transport
from console.misp.compose import compose
from console.operations.alerts import listing
from console.operations.medical.receivers import Receivers
from console.operations.medical.transports import advance, origin_of, rebooking
from tests.medical import alerts, codes, confirm, demand, send, station, tagged
from tests.reports import at, damage, hospital, picture, put, regulation, road, status


@pytest.fixture(autouse=True)
def _town(store):
    """A main road east to the hospital, a short way round its middle, and a side street."""
    main = [(139.5, 35.5), (139.52, 35.5), (139.523, 35.5), (139.55, 35.5)]
    put(store, road("main", *main), road("round", main[1], (139.5215, 35.501), main[2]))
    put(store, road("side", (139.54, 35.5), (139.54, 35.52)), station(), hospital("a", 139.55))
    put(store, status("a", "operating", "11:00", acceptable_severe=1, noDialysis=False))


def written(name, when="11:59", **values):
    """A transport as another desk or program wrote it."""
    common = {"transportId": name, "observedAt": at(when), "hospitalId": "a", "severity": "severe"}
    return compose("transport", common | values)


def loaded(store):
    advance(store, (trip := send(store, "a")).id, transport.PICKED_UP, "desk")
    return trip


def test_the_last_bed_promised_twice_is_overbooked_until_one_is_cancelled(store):
    put(store, written("1"), written("2"))
    assert alerts(store) == {
        ("overbooked", "a"): "a is overbooked by 1 (Severe: 2 promised, room for 1)."
    }
    advance(store, "2", transport.CANCELLED, "desk")
    assert alerts(store) == {}


@pytest.mark.parametrize(
    ("news", "cause"),
    [
        (status("a", "needs-support", "12:00"), "Needs support"),
        (status("a", "operating", "12:00", wardUnsafe=True), "collapsed"),
        (status("a", "operating", "12:00", noDialysis=True), "Dialysis not available"),
        (status("a", "operating", "12:00", noDialysis=False, water="out"), "no water"),
    ],
)
def test_a_destination_that_fails_is_an_alert_that_does_not_lapse(store, news, cause):
    trip = send(store, "a", demand("severe", "dialysis"))
    assert alerts(store) == {}
    put(store, news)
    for clock in ("12:01", "23:00"):
        store.set_drill_clock(at(clock))
        assert cause in alerts(store)["destination-unable", trip.id]


def test_a_risk_that_staff_accepted_is_no_alert(store):
    put(store, status("a", "operating", "11:30", noDialysis=False, water="out"))
    send(store, "a", demand("severe", "dialysis"))
    assert list(alerts(store)) == [
        ("running-out", "a")
    ]  # the hospital's own, and not the transfer's


def test_a_closure_with_a_short_detour_is_an_alert_until_the_new_route_is_recorded(store):
    trip = loaded(store)
    put(store, regulation("x", 139.5215, 35.5, when="12:00"))
    assert "the whole journey takes 10 min" in alerts(store)["route-blocked", trip.id]
    trip = picture(store).find(trip.key)
    confirm(store, [rebooking(trip, origin_of(picture(store), trip), "a")])
    (new,) = [t for t in picture(store).subjects("transport") if t.state is transport.PICKED_UP]
    assert (alerts(store), new.geometry.distance(Point(139.5215, 35.5)) > 0.0005) == ({}, True)


@pytest.mark.parametrize(
    ("report", "is_blocked"),
    [
        (regulation("x", 139.53, 35.5), True),
        (damage("x", 139.53, 35.5, confirmed=False), True),
        (damage("x", 139.5215, 35.5, confirmed=False), True),
        (regulation("x", 139.53, 35.5, "片側通行止め"), False),
        (regulation("x", 139.54, 35.5004, roadId="side"), False),
        (regulation("x", 139.5215, 35.501), False),
        (compose("road-regulation", {"roadRegulationId": "x", "roadId": "main", "regulationClassification": "全面通行止め"}), True),
        (compose("road-regulation", {"roadRegulationId": "x", "roadId": "side", "regulationClassification": "全面通行止め"}), False),
    ],
)  # fmt: skip
def test_only_what_lies_on_the_route_blocks_it(store, report, is_blocked):
    loaded(store)
    put(store, report)
    assert codes(store) == ["route-blocked"] * is_blocked


@pytest.mark.parametrize(("closed", "expected"), [("09:00", []), ("11:59:30", ["route-blocked"])])
def test_a_transport_with_no_recorded_route_is_taken_to_use_the_best_of_its_time(
    store, closed, expected
):
    put(
        store,
        written("1", originId="s", status="picked-up"),
        regulation("x", 139.5215, 35.5, when=closed),
    )
    assert codes(store) == expected


def test_a_closure_that_is_reported_late_blocks_a_transport_with_no_recorded_route(store):
    put(store, written("1", originId="s", status="picked-up"))
    put(store, regulation("x", 139.5215, 35.5, when="09:00"))
    assert codes(store) == ["route-blocked"]


def test_a_transport_that_never_had_a_way_is_blocked(store):
    put(store, regulation("x", 139.53, 35.5), written("1", originId="s"))
    assert "No open road leads there" in alerts(store)["route-blocked", "1"]


def test_a_transfer_that_waits_overnight_keeps_its_bed_and_is_asked_about(store):
    put(store, written("1", "00:30", decidedAt=at("00:30")))
    store.set_drill_clock(at("14:00"))
    put(store, status("a", "operating", "13:59", acceptable_severe=1))
    assert (codes(store), Receivers.of(picture(store))["a"].free("severe")) == (["overdue"], 0)


def test_a_departure_planned_for_later_is_not_overdue(store):
    send(store, "a", departs=at("16:00"))
    for clock, expected in (("16:20", []), ("16:40", ["overdue"])):
        store.set_drill_clock(at(clock))
        assert codes(store) == expected


def test_one_patient_booked_by_two_desks(store):
    put(store, hospital("b"), status("b", "operating", "11:00"), tagged("7"))
    put(store, written("1", patientId="7"), written("2", patientId="7", hospitalId="b"))
    assert codes(store) == ["double-booked"] * 2


def test_a_signature_holds_until_the_cause_changes_or_the_shift_ends(store):
    def sign():
        listing.sign_for(store, listing.open_alerts(picture(store), 1), "desk")

    put(store, written("1"), written("2"))
    sign()
    assert codes(store) == []
    put(store, written("3"))
    assert codes(store) == ["overbooked"]
    sign()
    store.set_drill_clock(store.now() + listing.SIGNATURE_LASTS)
    assert "overbooked" in codes(store)


def test_reports_that_disagree_are_in_the_list(store):
    put(store, status("a", "needs-support", "11:00"))
    assert alerts(store) == {("conflict", "a"): "a: Reports disagree"}


def test_a_source_that_fails_is_an_alert_and_hides_no_other(store, monkeypatch):
    monkeypatch.setitem(listing._sources(), "routes", lambda context: 1 / 0)
    put(store, written("1"), written("2"))
    assert codes(store) == ["overbooked", "unchecked"]


def test_the_command_lists_them_as_of_any_time(store, honbu):
    put(store, written("1"), written("2"))
    listed = json.loads(honbu("alerts", "--store", store.path, "--at", "2024-05-01T12:00").out)
    assert [(a["code"], a["kind"], a["id"]) for a in listed] == [("overbooked", "hospital", "a")]
    assert json.loads(honbu("alerts", "--store", store.path, "--at", "2024-05-01T11:30").out) == []
