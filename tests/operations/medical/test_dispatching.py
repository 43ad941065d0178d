from collections import Counter

import pytest
from shapely import Point

from console.dispatch.curfew import solve_with_curfews
from console.dispatch.plan import UnplacedReason
from console.errors import HonbuError
from console.layers.kinds import transport
from console.layers.kinds.patient.triage import start_suggestion
from console.misp.compose import compose
from console.operations.medical.dispatching.decisions import booking_for, routes_of
from console.operations.medical.dispatching.situation import DispatchSituation
from console.operations.medical.dispatching.what_if import what_if_gains
from console.operations.medical.transports import advance
from console.operations.roads.routers import router_for
from tests.medical import alerts, confirm
from tests.reports import DML_INSERT, ask, at, hospital, picture, put, regulation, road, status

NOON = at("12:00")


def patient(tag, colour="red", station="s", **values):
    return compose(
        "patient",
        {"patientId": tag, "observedAt": NOON, "stationId": station, "colour": colour} | values,
    )


def ambulance(name, place="near", **values):
    return compose(
        "ambulance", {"ambulanceId": name, "observedAt": NOON, "placeId": place} | values
    )


@pytest.fixture(autouse=True)
def _town(store):
    """A station, with a hospital 9 minutes east and another 18 minutes west."""
    put(
        store,
        road("east", (139.5, 35.5), (139.55, 35.5)),
        road("west", (139.5, 35.5), (139.4, 35.5)),
    )
    put(store, hospital("near", 139.55), hospital("far", 139.4))
    put(
        store,
        *(
            status(
                n,
                "operating",
                "11:00",
                acceptable_severe=3,
                acceptable_moderate=3,
                acceptable_ventilator=1,
            )
            for n in ("near", "far")
        ),
    )
    put(
        store,
        compose(
            "aid-station",
            {
                "stationId": "s",
                "name": "s",
                "observedAt": NOON,
                "place/geometry": Point(139.5, 35.5),
            },
        ),
    )


def planned(store):
    now = picture(store)
    situation = DispatchSituation(now, router_for(now, 1))
    return situation, solve_with_curfews(situation.problem, situation.curfews)


def pin(store, tag, ambulance_id, hospital_id):
    confirm(store, [booking_for(planned(store)[0], tag, ambulance_id, hospital_id)], "desk")
    return planned(store)[0].confirmed[tag]


def test_a_colour_alone_is_enough_and_red_goes_first(store):
    put(
        store,
        ambulance("a"),
        patient("y", "yellow"),
        patient("r"),
        patient("g", "green"),
        patient("b", "black"),
    )
    situation, plan = planned(store)
    assert [(trip.patient, trip.hospital, trip.timely) for trip in plan.trips] == [
        ("r", "near", True),
        ("y", "near", True),
    ]
    assert any("2 patient(s) are not planned for" in note for note in situation.notes)
    assert routes_of(situation, plan, plan.trips[0])[1].metres == pytest.approx(4535, abs=10)


def test_a_closure_changes_the_plan_and_the_outlook_prices_it(store):
    put(store, ambulance("a", "s"), patient("1"), patient("2"), regulation("x", 139.52, 35.5))
    situation, plan = planned(store)
    assert ({trip.hospital for trip in plan.trips}, plan.saved, plan.late) == (
        {"far"},
        1,
        {plan.trips[1].patient: UnplacedReason.AMBULANCES_BUSY},
    )
    outlook = what_if_gains(situation, plan, seconds=10)
    assert (outlook.ambulance_gain.lives, outlook.road[0].id, outlook.road[1].lives) == (
        1,
        "road-regulation:x",
        1,
    )


@pytest.mark.parametrize(
    ("reports", "reason"),
    [
        ([ambulance("a", inService=False)], UnplacedReason.NO_AMBULANCE),
        (
            [ambulance("a"), *(status(n, "operating", "11:30") for n in ("near", "far"))],
            UnplacedReason.NO_BED,
        ),
        (
            [ambulance("a", "s"), regulation("x", 139.52, 35.5), regulation("y", 139.48, 35.5)],
            UnplacedReason.NO_ROUTE,
        ),
    ],
)
def test_a_plan_says_why_nobody_can_go(store, reports, reason):
    put(store, patient("1"), *reports)
    assert planned(store)[1].unassigned == {"1": reason}


def test_a_helicopter_flies_between_landing_points_only(store):
    put(
        store,
        patient("1"),
        regulation("x", 139.52, 35.5),
        regulation("y", 139.48, 35.5),
        ambulance("h", vehicle="helicopter"),
    )
    assert planned(store)[1].trips == ()
    put(
        store,
        *(
            compose("heliport", {"heliportId": str(x), "place/geometry": Point(x, 35.501)})
            for x in (139.5, 139.4)
        ),
    )
    assert [(trip.ambulance, trip.hospital) for trip in planned(store)[1].trips] == [("h", "far")]


def test_no_hospital_is_sent_more_ventilated_patients_than_it_has_ventilators(store):
    put(
        store,
        *(ambulance(n) for n in "abc"),
        *(patient(n, **{"needs/ventilator": True}) for n in "123"),
    )
    plan = planned(store)[1]
    assert (Counter(trip.hospital for trip in plan.trips), len(plan.unassigned)) == (
        {"near": 1, "far": 1},
        1,
    )


