"""A row that says less about where a place is neither moves its marker nor doubles it in silence."""

import pytest

from console.layers.subject import Doubt

KIND = "shelter"
ADDRESS, ELSEWHERE = "神奈川県平塚市浅間町9-1", "神奈川県藤沢市朝日町1-1"


def register(desk, address, time=None, code=""):
    rows = [
        "避難所ID,避難所名,住所,緯度,経度,収容人数",
        f"{code},架空小学校,{address},35.336,139.348,100",
    ]
    desk.load("register.csv", rows, time, kind=KIND)


def count(desk, address, code=""):
    rows = ["避難所ID,避難所名,住所,避難者数", f"{code},架空小学校,{address},120"]
    return desk.load("counts.csv", rows, "10:00", kind=KIND)


def seen(desk):
    return sorted((s.state.key, s.geometry.x, s.is_approximate) for s in desk.subjects(KIND))


@pytest.mark.parametrize("time", [None, "09:00"])
@pytest.mark.parametrize("stored", [ADDRESS, "平塚市浅間町9-1", ""])
def test_an_address_leaves_an_exact_marker_where_it_is(desk, stored, time):
    register(desk, stored, time)
    result = count(desk, ADDRESS)
    assert seen(desk) == [("full", 139.348, False)]
    assert (result.geocoded, len(result.warnings)) == (0, int(not stored))
    assert count(desk, ADDRESS).unchanged == 1


@pytest.mark.parametrize("stored", ["神奈川県平塚市追分1-1", ""])
def test_a_namesake_at_another_address_is_listed_apart_with_a_warning(desk, stored):
    register(desk, stored)
    result = count(desk, ADDRESS if stored else ELSEWHERE)
    assert [state for state, *_place in seen(desk)] == ["not-reported", "open"]
    assert "already on the map nearby" in result.warnings[0]


def test_a_new_address_under_a_known_code_moves_the_marker(desk):
    register(desk, ADDRESS, code="A1")
    count(desk, "神奈川県平塚市追分1-1", code="A1")
    (moved,) = desk.subjects(KIND)
    assert Doubt.APPROXIMATE in moved.doubts


def test_a_closure_that_is_updated_by_number_stays_on_its_road(desk):
    desk.load(
        "a.csv", ["管理番号,路線名,規制内容,緯度,経度", "7,架空線,片側交互通行,35.3,139.3"], "09:00"
    )
    desk.load("b.csv", ["管理番号,路線名,規制内容", "7,架空線,全面通行止"], "10:00")
    assert [(s.state.key, s.geometry.x) for s in desk.subjects("road-regulation")] == [
        ("closed", 139.3)
    ]


def counts(desk, name, *rows):
    lines = [f"S1,架空小学校,2024/5/1 {row}" for row in rows]
    return desk.load(name, ["避難所ID,避難所名,報告日時,収容人数,避難者数", *lines], kind=KIND)


def capacities(desk):
    return [report.values["capacity"] for report in desk.store.history(KIND) if report.observed]


def test_a_late_file_does_not_bring_back_an_old_capacity(desk):
    register(desk, ADDRESS, code="S1")
    counts(desk, "a.csv", "10:00,50,40")
    counts(desk, "b.csv", "8:00,100,10")
    counts(desk, "c.csv", "11:00,,60")
    assert desk.states(KIND) == [("架空小学校", "full")]


def test_a_rows_own_capacity_stands_and_holds_for_the_rows_after_it(desk):
    register(desk, ADDRESS, code="S1")
    counts(desk, "a.csv", "8:00,,10", "11:00,,60", "10:00,50,40")
    assert capacities(desk) == [100, 50, 50]


@pytest.mark.parametrize("position", ["35.336,139.348", ","])
def test_a_row_with_only_an_id_keeps_the_name_and_what_is_lasting(desk, position):
    kind = "care-home"
    listed = ["事業所番号,名称,入所定員,緯度,経度", f"S1,架空園,80,{position}"]
    desk.load("a.csv", listed, kind=kind)
    status = ["事業所番号,報告日時,入所者数", "S1,2024/5/1 10:00,70"]
    desk.load("b.csv", status, kind=kind)
    assert [(s.name, s.values["capacity"]) for s in desk.subjects(kind)] == [("架空園", 80)]
    assert desk.load("b.csv", status, kind=kind).unchanged == 1
