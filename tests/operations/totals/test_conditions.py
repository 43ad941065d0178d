"""Wholes and parts, unconfirmed numbers, areas and briefs."""

import pytest
from shapely import Point

from console.geo.home_area import find_area, set_home_area
from console.misp.compose import compose
from console.operations.totals import current_totals
from console.operations.totals.briefs import record_brief
from console.operations.totals.scope import Scope, keep_scope
from tests.command import HIRATSUKA, KAMAKURA, building, casualty, form, order, totalled
from tests.reports import at, picture, put


def totals(store, clock=None):
    return current_totals(picture(store, clock))


def water(name, when, households, district=None):
    said = {"outageId": name, "utility": "water", "areaCode": HIRATSUKA, "name": district}
    return compose("outage", said | {"observedAt": at(when), "households": households})


def shelter(name, when="10:00", **values):
    said = {"shelterId": name, "name": name, "place/geometry": Point(139.34, 35.34)}
    return compose("shelter", said | {"observedAt": at(when)} | values)


def test_what_a_first_call_can_tell_is_not_counted_as_anything_worse(store):
    harms = {"程度不明": 2, "安否不明": 3, "要救助": 1}
    put(store, *(casualty(harm, "09:00", people, harm) for harm, people in harms.items()))
    known = {total.key: total.value for total in totals(store) if total.value is not None}
    assert known == {"injuredUngraded": 2, "unaccounted": 3, "awaitingRescue": 1}


@pytest.mark.parametrize("confirmed", [False, None])
def test_unconfirmed_deaths_are_shown_with_their_number_and_never_added(store, confirmed):
    put(store, casualty("rumour", "09:00", 3, confirmed=confirmed))
    assert (totals(store)["dead"].value, totals(store)["dead"].text) == (
        None,
        "3 people unconfirmed",
    )
    put(store, casualty("sure", "09:00", 1))
    assert totals(store)["dead"].full_text == "1 person (also 3 people unconfirmed)"


def test_an_unconfirmed_home_waits_in_its_own_class(store):
    put(store, building("a", quakeDamage="全壊", confirmed=False))
    assert [totals(store)[key].unconfirmed for key in ("destroyed", "unclassified")] == [1, 0]


def test_a_rescue_ends_with_a_follow_up_of_nobody(store):
    put(store, casualty("a", "09:00", 2, "要救助", confirmed=False))
    put(store, casualty("a", "10:00", 0, "要救助", confirmed=False))
    assert totals(store)["awaitingRescue"].full_text == "0 people"
    put(store, casualty("b", "11:00", None, "要救助", confirmed=False))
    assert totals(store)["awaitingRescue"].text == "1 report, uncounted"
    put(store, casualty("c", "11:00", 2, "要救助", confirmed=False))
    assert totals(store)["awaitingRescue"].text == "2 people unconfirmed"


def test_calls_of_unknown_severity_are_inside_a_later_form_that_grades_the_injured(store):
    put(store, casualty("a", "08:00", 3, "程度不明"), casualty("b", "10:00", 1, "程度不明"))
    put(store, form("f", "09:00", {"human/slightlyInjured": 3}))
    assert [totals(store)[key].value for key in ("slightlyInjured", "injuredUngraded")] == [3, 1]


@pytest.mark.parametrize(
    ("reports", "now", "peak"),
    [
        ([("a", "08:00", 800, "八幡"), ("b", "09:00", 21000, "平塚市全域")], 21000, 21000),
        ([("a", "09:00", 800, "八幡"), ("b", "08:00", 21000, "市内全域")], 21000, 21000),
        ([("a", "08:00", 800, "八幡"), ("b", "09:00", 0)], 0, 800),
        ([("a", "08:00", 21000), ("b", "09:00", 18000)], 18000, 21000),
        ([("a", "08:00", 800, "八幡"), ("b", "09:00", 50, "田村")], 850, 850),
    ],
)
def test_a_towns_outage_is_never_added_to_its_districts_or_to_itself(store, reports, now, peak):
    put(store, *(water(*report) for report in reports))
    assert totals(store)["withoutWater"].value == now
    assert totalled(store).total("other/water").value == peak


def test_a_municipalitys_own_totals_stand_for_its_shelters_and_outages(store):
    own = {"sheltering/shelters": 180, "sheltering/evacuees": 1014, "other/water": 8700}
    put(store, form("f", "09:00", own), shelter("a", evacuees=30), water("w", "10:00", 5, "八幡"))
    keys = ("openShelters", "evacuees", "withoutWater")
    assert [totals(store)[key].value for key in keys] == [180, 1014, 8700]
    put(store, shelter("b", "11:00", evacuees=1000), water("all", "11:00", 40))
    assert [totals(store)[key].value for key in keys] == [180, 1030, 40]


def test_people_under_two_orders_are_counted_once_and_lifted_orders_not_at_all(store):
    def ordered(name, sort, people, **more):
        said = {"orderType": sort, "municipality": HIRATSUKA, "people": people} | more
        return order(name, "09:00", [], "evacuation-order", **said)

    put(store, ordered("all", "高齢者等避難", 900), ordered("a", "避難指示", 70, areaName="八幡"))
    put(store, ordered("over", "解除", 5000, areaName="田村"))
    assert [totals(store)[key].value for key in ("evacuationOrders", "orderedPeople")] == [2, 900]


def test_a_park_is_no_silent_shelter_and_people_make_a_shelter_open(store):
    put(
        store, shelter("中央公園"), shelter("丘", designation="指定緊急避難場所"), shelter("小学校")
    )
    put(store, shelter("公民館", opening="未開設", evacuees=120))
    found = totals(store)
    assert (found["openShelters"].value, found["evacuees"].value) == (1, 120)
    assert [subject.name for subject in found["openShelters"].unknown] == ["小学校"]


def test_the_totals_stay_the_home_areas_while_staff_look_at_a_neighbours_form(store):
    put(store, casualty("a", "09:00", 2), casualty("b", "09:00", 5, where=KAMAKURA))
    set_home_area(find_area("平塚市"))
    keep_scope(store, Scope(find_area("鎌倉市")))
    assert (totals(store)["dead"].value, totals(store).elsewhere) == (2, 1)


def test_a_change_is_from_what_the_brief_said_even_if_older_news_comes_late(store):
    put(store, casualty("a", "08:00", 2))
    briefed = totals(store, "10:00")
    record_brief(store, briefed, briefed, "desk 1")
    put(store, casualty("late", "09:00", 3), casualty("m", "11:00", 1, "行方不明者"))
    assert [totals(store)[key].change_text for key in ("dead", "missing", "evacuees")] == [
        "+3",
        "new",
        "",
    ]
    assert totals(store, "09:30")["dead"].change is None