def test_an_override_is_kept_and_a_patient_on_board_is_never_moved(store):
    put(store, ambulance("a"), ambulance("b"), patient("1"), patient("2"))
    pin(store, "1", "a", "near")
    trip = pin(store, "1", "b", "far")
    assert {t.patient: (t.ambulance, t.hospital) for t in planned(store)[1].trips}["1"] == (
        "b",
        "far",
    )
    assert Counter(trip.state.key for trip in picture(store).subjects("transport")) == {
        "cancelled": 1,
        "confirmed": 1,
    }

    advance(store, trip.id, transport.PICKED_UP, "desk")
    situation, plan = planned(store)
    assert [trip.patient for trip in plan.trips] == ["2"]
    assert {vehicle.id: round(vehicle.free) for vehicle in situation.problem.ambulances} == {
        "a": 0,
        "b": 23,
    }
    assert situation.receivers["far"].free("severe") == 2
    with pytest.raises(HonbuError, match="still has a patient on board"):
        advance(store, pin(store, "2", "b", "near").id, transport.PICKED_UP, "desk")

    advance(store, trip.id, transport.ARRIVED, "desk")
    assert picture(store).find(("ambulance", "b")).geometry.x == 139.4
    assert picture(store).find(("patient", "1")).state.key == "at-hospital"


def test_a_pin_to_a_hospital_that_has_since_fallen_is_reported(store):
    put(store, ambulance("a"), patient("1"))
    pin(store, "1", "a", "near")
    put(store, status("near", "needs-support", "11:59"))
    plan = planned(store)[1]
    assert ([pin.patient for pin in plan.broken_pins], plan.trips[0].hospital) == (["1"], "far")


def test_staff_can_pin_a_hospital_that_gave_no_count(store):
    put(store, hospital("rung", 139.51), ambulance("a"), patient("1"), patient("2"))
    pin(store, "1", "a", "rung")
    assert [trip.hospital for trip in planned(store)[1].trips] == ["rung", "near"]


def test_a_stream_of_readings_over_misp_fits_the_curve_and_loses_nobody(store):
    def reading(tag, clock, **values):
        content = "".join(f"<{name}>{value}</{name}>" for name, value in values.items())
        return ask(
            store,
            DML_INSERT.format(
                f"<Patient><patientId>{tag}</patientId><observedAt>2024-05-01T{clock}:00+09:00</observedAt>{content}</Patient>"
            ).encode(),
        )

    reading("1", "11:40", stationId="s", gcs=14, systolic=110, respiratoryRate=20, iss=25, age=40)
    reading("1", "11:55", systolic=70)
    reading("2", "11:55", stationId="elsewhere", colour="red")
    assert "gcs must be at most 15" in reading("1", "11:56", gcs=16).error
    situation, _plan = planned(store)
    assert (situation.estimates["1"].basis, situation.unlocated) == ("fitted", ["2"])


@pytest.mark.parametrize(
    ("findings", "colour"),
    [
        ({"walks": True}, "green"),
        ({"walks": False}, None),
        ({"walks": False, "radialPulse": False}, "red"),
        ({"walks": False, "breathing": "none"}, "red"),
        (
            {"walks": False, "respiratoryRate": 20, "radialPulse": True, "obeysCommands": True},
            "yellow",
        ),
    ],
)
def test_start_suggests_yellow_only_when_every_sign_was_checked(findings, colour):
    suggestion = start_suggestion(findings)
    assert (suggestion and suggestion.colour) == colour


def reading(tag, clock, **values):
    return compose("patient", {"patientId": tag, "observedAt": at(clock)} | values)


@pytest.mark.parametrize(
    ("later", "state", "colour"),
    [
        ({"respiratoryRate": 40}, "worsened", "red"),
        ({"gcs": 5, "systolic": 50}, "worsened", "red"),
        ({"respiratoryRate": 32, "colour": "yellow"}, "worsened", "red"),
        ({"walks": True}, "yellow", "yellow"),
    ],
)
def test_findings_can_raise_a_tag_but_not_lower_it(store, later, state, colour):
    put(
        store, reading("1", "11:00", stationId="s", colour="yellow"), reading("1", "11:50", **later)
    )
    situation = planned(store)[0]
    assert (situation.patients["1"].state.key, situation.estimates["1"].colour) == (state, colour)


def test_new_injuries_replace_an_earlier_total(store):
    put(
        store,
        reading("1", "11:00", stationId="s", iss=4),
        reading("1", "11:50", ais={"head": 5, "chest": 5}),
    )
    assert planned(store)[0].patients["1"].values["iss"] == 50


@pytest.mark.parametrize(
    ("colour", "cause"), [("red", "confirm the trip again"), ("black", "cancel the transport")]
)
def test_a_new_tag_after_confirming_is_pointed_out(store, colour, cause):
    put(store, ambulance("a"), reading("1", "11:00", stationId="s", colour="yellow"))
    pin(store, "1", "a", "near")
    assert alerts(store) == {}
    put(store, reading("1", "12:00", colour=colour))
    assert cause in " ".join(alerts(store).values())


@pytest.mark.parametrize(
    ("news", "clock", "cause"),
    [
        ([regulation("x", 139.52, 35.5)], "12:01", "No open road"),
        ([status("near", "operating", "12:01", acceptable_severe=0)], "12:01", "Full"),
        ([], "13:00", "mark the arrival"),
    ],
)
def test_trouble_on_board_is_pointed_out_and_staff_can_divert(store, news, clock, cause):
    put(
        store,
        ambulance("a"),
        patient("1"),
        status("near", "operating", "11:30", acceptable_severe=1),
    )
    advance(store, pin(store, "1", "a", "near").id, transport.PICKED_UP, "desk")
    assert alerts(store) == {}
    store.set_drill_clock(at(clock))
    put(store, *news)
    assert cause in " ".join(alerts(store).values())
    confirm(store, [booking_for(planned(store)[0], "1", "a", "far")], "desk")
    (trip,) = planned(store)[0].on_board
    assert (trip.values["hospitalId"], alerts(store)) == ("far", {})
