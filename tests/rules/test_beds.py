"""How many beds a hospital is shown to have, and when it may be offered."""

import pytest

from console.errors import HonbuError
from console.misp.compose import compose
from console.operations.medical.demand import Demand
from tests.reports import at, hospital, put, status
from tests.rules.desk import book, mark, offer, reasons, trip_report


def report(store, when="11:00", **detail):
    put(store, hospital("a"), status("a", "operating", when, **detail))


def test_a_first_stage_report_does_not_release_a_held_bed(store):
    report(store, observedAt=at("11:00"), acceptable_severe=1)
    mark(store, book(store, "a"), "picked-up", "arrived")
    store.set_drill_clock(at("13:00"))
    report(store, "12:30", observedAt=at("11:00"), acceptable_severe=1)
    assert (offer(store, "a").beds, offer(store, "a").verdict.name) == (0, "EXCLUDED")
    report(store, "12:45", observedAt=at("12:45"), acceptable_severe=1)
    assert (offer(store, "a").beds, offer(store, "a").verdict.name) == (1, "CANDIDATE")


@pytest.mark.parametrize(
    ("state", "when", "free"),
    [
        ("confirmed", "10:00", 4),
        ("picked-up", "10:00", 4),
        ("arrived", "10:59", 5),
        ("arrived", "11:00", 4),
        ("arrived", "11:30", 4),
        ("cancelled", "11:30", 5),
    ],
)
def test_a_bed_is_held_until_a_count_that_follows_the_arrival(store, state, when, free):
    report(store, acceptable_severe=5)
    put(store, trip_report("t", "a", state, when), trip_report("other", "elsewhere"))
    assert offer(store, "a").beds == free


def test_held_beds_are_counted_by_severity_and_named(store):
    report(store, acceptable_severe=5, acceptable_moderate=9)
    put(
        store,
        trip_report("unstated", "a"),
        trip_report("two", "a", severity="moderate", patients=2),
    )
    lines = [offer(store, "a", severity=severity) for severity in ("severe", "moderate", None)]
    assert [line.beds for line in lines] == [4, 7, 11]
    assert [reasons(line)["held"][0] for line in lines] == ["1", "2", "3"]
    assert reasons(lines[2])["beds"] == "11 bed(s) free"


def test_more_held_than_reported_is_full_and_takes_nothing_from_other_beds(store):
    report(store, acceptable_severe=1, acceptable_moderate=2)
    put(store, trip_report("t", "a", patients=3))
    assert (offer(store, "a").beds, offer(store, "a", severity=None).beds) == (0, 2)


@pytest.mark.parametrize(
    ("severe", "moderate", "free"), [(None, None, None), (0, None, None), (None, 3, 3), (0, 0, 0)]
)
def test_any_bed_is_unknown_unless_one_is_free_or_all_are_counted(store, severe, moderate, free):
    report(store, acceptable_severe=severe, acceptable_moderate=moderate)
    line = offer(store, "a", severity=None)
    assert (line.beds, "capacity-unknown" in reasons(line)) == (free, free is None)


@pytest.mark.parametrize("need", ["ventilator", "oxygen"])
def test_the_last_ventilator_or_oxygen_bed_goes_to_one_patient(store, need):
    report(store, acceptable_severe=5, **{f"acceptable_{need}": 1})
    book(store, "a")
    assert need in reasons(offer(store, "a", need))
    book(store, "a", need)
    assert f"no-{need}" in reasons(offer(store, "a", need))
    assert (offer(store, "a").beds, offer(store, "a", need).verdict.name) == (3, "EXCLUDED")


@pytest.mark.parametrize(
    ("detail", "need", "verdict"),
    [
        ({"noSurgery": False}, "surgery", "CANDIDATE"),
        ({"noSurgery": True}, "surgery", "EXCLUDED"),
        ({"noSurgery": False, "theatreUnsafe": True}, "surgery", "EXCLUDED"),
        ({"theatreUnsafe": False}, "surgery", "UNCONFIRMED"),
        ({"noDialysis": False}, "dialysis", "CANDIDATE"),
        ({"noDialysis": True}, "dialysis", "EXCLUDED"),
        ({}, "dialysis", "UNCONFIRMED"),
        ({}, "oxygen", "UNCONFIRMED"),
    ],
)
def test_a_need_is_met_only_on_the_hospitals_word(store, detail, need, verdict):
    report(store, **detail)
    assert offer(store, "a", need).verdict.name == verdict


@pytest.mark.parametrize(
    ("detail", "verdict"),
    [
        ({"wardUnsafe": True}, "EXCLUDED"),
        ({"emergencyRoomUnsafe": True}, "EXCLUDED"),
        ({"power": "out"}, "EXCLUDED"),
        ({"power": "generator"}, "CANDIDATE"),
        ({"outpatients": "closed"}, "UNCONFIRMED"),
        ({"outpatients": "closed", "acceptable_severe": 2}, "CANDIDATE"),
    ],
)
def test_what_a_hospitals_condition_does_to_its_offer(store, detail, verdict):
    report(store, **detail)
    assert offer(store, "a").verdict.name == verdict


def test_an_old_report_gives_its_age_and_no_beds(store):
    report(store, "04:00", acceptable_severe=5)
    line = offer(store, "a")
    assert (line.beds, list(reasons(line))[:1]) == (None, ["stale"])
    assert "8 h" in reasons(line)["stale"]
    assert not {"reported", "beds", "capacity-unknown"} & reasons(line).keys()


def test_a_rough_position_is_mentioned_and_needs_no_call(store):
    place = {"place/geometry": hospital("a").values["place/geometry"]}
    precision = hospital("a").type.precision.path
    put(store, compose("hospital", {"hospitalId": "a", precision: "municipality"} | place))
    put(store, status("a", "operating", "11:00"))
    line = offer(store, "a")
    assert (line.verdict.name, "approximate" in reasons(line)) == ("CANDIDATE", True)


def test_a_demand_is_read_from_typed_words():
    assert Demand.parse(None, [" Oxygen", "moderate", ""]) == Demand(
        "moderate", frozenset({"oxygen"})
    )
    assert Demand.parse("severe", []) == Demand("severe")
    assert Demand.parse(None, []) == Demand()
    with pytest.raises(HonbuError, match="oxigen"):
        Demand.parse("severe", ["oxigen"])
