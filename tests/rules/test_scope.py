"""Which area and disaster the totals cover, and what falls outside them."""

from datetime import timedelta

import pytest
from shapely import Point

from console.geo.home_area import find_area, set_home_area
from console.layers.picture import PictureLoader
from console.misp.compose import compose
from console.operations.command.form4 import issues
from console.operations.totals import current_totals, totals_at, trend
from console.operations.totals.briefs import record_brief
from console.operations.totals.scope import (
    Scope,
    issues_of,
    keep_scope,
    own_scope,
    scope_for,
    usual_scope,
)
from console.sync.once import sync_once
from tests.command import HIRATSUKA, KAMAKURA, casualty, form, totalled
from tests.reports import at, hospital, picture, put, regulation, status
from tests.rules.test_totals_rules import IN_KAMAKURA, totals

HACHIOJI = "13201"


def now(store):
    return PictureLoader(store).moment()


def area_of(store, choose=own_scope):
    scope = choose(now(store))
    return scope and scope.area.code


def test_with_no_home_the_area_is_where_most_damage_is_or_else_the_closures(store):
    assert area_of(store) is None
    put(store, regulation("x", 138.57, 35.66), regulation("y", 138.57, 35.67))
    assert area_of(store) == "19"
    put(store, casualty("a", "09:00"))
    assert area_of(store) == "14"
    put(store, *(form(name, "09:00", {}, HACHIOJI) for name in "bc"))
    assert area_of(store) == "13"
    keep_scope(store, Scope(find_area(KAMAKURA)))
    assert area_of(store) == KAMAKURA


def test_the_home_area_gives_way_only_to_a_drill_of_another_prefecture(store, make_store):
    set_home_area(find_area(KAMAKURA))
    assert area_of(store) == area_of(store, usual_scope) == KAMAKURA
    put(store, casualty("a", "09:00"))
    assert area_of(store) == KAMAKURA
    for opened, expected in ((store, "13"), (make_store(), KAMAKURA)):
        put(opened, *(casualty(name, "09:00", where=HACHIOJI) for name in "bc"))
        assert area_of(opened) == expected


def test_each_area_remembers_its_own_disaster_and_a_ward_is_its_city(store):
    yokohama = Scope(find_area("14100"), "quake", at("08:00"))
    kamakura = Scope(find_area(KAMAKURA), "flood")
    for scope in (yokohama, kamakura):
        keep_scope(store, scope)
    moment = now(store)
    assert scope_for(moment, moment.boundaries.by_code("14104")) == yokohama
    assert scope_for(moment, kamakura.area) == usual_scope(moment) == kamakura
    assert scope_for(moment, find_area(HIRATSUKA)) == Scope(find_area(HIRATSUKA))


def test_an_areas_disaster_is_that_of_its_last_issue_that_stands(store, make_store):
    def issue(area, disaster, when):
        store.set_drill_clock(at(when))
        return issues.issue(now(store), totalled(store, area, disaster=disaster), {}, "desk")

    town = find_area(HIRATSUKA)
    issued = [issue(HIRATSUKA, name, when) for name, when in (("a", "09:00"), ("b", "10:00"))]
    mistake = issue(HIRATSUKA, "mistake", "11:00")
    issue(KAMAKURA, "theirs", "11:30")
    put(store, form("received", "11:40", {}))
    with store.writing("desk") as writer:
        writer.withdraw("form4", mistake.id)
    assert [report.id for report in issues_of(store, town)] == [report.id for report in issued]
    sync_once(store, str((other := make_store(drill=True)).path))
    assert scope_for(now(other), town).disaster == "b"


def test_a_brief_from_before_the_disaster_is_not_compared_with(store):
    put(store, casualty("a", "11:00"))
    record_brief(store, said := totals(store, "10:00"), said, "desk")
    for since, expected in (("10:00", at("10:00")), ("10:01", None)):
        scope = Scope(find_area(HIRATSUKA), since=at(since))
        assert totals_at(now(store), scope).briefed_at == expected


@pytest.mark.parametrize(
    ("home", "counted_in"), [(None, ["14"]), (HIRATSUKA, ["14", HIRATSUKA]), (HACHIOJI, [])]
)
def test_what_has_no_place_counts_only_in_the_consoles_own_area(store, home, counted_in):
    set_home_area(home and find_area(home))
    put(store, compose("isolated-area", {"areaId": "x", "people": 7, "observedAt": at("09:00")}))
    for area in ("14", HIRATSUKA):
        found = totals(store, area=area)["isolated"]
        assert (found.value, len(found.unplaced)) == ((7, 0) if area in counted_in else (None, 1))


def test_with_no_area_damage_of_unknown_place_is_uncounted_in_its_own_row(store):
    put(store, casualty("a", "09:00", 2, where=None))
    found = current_totals(picture(store))
    assert (found.scope, found.elsewhere) == (None, 0)
    assert [found[key].text for key in ("dead", "missing")] == ["1 report, uncounted", "no reports"]


def test_a_silent_hospital_counts_if_it_is_inside_or_unplaced_and_a_far_report_is_elsewhere(store):
    put(store, hospital("inside", *IN_KAMAKURA), compose("hospital", {"hospitalId": "unplaced"}))
    put(store, hospital("far", 135.5, 34.7), hospital("far, but heard", 135.5, 34.71))
    put(store, status("far, but heard", "operating", "11:00"))
    found = totals(store, area="14")
    assert (found["hospitalsNotReported"].value, found.elsewhere) == (2, 1)


def test_a_report_is_placed_by_its_area_code_or_up_to_3_km_offshore_in_the_nearest_town(store):
    def power(key, households, **place):
        said = {"outageId": key, "utility": "power", "households": households}
        return compose("outage", said | {"observedAt": at("09:00")} | place)

    put(store, power("by code", 1, areaCode=HIRATSUKA, name="八幡"))
    put(store, power("offshore", 10, geometry=Point(139.345, 35.295)))
    put(store, power("at sea", 100, geometry=Point(139.345, 35.27)))
    assert totals(store)["withoutPower"].value == 11


def test_the_trend_has_twelve_steps_within_its_period_and_none_at_the_first_report(store):
    put(store, casualty("a", "01:00"))
    assert trend(picture(store, "01:00"), timedelta(hours=6)) == {}
    steps = trend(picture(store, "12:00"), timedelta(hours=6))
    assert list(steps) == [at("06:00") + step * timedelta(minutes=30) for step in range(12)]
