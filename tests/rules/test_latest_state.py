"""Which report speaks for a subject, and when staff are told to doubt it."""

import pytest
from shapely import Point

from console import times
from console.layers import find_layer
from console.misp.catalogue import built_in
from console.misp.compose import compose
from tests.reports import at, picture, put, regulation, status


def shown(store, clock=None, kind="hospital"):
    (subject,) = picture(store, clock).subjects(kind)
    return subject.state.key, [doubt.name for doubt in subject.doubts]


@pytest.mark.parametrize(
    ("when", "doubts"),
    [
        ("05:59", ["STALE"]),
        ("06:10", []),
        ("12:04", []),
        ("12:09", ["FUTURE"]),
        (None, ["UNDATED"]),
    ],
)
def test_a_report_is_doubted_if_old_undated_or_ahead_of_the_clock(store, when, doubts):
    put(store, status("a", "operating", when))
    assert shown(store) == ("operating", doubts)


def test_silence_and_landmarks_do_not_age(store):
    put(store, status("a", "not-reported", None))
    put(store, compose("landmark", {"landmarkId": "m", "name": "m"}))
    assert shown(store) == ("not-reported", [])
    assert shown(store, kind="landmark")[1] == []


def test_a_report_from_the_future_is_pointed_out_even_when_a_worse_one_speaks(store):
    put(store, status("a", "needs-support", "12:04"), status("a", "operating", "23:00"))
    put(store, status("a", "operating", "11:00"))
    assert shown(store) == ("needs-support", ["FUTURE"])
    assert shown(store, "11:30") == ("operating", [])


def test_an_undated_report_does_not_speak_beside_one_from_the_future(store):
    put(store, status("a", "operating", "23:00"), status("a", "needs-support", None))
    assert shown(store) == ("operating", ["FUTURE"])


def test_a_report_is_fresh_for_its_whole_term(store):
    put(store, status("a", "operating", "05:00"))
    assert (shown(store, "11:00")[1], shown(store, "11:01")[1]) == ([], ["STALE"])


@pytest.mark.parametrize(
    ("other", "doubts"),
    [
        ({"teams": 2}, []),
        ({"message/permitted": ["police"]}, []),
        ({"note": "flooded"}, ["CONFLICT"]),
    ],
)
def test_reports_of_one_time_conflict_only_in_substance(store, other, doubts):
    first = status("a", "operating", "11:00")
    put(store, first, compose("hospital-status", {**first.values, **other}))
    assert shown(store) == ("operating", doubts)


def test_one_dissenting_report_among_three_is_a_conflict(store):
    for number, state in enumerate(["needs-support", "needs-support", "operating"]):
        said = {**status("a", state, "11:00").values, "teams": number}
        put(store, compose("hospital-status", said))
    assert shown(store) == ("needs-support", ["CONFLICT"])


@pytest.mark.parametrize(
    ("dated", "undated", "arrives", "doubts"),
    [
        ("operating", "needs-support", "11:30", ["CONFLICT"]),
        ("operating", "needs-support", "11:00", []),
        ("operating", "operating", "11:30", []),
        ("operating", "not-reported", "11:30", []),
        ("needs-support", "operating", "11:30", []),
    ],
)
def test_an_undated_report_raises_doubt_only_if_worse_and_later(
    make_store, monkeypatch, dated, undated, arrives, doubts
):
    store = make_store()
    monkeypatch.setattr(times, "now", lambda: at(arrives))
    put(store, status("a", dated, "11:00"), status("a", undated, None))
    monkeypatch.setattr(times, "now", lambda: at("12:00"))
    assert shown(store) == shown(store, "11:30") == (dated, doubts)
    assert shown(store, "11:29") == (dated, [])


def test_history_shows_each_report_as_it_stood_then_and_none_from_later(store):
    until = {"end/determinate": at("10:00")}
    put(store, regulation("x", 139.5, 35.5, **until), regulation("x", 139.5, 35.5, "不明", "11:00"))

    def history(clock):
        then = picture(store, clock)
        (subject,) = then.subjects("road-regulation")
        past = find_layer(store.catalogue, subject.kind).history(then.moment, subject)
        return [step.state.key for step in past]

    assert (history(None), history("10:30")) == (["closed", "unclear"], ["closed"])


def test_a_withdrawal_uncovers_the_report_before_it(store):
    put(store, status("a", "operating", "10:00"), mistake := status("a", "needs-support", "11:00"))
    with store.writing("desk") as writer:
        writer.withdraw("hospital-status", mistake.id)
    assert shown(store) == shown(store, "11:30") == ("operating", [])


def test_a_subject_goes_by_its_name_or_else_its_id_and_is_drawn_if_placed(store):
    place = {built_in("landmark").geometries[0].path: Point(139.5, 35.5)}
    put(store, compose("landmark", {"landmarkId": "1", "name": "Tower"} | place))
    put(store, compose("landmark", {"landmarkId": "2"}))
    layer = find_layer(store.catalogue, "landmark")
    found = {mark.name: layer.shows(mark) for mark in picture(store).subjects("landmark")}
    assert found == {"Tower": True, "2": False}
