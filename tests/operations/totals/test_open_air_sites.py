import pytest

from console.layers.kinds.shelter import is_site_only


@pytest.mark.parametrize(
    "name", ["架空パーク", "架空中学校（運動場）", "架空高校（第２グラウンド）"]
)
def test_no_head_count_is_awaited_from_grounds(name):
    assert is_site_only({"name": name})


@pytest.mark.parametrize(
    "name", ["架空中学校 屋内運動場", "架空小学校（体育館・校庭）", "パークホテル"]
)
def test_a_building_beside_its_grounds_is_a_shelter(name):
    assert not is_site_only({"name": name})
