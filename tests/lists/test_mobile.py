"""Teams and vehicles stay themselves as they move."""

from console.misp.compose import compose
from console.operations.entry import lists
from tests.reports import at, put

FLEET = ["救急車ID,名称,車種,担送,稼働,緯度,経度", "H1,架空ヘリ,ヘリ,4,×,35.4,139.3"]


def test_a_row_with_only_a_new_position_keeps_what_the_vehicle_is(desk):
    desk.load("fleet.csv", FLEET)
    fix = ["救急車ID,緯度,経度", "H1,35.5,139.4"]
    result = desk.load("fix.csv", fix, "10:00")
    assert (result.added, result.geocoded) == (1, 0)
    (unit,) = desk.subjects("ambulance")
    assert (unit.name, unit.state.key, unit.geometry.y) == ("架空ヘリ", "out-of-service", 35.5)
    assert (unit.values["vehicle"], unit.values["stretchers"]) == ("helicopter", 4)

    desk.load("back.csv", ["救急車ID,担送,稼働,住所", "H1,2,○,町田市森野2丁目"], "11:00")
    (unit,) = desk.subjects("ambulance")
    assert (unit.state.key, unit.values["stretchers"]) == ("available", 2)
    assert (unit.values["vehicle"], unit.is_approximate) == ("helicopter", True)
    assert desk.load("fix.csv", fix, "10:00").unchanged == 1


TEAMS = "名称,所属機関,報告日時,緯度,経度"


def places(desk):
    return sorted((t.values["organisation"], t.geometry.y) for t in desk.subjects("team"))


def test_a_team_with_no_id_goes_by_its_name_and_organisation(desk):
    first = [
        TEAMS,
        "1隊,東病院,2024/1/1 9:00,35.40,139.3",
        "1隊,東病院,2024/1/1 10:00,35.41,139.3",
        "1隊,西病院,2024/1/1 9:30,35.50,139.3",
    ]
    desk.load("a.csv", first, kind="team")
    assert places(desk) == [("東病院", 35.41), ("西病院", 35.5)]
    assert desk.load("a.csv", first, kind="team").unchanged == 3
    desk.load("b.csv", [TEAMS, "1隊,西病院,2024/1/1 11:00,35.60,139.3"], kind="team")
    assert places(desk) == [("東病院", 35.41), ("西病院", 35.6)]
    result = desk.load("c.csv", [TEAMS, "1隊,,2024/1/1 12:00,35.70,139.3"], kind="team")
    assert any("fits several teams" in warning for warning in result.warnings)
    assert len(desk.subjects("team")) == 3


def test_namesakes_that_are_in_two_places_at_once_stay_two(desk):
    rows = [f"1隊,東病院,2024/1/1 9:00,{latitude},139.3" for latitude in (35.4, 35.5)]
    desk.load("a.csv", [TEAMS, *rows], kind="team")
    assert places(desk) == [("東病院", 35.4), ("東病院", 35.5)]


def test_two_joined_vehicles_are_one_with_the_class_and_patients_of_either(desk, other):
    desk.load("fleet.csv", [FLEET[0], "H1,架空ヘリ,ヘリ,4,○,35.4,139.3"], "09:00")
    for time, latitude in (("09:30", 35.45), ("10:00", 35.5)):
        desk.load("fix.csv", ["救急車ID,名称,緯度,経度", f"X9,架空ヘリ2,{latitude},139.4"], time)
    trip = {"transportId": "t", "ambulanceId": "X9", "status": "picked-up"}
    put(desk.store, compose("transport", trip | {"observedAt": at("09:45")}))
    lists.join(desk.store, *desk.subjects("ambulance"), "desk")
    desk.sync(other)
    (unit,) = other.subjects("ambulance")
    assert (unit.id, unit.state.key, unit.geometry.y) == ("H1", "carrying", 35.5)
    assert unit.values["vehicle"] == "helicopter"

    _helicopter, leaving = lists.descriptions_of(other.store, unit)
    lists.part(other.store, unit, {report.id for report in leaving.reports}, "desk")
    assert other.states("ambulance") == [("架空ヘリ", "available"), ("架空ヘリ2", "carrying")]


def test_a_row_by_name_finds_two_teams_that_were_joined(desk, other):
    desk.load("a.csv", [TEAMS, "1隊,東病院,2024/1/1 9:00,35.4,139.3"], kind="team")
    other.load("a.csv", [TEAMS, "1隊,東病院,2024/1/1 10:00,35.5,139.3"], kind="team")
    desk.sync(other)
    lists.join(desk.store, *desk.subjects("team"), "desk")
    assert places(desk) == [("東病院", 35.5)]
    desk.load("b.csv", [TEAMS, "1隊,東病院,2024/1/1 11:00,35.6,139.3"], kind="team")
    assert places(desk) == [("東病院", 35.6)]
