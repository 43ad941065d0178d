"""Teams and vehicles stay themselves as they move."""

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
