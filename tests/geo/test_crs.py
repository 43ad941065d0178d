import pytest
from shapely import Point

from console.geo.crs import ReferenceSystem


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("JGD2011", (139.5, 35.5)),
        ("jgd2024", (139.5, 35.5)),
        ("fguuid:jgd2024.bl", (35.5, 139.5)),
        ("JGD2011 / (B, L)", (35.5, 139.5)),
    ],
)
def test_japans_own_names_are_known(name, given):
    assert ReferenceSystem.named(name).to_lon_lat(Point(given)) == Point(139.5, 35.5)
