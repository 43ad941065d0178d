"""Which row of Form 4 each report is counted in, and whose figure stands."""

import pytest
from shapely import LineString, Point

from console.misp.catalogue import built_in
from console.misp.compose import compose
from tests.command import HIRATSUKA, KAMAKURA, building, casualty, form, totalled
from tests.reports import at, damage, put

DEAD = "human/dead"
IN_HIRATSUKA = (139.34, 35.34)


def figures(store, **options):
    tally = totalled(store, **options)
    rows = {row for _code, row in tally.figures}
    return {row: value for row in rows if (value := tally.total(row).value) is not None}


def outage(when, **values):
    said = {"outageId": "o", "utility": "power", "areaCode": HIRATSUKA, "observedAt": at(when)}
    return compose("outage", said | values)


def site(kind, **values):
    feature_type = built_in(kind)
    said = {feature_type.subject.path: "s", feature_type.observed.path: at("09:00")}
    return compose(kind, said | {feature_type.geometries[0].path: Point(IN_HIRATSUKA)} | values)


@pytest.mark.parametrize(
    ("harm", "row", "are_victims"),
    [
        ({"quakeDamage": "全壊"}, "destroyed", True),
        ({"quakeDamage": "半壊"}, "halfDestroyed", True),
        ({"floodDamage": "床上浸水"}, "aboveFloor", True),
        ({"quakeDamage": "一部損壊"}, "partlyDamaged", False),
        ({"floodDamage": "床下浸水"}, "belowFloor", False),
    ],
)
def test_victims_are_those_whose_home_is_ruined_or_flooded_above_the_floor(
    store, harm, row, are_victims
):
    put(store, building("a", count=2, households=3, residents=7, **harm))
    homes = {f"dwellings/{row}": 2, f"dwellings/{row}Households": 3, f"dwellings/{row}People": 7}
    victims = {"victims/households": 3, "victims/people": 7} if are_victims else {}
    assert figures(store) == homes | victims


def test_a_withdrawn_outage_is_not_the_peak(store):
    mistyped = outage("09:00", households=90_000)
    put(store, outage("08:00", households=900), mistyped, outage("10:00", households=400))
    assert figures(store) == {"other/power": 90_000}
    with store.writing("desk") as writer:
        writer.withdraw("outage", mistyped.id)
    assert figures(store) == {"other/power": 900}


def test_the_peak_is_the_most_that_had_been_reported_by_then(store):
    put(store, outage("08:00", households=900), outage("10:00", households=5, peakHouseholds=2000))
    assert figures(store, clock="09:00") == {"other/power": 900}
    assert figures(store) == {"other/power": 2000}


def test_each_sort_of_casualty_has_its_row(store):
    harms = ["死者", "行方不明者", "重傷者", "軽症者"]
    put(store, *(casualty(harm, "09:00", people, harm) for people, harm in enumerate(harms, 1)))
    assert figures(store) == {
        DEAD: 1,
        "human/missing": 2,
        "human/seriouslyInjured": 3,
        "human/slightlyInjured": 4,
    }


@pytest.mark.parametrize(
    ("sort", "row", "fire"),
    [
        ("公共建物", "nonDwellings/public", "buildings"),
        ("その他の建物", "nonDwellings/other", "buildings"),
        ("文教施設", "other/schools", "buildings"),
        ("病院", "other/hospitals", "buildings"),
        ("清掃施設", "other/wasteFacilities", "buildings"),
        ("港湾", "other/ports", "other"),
        ("砂防", "other/erosionControl", "other"),
        ("鉄道", "other/railways", "other"),
        ("船舶", "other/vessels", "other"),
        ("ブロック塀等", "other/blockWalls", "other"),
        ("危険物施設", None, "hazardous"),
    ],
)
def test_each_sort_of_facility_has_its_row_and_a_fire_counts_once(store, sort, row, fire):
    put(store, building("a", sort=sort, count=3, fireDamage="半焼"))
    assert figures(store) == {f"fires/{fire}": 1} | ({row: 3} if row else {})


