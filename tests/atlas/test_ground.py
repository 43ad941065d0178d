"""The atlas's boundaries, hazard zones and population."""

import random
import zipfile

import numpy as np
import pyogrio
import pytest
import shapely
from shapely import Point

from console.atlas.build import build_atlas
from console.atlas.ground.boundaries import regions_in
from console.atlas.ground.hazard_classes import legend_for
from console.atlas.ground.hazards import hazard_maps, is_official_hazard_map
from console.atlas.ground.population import is_population_file
from console.atlas.ground.residents import residents_of
from console.errors import HonbuError
from console.geo.boundaries import japan
from console.geo.crs import ReferenceSystem
from console.geo.home_area import find_area
from console.geo.mesh import mesh_bounds
from console.layers.picture import PictureLoader
from tests.bulletins import samples
from tests.ground import census, geojson, hazard_map, mesh_code, square
from tests.reports import hospital, put

NANAO = Point(136.9672, 37.0431)
INLAND = mesh_code(138.19, 36.65)


def built(*paths, **options):
    return build_atlas(paths, **options).atlas


def zones_at(atlas, point):
    return [zone.text for zone in hazard_maps(atlas).at(point).zones]


def test_a_square_holds_the_points_that_have_its_code():
    dice = random.Random(1)
    assert mesh_code(139.7671, 35.6812) == "53394611"  # Tokyo Station
    for _try in range(200):
        point = Point(dice.uniform(123, 149), dice.uniform(24, 45))
        code = mesh_code(point.x, point.y)
        assert square(code).contains(point)
        assert shapely.union_all([square(code + n) for n in "1234"]).equals(square(code))
    assert mesh_bounds("533946112")[:2] == pytest.approx((139.76875, 35.675))


def test_a_square_is_counted_once_at_its_finest(tmp_path):
    other = mesh_code(138.3, 36.65)
    coarse = census(tmp_path / "a.zip", {INLAND: 30, other: 5, "?": 1})
    fine = census(tmp_path / "b.zip", {INLAND + "1": 10, INLAND + "4": 20})
    result = build_atlas([coarse, fine, coarse])
    assert result.atlas.about.counts["population/people"] == 35
    assert result.warnings == ["a.zip: 1 rows have no grid square or no count, and were left out."]


@pytest.mark.parametrize(("encoding", "delimiter"), [("utf-16", "\t"), ("utf-8-sig", ";")])
def test_a_table_that_was_saved_again_is_read_the_same(tmp_path, encoding, delimiter):
    text = f"メッシュコード,人口\n{INLAND},30\n".replace(",", delimiter)
    (path := tmp_path / "a.csv").write_text(text, encoding=encoding)
    assert built(path).about.counts["population/people"] == 30


def test_people_are_spread_over_the_land_of_their_square(tmp_path):
    at_sea = mesh_code(136.9, 37.42)
    assert not square(at_sea).intersects(find_area("輪島市").outline)
    residents = residents_of(built(census(tmp_path / "a.zip", {INLAND: 80, at_sea: 7})), japan())
    west, south, east, north = mesh_bounds(INLAND)
    quarter = shapely.box(west, south - 1, west + (east - west) / 4, north + 1)
    assert residents.people @ residents.shares(quarter) == pytest.approx(20)
    assert residents.people @ residents.shares(find_area("輪島市").outline) == pytest.approx(7)
    assert not residents.covers(find_area("輪島市").outline)


@pytest.mark.corpus
def test_the_published_tables_sum_to_their_totals(corpus):
    folder = corpus / "population"
    assert built(folder / "tblT001100S5339.zip").about.counts["population/people"] == 30_215_026
    noto = built(folder / "noto_population_500m.geojson")
    assert noto.about.counts["population/people"] == 1_133_303
    residents = residents_of(noto, japan())
    for name, counted in ("七尾市", 50_300), ("珠洲市", 12_929), ("金沢市", 463_254):
        outline = find_area(name).outline
        assert residents.people @ residents.shares(outline) == pytest.approx(counted, rel=0.04)
        assert residents.covers(outline)
    assert not residents.covers(find_area("富山県").outline)


@pytest.mark.corpus
def test_no_report_file_is_taken_for_the_ground(corpus):
    files = (path for path in corpus.glob("*/*") if path.is_file())
    taken = {p.parent.name for p in files if is_population_file(p) or is_official_hazard_map(p)}
    assert taken == {"population"}


