"""Which rows are one subject: on one console, across two, and in a store from release 0.1."""

import random

import pytest
import shapely

from console.importers import FileError, ledger
from console.layers.picture import PictureLoader
from console.layers.subject import Doubt
from console.misp.compose import compose
from console.operations.entry import lists, recording
from console.store import Store
from tests.reports import at

SHELTERS = "避難所ID,避難所名,緯度,経度,避難者数"
UNNUMBERED = "避難所名,緯度,経度,避難者数"
CLOSURES = "管理番号,路線名,規制内容,緯度,経度"


def counts(desk):
    return [(shelter.name, shelter.values.get("evacuees")) for shelter in desk.subjects("shelter")]


@pytest.mark.parametrize(
    ("kind", "heading", "cells"),
    [
        ("shelter", "避難所ID,避難所名", "1,中央公民館"),
        ("road-regulation", "規制ID,路線名,規制内容", "1,国道999号,全面通行止め"),
        ("road-regulation", "管理番号,路線名,規制内容", "1,国道999号,全面通行止め"),
        ("aid-station", "救護所ID,救護所名", "No.1,第一救護所"),
    ],
)
def test_two_offices_number_from_one(desk, other, kind, heading, cells):
    desk.load("list.csv", [f"{heading},緯度,経度", f"{cells},35.4,139.3"], "09:00")
    other.load("list.csv", [f"{heading},緯度,経度", f"{cells},35.5,139.1"], "10:00")
    desk.sync(other)
    assert len(desk.subjects(kind)) == 2
    assert [s.id for s in desk.subjects(kind)] == [s.id for s in other.subjects(kind)]
    assert desk.doubted(kind, Doubt.UNLISTED) == []


def test_vehicles_go_by_number_and_name_wherever_they_are(desk):
    heading = "救急車ID,車両名,緯度,経度"
    desk.load("a.csv", [heading, "1,東救急1,35.4,139.3"], "09:00")
    desk.load("b.csv", [heading, "1,西救急1,35.5,139.1"], "10:00")
    desk.load("a.csv", [heading, "1,東救急1,35.6,139.5"], "11:00")
    assert [(s.name, s.geometry.y) for s in desk.subjects("ambulance")] == [
        ("東救急1", 35.6),
        ("西救急1", 35.5),
    ]


def test_a_short_code_keeps_its_id_but_not_for_a_place_far_away(desk):
    desk.load("a.csv", [SHELTERS, "A1,東小,35.4,139.3,5"], "09:00")
    desk.load("a.csv", [SHELTERS, "A1,東小学校,35.402,139.3,6"], "10:00")
    result = desk.load("b.csv", [SHELTERS, "A1,西小,35.5,139.1,7"], "11:00")
    assert counts(desk) == [("東小学校", 6), ("西小", 7)]
    assert desk.subjects("shelter")[0].id == "A1"
    assert "also names another place" in result.warnings[0]


@pytest.mark.parametrize("seed", range(4))
def test_consoles_agree_on_places_that_are_nudged_renumbered_and_reordered(desk, other, seed):
    dice, truth = random.Random(seed), {}
    places = [(dice.choice(["公民館", "体育館"]), 35.4 + n / 50, 139.3) for n in range(6)]
    for hour in range(9, 15):
        dice.shuffle(places)
        truth = {place: dice.randrange(500) for place in places}
        rows = [
            f"{number},{name},{lat + dice.uniform(-5e-5, 5e-5)},{lon},{truth[name, lat, lon]}"
            for number, (name, lat, lon) in enumerate(places, 1)
        ]
        if seed % 2:
            rows = [row.partition(",")[2] for row in rows]
        lines = [UNNUMBERED if seed % 2 else SHELTERS, *rows]
        (desk, other)[hour % 2].load("list.csv", lines, f"{hour:02}:00")
        if dice.random() < 0.3:
            desk.sync(other)
    desk.sync(other)
    for console in (desk, other):
        shown = {round(s.geometry.y, 2): s.values["evacuees"] for s in console.subjects("shelter")}
        assert len(console.subjects("shelter")) == 6
        assert shown == {round(lat, 2): count for (_name, lat, _lon), count in truth.items()}
        assert console.doubted("shelter", Doubt.UNLISTED) == []


def test_a_new_closure_beside_an_old_one_does_not_take_its_place(desk):
    heading = "路線名,規制内容,緯度,経度"
    desk.load("a.csv", [heading, "県道1号,全面通行止め,35.4,139.3"], "09:00")
    rows = ["県道1号,片側通行止め,35.4001,139.3", "県道1号,全面通行止め,35.40001,139.3"]
    desk.load("a.csv", [heading, *rows], "10:00")
    histories = {
        s.state.key: len(desk.store.history("road-regulation", s.id))
        for s in desk.subjects("road-regulation")
    }
    assert histories == {"closed": 2, "one-lane": 1}