@pytest.mark.parametrize(
    ("said", "row"),
    [
        ({"damageClassification": "落橋"}, "other/bridges"),
        ({"damageClassification": "橋脚橋台破損"}, "other/bridges"),
        ({"damageClassification": "橋桁破損"}, "other/bridges"),
        ({"bridgeName": "見本橋"}, "other/bridges"),
        ({"roadPath/roadGeometry": LineString([IN_HIRATSUKA, (139.35, 35.35)])}, "other/roads"),
    ],
)
def test_road_damage_is_a_bridge_or_a_road(store, said, row):
    put(store, damage("a", *IN_HIRATSUKA, **said))
    assert figures(store) == {row: 1}


@pytest.mark.parametrize(
    ("kind", "said", "expected"),
    [
        ("river-damage", {}, {"other/rivers": 1}),
        ("river-damage", {"sites": 3}, {"other/rivers": 3}),
        ("river-damage", {"waterway": "用水路"}, {}),
        ("landslide", {"damage": "崖崩れ（落石含む）"}, {"other/cliffFailures": 1}),
        ("landslide", {}, {}),
    ],
)
def test_rivers_and_cliffs_count_but_canals_and_other_slides_do_not(store, kind, said, expected):
    put(store, site(kind, **said))
    assert figures(store) == expected


def test_a_report_known_only_to_the_prefecture_is_not_given_to_the_town_at_its_centre(store):
    place = {"place/municipalityCode": None, "place/geometry": Point(IN_HIRATSUKA)}
    rough = {building("a").type.precision.path: "prefecture"}
    put(store, building("a", **place, **rough), casualty("b", "09:00", where="14"))
    assert figures(store) == {}
    assert [why.name for _report, why in totalled(store).omitted] == ["UNPLACED"] * 2


def test_the_most_exact_place_is_taken_and_the_open_sea_is_nobodys(store):
    at_sea = {"place/municipalityCode": None, "place/geometry": Point(139.36, 35.1)}
    put(store, building("far out", **at_sea))
    put(store, building("a", **{"place/municipalityCode": "14", "place/municipality": "鎌倉市"}))
    assert figures(store) == figures(store, area=KAMAKURA) == {"dwellings/unclassified": 1}


def test_the_dead_stay_counted_and_flagged_until_a_form_gives_them_again(store):
    put(store, form("1", "08:00", {}), form("2", "09:00", {DEAD: 1}), form("3", "10:00", {}))
    assert totalled(store).figure(HIRATSUKA, DEAD).needs_a_look
    put(store, form("4", "11:00", {}))
    figure = totalled(store).figure(HIRATSUKA, DEAD)
    assert (figure.value, figure.needs_a_look) == (1, True)
    put(store, form("5", "11:30", {DEAD: 1}))
    assert not totalled(store).figure(HIRATSUKA, DEAD).needs_a_look


def test_a_named_municipality_outweighs_the_position(store):
    place = {"place/municipalityCode": KAMAKURA, "place/geometry": Point(IN_HIRATSUKA)}
    put(store, building("a", **place))
    assert figures(store, area=KAMAKURA) == {"dwellings/unclassified": 1}
    assert figures(store, area=HIRATSUKA) == {}


def test_what_was_last_reported_before_the_disaster_is_left_out(store):
    put(store, casualty("earlier", "08:59", 1), casualty("first", "09:00", 2))
    assert figures(store, since=at("09:00")) == {DEAD: 2}


@pytest.mark.parametrize(
    ("people", "when", "dead", "needs_a_look"),
    [(2, "10:00", 2, False), (3, "09:00", 2, True), (3, "10:00", 3, True), (1, "10:00", 2, False)],
)
def test_single_reports_overtake_a_form_only_if_newer_and_more(
    store, people, when, dead, needs_a_look
):
    put(store, form("f", "09:00", {DEAD: 2}), casualty("a", when, people))
    tally = totalled(store)
    assert tally.total(DEAD).value == dead
    assert [town.code for town in tally.total(DEAD).doubtful] == [HIRATSUKA] * needs_a_look


def test_of_two_forms_of_one_time_the_higher_number_speaks(store):
    put(store, *(form(f"f{n}", "09:00", {DEAD: n, "number": n}) for n in (2, 3, 1)))
    assert figures(store) == {DEAD: 3}


def test_a_designated_citys_form_counts_and_its_wards_forms_do_not(store):
    put(store, form("city", "09:00", {DEAD: 5}, "14100"))
    put(
        store,
        form("ward", "10:00", {DEAD: 1}, "141046"),
        form("named", "10:00", {DEAD: 2}, "横浜市西区"),
    )
    assert figures(store) == {DEAD: 5}
