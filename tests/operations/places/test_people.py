import pytest
import shapely
from shapely import LineString, Point

from console.atlas.build import build_atlas
from console.geo.home_area import find_area, set_home_area
from console.layers.picture import PictureLoader
from console.misp.compose import compose
from console.operations.places.people import people_counter, people_text
from console.operations.roads.routers import router_for
from tests.ground import census, census_of, mesh_code, square
from tests.reports import at, damage, picture, put, regulation, road


def test_each_resident_is_in_one_intensity_class(drill, tmp_path):
    kanagawa = find_area("神奈川県")
    atlas = build_atlas([census_of(tmp_path / "a.zip", kanagawa)]).atlas
    set_home_area(kanagawa)
    counts = people_counter(PictureLoader(drill).load()).in_bulletins()
    shock = [count for count in counts if count.subject.values.get("magnitude") == 7]
    assert [count.state.key for count in shock] == ["7", "6+", "6-", "5+", "5-"]
    assert not any(count.is_partial for count in shock)
    total = atlas.about.counts["population/people"]
    assert 0.9 * total < sum(count.people for count in shock) <= total  # border squares are shared

    set_home_area(find_area("平塚市"))
    counts = people_counter(PictureLoader(drill).load()).in_bulletins()
    assert len([count for count in counts if count.subject.values.get("magnitude") == 7]) == 1


def test_strong_shaking_is_still_counted_weeks_later(drill, tmp_path):
    build_atlas([census_of(tmp_path / "a.zip", home := find_area("平塚市"))])
    set_home_area(home)
    later = PictureLoader(drill).load(at("00:00").replace(2025, 9, 25))
    counts = people_counter(later).in_bulletins()
    (shock,) = [count for count in counts if count.subject.values.get("magnitude") == 7]
    assert shock.people
    assert not shock.subject.in_force


def test_a_tsunami_advisory_counts_a_band_along_the_coast(drill, tmp_path):
    build_atlas([census_of(tmp_path / "a.zip", home := find_area("平塚市"))])
    set_home_area(home)
    picture = PictureLoader(drill).load(at("00:00").replace(2025, 9, 1, 6))
    counts = people_counter(picture).in_bulletins()
    (coast,) = [count for count in counts if count.state.shape == "line"]
    assert coast.is_rough
    assert 0 < coast.people < max(count.people for count in counts) / 4


def test_those_cut_off_beyond_the_end_of_the_road_data_are_uncertain(noon, tmp_path):
    codes = [mesh_code(lon, 36.62) for lon in (138.2, 138.225)]
    build_atlas([census(tmp_path / "a.zip", dict(zip(codes, (10, 200), strict=True)))])
    x, y = square(codes[0]).centroid.coords[0]
    put(noon, road("main", (x - 0.1, y), (x - 0.02, y)), road("last", (x - 0.02, y), (x, y)))
    put(noon, regulation("x", x - 0.01, y))
    now = picture(noon)
    found = people_counter(now).cut_off(router_for(now, 1))
    assert (found.people, found.far_from_roads) == (210, 200)


def test_orders_and_closures(noon, tmp_path, honbu):
    run = ("exposure", "--store", noon.path)
    assert "no population" in honbu(*run).err
    codes = [mesh_code(138.1 + n * 0.05, 36.62) for n in range(4)]
    spots = [square(code).centroid for code in codes]
    build_atlas(
        [census(tmp_path / "a.zip", dict(zip(codes, (10, 200, 3000, 40_000), strict=True)))]
    )

    def order(name, shape, sort="避難指示"):
        values = {"orderId": name, "title": name, "orderType": sort, "geometry": shape}
        return compose("evacuation-order", values | {"issuedAt": at("11:00")})

    put(
        noon,
        order("drawn", square(codes[1])),
        order("lifted", square(codes[2]), "解除"),
        order("no census", Point(135.8, 35).buffer(0.01)),
        order("no shape", spots[0]),
    )
    found = honbu(*run).json
    assert {line["id"]: line["people"] for line in found["inside"]} == {
        "drawn": 200,
        "no census": None,
        "no shape": None,
    }
    assert found["cutOff"] is None

    line = shapely.segmentize(LineString(spots), 0.01)
    for n, ends in enumerate(zip(line.coords, line.coords[1:], strict=False)):
        put(noon, compose("road", {"roadId": f"r{n}", "roadPath/roadGeometry": LineString(ends)}))
    assert honbu(*run).json["cutOff"]["people"] == 0
    closure = {
        "roadRegulationId": "x",
        "observedAt": at("11:00"),
        "regulationClassification": "全面通行止め",
        "roadPath/roadGeometry": line.interpolate(0.43, normalized=True),
    }
    put(noon, compose("road-regulation", closure))
    assert honbu(*run).json["cutOff"]["byMunicipality"] == {"20201": 210}
    assert not honbu(*run).json["cutOff"]["partial"]

    put(noon, damage("slide", *line.interpolate(0.9, normalized=True).coords[0], confirmed=False))
    put(noon, regulation("lost", 138.1, 36.7))
    found = honbu(*run).json["cutOff"]
    assert (found["people"], found["inDoubt"], found["partial"]) == (210, 40_000, True)


@pytest.mark.parametrize(
    ("people", "is_partial", "text"),
    [
        (0, False, "0"),
        (0, True, "unknown"),
        (None, False, "unknown"),
        (7, False, "about 7"),
        (123_456, False, "about 123,000"),
        (1234, True, "at least 1,230"),
    ],
)
def test_a_count_claims_no_more_than_is_known(people, is_partial, text):
    assert people_text(people, is_partial=is_partial) == text


def test_an_order_for_a_whole_municipality_is_counted(noon, honbu, tmp_path):
    build_atlas([census(tmp_path / "a.zip", {mesh_code(138.19, 36.65): 4321})])
    for area in ("全域", "若里全域"):
        values = {"orderId": area, "municipality": "長野市", "areaName": area}
        put(noon, compose("evacuation-order", values | {"issuedAt": at("11:00")}))
    inside = honbu("exposure", "--store", noon.path).json["inside"]
    assert {line["id"]: line["people"] for line in inside} == {"全域": 4321, "若里全域": None}
