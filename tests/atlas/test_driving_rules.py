"""The rules of routing, each tried on an atlas and on the same roads as reports."""

import json
import math
import random

import pytest
import shapely
from shapely import LineString

from console.atlas.build import build_atlas
from console.geo.temporary_roads import says_temporary
from console.importers import import_file
from console.misp.compose import compose
from console.operations.profiles.registers import carry_registers
from console.operations.roads.routers import router_for
from console.store import Store
from tests.extracts import Extract, p, square
from tests.reports import at, picture, put, road


class Roads:
    def __init__(self, store, folder, as_atlas):
        self.store, self.folder, self.as_atlas = store, folder, as_atlas

    def load(self, *sources):
        paths = []
        for source in sources:
            path = self.folder / f"{len(list(self.folder.iterdir()))}"
            if isinstance(source, Extract):
                paths.append(source.write(path.with_suffix(".osm.pbf")))
            else:
                paths.append(path.with_suffix(".geojson"))
                paths[-1].write_text(json.dumps(source))
        if self.as_atlas:
            build_atlas(paths)
        for path in () if self.as_atlas else paths:
            import_file(self.store, path)

    def close(self, place=None, **values):
        said = {"roadRegulationId": repr((place, values)), "observedAt": at("09:00")}
        said |= {"regulationClassification": "全面通行止め", "roadPath/roadGeometry": place}
        put(self.store, compose("road-regulation", said | values))

    @property
    def router(self):
        return router_for(picture(self.store), 1)

    def travel(self, start=(0, 0), end=(2000, 0)):
        return self.router.reach(p(*start)).travel(p(*end))

    def km(self, *ends):
        route = self.travel(*ends).route()
        return round(route.metres / 1000, 1) if route else math.inf


@pytest.fixture(params=["atlas", "reports"])
def roads(request, noon, tmp_path):
    return Roads(noon, tmp_path, request.param == "atlas")


@pytest.fixture
def atlas(noon, tmp_path):
    return Roads(noon, tmp_path, as_atlas=True)


@pytest.fixture
def reports(noon, tmp_path):
    return Roads(noon, tmp_path, as_atlas=False)


def line_file(*corners, **properties):
    geometry = shapely.geometry.mapping(LineString([p(*corner) for corner in corners]))
    feature = {"type": "Feature", "properties": properties, "geometry": geometry}
    return {"type": "FeatureCollection", "features": [feature]}


@pytest.mark.parametrize("one_way", ["no", "-1"])
def test_a_barrier_stops_the_way_through_but_not_the_way_up_to_it(roads, one_way):
    extract = square(oneway=one_way)
    extract.node((1000, 0), barrier="bollard")
    roads.load(extract)
    assert (roads.km((2000, 0), (0, 0)), roads.km((2000, 0), (1100, 0))) == (6, 0.9)


@pytest.mark.parametrize(
    ("tags", "km"),
    [({"maxheight": "1.7"}, 6), ({"access": "no", "motorcar": "yes"}, 2), ({"oneway": "-1"}, 6)],
)
def test_tags_decide_the_short_cut(roads, tags, km):
    roads.load(square(**tags))
    assert roads.km() == km


@pytest.mark.parametrize(
    ("tags", "kmh"),
    [
        ({"highway": "trunk"}, 50),
        ({"highway": "primary_link"}, 40),
        ({}, 20),
        ({"maxspeed": "60"}, 60),
    ],
)
def test_a_road_is_as_fast_as_its_limit_or_its_class(roads, tags, kmh):
    roads.load(square(**tags))
    assert roads.travel().minutes == pytest.approx(120 / kmh, abs=0.01)


def test_merged_steps_are_never_driven(roads):
    detour = line_file((0, 0), (0, 2000), (2000, 2000), (2000, 0), highway="residential")
    detour["features"] += line_file((0, 0), (2000, 0), highway="footway,steps")["features"]
    roads.load(detour)
    assert roads.km() == 6


@pytest.mark.parametrize("highway", ["construction", "pedestrian"])
def test_a_newer_extract_takes_a_road_away(roads, highway):
    roads.load(square(highway="primary"))
    assert roads.km() == 2
    roads.load(square(highway=highway))
    assert roads.km() == 6


def test_the_newer_extract_still_decides_when_roads_are_carried_to_a_disaster(store, tmp_path):
    older = square(highway="primary")
    older.way((1000, 0), (1000, -3000), highway="primary")  # so the two cut the way differently
    Roads(store, tmp_path, as_atlas=False).load(older, square(highway="construction"))
    with Store(tmp_path / "disaster.honbu") as disaster:
        carry_registers(store, disaster)
        assert Roads(disaster, tmp_path, as_atlas=False).km() == 6


def test_a_newer_extract_adds_a_bollard_and_keeps_the_older_ones_side_road(reports):
    older, newer = square(), square()
    older.way((1000, 0), (1000, -3000), highway="primary")
    newer.nodes[1500, 0], newer.node_tags[99] = 99, {"barrier": "bollard"}
    newer.ways[2][0].insert(2, 99)
    reports.load(older, newer)
    assert (reports.km(), reports.km((0, 0), (1000, -3000))) == (6, 4)