@pytest.mark.corpus
def test_exact_boundaries_reach_every_store(corpus, noon):
    loader = PictureLoader(noon)
    rough = loader.moment().boundaries.by_code("17202").outline
    atlas = built(corpus / "boundaries/N03-21_japan_1pct.topojson", area=find_area("七尾市"))
    assert 3 < atlas.about.counts["boundaries/municipalities"] < 12
    exact = loader.moment().boundaries.by_code("17202")
    assert (exact.name, exact.outline.equals(rough)) == ("七尾市", False)
    assert exact.outline.area == pytest.approx(rough.area, rel=0.1)
    built(corpus / "boundaries/N03-21_14_210101.geojson")
    assert loader.moment().boundaries.at(Point(139.622, 35.466)).name == "横浜市西区"


@pytest.mark.corpus
def test_bulletins_take_up_new_boundaries(corpus, store):
    def outlines():
        return [patch.outline.area for patch in samples.events(store, 10)[0].patches]

    samples.add(store, samples.weather(samples.OLD, 0, "03"))
    rough = outlines()
    built(corpus / "boundaries/N03-21_17_210101.geojson")
    assert outlines() != rough


@pytest.mark.parametrize(
    ("cells", "text"),
    [
        ({"A31a_201": "8303030555", "A31a_205": "2"}, "Flood (0.5–3 m)"),
        ({"A31b_201": "6"}, "Flood (≥ 20 m)"),
        ({"A31_001": "11"}, "Flood (< 0.5 m)"),
        ({"A31_205": "9"}, "Flood (class not given)"),
        ({"A31a_401": "1700010001", "A31a_405": "1"}, "Houses may be swept away"),
        ({"A33_001": "2", "A33_002": "2"}, "Debris flow (special warning zone)"),
        ({"A33_001": "1", "A33_002": "3"}, "Steep slope (warning zone)"),
        ({"A40_003": "０．３ｍ以上～１ｍ未満"}, "Tsunami (0.3–1 m)"),
        ({"A40_003": "～ 0.3m未満"}, "Tsunami (< 0.3 m)"),
        ({"A40_003": "20m以上"}, "Tsunami (≥ 20 m)"),
        ({"A49_003": "50cm以上1m未満"}, "Storm surge (0.5–1 m)"),
    ],
)
def test_official_classes_are_put_into_words(cells, text):
    legend = legend_for(cells, "map")
    assert legend.classify(*(cells[name] for name in legend.columns)).text == text


def test_the_gravest_zone_at_a_point_is_found_as_by_looking_at_all(tmp_path):
    dice = random.Random(2)

    def somewhere():
        return Point(NANAO.x + dice.uniform(-0.03, 0.03), NANAO.y + dice.uniform(-0.03, 0.03))

    zones = [
        (somewhere().buffer(dice.uniform(0.001, 0.012)), dice.randint(1, 6)) for _n in range(30)
    ]
    atlas = built(hazard_map(tmp_path / "a.geojson", *((s, {"A31b_201": r}) for s, r in zones)))
    for point in (somewhere() for _n in range(200)):
        ranks = [str(rank) for shape, rank in zones if shape.contains(point)]
        expected = [legend_for(["A31b_201"], "").classify(max(ranks)).text] if ranks else []
        assert zones_at(atlas, point) == expected


def test_maps_are_added_one_by_one_from_zips_and_shapefiles(tmp_path):
    with zipfile.ZipFile(flood := tmp_path / "A31a-24_17.zip", "w") as archive:
        for name, cells in ("20/a", {"A31a_205": 3}), ("30/a", {"A31a_301": "x", "A31a_305": 7}):
            archive.writestr(f"{name}.geojson", geojson((NANAO.buffer(0.001), cells)))
    plane = ReferenceSystem(6675).from_lon_lat(NANAO.buffer(0.001))
    words = np.array(["2m以上5m未満"], object)
    pyogrio.raw.write(
        tsunami := tmp_path / "a.shp",
        np.array([plane.wkb], object),
        [words],
        ["A40_003"],
        crs="EPSG:6675",
        geometry_type="Polygon",
        encoding="cp932",
    )
    tsunami.with_suffix(".cpg").unlink()
    own = hazard_map(tmp_path / "土砂災害.geojson", (NANAO.buffer(0.001), {}))
    for path in (flood, tsunami, own):
        atlas = built(path, keep=True)
    assert zones_at(atlas, NANAO) == [
        "Flood (3–5 m)",
        "Sediment disaster (class not given)",
        "Tsunami (2–5 m)",
    ]
    tsunami.with_suffix(".prj").unlink()
    with pytest.raises(HonbuError, match=r"a\.shp: its shapes are not in Japan"):
        built(tsunami)


