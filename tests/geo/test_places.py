import pytest
from shapely import Point, box

from console import paths
from console.geo import boundaries, gazetteer, packaged
from console.geo.boundaries import Region, japan


def test_the_outlines_are_all_there_and_valid():
    assert len(packaged.outline_features()) == 1855
    assert (len(japan().prefectures), len(japan().municipalities)) == (47, 1759)
    assert all(each.outline.is_valid for each in (*japan().prefectures, *japan().municipalities))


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
    assert [replaced.at(each).code for each in (Point(139.62, 35.46), Point(139.55, 35.5))] == [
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
