import json
import random

import numpy as np
import pytest
import shapely

from console.atlas.build import build_atlas
from console.atlas.streets import collector, cutting
from console.atlas.streets.reader import AtlasStreets, atlas_streets
from console.atlas.streets.tags import line_roles
from console.errors import HonbuError
from console.geo import mercator
from console.geo.boundaries import japan
from console.operations.entry.locating import candidates
from console.operations.places.landmarks import Landmarks
from console.operations.places.search import search
from console.tiles.grid import TileBlock
from console.tiles.streets.kinds import TileKind
from console.ui.map.streets.style import FROM_ZOOM
from tests.ground import census, mesh_code
from tests.reports import picture
from tests.street_maps import HOME, lon_lat, town_extract, town_tiles, write_extract
from tests.tile_sources import png, write_mbtiles

STREET = {"highway": "residential"}
COAST = {"natural": "coastline"}


def streets_of(tmp_path, bounds=None, **elements):
    extract = write_extract(tmp_path / "a.osm", **elements)
    return AtlasStreets(build_atlas([extract], tmp_path / "a.atlas", bounds=bounds).atlas)


def look_up(streets, lon, lat, zoom=14):
    """The tile that the map would use there, and the point in it."""
    x, y = mercator.project(np.array([(lon, lat)]))[0]
    for level in range(zoom, 7, -2):
        (address,) = TileBlock((x, y, x, y), level)
        if tile := streets.tile(address):
            west, south, _east, north = address.bounds
            return tile, shapely.Point((x - west) / (north - south), (north - y) / (north - south))
    return None, None


def areas_at(streets, lon, lat, zoom=14):
    tile, point = look_up(streets, lon, lat, zoom)
    depths = dict.fromkeys(TileKind, 0)
    for index in np.flatnonzero(tile.kinds < TileKind.STREAM) if tile else ():
        if shapely.Polygon(tile.take(np.array([index])).xy).contains(point):
            depths[tile.kinds[index]] += -1 if tile.is_hole[index] else 1
    return {kind for kind, depth in depths.items() if depth}


def has_line(streets, kind, lon, lat, zoom=14):
    tile, point = look_up(streets, lon, lat, zoom)
    lines = tile.take(np.flatnonzero(tile.kinds == kind)) if tile else None
    return bool(lines and len(lines.parts) and shapely.distance(lines.lines(), point).min() < 0.002)


def test_every_point_of_every_road_is_in_its_tile_at_every_zoom(tmp_path, monkeypatch):
    monkeypatch.setattr(collector, "_FEATURES_HELD", 0)
    dice = random.Random(1)

    def road():
        x, y, reach = dice.uniform(139, 139.3), dice.uniform(35.7, 36), dice.choice([0.001, 0.05])
        return [
            (x + dice.uniform(-reach, reach), y + dice.uniform(-reach, reach)) for _ in range(4)
        ]

    roads = [road() for _ in range(25)]
    streets = streets_of(tmp_path, ways=[(points, {"highway": "trunk"}) for points in roads])
    for points in roads:
        line = mercator.projected(shapely.LineString(points))
        spot = mercator.unprojected(line.interpolate(dice.random(), normalized=True))
        assert all(
            has_line(streets, TileKind.NATIONAL_ROAD, spot.x, spot.y, zoom)
            for zoom in cutting.ZOOMS
        )


def test_each_zoom_holds_all_that_the_map_shows_from_it():
    for kind in set(TileKind) - {TileKind.LAND}:
        needed = max((zoom for zoom in cutting.ZOOMS if zoom + 0.5 <= FROM_ZOOM[kind]), default=8)
        assert cutting.FIRST_ZOOM[kind] == needed, kind.name


def test_a_lake_of_several_ways_keeps_its_island(tmp_path):
    build_atlas([town_extract(tmp_path / "town.osm")])
    found = [
        areas_at(atlas_streets(), *lon_lat(*at))
        for at in ((2400, 2400), (2600, 2600), (1600, 1600))
    ]
    assert found == [{TileKind.WATER}, set(), {TileKind.BUILDING}]


