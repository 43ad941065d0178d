"""What the totals of isolation, orders, shelters and outages count, and count only once."""

from datetime import timedelta

import pytest
from shapely import LineString, Point

from console.layers.picture import PictureLoader
from console.misp.compose import compose
from console.operations.totals.counting import Omission
from console.operations.totals.scope import Scope
from console.operations.totals.tally import tally
from tests.command import HIRATSUKA, KAMAKURA, building, casualty, form, order, totalled
from tests.operations.totals.test_conditions import shelter, water
from tests.reports import at, damage, hospital, put, status
from tests.rules.test_form4 import IN_HIRATSUKA, figures
from tests.rules.test_totals_rules import totals

DEAD, EVACUEES, WATER = "human/dead", "sheltering/evacuees", "other/water"


def values(store, *keys, area=HIRATSUKA):
    found = totals(store, area=area)
    return [found[key].value for key in keys]


def ordered(name, people, sort="避難指示", **more):
    said = {"orderType": sort, "municipality": HIRATSUKA, "people": people} | more
    return order(name, "09:00", [], "evacuation-order", **said)


def test_only_settlements_that_are_still_isolated_are_counted(store):
    said = {"a": {"people": 30}, "b": {}, "reached": {"people": 500, "reached": True}}
    for name, details in said.items():
        place = {"areaId": name, "observedAt": at("09:00"), "place/municipality": "平塚市"}
        put(store, compose("isolated-area", place | details))
    assert values(store, "isolated", "isolatedAreas") == [30, 2]
    assert totals(store)["isolated"].caveat == "no figure from 1"


def test_of_two_orders_for_one_district_the_greater_counts_and_drawn_areas_add_up(store):
    put(store, ordered("a", 70, areaName="八幡"), ordered("b", 50, "高齢者等避難", areaName="八幡"))
    put(store, ordered("voluntary", 9000, "自主避難", areaName="田村"))
    assert values(store, "evacuationOrders", "orderedPeople") == [2, 70]
    drawn = {"municipality": None, "geometry": Point(IN_HIRATSUKA).buffer(0.001)}
    put(store, ordered("c", 5, **drawn), ordered("d", 3, **drawn))
    assert values(store, "orderedPeople") == [78]
    put(store, ordered("all", 900), ordered("all again", 800))
    assert values(store, "orderedPeople") == [900]


def test_people_in_a_district_that_two_orders_list_are_counted_once_or_said_not_to_be(store):
    def people():
        found = totals(store, area=HIRATSUKA)["orderedPeople"]
        return found.value, found.caveat

    put(store, ordered("a", 600, areaName="八幡、田村、四之宮"))
    put(store, ordered("b", 200, "緊急安全確保", areaName="田村"))
    assert people() == (600, "")
    put(store, ordered("c", 150, areaName="四之宮・真土"), ordered("d", 1, areaName="大神"))
    assert people() == (751, "2 overlap, and may count people twice")
    put(store, ordered("all", 900, areaName="全域"), ordered("again", 800, areaName="市内全域"))
    assert people()[0] == 900


def test_shelters_are_full_only_on_their_word_and_none_full_is_zero_beside_the_silent(store):
    put(store, shelter("room", crowding="空きあり"), shelter("open", opening="開設中"))
    put(store, shelter("silent"), shelter("closed", opening="閉鎖"))
    full = totals(store)["fullShelters"]
    assert (full.value, {subject.id for subject in full.unknown}) == (0, {"open", "silent"})
    put(store, shelter("full", crowding="満員"), shelter("中央公園", evacuees=4))
    assert values(store, "fullShelters", "openShelters", "evacuees") == [1, 4, 4]


def test_a_towns_own_head_count_replaces_only_its_own_shelters(store):
    put(store, form("f", "11:00", {EVACUEES: 100}), form("g", "11:00", {DEAD: 1}, KAMAKURA))
    put(store, shelter("here", evacuees=30), shelter("silent"))
    put(store, shelter("there", evacuees=7, **{"place/geometry": Point(139.54, 35.33)}))
    found = totals(store, area="14")["evacuees"]
    assert (found.value, found.unknown) == (107, ())


