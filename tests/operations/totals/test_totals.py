from datetime import timedelta

from console.layers.picture import PictureLoader
from console.misp.compose import compose
from console.operations.medical import call_list
from console.operations.totals import current_totals, trend
from console.operations.totals.computing import TREND_STEPS
from tests.reports import at, hospital, picture, put, regulation, status


def totals(store, clock=None):
    return {total.key: total for total in current_totals(picture(store, clock))}


def outage(name, when, households, utility="power"):
    said = {"observedAt": at(when), "utility": utility, "households": households}
    return compose("outage", {"outageId": name} | said)


def shelter(name, **values):
    return compose("shelter", {"shelterId": name, "observedAt": at("11:00")} | values)


def test_an_empty_store_knows_nothing(store):
    assert {(total.value, total.text) for total in totals(store).values()} == {(None, "no reports")}


def test_beds_are_only_those_that_could_be_offered_and_silence_is_counted(store):
    put(
        store,
        *map(hospital, "abcd"),
        status("a", "operating", "11:00", acceptable_severe=3),
        status("b", "operating", "01:00", acceptable_severe=50),
        status("c", "needs-support", "11:00", acceptable_severe=9),
    )
    found = totals(store)
    assert (found["bedsSevere"].value, found["bedsSevere"].caveat) == (3, "no figure from 2")
    assert found["bedsModerate"].text == "unknown"
    assert (found["hospitalsOperating"].value, found["hospitalsOperating"].caveat) == (
        2,
        "no figure from 1, includes 1 old",
    )


def test_follow_ups_replace_and_a_zero_among_unknowns_is_unknown(store):
    put(
        store,
        outage("a", "08:00", 900),
        outage("a", "10:00", 400),
        outage("b", "10:00", None),
        outage("w", "10:00", 0, "water"),
        shelter("shut", opening="閉鎖", evacuees=30),
        shelter("silent"),
        regulation("r", 139.5, 35.5),
        regulation("lifted", 139.5, 35.5, "規制なし"),
    )
    found = totals(store)
    assert (found["withoutPower"].value, len(found["withoutPower"].unknown)) == (400, 1)
    assert [found[key].value for key in ("withoutWater", "evacuees", "closures")] == [0, None, 1]


def test_a_prefectures_outage_is_not_added_to_those_of_its_municipalities(store):
    def area(code, households):
        values = {"outageId": code, "areaCode": code, "households": households}
        return compose("outage", values | {"observedAt": at("10:00"), "utility": "power"})

    put(store, area("14", 1000), area("14203", 600), area("14204", 300), area("13201", 5))
    assert totals(store)["withoutPower"].value == 1000


def test_the_trend_is_what_the_board_showed_at_each_time(drill):
    loader = PictureLoader(drill)
    past = trend(loader.load(), timedelta(hours=6))
    assert len(past) == TREND_STEPS
    for time in list(past)[::5]:
        assert [t.text for t in past[time]] == [
            t.text for t in current_totals(loader.load(time), past[time].scope)
        ]


def test_the_silent_in_the_worst_shaking_are_rung_first(drill):
    now = PictureLoader(drill).load()
    calls = call_list.calls(now)
    severities = [call.area.state.severity for call in calls]
    assert severities == sorted(severities, reverse=True)
    assert severities[0] > severities[-1]
    silent = {s.id for s in now.subjects("hospital") if s.state.key == "not-reported" or s.is_old}
    assert silent <= {call.hospital.id for call in calls}
    assert len(calls) < len(now.subjects("hospital")) / 2


def test_with_no_bulletin_the_silent_are_still_rung_on_their_emergency_number(store):
    old = {"hospitalId": "old", "status": "operating", "observedAt": at("01:00")}
    put(
        store,
        *map(hospital, ("fine", "old", "silent")),
        status("fine", "operating", "11:00"),
        compose("hospital-status", old | {"urgent/telephone": "000-1"}),
    )
    calls = call_list.calls(picture(store))
    assert [(call.hospital.id, call.telephone) for call in calls] == [
        ("silent", ""),
        ("old", "000-1"),
    ]


def test_a_citys_outage_is_not_added_to_its_wards_nor_two_suppliers_to_the_same_towns(store):
    def area(name, code, households):
        values = {"outageId": name, "areaCode": code, "households": households}
        return compose("outage", values | {"observedAt": at("10:00"), "utility": "power"})

    put(store, area("city", "14100", 500), area("a", "14101", 300), area("b", "14104", 150))
    assert totals(store)["withoutPower"].value == 500
    put(store, area("east", "14", 400), area("west", "140007", 400))
    assert totals(store)["withoutPower"].value == 800


def test_the_zeros_of_shelters_that_have_not_reported_are_no_head_count(store):
    put(store, shelter("a", evacuees=0), shelter("b", evacuees=0))
    assert totals(store)["evacuees"].text == "unknown"
