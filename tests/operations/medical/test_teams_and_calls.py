import pytest
from shapely import Point

from console import times
from console.errors import HonbuError
from console.importers import import_file
from console.layers.picture import PictureLoader
from console.misp.compose import compose
from console.operations.medical.call_list import calls
from console.operations.medical.teams import assign_team, available_teams, coverage
from console.store import Store
from tests.medical import codes
from tests.reports import at, hospital, picture, put, status


def team(name, when="11:00", **values):
    return compose("team", {"teamId": name, "name": name, "observedAt": at(when)} | values)


def uncovered(store):
    return [cover.place.id for cover in coverage(picture(store)) if cover.is_uncovered]


def test_hospitals_in_need_are_listed_until_a_team_is_sent(store):
    put(store, *map(hospital, "abcd"), team("DMAT 1"), status("d", "operating", "11:00"))
    put(store, *(status(name, "needs-support", "11:00") for name in "ab"))
    own = {"hospitalId": "c", "status": "needs-support", "observedAt": at("11:00"), "teams": 2}
    put(store, compose("hospital-status", own))
    assert uncovered(store) == ["a", "b"]
    now = picture(store)
    assign_team(store, now.find(("team", "DMAT 1")), now.find(("hospital", "b")), "desk")
    assert (uncovered(store), picture(store).subjects("team")[0].state.key) == (["a"], "moving")
    assign_team(store, picture(store).subjects("team")[0], None, "desk")
    assert uncovered(store) == ["a", "b"]


def test_a_team_at_work_stands_at_its_place_and_one_stood_down_covers_nothing(store):
    put(store, hospital("a", 139.6), status("a", "needs-support", "11:00"))
    put(store, team("t", assignedTo="a", activity="活動中"))
    assert (picture(store).subjects("team")[0].geometry, uncovered(store)) == (
        Point(139.6, 35.5),
        [],
    )
    put(store, team("t", "11:30", assignedTo="a", activity="撤収"))
    assert uncovered(store) == ["a"]


def test_a_team_that_needs_help_covers_nothing_and_raises_an_alert(store):
    put(store, hospital("a"), status("a", "needs-support", "11:00"))
    put(store, team("t", assignedTo="a", activity="要救援"))
    assert (uncovered(store), codes(store)) == (["a"], ["team-needs-help"])


@pytest.mark.corpus
def test_the_call_list_gives_each_place_its_own_worst_shaking_since_it_reported(corpus, tmp_path):
    def shaking():
        now = PictureLoader(noto).load(times.parse_iso("2024-01-06T06:00"))
        return {call.hospital.id: call.area.state.key for call in calls(now)}

    with Store(tmp_path / "noto.honbu") as noto:
        for path in sorted((corpus / "bulletins" / "jma" / "noto2024").iterdir()):
            import_file(noto, path)
        put(noto, hospital("anamizu", 136.905, 37.23), hospital("kaga", 136.35, 36.32))
        assert shaking() == {"anamizu": "6+", "kaga": "5+"}
        since = times.parse_iso("2024-01-04T12:00")
        put(noto, *(status(name, "operating", since) for name in ("anamizu", "kaga")))
        assert shaking() == {"anamizu": "5+", "kaga": "3"}


def test_a_team_that_needs_help_cannot_be_sent_or_released(store):
    put(store, hospital("a"), team("t"))
    seen = picture(store)
    put(store, team("t", "11:30", activity="要救援"))
    for place in (seen.find(("hospital", "a")), None):
        with pytest.raises(HonbuError, match="needs help"):
            assign_team(store, seen.find(("team", "t")), place, "desk")
    assert (available_teams(picture(store)), codes(store)) == ([], ["team-needs-help"])


def test_a_place_whose_supply_is_used_up_is_in_need_whatever_it_last_said(store):
    for name, hours in (("a", 1), ("b", 5)):
        left = {"placeId": name, "observedAt": at("10:00"), "fuelHours": hours}
        put(store, hospital(name), status(name, "operating", "09:00"), compose("supplies", left))
    (cover,) = coverage(picture(store, "12:00"))
    assert (cover.place.id, cover.is_uncovered, cover.used_up) == ("a", True, "Fuel: used up")