def test_an_old_head_count_gives_way_to_one_fresh_shelter_but_not_to_old_ones(store):
    put(store, form("f", "09:00", {EVACUEES: 100}), shelter("old", evacuees=30))
    store.set_drill_clock(later := at("12:00") + timedelta(days=5))
    assert values(store, "evacuees") == [100]
    put(store, shelter("fresh", evacuees=5, observedAt=later))
    assert values(store, "evacuees") == [35]


def test_each_utility_has_its_own_total(store):
    for households, utility in enumerate(("water", "power", "gas"), 1):
        said = {"outageId": utility, "utility": utility, "households": households}
        put(store, compose("outage", said | {"areaCode": HIRATSUKA, "observedAt": at("09:00")}))
    assert values(store, "withoutWater", "withoutPower", "withoutGas") == [1, 2, 3]


@pytest.mark.parametrize(
    ("stated", "reports", "now"),
    [
        (0, [], 0),
        (800, [("a", "08:00", 800, "八幡"), ("a", "10:00", 5, "八幡")], 5),
        (801, [("a", "08:00", 800, "八幡"), ("a", "10:00", 5, "八幡")], 801),
        (801, [("whole", "10:00", None)], 801),
    ],
)
def test_a_forms_outage_stands_only_if_it_tells_of_more_than_was_reported(
    store, stated, reports, now
):
    put(store, form("f", "09:00", {WATER: stated}), *(water(*report) for report in reports))
    assert values(store, "withoutWater") == [now]


@pytest.mark.parametrize(
    ("reports", "now", "peak"),
    [
        ([("a", "09:00", 800, "八幡"), ("b", "09:00", 500)], 800, 800),
        ([("a", "09:00", 500), ("b", "09:00", 300), ("c", "09:00", 600, "八幡")], 800, 800),
        ([("a", "08:00", 300), ("b", "09:00", 500), ("c", "10:00", 100)], 100, 500),
        ([("a", "09:00", 800, "八幡"), ("b", "09:00", 900, "平塚市")], 900, 900),
        ([("a", "09:00", 800, "八幡"), ("b", "09:00", 900, "神奈川県平塚市（合計）")], 900, 900),
    ],
)
def test_a_towns_figures_add_only_what_its_districts_do_not_explain(store, reports, now, peak):
    put(store, *(water(*report) for report in reports))
    assert (*values(store, "withoutWater"), totalled(store).total(WATER).value) == (now, peak)


def test_a_prefectures_outage_by_its_long_code_holds_its_towns_and_replaces_none(store):
    said = {"outageId": "all", "utility": "water", "areaCode": "14000", "households": 500}
    put(store, water("town", "08:00", 800), compose("outage", said | {"observedAt": at("09:00")}))
    assert values(store, "withoutWater", area="14") == [800]


def test_an_outage_with_no_figure_makes_a_zero_unknown(store):
    put(store, water("over", "09:00", 0, "八幡"), water("uncounted", "09:00", None, "田村"))
    assert values(store, "withoutWater") == [None]


def test_a_hospital_that_may_not_be_offered_has_no_beds_and_a_doubtful_one_unknown(store):
    put(store, *(hospital(name, *IN_HIRATSUKA) for name in "ab"))
    put(store, status("a", "operating", "11:00", acceptable_severe=9, wardUnsafe=True))
    put(store, status("b", "operating", "11:00", acceptable_severe=0))
    assert values(store, "bedsSevere", "hospitalsOperating") == [0, 2]
    put(store, *(status("b", "operating", "11:30", acceptable_severe=beds) for beds in (4, 5)))
    assert values(store, "bedsSevere") == [None]


