"""Support points, affected areas, and the roads that vehicles were seen to drive."""

import pytest
import shapely

from console.layers.picture import PictureLoader, load_subjects
from console.misp.compose import compose
from console.operations.roads.routers import router_for
from tests.reports import at, put

ROAD = shapely.LineString([(139.30, 35.4), (139.32, 35.4)])


@pytest.mark.parametrize(
    ("values", "state"),
    [
        ({}, "not-reported"),
        ({"open": True}, "open"),
        ({"open": False}, "closed"),
        ({"open": True, "closes/determinate": at("11:00")}, "closed"),
        ({"open": True, "opens/determinate": at("13:00")}, "planned"),
        ({"opens/determinate": at("11:00")}, "not-reported"),
    ],
)
def test_a_support_point_is_open_only_if_it_says_so(noon, values, state):
    put(noon, compose("support-point", {"supportPointId": "1", "service": "water", **values}))
    (point,) = load_subjects(noon, "support-point")
    assert (point.name, point.state.key) == ("Drinking water", state)


def test_an_affected_area_shows_its_hazard_until_it_ends(noon):
    for time, values in (("09:00", {}), ("10:00", {"ended": True})):
        own = {"affectedAreaId": "1", "observedAt": at(time), "hazard": "flood"}
        put(noon, compose("affected-area", own | values))
    states = [load_subjects(noon, "affected-area", at(t))[0].state.key for t in ("09:30", "10:30")]
    assert states == ["flooded", "ended"]


@pytest.mark.parametrize(
    ("confirmed", "time", "line", "state"),
    [
        (False, "10:00", ROAD, "passable"),
        (False, "08:00", ROAD, "unconfirmed"),
        (False, None, ROAD, "unconfirmed"),
        (False, "10:00", shapely.LineString([(139.30, 35.4), (139.3098, 35.4)]), "unconfirmed"),
        (False, "10:00", shapely.LineString([(139.30, 35.4003), (139.32, 35.4003)]), "unconfirmed"),
        (True, "10:00", ROAD, "damaged"),
    ],
)
def test_driving_past_doubtful_damage_lifts_the_doubt(noon, confirmed, time, line, state):
    damage = {"roadDamageId": "d", "damageConfirmedTime": at("09:00"), "confirmed": confirmed}
    put(
        noon,
        compose("road", {"roadId": "r", "roadPath/roadGeometry": ROAD}),
        compose("road-damage", damage | {"roadPath/roadGeometry": shapely.Point(139.31, 35.4)}),
    )
    loader = PictureLoader(noon)
    loader.load()
    driven = {"passableId": "p", "observedAt": time and at(time), "geometry": line}
    put(noon, compose("road-passable", driven))
    picture = loader.load()
    assert [subject.state.key for subject in picture.subjects("road-damage")] == [state]
    (obstruction,) = router_for(picture, 1).obstructions
    effects = {"passable": "SLOWED", "unconfirmed": "AVOIDED", "damaged": "CLOSED"}
    assert obstruction.effect.name == effects[state]
