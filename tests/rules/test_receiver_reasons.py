"""The reasons that staff read for and against a receiver, and the room that it has."""

import pytest
from shapely import Point

from console.misp.compose import compose
from console.operations.medical.demand import Demand, Posture
from console.operations.medical.receivers import Receivers
from tests.medical import demand
from tests.reports import at, hospital, picture, put, status
from tests.rules.desk import trip_report, trips

RESIDENT = Demand("moderate", is_resident=True)


def receivers(store, clock=None):
    return Receivers.of(picture(store, clock))


def told(receiver, wanted=None, patients=1):
    """Return each reason's text, after ! if it excludes and ? if it needs a call."""
    reasons = receiver.can_take(wanted or demand(), patients)
    return [("", "?", "!")[r.verdict] + r.text for r in reasons if r.code != "reported"]


def place(kind, name, **values):
    key = {"scu": "scuId", "care-home": "careHomeId"}[kind]
    said = {key: name, "observedAt": at("11:00"), "place/geometry": Point(139.6, 35.5)}
    return compose(kind, said | values)


def test_a_demand_is_named_as_staff_say_it():
    texts = {
        Demand(): "",
        demand("severe", "oxygen", "surgery"): "Severe, Surgery, Oxygen",
        Demand("moderate", posture=Posture.SEATED): "Moderate, Seated",
        RESIDENT: "Care-home resident",
        Demand("severe", is_resident=True): "Care-home resident, Severe",
    }
    assert {wanted: wanted.text for wanted in texts} == texts


def test_a_transport_gives_back_the_demand_that_it_records(store):
    wanted = [Demand("moderate", frozenset({"oxygen"}), Posture.SEATED, True), demand()]
    put(store, *(trip_report(str(n), "a", **one.values) for n, one in enumerate(wanted)))
    assert [Demand.of(trips(store)[name]) for name in "01"] == wanted


def test_the_worse_of_two_severities_is_meant_and_each_need_doubles_the_dependence():
    assert Demand.parse("moderate", ["severe"]) == Demand("severe")
    ranks = [demand("severe"), demand("moderate", "ventilator"), Demand(posture=Posture.SEATED)]
    assert [wanted.dependence for wanted in ranks] == [17, 33, 16]


def test_a_need_is_worded_by_what_the_hospital_said_of_it(store):
    cases = [
        ({"acceptable_oxygen": 2}, "oxygen", "Oxygen: room for 2"),
        ({"acceptable_oxygen": 1}, "oxygen", "!Oxygen: room for only 1"),
        ({"acceptable_oxygen": 0}, "oxygen", "!Oxygen not available"),
        ({"acceptable_dialysis": 1, "noDialysis": True}, "dialysis", "!Dialysis not available"),
        ({"noSurgery": False}, "surgery", "Surgery available"),
        ({"noSurgery": False, "theatreUnsafe": False}, "surgery", "Surgery available"),
        ({"medicalGas": "out"}, "oxygen", "?Oxygen in doubt, short of medical gas: ring first"),
        (
            {"medicalGas": "out", "acceptable_ventilator": 5},
            "ventilator",
            "?Ventilator in doubt, short of medical gas: ring first",
        ),
    ]
    put(store, *(status(str(n), "operating", "11:00", **case[0]) for n, case in enumerate(cases)))
    found = receivers(store)
    for number, (_detail, need, text) in enumerate(cases):
        assert text in told(found[str(number)], demand("severe", need), 2)
    risks = [r.code for r in found["6"].can_take(demand("severe", "oxygen")) if r.is_risk]
    assert risks == ["oxygen-in-doubt"]


def test_a_staging_unit_is_judged_by_its_patients_an_hour_and_never_by_beds(store):
    put(store, place("scu", "unknown"), place("scu", "closed", open=False, patientsPerHour=1))
    put(store, place("scu", "full", patientsPerHour=0))
    assert {name: told(unit) for name, unit in receivers(store).items()} == {
        "unknown": ["Staging unit: patients per hour unknown"],
        "closed": ["!Not in use", "Staging unit: 1 patient(s) an hour"],
        "full": ["!Full"],
    }


def test_a_care_home_takes_residents_who_are_not_severely_ill_up_to_its_count(store):
    put(store, place("care-home", "home", **{"acceptable/moderate": 2}))
    home = receivers(store)["home"]
    assert (told(home, RESIDENT, 2), told(home, RESIDENT, 3)) == (
        ["2 bed(s) free"],
        ["!Only 2 bed(s) free"],
    )
    for wanted in (Demand("severe", is_resident=True), demand("moderate")):
        assert [reason.code for reason in home.can_take(wanted)] == ["residents-only"]


def test_a_hospital_in_need_gives_its_doubts_without_a_call_and_no_beds(store):
    put(store, status("old", "needs-support", "01:00"), status("undated", "operating", None))
    put(store, status("fresh", "needs-support", "11:00", acceptable_severe=5))
    found = receivers(store, "12:00")
    assert told(found["fresh"]) == ["!Needs support itself"]
    assert told(found["old"])[1].startswith("Old information (11 h")
    assert told(receivers(store)["undated"]) == ["?Age unknown: ring first"]


def test_a_count_is_usable_for_six_hours_and_only_from_one_that_has_reported(store):
    put(store, status("a", "operating", "06:00", acceptable_severe=5))
    put(store, status("silent", "not-reported", "11:00", acceptable_severe=5))
    assert [receivers(store, clock)["a"].free("severe") for clock in ("12:00", "12:01")] == [
        5,
        None,
    ]
    found = receivers(store)
    assert (found["silent"].free("severe"), [r.id for r in found.reporting()]) == (None, ["a"])


def test_room_is_the_scarcest_of_the_counts_that_apply(store):
    counts = {"acceptable_severe": 5, "acceptable_moderate": 4, "acceptable_oxygen": 2}
    put(store, status("a", "operating", "11:00", **counts), status("b", "operating", "11:00"))
    found = receivers(store)
    wanted = [demand(), demand("severe", "oxygen"), demand("severe", "dialysis"), Demand()]
    assert [found["a"].room(one) for one in wanted] == [5, 2, 5, 9]
    assert found["b"].room(demand()) is None


@pytest.mark.parametrize(("decided", "objections"), [("02:00", ["full"]), ("11:00", [])])
def test_a_report_that_was_fresh_at_the_decision_still_objects(store, decided, objections):
    put(store, hospital("a"), status("a", "operating", "01:00", acceptable_severe=0))
    put(store, trip_report("t", "a", severity="severe", decidedAt=at(decided)))
    found = receivers(store)["a"].objections(trips(store)["t"])
    assert [reason.code for reason in found] == objections
