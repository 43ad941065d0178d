"""What a newer edition drops, and what ends it."""

import os
import random
from datetime import timedelta

import pytest
import shapely

from console.importers import ledger, watch
from console.importers.watch import FolderWatch, WatchSettings
from console.layers.picture import PictureLoader
from console.layers.subject import Doubt
from console.lists.editions import time_in_name, undated_name
from console.operations.alerts.listing import open_alerts
from console.operations.entry import lists
from tests.reports import at

KIND = "road-regulation"


def closures(*roads, wording="全面通行止め"):
    rows = (f"{road}線,{wording},{35.4 + ord(road) % 32 / 50},139.3" for road in roads)
    return ["路線名,規制内容,緯度,経度", *rows]


def unlisted(desk, time=None):
    return "".join(name[0] for name in desk.doubted(KIND, Doubt.UNLISTED, time))


def test_what_is_dropped_stays_closed_until_staff_end_it_and_returns_if_listed_again(desk, other):
    desk.load("kisei.csv", closures(*"abc"), "09:00")
    desk.sync(other)
    assert other.load("kisei.csv", closures("a"), "10:00").unlisted == 2
    desk.sync(other)
    assert (unlisted(desk), unlisted(desk, "09:30")) == ("bc", "")
    assert {state for _name, state in desk.states(KIND)} == {"closed"}
    (alert,) = open_alerts(PictureLoader(desk.store).load(), 1)
    assert (alert.type.code, alert.kind) == ("no-longer-listed", KIND)

    assert lists.end_unlisted(desk.store, lists.load_unlisted(desk.store), "desk") == 2
    desk.sync(other)
    assert other.states(KIND) == [("a線", "closed"), ("b線", "lifted"), ("c線", "lifted")]
    other.load("kisei.csv", closures(*"ab"), "11:00")
    assert other.states(KIND) == [("a線", "closed"), ("b線", "closed"), ("c線", "lifted")]


def test_staff_can_say_that_a_dropped_subject_still_holds(desk):
    desk.load("kisei.csv", closures(*"ab"), "09:00")
    desk.load("kisei.csv", closures("a"), "10:00")
    lists.keep_unlisted(desk.store, lists.load_unlisted(desk.store), "desk")
    assert (unlisted(desk), desk.states(KIND)[1]) == ("", ("b線", "closed"))


@pytest.mark.parametrize(
    ("first", "second", "roads", "dropped"),
    [
        ("kisei_0900.csv", "kisei_1000.csv", "e", "abcd"),
        ("kisei.csv", "kisei (2).csv", "a", "bcd"),
        ("第1報.csv", "第2報.csv", "ae", "bcd"),
        ("morning.csv", "evening.csv", "abc", "d"),
        ("kisei.csv", "kisei.csv", "", "abcd"),
        ("kisei.csv", "kisei.csv", "ef", ""),  # another office's file of the same name
        ("all.csv", "one town.csv", "a", ""),
        ("14212.csv", "14213.csv", "aefg", ""),
    ],
)
def test_which_files_are_editions_of_one_list(desk, first, second, roads, dropped):
    desk.load(first, closures(*"abcd"), "09:00")
    desk.load(second, closures(*roads), "10:00", kind=KIND)
    assert unlisted(desk) == dropped


def test_editions_count_in_their_own_order_and_an_undone_one_does_not(desk):
    newer = desk.load("kisei.csv", closures(*"ac"), "10:00")
    desk.load("kisei.csv", closures(*"ab"), "09:00")
    assert unlisted(desk) == "b"
    ledger.undo(desk.store, newer.batch, "desk")
    assert unlisted(desk) == ""


def test_dropping_the_newest_row_does_not_make_an_edition_older(desk):
    heading, a, b = closures(*"ab")
    lines = [f"{heading},確認日時", f"{a},2024/5/1 9:00", f"{b},2024/5/1 10:00"]
    desk.load("kisei.csv", lines)
    desk.load("kisei.csv", lines[:2])
    assert unlisted(desk) == "b"


def test_the_command_line_lists_and_ends_them(desk, honbu):
    desk.load("kisei.csv", closures(*"ab"), "09:00")
    desk.load("kisei.csv", closures("a"), "10:00")
    store = ("--store", desk.store.path)
    assert [found["name"] for found in honbu("imports", "unlisted", *store).json] == ["b線"]
    assert "Enter your name" in honbu("imports", "unlisted", "--end", *store).err
    honbu("imports", "unlisted", KIND, "--end", "--by", "desk", *store)
    assert honbu("imports", "unlisted", *store).json == []


