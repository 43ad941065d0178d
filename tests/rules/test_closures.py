"""What road reports do to a journey, and which places they cut off."""

import gc
import weakref

import pytest
from shapely import LineString, Point

from console.geo import gazetteer
from console.misp.catalogue import built_in
from console.misp.compose import compose
from console.operations.roads import closures
from console.operations.roads.routers import router_for
from tests.reports import at, damage, hospital, picture, put, regulation, road, status
from tests.rules.desk import offer, rank

SPOT = (139.52, 35.5)
TRAFFIC_ID = built_in("road-traffic").subject.path
METRE = 1 / 111_000  # in degrees of latitude
ENDED, NOT_BEGUN = {"end/determinate": at("11:00")}, {"start/determinate": at("13:00")}


@pytest.fixture
def street(store):
    put(
        store,
        road("east", (139.5, 35.5), (139.55, 35.5)),
        road("west", (139.5, 35.5), (139.4, 35.5)),
    )
    put(store, hospital("a", 139.55), status("a", "operating", "11:00"))


def verdict(store):
    return offer(store, "a").verdict.name


def cut_off(store):
    now = picture(store)
    return closures.find_cut_off(now, router_for(now, 1))


def opening(metres_away=0, kind="規制なし", when="10:00", **values):
    return regulation("y", SPOT[0], SPOT[1] + metres_away * METRE, kind, when, **values)


@pytest.mark.usefixtures("street")
@pytest.mark.parametrize(
    ("report", "expected"),
    [
        (regulation("x", *SPOT, **NOT_BEGUN), "CANDIDATE"),
        (regulation("x", *SPOT, **{"plannedEnd/determinate": at("11:00")}), "EXCLUDED"),
        (regulation("x", *SPOT, **{"end/determinate": at("11:00")}), "CANDIDATE"),
        (regulation("x", *SPOT, **{"plannedEnd/determinate": at("08:00")}), "EXCLUDED"),
        (regulation("x", *SPOT, **{"plannedEnd/determinate": at("13:00")}), "EXCLUDED"),
        (damage("x", *SPOT, repair="partly-repaired"), "UNCONFIRMED"),
        (damage("x", *SPOT, repair="repaired", passable=False), "EXCLUDED"),
        (damage("x", *SPOT, passable=True), "CANDIDATE"),
    ],
)
def test_a_report_blocks_the_road_only_while_it_says_so(store, report, expected):
    put(store, report)
    assert verdict(store) == expected


@pytest.mark.usefixtures("street")
@pytest.mark.parametrize(
    ("named", "later", "is_open"),
    [
        ({}, opening(), True),
        ({}, opening(kind="片側通行止め"), True),
        ({}, opening(when="09:00"), False),
        ({}, opening(kind="片側通行止め", **NOT_BEGUN), False),
        ({}, opening(8), True),
        ({}, opening(15), False),
        ({"roadName": "east"}, opening(15), False),
        ({"roadName": "east"}, opening(40, roadName="ＥＡＳＴ"), True),
        ({"roadName": "east"}, opening(60, roadName="east"), False),
        ({"roadName": "east"}, opening(roadName="west"), False),
        ({"roadId": "east"}, opening(roadId="east", **{"roadPath/roadGeometry": None}), True),
        ({"roadName": "east"}, opening(roadName="east", **{"roadPath/roadGeometry": None}), False),
        ({}, opening(**{"roadPath/roadGeometry": None}), False),
        ({"roadPath/roadGeometry": LineString([SPOT, (139.53, 35.5)])}, opening(), False),
    ],
)
def test_only_a_later_word_on_the_same_spot_opens_damage(store, named, later, is_open):
    put(store, damage("x", *SPOT, **named), later)
    assert verdict(store) == ("CANDIDATE" if is_open else "EXCLUDED")


