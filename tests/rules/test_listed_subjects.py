"""The latest state of subjects that lists drop, join or repeat, and the marks that it carries."""

from dataclasses import replace
from datetime import timedelta

import pytest

from console import times
from console.layers import find_layer
from console.layers.picture import PictureLoader, load_subjects
from console.layers.subject import Doubt
from console.misp.compose import compose
from console.operations.entry import lists
from console.sync import clocks
from tests.lists.conftest import Desk
from tests.reports import at, damage, hospital, put, status

HEADINGS = "路線名,規制内容,緯度,経度"
HOUR = timedelta(hours=1)


@pytest.fixture
def desk(make_store, tmp_path):
    return Desk(make_store(), tmp_path / "files")


def closures(desk, roads, when, kind="全面通行止め"):
    rows = [f"{road}線,{kind},{35.4 + ord(road) % 32 / 50},139.3" for road in roads]
    desk.load("kisei.csv", [HEADINGS, *rows], when)


def report_again(store, subject, when, **changes):
    put(store, compose(subject.kind, {**subject.values, "observedAt": at(when), **changes}))


def test_a_dropped_closure_is_doubted_from_then_until_a_later_report(desk):
    def doubted(when=None):
        return desk.doubted("road-regulation", Doubt.UNLISTED, when)

    closures(desk, "abcd", "09:00")
    closures(desk, "a", "10:00")
    assert (doubted("09:30"), doubted("10:30")) == ([], ["b線", "c線", "d線"])
    _a, b, c, d = desk.subjects("road-regulation")
    report_again(desk.store, b, "10:00")
    report_again(desk.store, c, "10:01")
    report_again(desk.store, d, "09:30", regulationClassification="規制なし")
    assert doubted() == ["b線"]


def test_a_closure_that_is_listed_again_keeps_what_was_said_just_before_its_ending(desk):
    closures(desk, "ab", "09:00")
    closures(desk, "a", "10:00")
    lists.end_unlisted(desk.store, lists.load_unlisted(desk.store), "desk")
    ended = desk.subjects("road-regulation")[1]
    before = {k: v for k, v in ended.values.items() if not k.startswith(("message/", "end/"))}
    said = {"observedAt": ended.observed - timedelta(microseconds=1), "note": "last word"}
    put(desk.store, compose("road-regulation", before | said))
    closures(desk, "ab", "11:00")
    back = desk.subjects("road-regulation")[1]
    assert (back.state.key, back.values["note"]) == ("closed", "last word")


def test_the_history_of_joined_shelters_is_one_with_the_undated_first(store):
    def shelter(name, when, evacuees):
        said = {"shelterId": name, "name": name, "evacuees": evacuees}
        return compose("shelter", said | {"observedAt": when and at(when)})

    put(store, shelter("a", "09:00", 2), shelter("a", "11:00", 4))
    put(store, shelter("b", None, 1), shelter("b", "10:00", 3))
    lists.join(store, *load_subjects(store, "shelter"), "desk")
    (joined,) = load_subjects(store, "shelter")
    layer, moment = find_layer(store.catalogue, "shelter"), PictureLoader(store).moment()
    assert [past.values["evacuees"] for past in layer.history(moment, joined)] == [1, 2, 3, 4]
    (alone,) = layer.load(replace(moment, only=frozenset({joined.id})))
    assert alone.values["evacuees"] == 4


def test_a_layer_reads_only_the_subjects_asked_for_and_the_live_history_has_all(store):
    put(store, damage("a", 139, 35), damage("a", 139, 35, "23:00"), damage("b", 139, 35.1))
    layer, moment = find_layer(store.catalogue, "road-damage"), PictureLoader(store).moment()
    (subject,) = layer.load(replace(moment, only=frozenset("a")))
    assert (subject.id, len(layer.history(moment, subject))) == ("a", 2)


def test_a_plain_layer_reloads_only_what_changed_in_its_own_type(store):
    layer, moment = find_layer(store.catalogue, "landslide"), PictureLoader(store).moment()
    assert layer.touched_by({"landslide": {"a"}}, moment) == {"a"}
    assert layer.touched_by({"landslide": {"a"}, "area": {"b"}}, moment) is None


def test_a_drills_report_is_marked_only_in_a_real_store(store, make_store):
    fiction = compose("outage", {"outageId": "fiction", "message/exercise": True})
    for opened, expected in ((store, []), (make_store(), ["fiction"])):
        put(opened, fiction, compose("outage", {"outageId": "fact"}))
        marked = [s.id for s in load_subjects(opened, "outage") if Doubt.DRILL in s.doubts]
        assert marked == expected


def test_an_undated_report_adds_no_second_doubt_to_a_dispute(make_store, monkeypatch):
    store = make_store()
    monkeypatch.setattr(times, "now", lambda: at("12:00"))
    put(store, *(status("a", "operating", "11:00", doctors=count) for count in (1, 2)))
    put(store, status("a", "needs-support", None))
    assert [subject.doubts for subject in load_subjects(store, "hospital")] == [(Doubt.CONFLICT,)]


def test_a_report_that_came_before_its_date_stands_once_beside_one_that_came_on_time(
    make_store, monkeypatch
):
    store = make_store()
    for doctors, arrives in enumerate(("09:00", "12:00")):
        monkeypatch.setattr(times, "now", lambda clock=arrives: at(clock))
        put(store, status("a", "operating", "12:00", doctors=doctors))
    (subject,) = load_subjects(store, "hospital-status")
    assert (len(subject.reports), subject.doubts) == (2, (Doubt.FUTURE,))


@pytest.mark.parametrize(("minutes", "reports"), [(-60, 2), (-59, 2), (-1, 2), (0, 1)])
def test_a_slow_clocks_report_stands_once_beside_what_it_may_follow(
    make_store, monkeypatch, minutes, reports
):
    store, noon = make_store(), at("12:00")
    monkeypatch.setattr(times, "now", lambda: noon)
    put(store, hospital("a"), status("a", "needs-support", noon - HOUR))
    clocks.record_gap(store, HOUR, "other")
    put(store, status("a", "operating", noon + timedelta(minutes=minutes)))
    (subject,) = load_subjects(store, "hospital-status")
    assert len(subject.reports) == reports
