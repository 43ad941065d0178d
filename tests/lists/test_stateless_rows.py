"""A list that says where things are hides no report that says how they are."""

import pytest
from shapely import Point

from console.layers.records import source_columns
from console.operations.entry.placing import Spot, place
from console.operations.entry.recording import follow_up, record
from tests.reports import at

CASES = [
    ("shelter", "避難者数", "250", "open"),
    ("care-home", "status", "needs-support", "needs-support"),
    ("aid-station", "open", "true", "open"),
    ("support-point", "open", "true", "open"),
    ("heliport", "open", "false", "unusable"),
    ("scu", "open", "false", "closed"),
    ("river-level", "水位", "2.5", "unrated"),
    ("team", "activity", "要救援", "needs-help"),
    ("ambulance", "稼働", "×", "out-of-service"),
]
COUNTS = ["避難所名,緯度,経度,避難者数", "東小,35.4,139.3,250"]
REGISTER = ["避難所名,緯度,経度,収容人数", "東小,35.4,139.3,200"]


@pytest.mark.parametrize("order", ["state first", "list first", "two consoles"])
@pytest.mark.parametrize(("kind", "heading", "word", "state"), CASES)
def test_a_later_list_moves_a_subject_and_leaves_its_state(
    desk, other, order, kind, heading, word, state
):
    files = [
        ("how.csv", [f"ID,名称,緯度,経度,{heading}", f"A1,架空,35.4,139.3,{word}"], "09:00"),
        ("where.csv", ["ID,名称,緯度,経度", "A1,架空,35.4001,139.3"], "10:00"),
    ]
    first, second = files[::-1] if order == "list first" else files
    desk.load(*first, kind=kind)
    result = (other if order == "two consoles" else desk).load(*second, kind=kind)
    assert not any("newer" in warning for warning in result.warnings)
    desk.sync(other)
    for console in (desk, other):
        (subject,) = console.subjects(kind)
        assert (subject.state.key, subject.geometry.y) == (state, 35.4001)
        assert subject.observed == at("10:00" if kind == "ambulance" else "09:00")
        assert not subject.is_disputed


@pytest.mark.parametrize("counted", ["09:00", "10:00", "11:00", None])
def test_a_head_count_of_any_time_takes_the_capacity_of_a_dated_register(desk, counted):
    desk.load("register.csv", REGISTER, "10:00")
    assert source_columns(*desk.subjects("shelter")) == []
    assert desk.load("counts.csv", COUNTS, counted).states == {"full": 1}
    assert desk.load("register.csv", REGISTER, "10:00").unchanged == 1
    assert desk.states("shelter") == [("東小", "full")]


@pytest.mark.back_ends("sqlite", "postgis")
def test_a_blank_in_a_column_of_states_still_replaces_the_state(desk):
    desk.load("counts.csv", COUNTS, "09:00")
    desk.load("counts.csv", [COUNTS[0], "東小,35.4,139.3,"], "10:00")
    desk.load("register.csv", REGISTER, "11:00")
    assert desk.states("shelter") == [("東小", "not-reported")]


def test_a_follow_up_keeps_the_position_that_a_later_list_gave(desk):
    desk.load(
        "a.csv", ["ID,名称,緯度,経度,activity", "T1,1隊,35.4,139.3,活動中"], "09:00", kind="team"
    )
    desk.load("b.csv", ["ID,名称,緯度,経度", "T1,1隊,35.5,139.3"], "10:00", kind="team")
    report = follow_up(desk.store, *desk.subjects("team"), {"activity": "待機中"}, "desk")
    record(desk.store, "desk", report)
    assert [(t.state.key, t.geometry.y) for t in desk.subjects("team")] == [("standing-by", 35.5)]


@pytest.mark.parametrize("capacity", ["500", ""])
def test_a_follow_up_keeps_the_capacity_that_a_later_list_gave(desk, capacity):
    desk.load("counts.csv", [f"{COUNTS[0]},収容人数", f"{COUNTS[1]},{capacity}"], "09:00")
    desk.load("register.csv", REGISTER, "10:00")
    report = follow_up(desk.store, *desk.subjects("shelter"), {"evacuees": 260}, "desk")
    record(desk.store, "desk", report)
    assert report.values["capacity"] == 200
    assert desk.states("shelter") == [("東小", "full")]


@pytest.mark.parametrize("counted", ["09:00", "11:00", None])
def test_staff_can_correct_the_position_that_a_list_gave(desk, counted):
    desk.load("counts.csv", COUNTS, counted)
    desk.load("register.csv", REGISTER, "10:00")
    place(desk.store, *desk.subjects("shelter"), Spot("", Point(139.31, 35.41)), "desk")
    (shelter,) = desk.subjects("shelter")
    assert (shelter.state.key, shelter.geometry) == ("full", Point(139.31, 35.41))