def test_two_nodes_at_one_position_do_not_join_two_levels(roads):
    extract = Extract()
    for corners in (
        ((-3000, 0), (0, 0)),
        ((0, 0), (3000, 0)),
        ((0, -3000), (0, 0, "up")),
        ((0, 0, "up"), (0, 3000)),
    ):
        extract.way(*corners, highway="primary")
    roads.load(extract)
    assert roads.travel((-1000, 0), (0, 1000)).unconnected


@pytest.mark.parametrize(
    ("rule", "tags", "km"),
    [
        ("no_left_turn", {}, 7),
        ("only_straight_on", {}, 7),
        ("no_left_turn", {"except": "emergency"}, 2),
    ],
)
def test_a_turn_restriction_is_obeyed(roads, rule, tags, km):
    extract, options = Extract(), {"highway": "primary", "oneway": "yes"}
    before = extract.way((0, 0), (1000, 0), **options)
    left = extract.way((1000, 0), (1000, 1000), **options)
    ahead = extract.way((1000, 0), (3500, 0), (3500, 1000), (1000, 1000), **options)
    extract.way((1000, 1000), (0, 0), **options)
    extract.restrict(rule, before, (1000, 0), left if rule.startswith("no") else ahead, **tags)
    roads.load(extract)
    assert (roads.km((0, 0), (1000, 1000)), roads.km((0, 0), (1000, 0))) == (km, 1)
    roads.close(p(3500, 500))  # an ambulance is not left standing, but the route says so
    travel = roads.travel((0, 0), (1000, 1000))
    risks = [risk.name for risk in travel.route().risks]
    assert (round(travel.minutes), risks) == (3, ["a prohibited turn"] * (km == 7))


@pytest.mark.parametrize("tags", [{"tunnel": "yes"}, {"bridge": "viaduct"}])
def test_a_hamlet_is_not_entered_from_the_deck_that_passes_it(roads, tags):
    extract = Extract()
    extract.way((0, 0), (4000, 0), highway="primary", **tags)
    extract.way((0, 0), (0, 3000), (2000, 3000), (2000, 110), highway="unclassified")
    roads.load(extract)
    roads.close(p(2000, 2000))
    assert (roads.km((0, 0), (2000, 30)), roads.km((0, 0), (3000, 1))) == (math.inf, 3)
    assert roads.router.are_cut_off([p(2000, 30)]) == [True]


@pytest.mark.parametrize(("gap", "has_ferry"), [(80, True), (450, False)])
def test_an_islet_keeps_to_its_own_street(roads, gap, has_ferry):
    extract = Extract()
    extract.way((0, 0), (2000, 0), (5000, 0), highway="primary")
    extract.way((2000, -gap), (2400, -gap), highway="residential")
    extract.way((2000, 0), (2000, -gap), route="ferry" if has_ferry else "hiking")
    roads.load(extract)
    assert roads.travel((0, 0), (2200, -gap - 20)).unconnected


def test_a_loose_aisle_does_not_strand_a_hospital(roads):
    extract = Extract()
    extract.way((0, 0), (5000, 0), highway="primary")
    extract.way((2000, 100), (2050, 100), highway="service")
    roads.load(extract)
    assert [roads.km((0, 0), (2020, north)) for north in (102, 122)] == [2.1, 2.1]


def test_a_place_joins_a_road_on_its_own_side_of_the_water(atlas):
    extract = Extract()
    extract.way((0, 0), (3000, 0), highway="primary")
    extract.way((3000, 0), (3000, 400), (0, 400), highway="primary")
    extract.way((-500, 60), (3500, 60), waterway="river")
    extract.way((-500, -50), (3500, -50), natural="coastline")
    extract.way((400, -200), (600, -200), (500, -400), (400, -200), natural="coastline")
    atlas.load(extract)
    assert atlas.km((0, 0), (500, 100)) == 6.2
    assert atlas.km((0, 0), (500, -100)) == 0.6  # a pier
    assert atlas.travel((0, 0), (500, -250)).unconnected


@pytest.fixture
def crossing():
    extract = Extract()
    extract.way((-2000, 0), (2000, 0), highway="primary", bridge="yes", name="高架道", ref="8")
    extract.way((0, -2000), (0, 2000), highway="tertiary", name="下道")
    extract.way((-2000, 0), (0, -2000), highway="primary")
    return extract


@pytest.mark.parametrize(
    ("name", "over", "under"),
    [
        ("県道下道線", "open", "closed"),
        ("国道８号", "closed", "open"),
        ("別の道", "doubtful", "doubtful"),
    ],
)
def test_where_levels_cross_the_name_decides_or_both_are_doubtful(
    roads, crossing, name, over, under
):
    roads.load(crossing)
    roads.close(p(4, 1), roadName=name)
    trips = roads.travel((-1000, 0), (1000, 0)), roads.travel((0, -1000), (0, 1000))
    found = ["doubtful" if trip.risky else "open" if trip.reachable else "closed" for trip in trips]
    assert (found, len(roads.router.ambiguous)) == ([over, under], over == "doubtful")


