"""Headings and words that offices use for times, counts and states."""

import pytest
from shapely import LineString

from console.importers import FileError, ImportOptions
from console.importers.preview import Previewer, RowPlacement
from console.layers.picture import load_subjects
from tests.reports import at

LINE = LineString([(139.3, 35.4), (139.31, 35.4)])


@pytest.mark.parametrize(
    ("headings", "cells", "state"),
    [
        ("路線名,規制内容", "甲線,冬期閉鎖", "closed"),
        ("路線名,規制内容,解除状況", "甲線,通行止,未解除", "closed"),
        ("路線名,被害区分,復旧状況", "甲線,崩土,仮復旧", "partly-repaired"),
        ("観測所名,堤防天端からの高さ(m),氾濫危険水位", "甲橋,-0.2,-0.6", "danger"),
        ("施設名,入所者数,停電,断水", "甲苑,48,復旧,継続中", "needs-support"),
        ("施設名,入所者数,停電", "甲苑,48,有(自家発)", "needs-support"),
        ("避難所名,開設・閉鎖区分,開設・閉鎖日時", "甲小,開設,2024/5/1 9:00", "open"),
    ],
)
def test_a_plain_wording_is_read_with_no_question(load, headings, cells, state):
    result = load(f"{headings},緯度,経度\n{cells},35.33,139.33\n")
    assert (result.states, result.warnings, result.unread) == ({state: 1}, [], [])


@pytest.mark.parametrize(("written", "state"), [("09:00", "closed"), ("11:00", "lifted")])
def test_an_end_after_the_file_s_time_is_only_a_plan(load, written, state):
    table = "路線名,規制内容,規制終了日時,緯度,経度\n甲線,通行止,2024/5/1 10:00,35.33,139.33\n"
    assert load(table, observed_at=at(written)).states == {state: 1}


def test_a_count_is_read_among_words(load, store):
    load(
        "市町村,最大断水戸数,現在の断水戸数\n高山市,5000,1200\n飛騨市,9,調査中\n下呂市,9,ほぼ全域\n"
    )
    assert {s.values.get("households") for s in load_subjects(store, "outage")} == {1200, None}


@pytest.mark.parametrize(
    ("heading", "yes", "no"),
    [
        ("通行実績", "あり", "なし"),
        ("通行台数", 5, 0),
        ("状況", "通行止め解除", "通行不可"),
        ("車種", "乗用車・二輪", "徒歩"),
        ("備考", "大型車通行不可", "バイクのみ通行可"),
    ],
)
def test_a_stretch_is_passable_only_if_and_when_it_was_driven(load, store, heading, yes, no):
    rows = [({heading: said, "最終通行日時": "2024/5/1 7:00"}, LINE) for said in (yes, no)]
    result = load(rows, "通行実績.geojson", observed_at=at("11:00"))
    assert (result.added, result.rejected) == (1, 1)
    assert [s.observed for s in load_subjects(store, "road-passable")] == [at("07:00")]


def test_drives_of_a_period_date_from_its_start(load, store):
    rows = [({"集計期間": "2024/5/1 7:00～2024/5/1 11:00"}, LINE)]
    load(rows, "通行実績.geojson", observed_at=at("11:00"))
    assert [s.observed for s in load_subjects(store, "road-passable")] == [at("07:00")]


def test_a_file_of_stretches_that_nobody_drove_is_not_guessed(load):
    with pytest.raises(FileError, match="cannot tell"):
        load([({}, LINE)], "通行実績なし区間.geojson")


def test_the_preview_puts_an_outage_in_its_municipality(store, tmp_path):
    (path := tmp_path / "a.csv").write_text("市町村,断水戸数\n高山市,100\n", encoding="utf-8")
    ((placement, point),) = Previewer(store).preview(path, ImportOptions()).rows
    assert (placement, round(point.x), round(point.y)) == (RowPlacement.GEOCODED, 137, 36)
