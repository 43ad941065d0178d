"""A status list that gives only names reaches the places that are registered."""

import pytest

from console.geo.boundaries import japan
from console.geo.home_area import set_home_area

REGISTER = [
    "避難所名,住所,緯度,経度,収容人数",
    "架空小学校,平塚市浅間町,35.335,139.349,100",
    "中央公民館,平塚市追分,35.34,139.34,100",
    "中央公民館,藤沢市朝日町,35.339,139.49,100",
]


def seen(desk, kind="shelter"):
    return {(s.name, s.geometry and s.geometry.x, s.state.key) for s in desk.subjects(kind)}


@pytest.mark.parametrize("time", [None, "09:00"])
def test_a_head_count_reaches_its_shelter(desk, time):
    desk.load("register.csv", REGISTER)
    result = desk.load("counts.csv", ["避難所名,避難者数", "架空小学校,120"], time)
    assert (result.added, result.unlocated, len(result.warnings)) == (1, 0, 1)
    assert ("架空小学校", 139.349, "full") in seen(desk)
    desk.load("counts.csv", ["避難所名,避難者数", "架空小学校,10"], "10:00")
    assert ("架空小学校", 139.349, "has-room") in seen(desk)
    assert len(seen(desk)) == 3


def test_a_name_that_fits_two_is_listed_apart(desk):
    desk.load("register.csv", REGISTER)
    result = desk.load("counts.csv", ["避難所名,避難者数", "中央公民館,120"], "09:00")
    assert "fits several places" in result.warnings[0]
    assert ("中央公民館", None, "open") in seen(desk)


def test_a_municipality_or_the_home_area_tells_namesakes_apart(desk):
    desk.load("register.csv", REGISTER)
    desk.load("a.csv", ["市町村,避難所名,避難者数", "藤沢市,中央公民館,120"], "09:00")
    set_home_area(japan().by_code("14203"))
    desk.load("b.csv", ["避難所名,避難者数", "中央公民館,10"], "09:00")
    assert seen(desk) == {
        ("架空小学校", 139.349, "not-reported"),
        ("中央公民館", 139.34, "has-room"),
        ("中央公民館", 139.49, "full"),
    }


def test_another_towns_row_does_not_take_a_namesake(desk):
    desk.load("register.csv", REGISTER)
    desk.load("a.csv", ["市町村,避難所名,避難者数", "大磯町,架空小学校,120"], "09:00")
    assert ("架空小学校", 139.349, "not-reported") in seen(desk)


def test_a_water_point_closes_where_it_stands(desk):
    desk.load("register.csv", ["給水場所,緯度,経度", "架空公園,35.335,139.349"])
    desk.load("state.csv", ["給水場所,状況", "架空公園,終了"], "09:00")
    assert seen(desk, "support-point") == {("架空公園", 139.349, "closed")}
