import pytest

from console import paths
from console.errors import HonbuError
from console.geo.home_area import find_area, home_area, is_within, set_home_area


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("石川県", "17"),
        ("石川", "17"),
        ("ishikawa", "17"),
        ("17", "17"),
        ("1", "01"),
        ("170003", "17"),
        ("七尾市", "17202"),
        ("七尾", "17202"),
        ("Nanao", "17202"),
        ("石川県 七尾市", "17202"),
        ("１７２０２", "17202"),
        ("172022", "17202"),
        ("鳳珠郡穴水町", "17461"),
        ("横浜市", "14100"),
        ("横浜市西区", "14100"),
        ("渋谷区", "13113"),
        ("広島県府中市", "34208"),
    ],
)
def test_an_area_is_found_as_people_write_it(text, code):
    assert find_area(text).code == code


@pytest.mark.parametrize("text", ["", "どこか", "99", "17999", "172"])
def test_what_is_no_area_is_refused(text):
    with pytest.raises(HonbuError, match="no prefecture or municipality"):
        find_area(text)


def test_namesakes_are_listed_unless_one_is_in_the_home_prefecture():
    with pytest.raises(HonbuError, match="東京都府中市, 広島県府中市"):
        find_area("府中市")
    set_home_area(find_area("福山市"))
    assert find_area("府中市").code == "34208"


def test_the_command_sets_prints_and_clears_it(honbu):
    assert honbu("area").json == {"code": None, "name": None}
    assert honbu("area", "七尾市").json == {"code": "17202", "name": "七尾市"}
    assert honbu("area", "どこか").code == 2
    assert honbu("area").json == {"code": "17202", "name": "七尾市"}
    assert honbu("area", "--clear").json == {"code": None, "name": None}


@pytest.mark.parametrize("content", [b"", b"[]", b'{"code": 17}', b'{"code": "x"}', b"\xff"])
def test_a_damaged_setting_is_no_area(content):
    set_home_area(find_area("17"))
    (paths.home() / "area.json").write_bytes(content)
    assert home_area() is None


def test_a_ward_is_within_its_city_and_prefecture():
    areas = ["14", "14100", "14103", "14130", "13", ""]
    assert [area for area in areas if is_within("14103", area)] == ["14", "14100", "14103"]
