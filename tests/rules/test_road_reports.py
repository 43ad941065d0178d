"""What road reports are called, which road they are taken for, and what they cut off."""

import pytest
from shapely import LineString, Point

from console.geo import gazetteer
from console.geo.distance import metres_between
from console.layers import find_layer
from console.misp.catalogue import built_in
from console.misp.compose import compose
from console.operations.roads import closures
from console.operations.roads.routers import network_for, router_for
from tests.medical import station
from tests.reports import at, damage, hospital, picture, put, regulation, road, status
from tests.rules.test_closures import NOT_BEGUN, SPOT, cut_off


def driven(name, when, *points):
    said = {"geometry": LineString(points), "observedAt": at(when)}
    return compose("road-passable", said | {built_in("road-passable").subject.path: name})


def test_a_road_report_goes_by_its_name_its_roads_or_a_stand_in(store):
    put(store, compose("road-damage", {"roadDamageId": "a", "name": "Slip", "roadName": "East"}))
    put(store, damage("b", *SPOT, roadName="East"), damage("c", *SPOT))
    put(store, regulation("d", *SPOT, roadName="East"), regulation("e", *SPOT))
    now = picture(store)
    names = [s.name for kind in ("road-damage", "road-regulation") for s in now.subjects(kind)]
    assert names == ["Slip", "East", "Road damage", "East", "Unnamed road"]


def test_each_classification_has_its_state_and_a_lifting_is_never_planned(store):
    kinds = {
        "全面通行止め": "closed",
        "歩行者のみ通行可": "pedestrians-only",
        "緊急車両のみ通行可": "emergency-only",
        "片側通行止め": "one-lane",
    }
    put(store, *(regulation(kind, 139 + n, 35.5, kind) for n, kind in enumerate(kinds)))
    put(store, regulation("規制なし", 138, 35.5, "規制なし", **NOT_BEGUN))
    found = {
        subject.id: subject.state.key for subject in picture(store).subjects("road-regulation")
    }
    assert found == kinds | {"規制なし": "lifted"}


def test_a_closure_is_lifted_as_of_the_last_lifting_and_a_planned_one_is_not(store):
    def stretch(name, west, east, kind, when, **values):
        line = {"roadPath/roadGeometry": LineString([(west, 35.5), (east, 35.5)])}
        return regulation(name, *SPOT, kind, when, roadName="East", **line, **values)

    put(store, stretch("closure", 139.5, 139.52, "全面通行止め", "09:00"))
    put(store, stretch("planned", 139.5, 139.52, "全面通行止め", "09:00", **NOT_BEGUN))
    put(store, stretch("first", 139.5, 139.51, "規制なし", "10:00"))
    put(store, stretch("last", 139.51, 139.52, "規制なし", "11:00"))
    found = {subject.id: subject for subject in picture(store).subjects("road-regulation")}
    closure = found["closure"]
    assert (closure.state.key, closure.observed) == ("lifted", at("11:00"))
    assert [report.subject for report in closure.reports] == ["closure", "first", "last"]
    assert found["planned"].state.key == "planned"
    put(store, stretch("again", 139.5, 139.51, "規制なし", "11:30"))
    assert picture(store).find(("road-regulation", "first")).observed == at("10:00")


def test_damage_is_passable_since_the_earliest_of_the_drives_that_cover_it(store):
    line = {"roadPath/roadGeometry": LineString([(139.5, 35.5), (139.52, 35.5)])}
    put(store, damage("x", *SPOT, confirmed=False, **line))
    put(store, driven("west", "10:00", (139.49, 35.5), (139.51, 35.5)))
    put(store, driven("east", "11:00", (139.51, 35.5), (139.53, 35.5)))
    now, layer = picture(store), find_layer(store.catalogue, "road-damage")
    assert now.subjects("road-damage")[0].values["drivenAt"] == at("10:00")
    assert layer.touched_by({"road-damage": {"x"}}, now.moment) == {"x"}
    assert layer.touched_by({"road-damage": {"x"}, "road-passable": {"y"}}, now.moment) is None


def test_the_router_is_told_a_roads_name_and_number_and_no_rough_position(store):
    rough = {built_in("road-damage").precision.path: "municipality"}
    put(store, regulation("x", *SPOT, roadName="East", roadNumber=1), damage("y", *SPOT, **rough))
    roughly, named = router_for(picture(store), 1).obstructions
    assert (named.road_name, named.geometry, named.factor) == ("East;1号", Point(SPOT), 1)
    assert (roughly.road_name, roughly.geometry) == ("", None)


