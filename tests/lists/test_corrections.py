"""Editions that correct or supplement a list, and what joining keeps."""

import pytest

from console.errors import HonbuError
from console.layers.subject import Doubt
from console.operations.entry import lists
from tests.reports import at

KIND = "road-regulation"
ORDER = "evacuation-order"


def regulation(wording, start):
    return ["路線名,規制内容,規制開始,緯度,経度", f"甲線,{wording},2024/5/1 {start},35.4,139.3"]


@pytest.mark.parametrize(
    ("name", "is_watched"),
    [("規制_第{}報.csv", False), ("規制_20240501_1{}00.csv", False), ("規制.csv", True)],
)
def test_a_later_edition_may_put_a_start_back(desk, other, name, is_watched):
    for number, row in enumerate([("片側交互通行", "9:00"), ("通行止", "7:00")], 1):
        saved = at(f"1{number}:00") if is_watched else None
        result = desk.load(name.format(number), regulation(*row), saved_at=saved)
    desk.sync(other)
    assert result.caveats == []
    assert desk.states(KIND) == other.states(KIND) == [("甲線", "closed")]


@pytest.mark.parametrize(("number", "wording"), [(1, "片側交互通行"), (3, "解除")])
def test_an_older_edition_or_an_old_lifting_corrects_nothing(desk, number, wording):
    desk.load("規制_第2報.csv", regulation("通行止", "9:00"))
    assert desk.load(f"規制_第{number}報.csv", regulation(wording, "7:00")).caveats
    assert desk.states(KIND) == [("甲線", "closed")]


def shelters(*names):
    return ["避難所名,避難者数,緯度,経度", *(f"{n}小,5,{35 + ord(n) / 200},139.3" for n in names)]


@pytest.mark.parametrize(("mark", "dropped"), [("訂正", []), ("追加", []), ("訂正版", ["b小"])])
def test_a_supplement_drops_nothing_and_the_next_whole_edition_does(desk, mark, dropped):
    desk.load("避難所_0501.csv", shelters(*"ab"), "09:00")
    assert desk.load(f"避難所_0501_{mark}.csv", shelters("a"), "10:00").unlisted == len(dropped)
    assert desk.doubted("shelter", Doubt.UNLISTED) == dropped
    desk.load("避難所_0501.csv", shelters("a"), "11:00")
    assert desk.doubted("shelter", Doubt.UNLISTED) == ["b小"]


def test_an_order_that_is_dropped_stays_in_force_until_staff_lift_it(desk):
    rows = [f"高山市,{area},避難指示,2024/5/1 8:00" for area in ("清見町", "荘川町")]
    rows.insert(0, "市町村,対象地区,避難情報,発令日時")
    desk.load("避難情報.csv", rows, "09:00")
    assert desk.load("避難情報.csv", rows[:2], "10:00").unlisted == 1
    (dropped,) = lists.load_unlisted(desk.store)
    assert (dropped.values["areaName"], dropped.state.key) == ("荘川町", "evacuate")
    lists.end_unlisted(desk.store, [dropped], "desk")
    assert [state for _name, state in desk.states(ORDER)] == ["evacuate", "lifted"]
    desk.load("避難情報.csv", rows, "11:00")
    assert [state for _name, state in desk.states(ORDER)] == ["evacuate", "evacuate"]


def test_a_joined_shelter_keeps_the_capacity_that_one_list_gives(desk):
    desk.load("市.csv", ["避難所名,収容人数,緯度,経度", "甲小,200,35.4,139.3"], "09:00")
    desk.load("県.csv", ["避難所名,避難者数,緯度,経度", "甲体育館,270,35.401,139.3"], "10:00")
    lists.join(desk.store, *desk.subjects("shelter"), "desk")
    assert desk.states("shelter") == [("甲体育館", "full")]


def test_outages_of_two_utilities_cannot_be_joined(desk):
    desk.load("a.csv", ["市町村,断水戸数,停電戸数", "高山市,100,900"])
    with pytest.raises(HonbuError, match="different services"):
        lists.join(desk.store, *desk.subjects("outage"), "desk")