@pytest.mark.usefixtures("street")
@pytest.mark.parametrize(
    ("kind", "said", "factor"),
    [
        (
            "road-regulation",
            {"roadRegulationId": "x", "regulationClassification": "片側通行止め"},
            4,
        ),
        ("road-damage", {"roadDamageId": "x", "passable": True}, 2),
        ("road-traffic", {TRAFFIC_ID: "x", "congestion": "jammed"}, 4),
        ("road-traffic", {TRAFFIC_ID: "x", "congestion": "slow"}, 2),
    ],
)
def test_a_hindered_road_takes_longer(store, kind, said, factor):
    usual = offer(store, "a").travel.minutes
    put(store, compose(kind, said | {"roadId": "east"}))
    assert offer(store, "a").travel.minutes == pytest.approx(usual * factor, rel=0.01)


@pytest.mark.parametrize(
    ("said", "kmh"),
    [
        ({}, 30),
        ({"roadClassification": "国道"}, 50),
        ({"roadClassification": "県道"}, 40),
        ({"highway": "motorway_link"}, 40),
        ({"highway": "residential"}, 20),
        ({"highway": "service"}, 15),
        ({"highway": "living_street"}, 10),
        ({"highway": "track"}, 10),
        ({"highway": "track", "speedLimit": 60}, 60),
    ],
)
def test_a_road_is_driven_at_its_limit_or_else_as_its_sort_allows(store, said, kmh):
    put(store, road("east", (139.5, 35.5), (139.55, 35.5), **said), hospital("a", 139.55))
    assert offer(store, "a").travel.minutes == pytest.approx(4.535 / kmh * 60, rel=0.01)


def test_an_expressway_is_faster_than_the_roads_to_it(store):
    put(
        store,
        road("ramp", (139.5, 35.5), (139.5, 35.51)),
        road("exit", (139.6, 35.51), (139.6, 35.5)),
    )
    put(store, road("toll", (139.5, 35.51), (139.6, 35.51), roadClassification="高速道路"))
    put(store, hospital("a", 139.6))
    assert offer(store, "a").travel.minutes == pytest.approx(
        2.22 / 30 * 60 + 9.07 / 80 * 60, rel=0.01
    )


@pytest.mark.parametrize(
    ("said", "is_joined"),
    [({}, True), ({"highway": "primary"}, False), ({"roadPath/startNode": "only one"}, True)],
)
def test_roads_that_nearly_meet_are_joined_unless_the_data_knows_its_junctions(
    store, said, is_joined
):
    put(store, road("first", (139.5, 35.5), (139.52, 35.5), **said))
    put(store, road("second", (139.52, 35.5 + 3 * METRE), (139.55, 35.5), **said))
    put(store, road("round", (139.5, 35.5), (139.525, 35.55), (139.55, 35.5), **said))
    put(store, hospital("a", 139.55))
    assert (offer(store, "a").travel.minutes < 12) == is_joined


@pytest.mark.parametrize("said", [{"oneWay": True}, {"forVehicles": False}])
def test_a_short_cut_is_not_taken_the_wrong_way_or_on_foot(store, said):
    ends = (139.55, 35.5), (139.5, 35.5)
    put(store, road("short", *ends, **said), road("round", ends[0], (139.525, 35.55), ends[1]))
    put(store, hospital("a", 139.55))
    assert offer(store, "a").travel.minutes > 20


@pytest.mark.usefixtures("street")
def test_a_closure_on_no_known_road_is_pointed_out(store):
    put(store, regulation("lost", 139.52, 35.6))
    assert verdict(store) == "CANDIDATE"
    assert "1 road report(s) match no road" in rank(store).notes[0]
    assert [report.id for report in cut_off(store).unmatched] == ["lost"]


@pytest.mark.usefixtures("street")
def test_closing_by_hand_marks_the_nearest_spot_of_that_road(store):
    east = picture(store).find(("road", "east"))
    closures.close_road(store, east, Point(139.52, 35.501), " landslide ", "desk")
    (closure,) = picture(store).subjects("road-regulation")
    assert closure.geometry.coords[0] == pytest.approx(SPOT, abs=1e-6)
    assert (closure.values["reason"], verdict(store)) == ("landslide", "EXCLUDED")