def test_the_sea_lies_to_the_right_of_the_coastline_as_far_as_that_goes(tmp_path):
    shore = [(139.25, 35.300), (139.35, 35.310), (139.45, 35.305)]  # eastward, along Sagami Bay
    islet = [
        (139.350, 35.300),
        (139.353, 35.300),
        (139.353, 35.303),
        (139.350, 35.303),
        (139.350, 35.300),
    ]
    street = [(139.35, 35.312), (139.351, 35.313)]
    streets = streets_of(tmp_path, ways=[(shore, COAST), (islet, COAST), (street, STREET)])
    for zoom in (12, 14):
        assert areas_at(streets, 139.35, 35.3105, zoom) == {TileKind.LAND}
        assert areas_at(streets, 139.35, 35.3095, zoom) == {TileKind.LAND, TileKind.SEA}
        assert areas_at(streets, 139.3515, 35.3015, zoom) == {TileKind.LAND}
    assert areas_at(streets, 139.4499, 35.304) == set()  # where it stops, nothing is claimed


def test_an_island_alone_does_not_put_the_mainland_under_the_sea(tmp_path):
    islet = [(139.35, 35.25), (139.353, 35.25), (139.353, 35.253), (139.35, 35.25)]
    streets = streets_of(
        tmp_path, ways=[(islet, COAST), ([(139.35, 35.4), (139.36, 35.4)], STREET)]
    )
    assert TileKind.SEA in areas_at(streets, 139.3505, 35.252)
    assert all(TileKind.SEA not in areas_at(streets, 139.355, 35.4, zoom) for zoom in cutting.ZOOMS)


def test_beyond_the_area_only_main_roads_are_kept(tmp_path):
    ways = [
        ([(lon, lat), (lon + 0.002, lat)], {"highway": kind})
        for lon in (139.28, 139.6)
        for lat, kind in ((35.6, "residential"), (35.601, "trunk"))
    ]
    streets = streets_of(tmp_path, (139.2, 35.5, 139.3, 35.7), ways=ways)
    assert [has_line(streets, TileKind.STREET, lon, 35.6) for lon in (139.281, 139.601)] == [
        True,
        False,
    ]
    assert has_line(streets, TileKind.NATIONAL_ROAD, 139.601, 35.601)


@pytest.mark.parametrize(
    ("text", "name", "kind"),
    [
        ("架空駅", "架空駅", TileKind.STATION),
        ("kakuu station", "架空駅", TileKind.STATION),
        ("架空小", "市立架空小学校", TileKind.SCHOOL),
        ("小学校　架空", "市立架空小学校", TileKind.SCHOOL),
        ("架空大橋", "架空大橋", TileKind.BRIDGE_NAME),
        ("架空一交差点", "架空一", TileKind.JUNCTION),
        ("架空街道", "架空街道", TileKind.ROAD_NAME),
        ("国道９９９号線", "国道999号", TileKind.NATIONAL_NUMBER),
    ],
)
def test_places_are_found_as_callers_say_them(tmp_path, text, name, kind):
    build_atlas([town_extract(tmp_path / "town.osm")])
    (found,) = atlas_streets().places((0, 0)).search(text, (0, 0), 9)
    assert (found.name, found.kind) == (name, kind)


def test_a_landmark_is_found_after_the_name_of_its_own_municipality(tmp_path, noon):
    build_atlas([town_extract(tmp_path / "town.osm")])
    landmarks, shown = Landmarks(atlas_streets(), (0, 0)), picture(noon)
    (bridge,) = search(shown, "架空大橋", landmarks=landmarks)
    own = japan().by_code(bridge.code).name
    assert search(shown, f"{own} 架空大橋", landmarks=landmarks) == [bridge]
    assert bridge not in search(shown, "那覇市 架空大橋", landmarks=landmarks)


def test_a_landmark_is_found_among_a_callers_words(tmp_path, noon):
    build_atlas([town_extract(tmp_path / "town.osm")])
    landmarks, shown = Landmarks(atlas_streets(), (0, 0)), picture(noon)
    for text in ("JR架空駅", "架空駅前", "架空駅 西口", "ＪＲ架空駅の近く"):
        assert search(shown, text, landmarks=landmarks)[0].name == "架空駅"
    for text in ("北8西5", "札幌市北区北８西５－１", "北8条西5"):
        assert search(shown, text)[0].name.endswith("北八条西五丁目")


