"""What a patient requires of a receiver, and who may be that receiver."""

import pytest
from shapely import Point

from console.errors import HonbuError
from console.misp.compose import compose
from console.operations.medical.demand import Demand, demand_of_patient
from console.operations.medical.ranking import possible_receivers, rank_receivers
from console.operations.medical.receivers import Receivers
from console.operations.medical.transports import transport_text
from console.operations.roads.routers import router_for
from tests.medical import HERE, demand, station, tagged
from tests.reports import at, hospital, picture, put, status
from tests.rules.desk import book, offer, trip_report, trips


def operating(store, **detail):
    put(store, hospital("a", 139.51), status("a", "operating", "11:00", **detail))


@pytest.mark.parametrize("need", ["ventilator", "oxygen", "dialysis"])
def test_a_booking_uses_up_the_equipment_that_it_needs(store, need):
    operating(store, acceptable_severe=5, **{f"acceptable_{need}": 1})
    book(store, "a", need)
    assert offer(store, "a", need).verdict.name == "EXCLUDED"
    assert offer(store, "a").verdict.name == "CANDIDATE"


def test_only_red_and_black_tags_take_a_severe_bed(store):
    beds = {"black": "severe", "red": "severe", "yellow": "moderate", "green": "moderate"}
    put(store, station(), *(tagged(colour, colour) for colour in beds))
    patients = picture(store).subjects("patient")
    assert {patient.id: demand_of_patient(patient).severity for patient in patients} == beds


@pytest.mark.parametrize(("is_resident", "expected"), [(True, ["a", "home"]), (False, ["a"])])
def test_a_care_home_may_receive_only_residents(store, is_resident, expected):
    operating(store, acceptable_moderate=5)
    put(store, compose("care-home", {"careHomeId": "home", "place/geometry": Point(139.52, 35.5)}))
    now, wanted = picture(store), Demand("moderate", is_resident=is_resident)
    found = possible_receivers(now, Receivers.of(now, []), HERE, wanted, 1)
    assert [receiver.id for receiver, _verdict in found] == expected


@pytest.mark.parametrize(
    ("accepted", "objections"),
    [([], ["not-receiving"]), (["other"], ["not-receiving"]), (["not-receiving"], [])],
)
def test_a_risk_is_an_objection_unless_staff_accepted_it(store, accepted, objections):
    operating(store, outpatients="closed")
    put(store, trip_report("t", "a", acceptedRisk=accepted))
    found = offer(store, "a").receiver.objections(trips(store)["t"])
    assert [reason.code for reason in found] == objections


@pytest.mark.parametrize(("replaces", "free"), [(None, 2), ("one", 3), ("two", 4)])
def test_a_transport_that_is_being_changed_gives_back_its_own_beds(store, replaces, free):
    operating(store, acceptable_severe=5)
    put(store, trip_report("one", "a"), trip_report("two", "a", patients=2))
    now = picture(store)
    ranking = rank_receivers(now, router_for(now, 1), HERE, demand(), replaces=replaces)
    assert [line.beds for line in ranking.candidates] == [free]


def test_an_unknown_receiver_is_refused_by_name(store):
    with pytest.raises(HonbuError, match="“nowhere” is unknown"):
        book(store, "nowhere")
    assert trips(store) == {}


def test_only_a_planned_run_is_named_by_its_departure(store):
    said = {"departsAt": at("13:05"), "patients": 2}
    put(store, trip_report("run", "a", runId="r", **said), trip_report("single", "a", **said))
    texts = {name: transport_text(trip).partition(" (")[2] for name, trip in trips(store).items()}
    assert texts == {
        "run": "2 patient(s), planned for 05-01 13:05)",
        "single": "2 patient(s))",
    }


def test_dependence_ranks_each_need_above_all_lesser_ones_together():
    needs = ["oxygen", "dialysis", "surgery"]
    assert [demand("moderate", need).dependence for need in needs] == [3, 5, 9]
    assert demand("moderate").dependence == 1
    assert demand("severe").dependence > demand("moderate", *needs).dependence
    assert demand("moderate", "ventilator").dependence > demand("severe", *needs).dependence
