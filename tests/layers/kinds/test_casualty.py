import pytest
from shapely import Point

from tests.command import casualty
from tests.reports import picture, put

HIROE, MIDDLE = Point(137.102, 37.442), Point(136.89, 37.33)


@pytest.mark.parametrize(
    ("district", "near"),
    [("町野町広江", HIROE), ("町野町広江、河井町", MIDDLE), ("架空町", MIDDLE), (None, MIDDLE)],
)
def test_people_are_drawn_in_their_district_if_it_is_one_known_town(store, district, near):
    put(store, casualty("a", "09:00", 2, "要救助", where="17204", district=district))
    (people,) = picture(store).subjects("casualty")
    assert (people.geometry.distance(near) < 0.03, people.is_approximate) == (True, True)