def test_a_report_can_be_placed_by_a_landmark_but_not_by_part_of_its_name(tmp_path):
    build_atlas([town_extract(tmp_path / "town.osm")])
    (bridge,) = candidates("架空大橋", japan(), None)
    assert bridge.geometry.coords[0] == pytest.approx(lon_lat(3100, 2000), abs=1e-5)
    assert (bridge.precision, len(candidates("架空小学校", japan(), None))) == ("exact", 1)
    assert candidates("架空一", japan(), None) == candidates("架空小", japan(), None) == []
    assert candidates("架空街道", japan(), None) == candidates("国道999号", japan(), None) == []
    assert candidates("空小学校", japan(), None) == []  # as 北小学校 is not 城北小学校


def test_a_line_files_roads_are_drawn_by_class_and_not_by_speed(tmp_path, monkeypatch):
    def road(highway, ref, kmh, lat):
        line = {"type": "LineString", "coordinates": [[137, lat], [137.01, lat]]}
        tags = {"highway": highway, "ref": ref, "maxspeed": kmh, "oneway": "no"}
        return {"type": "Feature", "properties": tags, "geometry": line}

    monkeypatch.setattr("console.atlas.line_files._STREETS_OF_A_TOWN", 1)
    roads = [road("primary", "342", "60", 37), road("trunk", "190", "30", 37.01)]
    roads.append(road("residential", "", "30", 37.02))
    path = tmp_path / "roads.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": roads}))
    assert "no street as one-way" in build_atlas([path]).warnings[-1]
    assert has_line(atlas_streets(), TileKind.PREFECTURAL_ROAD, 137.005, 37)
    assert has_line(atlas_streets(), TileKind.NATIONAL_ROAD, 137.005, 37.01)
    places = atlas_streets().places((0, 0))
    assert [len(places.search(text, (0, 0), 9)) for text in ("県道342号", "国道342号")] == [1, 0]


def test_the_census_is_no_part_of_the_maps_credit(tmp_path):
    extract = write_extract(tmp_path / "a.osm", ways=[([(137.0, 37.0), (137.01, 37.0)], STREET)])
    census(people := tmp_path / "people.zip", {mesh_code(137.0, 37.0): 100})
    assert len(build_atlas([extract, people]).atlas.about.credits) == 2
    assert atlas_streets().credit == "© OpenStreetMap contributors"


def test_vector_tiles_become_the_street_map_with_their_credit(tmp_path):
    tiles = write_mbtiles(tmp_path / "a.mbtiles", town_tiles("optimal"), attribution="架空地図")
    atlas = build_atlas([tiles]).atlas
    assert (atlas.about.credits, atlas_streets().credit) == (("架空地図",), "架空地図")
    assert areas_at(atlas_streets(), *lon_lat(2400, 2400)) == {TileKind.LAND, TileKind.WATER}
    assert len(atlas_streets().places((0, 0)).search("架空", (0, 0), 9)) == 2


def test_raster_tiles_and_tiles_of_elsewhere_make_no_atlas(tmp_path):
    with pytest.raises(HonbuError, match="only vector tiles"):
        build_atlas([write_mbtiles(tmp_path / "a.mbtiles", {HOME: png(1, 2, 3)})])
    with pytest.raises(HonbuError, match="nothing for an atlas of this area"):
        build_atlas(
            [write_mbtiles(tmp_path / "b.mbtiles", town_tiles("optimal"))],
            bounds=(130, 32, 131, 33),
        )


def test_an_underground_line_is_not_named_along_the_street_above():
    line = {"railway": "subway", "name": "南北線"}
    assert TileKind.RAILWAY_NAME in [role.kind for role in line_roles(line)]
    assert [role.kind for role in line_roles(line | {"tunnel": "yes"})] == [TileKind.RAILWAY]
