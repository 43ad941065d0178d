"""What the live plan must respect beyond beds: daylight, doubtful roads and vital signs."""

from datetime import timedelta

import pytest
from shapely import Point

from console import times
from console.dispatch.curfew import solve_with_curfews
from console.dispatch.daylight import working_hours
from console.dispatch.plan import UnplacedReason
from console.dispatch.vehicles import HELICOPTER, LOADING_MINUTES, VEHICLE_CLASSES
from console.misp.catalogue import built_in
from console.operations.medical.dispatching.decisions import booking_for
from console.operations.medical.dispatching.situation import DispatchSituation
from console.operations.medical.fleet import last_landing, set_flying
from console.operations.medical.journeys import flight_minutes
from console.operations.roads.routers import router_for
from tests.medical import alerts, codes, confirm, heliport, send, station, tagged, vehicle
from tests.reports import at, damage, hospital, picture, put, road, status

UBE = Point(131.25, 33.96)


@pytest.fixture(autouse=True)
def _town(store):
    put(store, station(), hospital("a", 139.7), heliport(139.5), heliport(139.7))
    put(store, status("a", "operating", "06:30", acceptable_severe=9, acceptable_moderate=9))


def planned(store, **options):
    now = picture(store)
    situation = DispatchSituation(now, router_for(now, 1), **options)
    return situation, solve_with_curfews(situation.problem, situation.curfews, seconds=2)


def move_to(store, clock):
    store.set_drill_clock(at(clock))
    put(store, status("a", "operating", clock, acceptable_severe=9, acceptable_moderate=9))


def test_the_schema_and_the_table_list_the_same_vehicles():
    assert set(built_in("ambulance").find("vehicle").choices) == set(VEHICLE_CLASSES)


@pytest.mark.parametrize(
    ("km", "published"), [(30, "16:30"), (50, "16:20"), (70, "16:10"), (85, "16:00")]
)
def test_the_last_request_is_close_to_what_a_doctor_helicopter_service_publishes(km, published):
    noon, scene = times.parse_iso("2024-01-01T12:00"), Point(UBE.x, UBE.y + km / 111)
    there_and_back = 2 * flight_minutes(HELICOPTER, UBE, scene) + LOADING_MINUTES + 5
    last = working_hours(HELICOPTER, UBE, noon)[1] - timedelta(minutes=there_and_back)
    assert abs(last - times.parse_iso(f"2024-01-01T{published}")) < timedelta(minutes=4)


def test_a_helicopter_makes_only_the_trips_that_end_before_sunset(store):
    move_to(store, "17:15")  # the sun sets at 18:28, and a round trip takes 38 minutes
    put(store, vehicle("h", "a", "17:15", vehicle="helicopter"))
    put(store, *(tagged(tag, "yellow", "17:15") for tag in "123"))
    situation, plan = planned(store)
    (trip,) = plan.trips
    base = Point(139.7, 35.5)
    assert trip.arrive <= situation.minute_of(last_landing(HELICOPTER, base, base, at("17:15")))
    assert list(plan.unassigned.values()) == [UnplacedReason.NO_DAYLIGHT] * 2
    put(store, vehicle("road", "a", "17:15"))
    plan = planned(store)[1]
    assert (len(plan.trips), sum(trip.ambulance == "h" for trip in plan.trips)) == (3, 1)


def test_a_helicopter_stays_down_at_night_and_waits_for_the_morning(store):
    move_to(store, "07:00")
    put(store, vehicle("h", "a", "07:00", vehicle="helicopter"), tagged("1", "yellow", "07:00"))
    assert planned(store)[1].trips[0].depart == 90
    move_to(store, "18:45")
    situation, plan = planned(store)
    assert (plan.trips, situation.notes[0]) == (
        (),
        "h is left out: it cannot fly before 2024-05-02 08:30.",
    )


def test_a_confirmed_flight_is_rechecked_for_weather_and_darkness(store):
    put(store, vehicle("h", "a", vehicle="helicopter"))
    trip = send(store, "a", ambulance_id="h", departs=at("18:00"), arrives=at("18:15"))
    store.set_drill_clock(at("12:01"))
    assert codes(store) == ["vehicle-unable"]  # it could not be back by 18:28
    assert "and sunset" in alerts(store)["vehicle-unable", trip.id]
    set_flying(store, picture(store).subjects("ambulance"), "desk", can_fly=False)
    assert "out of service" in alerts(store)["vehicle-unable", trip.id]


def test_a_vehicle_is_busy_with_an_evacuation_and_a_bus_takes_no_stretcher(store):
    put(store, vehicle("amb", "a"), vehicle("bus", "a", vehicle="bus"), tagged("1"))
    send(store, "a", ambulance_id="amb", departs=at("12:30"), arrives=at("14:00"))
    assert [(unit.id, round(unit.free)) for unit in planned(store)[0].problem.ambulances] == [
        ("amb", 125)
    ]


def test_doubtful_roads_are_named_as_the_cause_and_staff_may_accept_them(store):
    put(store, road("r", (139.5, 35.5), (139.7, 35.5)), damage("d", 139.6, 35.5, confirmed=False))
    put(store, vehicle("amb", "s"), tagged("1", "yellow"))
    situation, plan = planned(store)
    assert (plan.trips, "Accept the risk, or fly" in " ".join(situation.notes)) == ((), True)
    assert len(planned(store, accept_risk=True)[1].trips) == 1
    confirm(store, [booking_for(situation, "1", "amb", "a")])
    situation, plan = planned(store)
    assert (plan.broken_pins, plan.unassigned, codes(store)) == ({}, {}, [])
    assert situation.receivers["a"].free("moderate") == 8


@pytest.mark.parametrize("colour", ["green", "yellow", "red"])
def test_a_patient_in_shock_is_red_and_not_hopeless_whatever_the_tag(store, colour):
    put(store, vehicle("amb", "s"), tagged("1", colour, gcs=7, systolic=70, respiratoryRate=32))
    situation, _plan = planned(store)
    assert situation.demand_of("1").severity == "severe"
    assert 45 < situation.estimates["1"].curve.deadline() < 60
    assert codes(store) == ["triage-mismatch"] * (colour != "red")


def test_recorded_findings_can_still_put_a_patient_past_the_deadline(store):
    findings = {"age": 80, "iss": 50, "injury": "blunt"}
    put(store, tagged("1", gcs=7, systolic=70, respiratoryRate=32, **findings))
    assert planned(store)[0].estimates["1"].curve.deadline() < 0


def test_a_mismatch_ends_when_better_signs_come_with_a_new_tag(store):
    put(store, tagged("1", "green", "11:00", gcs=7), tagged("1", "yellow", "11:10"))
    assert codes(store) == ["triage-mismatch"]
    put(store, tagged("1", "yellow", "11:20", gcs=15))
    assert (codes(store), picture(store).find(("patient", "1")).state.key) == ([], "yellow")