def test_a_list_still_updates_a_subject_that_staff_have_moved(desk):
    desk.load("a.csv", [SHELTERS, "1,東小,35.4,139.3,5"], "09:00")
    (shelter,) = desk.subjects("shelter")
    moved = {"place/geometry": shapely.Point(139.32, 35.4)}
    recording.record(desk.store, "desk", recording.follow_up(desk.store, shelter, moved, "desk"))
    desk.load("a.csv", [SHELTERS, "1,東小,35.40002,139.3,6"], "10:00")
    assert [s.id for s in desk.subjects("shelter")] == [shelter.id]


def test_rows_refer_to_a_place_by_its_local_number_unless_that_is_ambiguous(desk):
    stations, patients = "救護所ID,救護所名,緯度,経度", "タグ番号,救護所ID,トリアージ区分"
    desk.load("east.csv", [stations, "1,東救護所,35.4,139.3"])
    desk.load("tags.csv", [patients, "T1,1,赤"], "09:00", kind="patient")
    assert desk.subjects("aid-station")[0].values["waiting"] == 1
    desk.load("west.csv", [stations, "1,西救護所,35.5,139.1"])
    with pytest.raises(FileError, match="fits several places"):
        desk.load("tags.csv", [patients, "T2,1,赤"], "09:00", kind="patient")


def test_a_status_list_finds_its_hospitals_by_their_local_numbers(desk):
    desk.load(
        "r.csv", ["hospitalId,名称,病床数,緯度,経度", "1,架空病院,80,35.4,139.3"], kind="hospital"
    )
    desk.load("s.csv", ["hospitalId,支援要否", "1,要"], "09:00", kind="hospital-status")
    assert desk.states("hospital") == [("架空病院", "needs-support")]


def test_parts_of_one_area_are_one_shape_and_namesakes_far_apart_are_not(desk):
    def outage(west, hours):
        return {"label": "22213/静岡県/掛川市/架空", "hours": hours}, shapely.box(
            west, 34.7, west + 0.005, 34.705
        )

    result = desk.load("a.geojson", [outage(138.0, 5), outage(138.02, 5), outage(138.1, 2)])
    assert (result.added, result.joined) == (3, 1)
    areas = desk.subjects("outage")
    assert sorted(shapely.get_num_geometries(area.geometry) for area in areas) == [1, 2]
    assert desk.doubted("outage", Doubt.CONFLICT) == []


def test_staff_join_two_and_part_them_again_and_that_syncs(desk, other):
    desk.load("a.csv", [UNNUMBERED, "東町小学校,35.4,139.3,300"], "09:00")
    desk.load("b.csv", ["避難所名,避難者数", "東町小,320"], "10:00")
    loader = PictureLoader(desk.store)
    lists.join(desk.store, *loader.load().subjects("shelter"), "desk")
    desk.sync(other)
    for (joined,) in (loader.load().subjects("shelter"), other.subjects("shelter")):
        assert (joined.values["evacuees"], joined.geometry.y) == (320, 35.4)

    desk.load("b.csv", ["避難所名,避難者数", "東町小,330"], "11:00")
    assert [s.values["evacuees"] for s in loader.load().subjects("shelter")] == [330]
    first, _second = lists.descriptions_of(other.store, joined)
    lists.part(other.store, joined, {report.id for report in first.reports}, "desk")
    desk.sync(other)
    assert counts(desk) == counts(other) == [("東町小", 330), ("東町小学校", 300)]


@pytest.mark.parametrize("leaving", [0, 1])
def test_a_subject_that_was_parted_stays_parted_in_the_next_edition(desk, other, leaving):
    rows = ["公民館,35.4,139.3,{}", "公民館,35.4005,139.3,{}"]
    for number, row in enumerate(rows):
        desk.load(f"{'ab'[number]}.csv", [UNNUMBERED, row.format(number)], f"0{8 + number}:00")
    (mixed,) = desk.subjects("shelter")
    reports = lists.descriptions_of(desk.store, mixed)[leaving].reports
    lists.part(desk.store, mixed, {report.id for report in reports}, "desk")
    desk.sync(other)
    for number, row in enumerate(rows):
        other.load(f"{'ab'[number]}.csv", [UNNUMBERED, row.format(10 + number)], "10:00")
    assert {s.geometry.y: s.values["evacuees"] for s in other.subjects("shelter")} == {
        35.4: 10,
        35.4005: 11,
    }


