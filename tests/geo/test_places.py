import pytest
from shapely import Point, box

from console import paths
from console.geo import boundaries, gazetteer, packaged
from console.geo.boundaries import Region, japan
from console.geo.misplaced import Misplaced, misplaced


def test_the_outlines_are_all_there_and_valid():
    assert len(packaged.outline_features()) == 1855
    assert (len(japan().prefectures), len(japan().municipalities)) == (47, 1759)
    assert all(
        region.outline.is_valid for region in (*japan().prefectures, *japan().municipalities)
    )


@pytest.mark.parametrize(
    ("code", "name"),
    [
        ("14204", "鎌倉市"),
        ("142042", "鎌倉市"),
        ("1410300", "横浜市"),
        ("14131", "川崎市"),
        ("22140", "浜松市"),
        ("26100", "京都市"),
        ("13101", "千代田区"),
    ],
)
def test_codes_of_any_length_and_wards(code, name):
    assert japan().by_code(code).name == name


def test_one_imported_ward_does_not_erase_its_city():
    replaced = japan().replaced_by([Region("14103", "西区", "", box(139.61, 35.45, 139.63, 35.47))])
    assert [replaced.at(point).code for point in (Point(139.62, 35.46), Point(139.55, 35.5))] == [
        "14103",
        "14100",
    ]


def test_a_damaged_cache_is_made_again(tmp_path, monkeypatch):
    monkeypatch.setenv("HONBU_CACHE", str(tmp_path))
    (paths.cache() / boundaries._CACHE_FILE).write_text("[[1, 2")
    assert len(boundaries._japan.__wrapped__().prefectures) == 47


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("鎌倉", "Kamakura (Kanagawa)"),
        ("kamakura", "Kamakura (Kanagawa)"),
        ("〒231-0021", "神奈川県横浜市中区日本大通"),
        ("高知県高知市丸ノ内1-2-20", "高知県高知市丸ノ内一丁目"),
        ("神奈川県三浦郡葉山町堀内２１３５", "神奈川県葉山町堀内"),
        ("35.45, 139.64", "139.64, 35.45"),
        ("139.64 35.45", "139.64, 35.45"),
    ],
)
def test_search(text, name):
    assert gazetteer.search(text, japan())[0].name == name


@pytest.mark.parametrize("text", ["", "000-0000", "存在しない架空の地名", "999,999"])
def test_search_invents_nothing(text):
    assert gazetteer.search(text, japan()) == []


@pytest.mark.parametrize(
    ("address", "area", "postal_code", "name", "precision"),
    [
        ("石川県輪島市河井町２０部1-131", "", "", "石川県輪島市河井町", "Town"),
        ("安芸郡奈半利町乙１６２８", "高知県", "", "高知県奈半利町乙", "Town"),
        (
            "北海道札幌市中央区南１条西１６丁目２９１",
            "",
            "",
            "北海道札幌市中央区南一条西十六丁目",
            "Town",
        ),
        ("京都市上京区河原町通広小路上る梶井町465", "", "", "京都府京都市上京区梶井町", "Town"),
        ("横浜市日本大通1", "", "", "神奈川県横浜市中区日本大通", "Town"),
        ("中央区北1条西2丁目", "札幌市", "", "北海道札幌市中央区北一条西二丁目", "Town"),
        ("高森町7-1", "越前市", "", "福井県越前市高森町", "Town"),
        ("金沢市広坂1-1-1", "輪島市", "", "石川県金沢市広坂一丁目", "Town"),
        ("", "", "600001", "北海道札幌市中央区北一条西", "Postal code"),
        ("〒231-0021", "", "", "神奈川県横浜市中区日本大通", "Postal code"),
        ("輪島市架空町1", "", "231-0021", "石川県輪島市", "Municipality"),
        ("", "広島県府中市", "", "広島県府中市", "Municipality"),
    ],
)
def test_a_place_is_found_from_whatever_clues_there_are(
    address, area, postal_code, name, precision
):
    found = gazetteer.locate(address, area, postal_code, japan())
    assert (found.name[: len(name)], found.precision) == (name, precision)


@pytest.mark.parametrize("address", ["", "府中市", "本町1-2", "東浦町3-4", "石川県"])
def test_an_address_that_could_be_anywhere_is_nowhere(address):
    assert gazetteer.locate(address, "", "", japan()) is None


@pytest.mark.parametrize(
    ("position", "address", "doubt"),
    [
        ((136.899, 37.39), "石川県輪島市河井町", None),
        ((136.899, 37.39), "珠洲市上戸町", Misplaced.ELSEWHERE),
        ((139.62, 35.45), "神奈川県小田原市荻窪300", Misplaced.ELSEWHERE),
        ((136.5, 37.6), "輪島市", Misplaced.IN_THE_SEA),
        ((13.6899, 37.39), "", Misplaced.ABROAD),
        ((136.13, 35.9), "高森町7-1", None),
    ],
)
def test_misplaced_positions(position, address, doubt):
    assert misplaced(Point(position), address, japan()) is doubt
