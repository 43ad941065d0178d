import pytest
from shapely import LineString, Point

from console import times
from console.atlas.build import build_atlas
from console.drill import begin_drill
from console.drill.setting import own_setting
from console.errors import HonbuError
from console.geo.home_area import find_area, is_near
from console.layers.picture import PictureLoader
from console.misp.compose import compose
from console.operations.roads.routers import router_for
from console.settings import profile_store
from console.store import Store
from tests.ground import census_of
from tests.reports import hospital, put


def drilled(area, epicentre=None):
    with Store(profile_store("drill"), drill=True) as store:
        begin_drill(store, own_setting(find_area(area), epicentre))
    with Store(profile_store("drill")) as store:
        return PictureLoader(store).load()


@pytest.mark.parametrize(
    ("area", "epicentre"),
    [("七尾市", Point(137.3, 37.5)), ("青ヶ島村", None), ("高知市", Point(134.2, 32.6))],
)
def test_any_area_is_hit_hard_wherever_the_epicentre_is(area, epicentre):
    now = drilled(area, epicentre)
    assert [view.error for view in now.views.values() if view.error] == []
    for kind in ("hospital", "shelter", "aid-station", "landslide", "road-regulation"):
        assert now.subjects(kind)
        assert all(is_near(find_area(area), subject.geometry) for subject in now.subjects(kind))
    intensities = {bulletin.values.get("maxIntensity") for bulletin in now.subjects("bulletin")}
    assert intensities & {"6-", "6+", "7"}


def test_an_epicentre_off_a_long_coast_shakes_it_severely_and_its_advisory_stands():
    bulletins = [b.values for b in drilled("輪島市", Point(136.7, 37.6)).subjects("bulletin")]
    assert "6+" in {bulletin.get("maxIntensity") for bulletin in bulletins}
    assert [b["inForce"] for b in bulletins if b["kind"] == "tsunami"] == [True]


def test_its_evacuation_orders_agree_with_the_census(tmp_path):
    build_atlas([census_of(tmp_path / "people.zip", find_area("野々市市"), each_square=10)])
    orders = drilled("野々市市").subjects("evacuation-order")
    assert orders
    assert all(10 < order.values["people"] < 25 for order in orders)


def test_it_plays_on_the_users_own_registers_and_roads():
    points = [Point(136.93 + step / 100, 37.03) for step in range(4)]
    with Store(profile_store("normal")) as normal:
        put(normal, hospital("far away", 140, 40))
        for n, point in enumerate(points):
            placed = {"name": f"own {n}", "place/geometry": point}
            put(
                normal,
                compose("hospital", placed | {"hospitalId": f"h{n}", "observedAt": times.now()}),
                compose("shelter", placed | {"shelterId": f"e{n}"}),
                compose("aid-station", placed | {"stationId": f"s{n}"}),
                compose("care-home", placed | {"careHomeId": f"c{n}"}),
                compose("heliport", placed | {"heliportId": f"p{n}"}),
                compose("ambulance", placed | {"ambulanceId": f"a{n}", "vehicle": "road"}),
            )
        put(normal, compose("road", {"roadId": "r", "roadPath/roadGeometry": LineString(points)}))
        before = normal.log.last()
        now = drilled("七尾市")
        assert normal.log.last() == before
    for kind in ("shelter", "aid-station", "care-home"):
        assert {subject.name[:3] for subject in now.subjects(kind)} == {"own"}
    reporting = {subject.id for subject in now.subjects("hospital") if subject.observed}
    assert reporting
    assert reporting <= {"h0", "h1", "h2", "h3"}
    assert not any(subject.is_disputed for subject in now.subjects("hospital"))
    assert [road.id for road in now.subjects("road")] == ["r"]
    assert router_for(now, 1).unmatched == []


def test_a_town_with_one_hospital_gets_only_a_few_invented_ones():
    with Store(profile_store("normal")) as normal:
        put(normal, hospital("own", 136.9, 37.39))
    now = drilled("輪島市")
    assert len(now.subjects("hospital")) == 8
    assert [view.error for view in now.views.values() if view.error] == []


def test_a_real_store_and_a_remote_epicentre_are_refused(tmp_path, honbu):
    with Store(tmp_path / "real.honbu") as real:
        put(real, hospital("h"))
        with pytest.raises(HonbuError, match="not a drill"):
            begin_drill(real, own_setting(find_area("七尾市")))
        assert len(real.latest("hospital")) == 1
    assert "no home area" in honbu("demo", "--no-window", "--home").err
    assert "km from" in honbu("demo", "--no-window", "--area", "17", "--epicentre", "131,31").err
