"""The totals on the summary board, and whom it says to ring."""

from datetime import timedelta

from console.misp.compose import compose
from console.operations.medical import call_list
from console.operations.totals import current_totals, trend
from tests.reports import at, hospital, picture, put, regulation, status


def total(store, key):
    return next(found for found in current_totals(picture(store)) if found.key == key)


def outage(name, households, utility="power", **values):
    said = {"outageId": name, "observedAt": at("10:00"), "utility": utility}
    return compose("outage", said | {"households": households} | values)


def test_no_hospital_in_need_is_zero_with_the_silent_beside_it(store):
    put(store, *map(hospital, "abc"), status("a", "operating", "11:00"))
    found = [
        total(store, key)
        for key in ("hospitalsNeedingSupport", "hospitalsNotReported", "hospitalsOperating")
    ]
    assert [(line.text, line.caveat) for line in found] == [
        ("0 hospitals", "no figure from 2"),
        ("2 hospitals", ""),
        ("1 hospital", "no figure from 2"),
    ]


def test_free_beds_are_added_by_severity(store):
    put(store, *map(hospital, "ab"))
    put(
        store,
        *(
            status(n, "operating", "11:00", acceptable_severe=2, acceptable_moderate=7)
            for n in "ab"
        ),
    )
    assert [total(store, f"beds{grade}").value for grade in ("Severe", "Moderate")] == [4, 14]


def test_a_road_is_closed_if_no_vehicle_may_pass_and_unknown_if_that_is_unclear(store):
    kinds = ["全面通行止め", "歩行者のみ通行可", "片側通行止め", "緊急車両のみ通行可", "不明"]
    put(store, *(regulation(kind, 139.5, 35.5, kind) for kind in kinds))
    assert (total(store, "closures").value, len(total(store, "closures").unknown)) == (2, 1)


def test_restored_households_are_not_counted_and_an_unnamed_utility_is_unknown(store):
    restored = {"restored/determinate": at("11:00")}
    put(store, outage("a", 40), outage("back", 900, **restored), outage("which", 7, None))
    assert (total(store, "withoutPower").value, total(store, "withoutPower").caveat) == (
        40,
        "no figure from 1",
    )


def test_a_closed_shelter_holds_nobody_whatever_it_last_counted(store):
    for name, opening, people in (("shut", "閉鎖", 30), ("open", "開設中", 12)):
        said = {"shelterId": name, "opening": opening, "evacuees": people}
        put(store, compose("shelter", said | {"observedAt": at("11:00")}))
    assert (total(store, "evacuees").value, total(store, "evacuees").caveat) == (12, "")


def test_the_longest_silence_is_rung_first_and_among_equals_a_disaster_base(store):
    numbers = {"disasterBase": True, "place/telephone": "000-2"}
    put(store, *map(hospital, ("a-recent", "b-long", "c-silent")))
    put(store, compose("hospital", {"hospitalId": "d-base", "name": "d-base"} | numbers))
    put(store, status("a-recent", "operating", "05:00"), status("b-long", "operating", "01:00"))
    calls = call_list.calls(picture(store))
    assert [call.hospital.id for call in calls] == ["d-base", "c-silent", "b-long", "a-recent"]
    assert calls[0].telephone == "000-2"


def test_the_trend_steps_evenly_from_the_first_report_and_knows_nothing_later(store):
    assert trend(picture(store), timedelta(hours=24)) == {}
    put(store, outage("a", 900, observedAt=at("06:00")), outage("a", 400))
    steps = trend(picture(store, "12:00"), timedelta(hours=24))
    times = list(steps)
    assert (times[0], times[-1] + (times[1] - times[0])) == (at("06:00"), at("12:00"))
    power = [
        next(line.value for line in steps[time] if line.key == "withoutPower") for time in times
    ]
    assert power == [900 if time < at("10:00") else 400 for time in times]