def test_a_damage_total_names_its_coverage_its_gaps_and_one_towns_dispute(store):
    put(store, form("f", "09:00", {DEAD: 2}), casualty("earlier", "08:00", 3))
    put(store, casualty("no number", "09:00", None, where=KAMAKURA))
    found = totals(store, area="14")["dead"]
    assert found.caveat == "no figure from 1, ▲ sources disagree, from 1 of 33 municipalities"
    said = {"municipality": HIRATSUKA, "row": DEAD, "value": 0, "replaced": 2, "reason": "wrong"}
    put(store, compose("form4-override", said | {"overrideId": "o", "observedAt": at("11:30")}))
    found = totals(store, area="14")["dead"]
    assert (found.value, found.is_overridden, found.needs_a_look) == (0, True, False)


@pytest.mark.parametrize("open_call", [{"people": None}, {"where": None}, {"confirmed": False}])
def test_nobody_unaccounted_for_is_not_zero_beside_an_open_call(store, open_call):
    put(store, casualty("found", "09:00", 0, "安否不明"), casualty("none", "09:00", 0))
    assert values(store, "unaccounted", "dead") == [0, 0]
    put(store, *(casualty(harm, "09:00", harm=harm, **open_call) for harm in ("安否不明", "死者")))
    assert values(store, "unaccounted", "dead") == [None, 0]


def test_an_unconfirmed_report_waits_in_each_row_that_it_gives_a_number_for(store):
    put(store, building("a", quakeDamage="全壊", count=2, residents=0, confirmed=False))
    put(store, casualty("nobody", "09:00", 0, confirmed=False))
    put(store, casualty("nobody, nowhere", "09:00", 0, where=None))
    found = totalled(store)
    waiting = {
        row: figure.unconfirmed for (_, row), figure in found.figures.items() if figure.awaiting
    }
    assert waiting == {"dwellings/destroyed": 2}
    omitted = {subject.id: why for subject, why in found.omitted}
    assert omitted == {"a": Omission.UNCONFIRMED, "nobody, nowhere": Omission.UNPLACED}
    assert found.unplaced == {}


def test_a_form_of_unknown_place_is_left_out_of_the_rows_that_it_fills(store):
    put(store, form("f", "09:00", {DEAD: 2, "human/missing": 0}, "どこか"))
    found = totals(store)
    assert [len(found[key].unplaced) for key in ("dead", "missing")] == [1, 0]


def test_a_tally_as_of_a_time_leaves_out_later_reports(store):
    put(store, casualty("a", "09:00", 1), casualty("b", "11:00", 2))
    moment = PictureLoader(store).moment()
    found = tally(moment, Scope(moment.boundaries.by_code("14")), at("10:00"))
    assert (found.time, found.total(DEAD).value) == (at("10:00"), 1)


def test_a_form_with_only_the_seriously_injured_covers_the_ungraded_and_one_without_does_not(store):
    put(store, casualty("a", "08:00", 3, "程度不明"), form("f", "09:00", {DEAD: 0}))
    assert values(store, "injuredUngraded") == [3]
    put(store, form("g", "10:00", {"human/seriouslyInjured": 3}))
    assert values(store, "injuredUngraded") == [None]


def test_one_newer_report_lets_single_reports_overtake_a_form_and_a_number_beats_none(store):
    put(store, *(form(unnumbered, "09:00", {DEAD: 9}) for unnumbered in "abcde"))
    put(store, form("z", "09:00", {DEAD: 2, "number": 1}))
    assert figures(store) == {DEAD: 2}
    put(store, casualty("a", "08:00", 2), casualty("b", "10:00", 1))
    assert figures(store) == {DEAD: 3}


def test_a_fire_of_no_sort_is_a_buildings_and_a_repaired_stretch_with_damage_is_a_site(store):
    line = {"roadPath/roadGeometry": LineString([IN_HIRATSUKA, (139.35, 35.35)])}
    put(store, damage("r", *IN_HIRATSUKA, repair="repaired", damageClassification="落橋", **line))
    put(store, building("a", sort=None, fireDamage="半焼"))
    assert figures(store) == {"fires/buildings": 1, "other/bridges": 1}


def test_a_special_wards_form_is_its_own(store):
    put(store, form("f", "09:00", {DEAD: 2}, "世田谷区"))
    assert figures(store, area="13") == {DEAD: 2}