@pytest.mark.parametrize("is_overwritten", [True, False])
@pytest.mark.parametrize("by_file_time", [True, False])
def test_a_watched_folder_shows_its_newest_edition(desk, monkeypatch, is_overwritten, by_file_time):
    monkeypatch.setattr(watch, "QUIET_SECONDS", 0)
    watching = FolderWatch(desk.store, WatchSettings(str(desk.folder), by_file_time))
    dice, loader = random.Random(2), PictureLoader(desk.store)
    states = {"全面通行止め": "closed", "片側通行止め": "one-lane"}
    for hour in range(30):
        saved = at("00:00") + timedelta(hours=hour)
        listed = {road: dice.choice(list(states)) for road in dice.sample("ab", dice.randint(1, 2))}
        rows = [closures(road, wording=words)[1] for road, words in sorted(listed.items())]
        path = desk.folder / ("kisei.csv" if is_overwritten else f"kisei_{saved:%Y%m%d_%H%M}.csv")
        path.write_text("\n".join([*closures(), *rows, ""]), encoding="utf-8")
        os.utime(path, (saved.timestamp(),) * 2)
        assert [arrival.problem for _twice in range(2) for arrival in watching.poll()] in ([], [""])
        subjects = loader.load().subjects(KIND)
        current = (
            s for s in subjects if Doubt.UNLISTED not in s.doubts and s.state.key != "lifted"
        )
        shown = {subject.name[0]: subject.state.key for subject in current}
        assert shown == {road: states[words] for road, words in listed.items()}
        assert not any(subject.is_disputed for subject in subjects)
        if hour % 4 == 3:
            lists.end_unlisted(desk.store, lists.load_unlisted(desk.store), "desk")
            shown = {s.name[0] for s in loader.load().subjects(KIND) if s.state.key != "lifted"}
            assert shown == listed.keys()


def section(west, east, wording, road="架空道", lat=32.64, **cells):
    line = shapely.LineString([(130 + west, lat), (130 + east, lat)])
    return {"路線名": road, "規制内容": wording, **cells}, line


@pytest.mark.parametrize(
    ("liftings", "time", "states"),
    [
        ([section(0.70, 0.72, "解除")], "10:00", "lifted lifted"),
        ([section(0.70, 0.705, "解除"), section(0.705, 0.72, "解除")], "10:00", "lifted lifted"),
        ([section(0.69, 0.715, "解除")], "10:00", "lifted closed"),
        ([section(0.70, 0.72, "解除")], "08:00", "closed closed"),
        ([section(0.70, 0.72, "解除", road="見本道")], "10:00", "closed closed"),
        ([section(0.70, 0.72, "解除", lat=32.641)], "10:00", "closed closed"),
        ([section(0.70, 0.72, "解除", 方向="上り")], "10:00", "closed closed"),
    ],
)
def test_a_later_lifting_ends_the_closures_that_it_covers(desk, liftings, time, states):
    closed = [section(0.70, 0.71, "全面通行止め"), section(0.71, 0.72, "全面通行止め")]
    desk.load("a.geojson", closed, "09:00")
    ids = [s.id for s in sorted(desk.subjects(KIND), key=lambda s: s.geometry.bounds)]
    desk.load("b.geojson", liftings, time)
    shown = {subject.id: subject.state.key for subject in desk.subjects(KIND)}
    assert [shown[subject] for subject in ids] == states.split()


def test_lines_that_start_at_one_junction_need_not_start_at_one_point(desk):
    closed = [
        section(0.699, 0.71, "全面通行止め", 始点="甲IC", 終点="乙IC"),
        section(0.7201, 0.721, "全面通行止め", 始点="丙IC", 終点="丁IC"),
    ]
    desk.load("a.geojson", closed, "09:00")
    desk.load("b.geojson", [section(0.70, 0.72, "解除", 始点="甲IC", 終点="丙IC")], "10:00")
    states = {s.values["roadPath/endPointName"]: s.state.key for s in desk.subjects(KIND)}
    assert states == {"乙IC": "lifted", "丙IC": "lifted", "丁IC": "closed"}


def test_an_old_lifting_that_a_list_repeats_does_not_end_a_newer_closure(desk):
    desk.load("list.geojson", [section(0.70, 0.72, "解除")], "08:00")
    desk.load("call.geojson", [section(0.70, 0.71, "全面通行止め")], "09:00")
    desk.load("list.geojson", [section(0.70, 0.72, "解除")], "10:00")
    assert desk.states(KIND) == [("架空道", "closed"), ("架空道", "lifted")]


def test_without_times_a_lifting_counts_if_it_is_new_in_the_next_edition(desk):
    other_road = section(0.8, 0.81, "全面通行止め", road="見本道")
    desk.load("kisei1.geojson", [section(0.70, 0.71, "全面通行止め"), other_road])
    desk.load("kisei2.geojson", [section(0.70, 0.72, "解除"), other_road])
    assert [state for _name, state in desk.states(KIND)] == ["lifted", "lifted", "closed"]


def test_ending_a_long_closure_leaves_the_shorter_one_that_replaced_it(desk):
    desk.load("k_0900.geojson", [section(0.70, 0.72, "全面通行止め")], "09:00")
    desk.load("k_1000.geojson", [section(0.70, 0.71, "全面通行止め")], "10:00")
    assert lists.end_unlisted(desk.store, lists.load_unlisted(desk.store), "desk") == 1
    assert desk.states(KIND) == [("架空道", "closed"), ("架空道", "lifted")]


def test_dates_in_names():
    assert undated_name("Kisei_2026-08-19_0900 (2).csv") == undated_name("kisei_20260820.csv")
    assert undated_name("8月19日9時.csv") == undated_name("12月1日18時.csv") == "#.csv"
    assert time_in_name("mlit_2405010900.zip") == time_in_name("20240501_0900.csv") == at("09:00")
    assert time_in_name("142123_shelters.csv") is time_in_name("20241399.csv") is None


def test_a_later_register_completes_a_head_count_and_does_not_hide_it(desk):
    desk.load("a.csv", ["避難所名,緯度,経度,避難者数", "東小,35.4,139.3,250"], "09:00")
    desk.load("b.csv", ["避難所名,緯度,経度,収容人数", "東小,35.4,139.3,200"], "10:00")
    assert desk.states("shelter") == [("東小", "full")]