def test_joined_aid_stations_keep_each_other_s_patients(desk):
    desk.load("a.csv", ["救護所ID,救護所名,緯度,経度", "A,東,35.4,139.3", "B,東町,35.41,139.3"])
    desk.load(
        "t.csv", ["タグ番号,救護所ID,トリアージ区分", "1,A,赤", "2,B,赤"], "09:00", kind="patient"
    )
    lists.join(desk.store, *desk.subjects("aid-station"), "desk")
    assert [station.values["waiting"] for station in desk.subjects("aid-station")] == [2]


def test_a_store_from_release_0_1_takes_the_next_edition(desk):
    """The ids and memos are those that the release wrote for these rows."""
    closure = {"roadName": "国道999号", "regulationClassification": "全面通行止め"}
    with desk.store.writing("list.csv") as writer:
        for subject, lat in (("e43d047aaab4", 35.4), ("f8986a354330", 35.45)):
            place = {"roadPath/roadGeometry": shapely.Point(139.3, lat), "observedAt": at("09:00")}
            writer.insert(
                compose("road-regulation", closure | place | {"roadRegulationId": subject})
            )
        past = {"id": writer.batch, "at": "2024-05-01T09:05:00+09:00", "file": "list.csv"}
        past |= {"kind": "road-regulation", "rows": 2, "digest": "", "is_undone": False}
        desk.store.memos.put("imports", writer.batch, past)
    with Store(desk.store.path) as desk.store:
        desk.load("list.csv", [CLOSURES, "1,国道999号,解除,35.401,139.3"], "10:00")
        assert {
            s.id: (s.state.key, Doubt.UNLISTED in s.doubts)
            for s in desk.subjects("road-regulation")
        } == {
            "e43d047aaab4": ("lifted", False),
            "f8986a354330": ("closed", True),
        }
        assert ledger.undo(desk.store, past["id"], "desk")[1] == 2


def test_two_closures_of_one_spot_stay_apart_in_any_order(desk):
    heading = "路線名,規制内容,規制理由,緯度,経度"
    rows = [f"県道甲線,全面通行止め,{reason},35.4,139.3" for reason in ("落石", "道路損壊")]
    desk.load("a.csv", [heading, *rows], "09:00")
    first = {s.id: s.values["reason"] for s in desk.subjects("road-regulation")}
    desk.load("b.csv", [heading, *reversed(rows)], "10:00")
    assert len(first) == 2
    assert {s.id: s.values["reason"] for s in desk.subjects("road-regulation")} == first


def test_a_later_register_hides_no_head_count_of_a_joined_shelter(desk):
    desk.load("a.csv", [UNNUMBERED, "東小,35.4,139.3,250"], "09:00")
    desk.load("b.csv", ["避難所名,緯度,経度,収容人数", "体育館,35.41,139.3,200"], "10:00")
    lists.join(desk.store, *desk.subjects("shelter"), "desk")
    assert (desk.states("shelter"), counts(desk)) == ([("東小", "full")], [("東小", 250)])


def test_an_edition_imported_before_a_parting_has_synced_follows_its_place(desk, other):
    east, west = "A1,東小,35.4,139.3,{}", "A1,西小,35.5,139.1,{}"
    desk.load("east.csv", [SHELTERS, east.format(100)], "08:00")
    other.load("west.csv", [SHELTERS, west.format(7)], "09:00")
    desk.sync(other)
    (mixed,) = desk.subjects("shelter")
    leaving = lists.descriptions_of(desk.store, mixed)[1].reports
    lists.part(desk.store, mixed, {report.id for report in leaving}, "desk")
    (loader := PictureLoader(desk.store)).load()
    other.load("west.csv", [SHELTERS, west.format(8)], "10:00")
    desk.sync(other)
    assert counts(desk) == counts(other) == [("東小", 100), ("西小", 8)]
    assert sorted(s.values["evacuees"] for s in loader.load().subjects("shelter")) == [8, 100]
    desk.load("east.csv", [SHELTERS, east.format(101)], "11:00")
    other.load("west.csv", [SHELTERS, west.format(9)], "11:00")
    desk.sync(other)
    assert counts(desk) == counts(other) == [("東小", 101), ("西小", 9)]


def test_rows_that_differ_only_in_a_qualifier_do_not_go_by_their_order(desk):
    def load(time, *hazards):
        outline = shapely.box(139.3, 35.4, 139.31, 35.41)
        rows = [({"地域名": "架空地区", "被災の種類": hazard}, outline) for hazard in hazards]
        desk.load("areas.geojson", rows, time, kind="affected-area")
        return {area.id: area.values["hazard"] for area in desk.subjects("affected-area")}

    first = load("09:00", "浸水", "火災")
    assert len({*first.values()}) == 2
    assert load("10:00", "火災") == first
    assert load("11:00", "火災", "浸水") == first
