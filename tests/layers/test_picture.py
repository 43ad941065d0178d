from datetime import timedelta

import pytest

from console import times
from console.errors import HonbuError
from console.layers.kinds.outage import OutageLayer
from console.layers.picture import PictureLoader, load_subjects
from console.layers.records import record
from console.layers.subject import Doubt
from console.misp.compose import compose
from console.store import Store
from tests.reports import (
    RIVER,
    at,
    gauge,
    hospital,
    insert,
    must,
    picture,
    put,
    register_gauges,
    road,
    status,
)


def only(store, clock=None):
    (found,) = picture(store, clock).subjects("hospital")
    return found


def test_a_hospital_through_the_day(store):
    put(
        store,
        hospital("a"),
        status("a", "needs-support", "10:00"),
        status("a", "operating", "09:00"),
    )
    seen = [
        (subject.state.key, subject.doubts)
        for subject in (only(store, clock) for clock in ("08:59", "09:00", "16:00", "16:01"))
    ]
    assert seen == [
        ("not-reported", ()),
        ("operating", ()),
        ("needs-support", ()),
        ("needs-support", (Doubt.STALE,)),
    ]


def test_a_tie_shows_the_worst_as_a_conflict_whatever_the_order_of_arrival(tmp_path):
    reports = [status("a", "operating", "09:00"), status("a", "needs-support", "09:00")]
    for number, order in enumerate([reports, reports[::-1]]):
        with Store(tmp_path / f"{number}.honbu") as store:
            put(store, *order)
            assert (only(store, "09:00").state.key, only(store, "09:00").doubts) == (
                "needs-support",
                (Doubt.CONFLICT,),
            )


def test_a_wrong_clock_cannot_pin_a_hospital_as_fine(store):
    put(
        store,
        status("a", "operating", times.now() + timedelta(days=300)),
        status("a", "needs-support", times.now()),
    )
    assert (only(store).state.key, only(store).doubts) == ("needs-support", (Doubt.FUTURE,))


def test_a_reporting_hospital_in_no_register_is_listed_as_unlocated(store):
    put(store, status("a", "needs-support", "09:00"))
    assert picture(store).views["hospital"].unlocated == 1


def test_unknown_is_null_in_a_record(store):
    put(store, hospital("a"), status("a", "operating", "09:00", acceptable_moderate=0))
    found = record(picture(store).views["hospital"].layer, only(store))
    assert (
        found["detailAcceptableSevere"],
        found["detailAcceptableModerate"],
        found["observedAt"],
    ) == (None, 0, "2024-05-01T09:00:00+09:00")


def test_only_what_changed_is_loaded_again(store):
    put(store, road("r", (139, 35), (139.1, 35)), hospital("a"))
    loader = PictureLoader(store)
    first = loader.load(at("09:00"))
    put(store, status("a", "operating", "09:30"))
    second = loader.load(at("10:00"))
    assert second.views["road"] is first.views["road"]
    assert second.subjects("hospital")[0].state.key == "operating"
    put(store, road("s", (139, 35), (139, 35.1), observedAt=at("11:00")))
    assert [
        len(loader.load(at(clock)).subjects("road")) for clock in ("10:00", "12:00", "10:00")
    ] == [1, 2, 1]


def test_a_layer_that_fails_is_not_an_empty_one(store, monkeypatch):
    monkeypatch.setattr(OutageLayer, "load", lambda *_arguments: 1 / 0)
    assert picture(store).subjects("hospital") == ()
    with pytest.raises(HonbuError, match="division by zero"):
        picture(store).subjects("outage")


def test_a_registered_type_gets_a_layer_with_no_new_code(store):
    register_gauges(store)
    point = (
        "<site><shape><gml:Point><gml:coordinates>{}</gml:coordinates></gml:Point></shape></site>"
    )
    must(
        store,
        insert(
            gauge("near", more=point.format("139,35")),
            gauge("grid", more=point.format("-11000,-51000")),
        ),
    )
    found = {gauge.name: gauge.geometry for gauge in picture(store).subjects(f"{{{RIVER}}}Gauge")}
    assert (found["near"].x, found["grid"]) == (139, None)
    assert picture(store, "08:00").subjects(f"{{{RIVER}}}Gauge") == ()


def test_a_tags_readings_carry_over_whatever_order_they_arrive_in(store):
    later = compose("patient", {"patientId": "1", "observedAt": at("09:10"), "systolic": 80})
    first = compose(
        "patient",
        {
            "patientId": "1",
            "observedAt": at("09:00"),
            "systolic": 120,
            "colour": "red",
            "stationId": "s",
        },
    )
    put(store, later, first)
    (patient,) = load_subjects(store, "patient", at("09:20"))
    assert (patient.state.key, patient.values["systolic"], patient.values["stationId"]) == (
        "red",
        80,
        "s",
    )


def test_trauma_scores_appear_only_when_their_inputs_do(store):
    findings = {
        "gcs": 10,
        "systolic": 120,
        "respiratoryRate": 16,
        "ais": {"head": 3, "chest": 3, "limbs": 2, "face": 1},
    }
    put(
        store,
        compose("patient", {"patientId": "1", **findings}),
        compose("patient", {"patientId": "2", "age": 68, "injury": "blunt", **findings}),
    )
    scores = [
        [patient.values.get(name) for name in ("rts", "iss", "triss")]
        for patient in load_subjects(store, "patient")
    ]
    assert scores == [[6.904, 22, None], [6.904, 22, 82.5]]
