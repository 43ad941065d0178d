"""The home area comes first in geocoding and search, and frames the map."""

import pytest
import shapely

from console.geo import gazetteer
from console.geo.boundaries import japan
from console.geo.home_area import find_area, frame_of, set_home_area
from console.layers.extent import opening_extent
from console.layers.picture import PictureLoader
from console.misp.compose import compose
from console.operations.entry.locating import candidates
from console.operations.places.search import search
from console.operations.totals import scope
from console.store import Store
from tests.reports import put

NANAO, SENDAI = shapely.Point(136.96, 37.04), shapely.Point(140.87, 38.27)


@pytest.mark.parametrize(
    ("home", "address", "expected"),
    [
        ("七尾市", "大和町15", "石川県七尾市大和町"),
        ("七尾市", "大和町", "石川県七尾市大和町"),
        ("七尾市", "大和町吉岡1", "宮城県大和町吉岡"),
        ("七尾市", "宮城県大和町", "宮城県大和町"),
        ("七尾市", "金沢市大和町1", "石川県金沢市大和町"),
        ("七尾市", "どこでもない", None),
        ("七尾市", "", None),
        ("石川県", "大和町15", None),  # 金沢市 has one too
        ("石川県", "和倉町1", "石川県七尾市和倉町"),
        ("広島県", "府中市", "広島県府中市"),
        ("横浜市", "中区山下町1", "神奈川県横浜市中区山下町"),
        ("横浜市", "中区", "神奈川県横浜市"),
        ("東京都", "本町田5", "東京都町田市本町田"),
    ],
)
def test_an_address_that_names_no_other_area_is_at_home(home, address, expected):
    set_home_area(find_area(home))
    found = gazetteer.locate(address, "", "", japan())
    assert (found and found.name) == expected


def test_a_list_that_names_its_municipality_is_not_moved_home():
    set_home_area(find_area("七尾市"))
    assert gazetteer.locate("大和町15", "金沢市", "", japan()).name == "石川県金沢市大和町"


def test_a_form_offers_the_namesakes_at_home():
    set_home_area(find_area("石川県"))
    offered = [position.name for position in candidates("大和町15", japan(), None)]
    assert {"石川県七尾市大和町", "石川県金沢市大和町"} <= set(offered)
    assert all(name.startswith("石川県") for name in offered)


def test_search_lists_home_before_a_whole_national_register(noon):
    with noon.writing("test") as writer:
        for number, point in enumerate([*[SENDAI] * 80, NANAO]):
            values = {"hospitalId": f"h{number:02}", "name": "中央病院", "place/geometry": point}
            writer.insert(compose("hospital", values))
    set_home_area(find_area("七尾市"))
    picture = PictureLoader(noon).load()
    assert search(picture, "中央病院")[0].id == "h80"
    for text in ("大和町", "大和町15"):
        assert search(picture, text)[0].name == "石川県七尾市大和町"


def test_the_map_opens_at_home_unless_the_damage_is_all_elsewhere(noon):
    def report(point):
        values = {"landslideId": point.wkt, "observedAt": noon.now(), "place/geometry": point}
        with noon.writing("test") as writer:
            writer.insert(compose("landslide", values))
        return opening_extent(PictureLoader(noon).load())

    set_home_area(home := find_area("七尾市"))
    assert opening_extent(PictureLoader(noon).load()) == frame_of(home)
    assert shapely.box(*report(SENDAI)).contains(SENDAI)
    assert report(NANAO) == frame_of(home)


def test_tokyo_is_framed_without_its_remote_islands():
    _west, south, east, _north = frame_of(find_area("東京都"))
    assert (south > 35, east < 140.2) == (True, True)


def test_form_4_is_the_home_areas_until_staff_choose_another(tmp_path):
    with Store(tmp_path / "real.honbu") as store:
        put(store, compose("casualty", {"casualtyId": "c", "municipality": "仙台市"}))
        moment = PictureLoader(store).moment()
        assert scope.usual_scope(moment).area.code == "04"
        set_home_area(find_area("七尾市"))
        assert scope.usual_scope(moment).area.code == "17202"
        scope.keep_scope(store, scope.scope_for(moment, find_area("石川県")))
        assert scope.usual_scope(moment).area.code == "17"


def test_a_national_list_is_cut_to_the_area_only_when_asked(tmp_path, honbu):
    rows = [
        "避難所名,緯度,経度",
        "七尾,37.04,136.96",
        "氷見,36.86,136.98",
        "仙台,38.27,140.87",
        "山の分校,,",
    ]
    (path := tmp_path / "shelters.csv").write_text("\n".join(rows), encoding="utf-8")
    assert "no home area" in honbu("import", path, "--area", "home").err
    set_home_area(find_area("七尾市"))
    (cut,) = honbu("import", path, "--area", "home", "--json").json
    assert (cut["added"], cut["unlocated"], cut["outside"]) == (2, 1, 1)
    (whole,) = honbu("import", path, "--json").json
    assert (whole["added"], whole["outside"]) == (1, 0)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("北12条駅", None),
        ("北九条小学校", None),
        ("北123", "北海道佐呂間町字北"),
        ("北二十三番地", "北海道佐呂間町字北"),
        ("北10条西4丁目1", "北海道札幌市北区北十条西四丁目"),
    ],
)
def test_a_town_that_fits_only_the_start_of_a_name_is_not_preferred(text, first):
    set_home_area(find_area("北海道"))
    assert next((town.name for town in gazetteer.at_home(text, japan())), None) == first