def test_an_undated_report_neither_opens_damage_nor_is_opened(store):
    put(store, damage("dated", *SPOT), regulation("a", *SPOT, "規制なし", observedAt=None))
    put(store, damage("undated", 139.6, 35.5, damageConfirmedTime=None))
    put(store, regulation("b", 139.6, 35.5, "規制なし", "11:00"))
    assert len(router_for(picture(store), 1).obstructions) == 2


def test_a_road_with_no_line_is_in_no_network(store):
    put(store, compose("road", {"roadId": "nowhere"}))
    assert network_for(picture(store)) is None
    put(store, regulation("x", *SPOT))
    assert cut_off(store).facilities == ()


def test_the_id_of_a_road_outweighs_its_name_in_finding_the_same_spot(store):
    put(store, damage("x", *SPOT, roadId="1", roadName="East"))
    put(store, regulation("same", *SPOT, roadId="1", roadName="Route 1"))
    put(store, regulation("other", *SPOT, roadId="2", roadName="East"))
    now = picture(store)
    blockers = closures.blockers_with(now, now.find(("road-damage", "x")))
    assert [blocker.id for blocker in blockers] == ["x", "same"]


def test_closing_by_hand_keeps_the_roads_name_and_needs_no_reason(store):
    put(store, road("east", (139.5, 35.5), (139.55, 35.5)))
    closures.close_road(store, picture(store).find(("road", "east")), Point(SPOT), " ", "desk")
    (closure,) = picture(store).subjects("road-regulation")
    assert (closure.name, "reason" in closure.values) == ("east", False)


@pytest.fixture
def spur(store):
    """A main road from the west, closed at 139.51°, and a spur beyond that."""
    put(store, road("main", (139.0, 35.5), (139.2, 35.5)), road("on", (139.2, 35.5), (139.5, 35.5)))
    put(store, road("closed", (139.5, 35.5), (139.52, 35.5)), regulation("x", 139.51, 35.5))
    put(store, road("spur", (139.52, 35.5), (139.55, 35.5)))


@pytest.mark.usefixtures("spur")
def test_stations_and_care_homes_are_cut_off_too_and_the_gravest_come_first(store):
    put(store, hospital("fine", 139.54), status("fine", "operating", "11:00"))
    put(
        store,
        hospital("hit", 139.54),
        status("hit", "needs-support", "11:00"),
        station("s", 139.54),
    )
    put(store, compose("care-home", {"careHomeId": "home", "place/geometry": Point(139.54, 35.5)}))
    put(store, damage("doubtful", 139.1, 35.5, repair="partly-repaired", passable=True))
    found = cut_off(store)
    assert [place.id for place in found.facilities] == ["hit", "fine", "s"]
    assert [place.id for place in found.shelters_and_homes] == ["home"]


@pytest.mark.usefixtures("spur")
def test_every_town_that_the_router_cannot_reach_is_listed(store):
    router = router_for(picture(store), 1)
    around = [
        Point(lon, lat)
        for lon, lat in gazetteer.towns().lon_lat.tolist()
        if 139.45 < lon < 139.62 and 35.45 < lat < 35.55
    ]
    expected = {
        town for town, is_cut in zip(around, router.are_cut_off(around), strict=True) if is_cut
    }
    assert {town.point for towns in cut_off(store).towns.values() for town in towns} == expected
    assert max(metres_between(town, Point(139.55, 35.5)) for town in expected) > 2500


def test_a_drive_opens_only_the_road_that_it_ran_along(store):
    (x, y), effects = SPOT, []
    line = {"roadPath/roadGeometry": LineString([(x - 0.01, y), (x + 0.01, y)])}
    put(store, compose("road", {"roadId": "r"} | line), damage("x", *SPOT, confirmed=False))
    for name, east, north in (("across", 0, 0.01), ("along", 0.01, 0)):
        put(store, driven(name, "11:00", (x - east, y - north), (x + east, y + north)))
        (marker,) = (now := picture(store)).subjects("road-damage")
        (met,) = router_for(now, 1).weights.on_edge.values()
        effects += [(marker.state.key, cause.effect.name) for _span, cause in met]
    assert effects == [("unconfirmed", "AVOIDED"), ("passable", "SLOWED")]