@pytest.mark.usefixtures("street")
@pytest.mark.parametrize(
    "other",
    [
        regulation("other", *SPOT),
        regulation("other", *SPOT, "歩行者のみ通行可"),
        regulation("other", *SPOT, "不明"),
        damage("other", *SPOT),
        damage("other", *SPOT, confirmed=False),
        damage("other", *SPOT, repair="partly-repaired"),
    ],
)
def test_reopening_lifts_all_that_blocks_the_spot_and_nothing_else(store, other):
    put(store, regulation("x", *SPOT), other, regulation("west", 139.45, 35.5))
    put(store, regulation("over", *SPOT, **ENDED))
    now = picture(store)
    blockers = closures.blockers_with(now, now.find(("road-regulation", "x")))
    assert [report.id for report in blockers] == ["x", "other"]
    closures.reopen(store, blockers, "desk")
    assert verdict(store) == "CANDIDATE"


def test_what_lies_beyond_a_closure_is_cut_off_and_what_lies_before_it_is_not(store):
    put(
        store,
        road("main", (139.2, 35.5), (139.5, 35.5)),
        road("spur", (139.5, 35.5), (139.52, 35.5)),
    )
    put(
        store,
        road("beyond", (139.52, 35.5), (139.55, 35.5)),
        road("back", (139.2, 35.5), (139.1, 35.5)),
    )
    put(store, hospital("cut", 139.55), hospital("reached", 139.49))
    assert (cut_off(store).facilities, cut_off(store).towns) == ((), {})
    put(store, regulation("x", 139.51, 35.5))
    found = cut_off(store)
    assert [facility.id for facility in found.facilities] == ["cut"]
    assert len(found.roads.geoms) == 1
    named = {town.point.coords[0] for towns in found.towns.values() for town in towns}
    towns = [tuple(position) for position in gazetteer.towns().lon_lat.tolist()]
    beside = {
        (lon, lat) for lon, lat in towns if 139.515 < lon < 139.55 and abs(lat - 35.5) < 0.004
    }
    assert {lat > 35.5 for _lon, lat in beside} == {True, False}
    assert beside <= named
    assert min(lon for lon, _lat in named) > 139.509


BEND = (139.52, 35.5), (139.52, 35.505), (139.525, 35.505), (139.53, 35.505), (139.53, 35.5)


@pytest.mark.parametrize("pieces", [[BEND], [BEND[:2], BEND[1:4], BEND[3:]]])
@pytest.mark.parametrize(
    ("named", "is_closed"),
    [({}, True), ({"roadName": "国道249号"}, True), ({"roadName": "市道1号"}, False)],
)
def test_a_straight_closure_follows_the_winding_road_between_its_ends(
    store, pieces, named, is_closed
):
    lines = [[(139.4, 35.5), BEND[0]], *pieces, [BEND[-1], (139.55, 35.5)]]
    put(store, *(road(f"r{n}", *line, roadName="国道249号") for n, line in enumerate(lines)))
    put(store, hospital("a", 139.55), hospital("before", 139.519))
    straight = {"roadPath/roadGeometry": LineString([BEND[0], BEND[-1]])}
    put(store, regulation("x", *SPOT, **straight, **named))
    found = cut_off(store)
    assert [facility.id for facility in found.facilities] == ["a"] * is_closed
    assert bool(found.unmatched) != is_closed


@pytest.mark.usefixtures("street")
def test_reopening_a_spot_names_the_stretch_that_keeps_it_closed(store):
    stretch = {"roadPath/roadGeometry": LineString([(139.51, 35.5), (139.53, 35.5)])}
    put(store, regulation("long", *SPOT, **stretch), damage("spot", *SPOT))
    put(store, regulation("far", 139.45, 35.5))
    now = picture(store)
    long, spot = now.find(("road-regulation", "long")), now.find(("road-damage", "spot"))
    assert closures.blockers_around(now, spot) == [long]
    assert closures.blockers_around(now, long) == []