def test_a_closed_section_includes_its_unnamed_bridge(roads):
    extract = square(name="本通り")
    extract.ways[2][0].pop()
    extract.way((1000, 0), (2000, 0), highway="residential", bridge="yes")
    extract.way((1000, 0), (1000, -500), highway="residential")
    roads.load(extract)
    roads.close(LineString([p(100, 4), p(1900, 4)]), roadName="本通り")
    assert roads.km((2000, 0), (1000, -500)) == math.inf


def test_a_closure_well_away_from_the_crossing_is_certain(roads, crossing):
    roads.load(crossing)
    roads.close(p(3, 60))
    assert (roads.km((-1000, 0), (1000, 0)), roads.km((0, -1000), (0, 1000))) == (2, math.inf)


@pytest.mark.parametrize("columns", [{"道路区分": "一般国道"}, {"highway": "trunk"}])
@pytest.mark.parametrize("place", [p(1000, 8), LineString([p(500, 8), p(1500, 8)])])
def test_a_closure_closes_the_road_in_every_file(roads, columns, place):
    twin = line_file((0, 0), (50, 8), (1950, 8), (2000, 0), 路線名="国道999号", **columns)
    roads.load(square(name="海岸通り"), twin)
    roads.close(place, roadName="国道999号")
    assert roads.km() == 6


def test_a_closure_by_id_closes_the_atlas_road_too(atlas, reports):
    reports.load(square())
    atlas.load(square())
    assert atlas.km() == 2
    atlas.close(roadId="osm/2/1-5-4")
    assert (atlas.km(), atlas.router.unmatched) == (6, [])


def test_a_temporary_road_joins_the_atlas_between_junctions(atlas):
    atlas.load(square())
    atlas.close(p(1000, 0))
    corners = (p(*corner).coords[0] for corner in [(800, 3), (800, -100), (1200, -100), (1200, -3)])
    put(atlas.store, road("bypass", *corners))
    assert (atlas.km(), atlas.km((900, 0), (1100, 0))) == (2.2, 0.8)
    table = atlas.router.table([p(0, 0), p(900, 0)], [p(2000, 0), p(1100, 0)])
    assert [round(row[n].route().metres, -2) for n, row in enumerate(table)] == [2200, 800]


def test_the_same_roads_as_reports_do_not_lead_round_a_bollard(atlas, reports):
    extract = square()
    extract.node((1000, 0), barrier="block")
    atlas.load(extract)
    reports.load(extract)
    assert atlas.km() == 6


@pytest.mark.corpus
def test_no_route_in_kumamoto_crosses_a_barrier(atlas, corpus):
    build_atlas([path := corpus / "roads" / "kumamoto_overpass.json"])
    elements = json.loads(path.read_bytes())["elements"]
    at_node = {
        node["id"]: (node["lon"], node["lat"]) for node in elements if node["type"] == "node"
    }
    stops = {
        e["id"]
        for e in elements
        if e.get("tags", {}).get("barrier") in ("bollard", "block", "cycle_barrier")
    }
    sides = [
        (way["nodes"][index - 1], way["nodes"][index + 1])
        for way in elements
        for index in range(1, len(way.get("nodes", ())) - 1)
        if way["nodes"][index] in stops
    ]
    assert len(sides) > 10
    trips = [*sides, *(random.Random(seed).sample(sorted(at_node), 2) for seed in range(20))]
    barriers, router = {at_node[node] for node in stops if node in at_node}, atlas.router
    for trip in trips:
        start, end = (shapely.Point(at_node[node]) for node in trip)
        if route := router.reach(start).travel(end).route():
            assert not barriers & set(route.geometry.coords[2:-2])


@pytest.mark.parametrize(
    "said",
    [{"roadName": "仮設道路"}, {"roadName": "国道8号 迂回路"}, {"roadClassification": "仮設"}],
)
@pytest.mark.parametrize("is_line", [False, True])
def test_a_temporary_road_stays_open_beside_a_closure_until_it_is_closed(roads, said, is_line):
    def site(north):
        return LineString([p(480, north), p(520, north)]) if is_line else p(500, north)

    roads.load(square(name="国道8号"))
    corners = (440, 0), (460, 8), (540, 8), (560, 0)
    put(roads.store, road("国道8号", *(p(*corner) for corner in corners), **said))
    roads.close(site(0), roadName="国道8号")
    assert roads.km() == 2.0
    roads.close(site(8))
    assert roads.km() == 6.0


@pytest.mark.parametrize(
    ("heading", "cell", "is_temporary"),
    [
        ("種別", "仮設道路", True),
        ("仮設", "○", True),
        ("temporary", "yes", True),
        ("仮設", "0", False),
        ("備考", "迂回路あり", False),
        ("備考", "仮橋は撤去済み", False),
    ],
)
def test_a_column_can_say_that_a_road_is_temporary(heading, cell, is_temporary):
    values = {"sourceColumn/heading": [heading], "sourceColumn/value": [cell]}
    assert says_temporary(values | {"roadName": "仮設住宅前通り"}) == is_temporary
