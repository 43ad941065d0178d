import pytest
from shapely import Point

from console.misp.compose import compose
from tests.reports import at, picture, put


def shelter(clock=None, **values):
    return compose("shelter", {"shelterId": "s", "observedAt": clock and at(clock)} | values)


def request(name, clock, **values):
    values |= {"requestId": name, "title": name, "shelterId": "s", "observedAt": at(clock)}
    return compose("shelter-request", values)


@pytest.mark.parametrize(
    ("values", "state", "percent"),
    [
        ({"capacity": 100}, "not-reported", None),
        ({"capacity": 100, "evacuees": 0}, "not-reported", None),
        ({"opening": "開設中", "capacity": 100}, "open", None),
        ({"evacuees": 30}, "open", None),
        ({"evacuees": 30, "capacity": 0}, "open", None),
        ({"evacuees": 79, "capacity": 100}, "has-room", 79),
        ({"evacuees": 80, "capacity": 100}, "crowded", 80),
        ({"evacuees": 130, "capacity": 100, "crowding": "空きあり"}, "full", 130),
        ({"evacuees": 10, "capacity": 100, "crowding": "満員"}, "full", 10),
        ({"evacuees": 100, "capacity": 100, "opening": "閉鎖"}, "not-open", None),
    ],
)
def test_occupancy(store, values, state, percent):
    put(store, shelter("09:00", **values))
    (found,) = picture(store).subjects("shelter")
    assert (found.state.key, found.values.get("occupancyPercent")) == (state, percent)


def test_a_head_count_takes_its_place_and_capacity_from_the_register(store):
    put(store, shelter(name="school", capacity=100, **{"place/geometry": Point(139, 35)}))
    assert "openRequests" not in picture(store).subjects("shelter")[0].values
    put(store, shelter("09:00", evacuees=100))
    (found,) = picture(store, "10:00").subjects("shelter")
    assert (found.name, found.state.key, found.geometry, found.doubts) == (
        "school",
        "full",
        Point(139, 35),
        (),
    )


def test_a_request_stands_at_its_shelter_until_it_is_met(store):
    put(
        store,
        shelter("08:00", name="school", opening="開設中", **{"place/geometry": Point(139, 35)}),
        request("blankets", "09:00"),
        request("water", "09:30", urgent=True),
        request("water", "11:00", urgent=True, progress="対応済"),
    )
    before, after = picture(store, "10:00"), picture(store, "12:00")
    assert before.subjects("shelter")[0].values["requested"] == "water, blankets"
    assert after.subjects("shelter")[0].values["openRequests"] == 1
    view = after.views["shelter-request"]
    drawn = [
        (s.name, s.values["shelterName"], s.geometry) for s in view.subjects if view.layer.shows(s)
    ]
    assert drawn == [("blankets", "school", Point(139, 35))]