@pytest.mark.usefixtures("street")
def test_shelters_beyond_a_closure_are_cut_off(store):
    for name, lon in ("beyond", 139.54), ("before", 139.49):
        put(store, compose("shelter", {"shelterId": name, "place/geometry": Point(lon, 35.5)}))
    put(store, regulation("x", *SPOT))
    assert [place.id for place in cut_off(store).shelters_and_homes] == ["beyond"]


def winding_roads(store, *names):
    """A straight road with BEND in it, of which each half has a name."""
    halves = [(139.4, 35.5), *BEND[:3]], [*BEND[2:], (139.55, 35.5)]
    put(store, road("west", (139.2, 35.5), (139.4, 35.5)))
    put(store, *(road(f"r{n}", *halves[n], roadName=name) for n, name in enumerate(names)))
    put(store, hospital("a", 139.55))


def risks(store):
    travel = router_for(picture(store), 1).reach(Point(139.5, 35.5)).travel(Point(139.55, 35.5))
    return [risk.id for risk in travel.route().risks]


def test_a_closure_sketched_in_several_legs_follows_each_road(store):
    winding_roads(store, "国道249号", "県道6号")
    sketch = LineString([BEND[0], BEND[2], BEND[-1]])
    put(store, regulation("x", *SPOT, **{"roadPath/roadGeometry": sketch}))
    put(store, hospital("on the bend", 139.52, 35.504))
    assert {facility.id for facility in cut_off(store).facilities} == {"a", "on the bend"}
    reach = router_for(picture(store), 1).reach(Point(139.55, 35.5))
    assert not reach.travel(Point(139.53, 35.504)).reachable


@pytest.mark.parametrize(
    ("named", "is_avoided"),
    [({}, True), ({"roadName": "国道249号"}, True), ({"roadName": "市道1号"}, False)],
)
def test_the_way_between_ends_on_different_roads_is_avoided_but_not_closed(
    store, named, is_avoided
):
    winding_roads(store, "国道249号", "県道6号")
    straight = {"roadPath/roadGeometry": LineString([BEND[0], BEND[-1]])}
    put(store, regulation("x", *SPOT, **straight, **named))
    assert risks(store) == ["road-regulation:x"] * is_avoided
    assert (cut_off(store).facilities, len(cut_off(store).unmatched)) == ((), 1)


@pytest.mark.parametrize(
    ("name", "lat", "precision", "is_avoided"),
    [
        ("国道249号", 35.51, "town", True),
        ("国道249号", 35.501, "municipality", True),
        ("国道249号", 35.56, "town", False),
        ("国道249号", 35.501, "prefecture", False),
        ("国道8号", 35.5, "town", False),
    ],
)
def test_a_closure_known_by_its_address_has_its_named_road_avoided_there(
    store, name, lat, precision, is_avoided
):
    winding_roads(store, "国道249号", "国道249号")
    rough = {built_in("road-regulation").precision.path: precision}
    put(store, regulation("x", 139.51, lat, roadName=name, **rough))
    assert risks(store) == ["road-regulation:x"] * is_avoided
    assert closures.unplaced_closures(router_for(picture(store), 1), None) == 1


@pytest.mark.usefixtures("street")
def test_a_replaced_network_is_freed_without_the_garbage_collector(store):
    put(store, regulation("x", *SPOT))
    was_on = gc.isenabled()
    gc.disable()
    try:
        now = picture(store)
        closures.find_cut_off(now, router_for(now, 1))
        old = weakref.ref(router_for(now, 1).network)
        put(store, road("new", (139.5, 35.5), (139.5, 35.6)))
        cut_off(store)
        assert old() is None
    finally:
        if was_on:
            gc.enable()