def test_a_hospital_is_inside_or_outside_or_nothing_is_known(tmp_path, noon, honbu):
    built(hazard_map(tmp_path / "a.geojson", (NANAO.buffer(0.006), {"A31b_201": 2})))
    put(noon, hospital("a", NANAO.x, NANAO.y), hospital("b", 136.93, 37.02), hospital("c"))
    features = honbu("query", "hospital", "--store", noon.path).json["features"]
    assert [feature["properties"]["hazardZones"] for feature in features] == [
        "Flood (0.5–3 m)",
        "Outside the zones of the loaded maps (Flood)",
        None,
    ]


def test_a_file_that_is_cut_short_is_refused(tmp_path):
    whole = geojson(*[(NANAO.buffer(0.01), {"A33_001": 1, "A33_002": 1})] * 3)
    (cut := tmp_path / "cut.geojson").write_text(whole[:-900])
    (table := tmp_path / "cut.csv").write_text(
        f"KEY_CODE,人口,世帯\n{INLAND},10,4\n{INLAND},1", "utf-8"
    )
    for path in (cut, table):
        with pytest.raises(HonbuError, match=path.name):
            built(path)


def test_a_second_rivers_map_is_added_and_a_file_of_the_same_name_renewed(tmp_path):
    west = Point(136.93, 37.02)
    built(hazard_map(tmp_path / "a.geojson", (NANAO.buffer(0.001), {"A31b_201": 3})))
    second = hazard_map(tmp_path / "b.geojson", (west.buffer(0.001), {"A31b_201": 2}))
    atlas = built(second, keep=True)
    assert zones_at(atlas, NANAO) + zones_at(atlas, west) == ["Flood (3–5 m)", "Flood (0.5–3 m)"]
    atlas = built(hazard_map(second, (west.buffer(0.001), {"A31b_201": 1})), keep=True)
    assert zones_at(atlas, NANAO) == ["Flood (3–5 m)"]
    assert atlas.about.counts["hazard-flood/zones"] == 2
    assert hazard_maps(atlas).kinds_in(find_area("七尾市").outline) == ["flood"]
    assert hazard_maps(atlas).kinds_in(find_area("金沢市").outline) == []


def test_a_file_of_the_same_name_replaces_only_the_map_of_the_same_ground(tmp_path):
    west, path = Point(136.93, 37.02), tmp_path / "flood.geojson"
    built(hazard_map(path, (NANAO.buffer(0.001), {"A31b_201": 3})))
    for rank, said in (2, "are kept"), (1, "replaced"):
        hazard_map(path, (west.buffer(0.001), {"A31b_201": rank}))
        result = build_atlas([path], keep=True)
        assert zones_at(result.atlas, NANAO) == ["Flood (3–5 m)"]
        assert result.atlas.about.counts["hazard-flood/zones"] == 2
        assert any(said in warning for warning in result.warnings)


def test_a_place_beyond_the_box_that_the_zones_were_cut_to_is_not_called_outside_them(tmp_path):
    west = Point(136.93, 37.02)
    zones = [(place.buffer(0.006), {"A31b_201": 2}) for place in (NANAO, west)]
    atlas = built(hazard_map(tmp_path / "a.geojson", *zones), bounds=NANAO.buffer(0.01).bounds)
    assert [hazard_maps(atlas).at(place).maps for place in (NANAO, west)] == [("flood",), ()]


def test_more_census_and_boundaries_are_added_to_those_kept(tmp_path):
    def outline(code, west):
        cells = {"N03_004": f"{code}市", "N03_007": code}
        return hazard_map(
            tmp_path / f"{code}.geojson", (shapely.box(west, 36, west + 1, 37), cells)
        )

    other = mesh_code(138.3, 36.65)
    built(census(tmp_path / "a.zip", {INLAND: 100, other: 20}), outline("17202", 136))
    built(outline("16201", 137), keep=True)
    atlas = built(census(tmp_path / "b.zip", {other + "1": 3}), outline("16202", 137), keep=True)
    assert atlas.about.counts["population/people"] == 103
    assert {region.code for region in regions_in(atlas)} == {"17202", "16202"}
