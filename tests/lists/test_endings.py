"""What staff's answers do to a subject that its list has dropped."""

import pytest

from console.layers import BUILT_IN
from console.layers.picture import load_subjects
from console.layers.subject import Doubt
from console.operations.entry import lists
from tests.reports import at

HEADINGS = "避難所名,緯度,経度,開設状況,避難者数,要配慮者数"
STAYS, DROPPED = "甲,35.33,139.34,開設中,10,1", "乙,35.34,139.35,開設中,120,7"


@pytest.fixture
def dropped(desk):
    desk.load("list.csv", [HEADINGS, STAYS, DROPPED], "09:00")
    desk.load("list.csv", [HEADINGS, STAYS], "10:00")
    return lists.load_unlisted(desk.store)


def shelter(desk, time=None):
    return next(s for s in desk.subjects("shelter", time) if s.name == "乙")


def test_keeping_a_shelter_does_not_renew_its_head_count(desk, other, dropped):
    lists.keep_unlisted(desk.store, dropped, "desk")
    desk.sync(other)
    for kept in map(shelter, (desk, other)):
        assert (kept.state.key, kept.values["evacuees"], kept.observed) == (
            "open",
            120,
            at("09:00"),
        )
        assert Doubt.UNLISTED not in kept.doubts
    assert Doubt.UNLISTED in shelter(desk, "10:30").doubts


def test_a_kept_shelter_that_is_dropped_anew_is_asked_about_again(desk, dropped):
    lists.keep_unlisted(desk.store, dropped, "desk")
    desk.load("list.csv", [HEADINGS, STAYS, DROPPED], "11:00")
    desk.load("list.csv", [HEADINGS, STAYS], "12:00")
    assert Doubt.UNLISTED in shelter(desk).doubts


def test_an_ending_repeats_no_figure(desk, dropped):
    lists.end_unlisted(desk.store, dropped, "desk")
    assert shelter(desk).state.key == "not-open"
    assert not {"evacuees", "needingCare"} & shelter(desk).values.keys()


def test_every_ending_gives_its_state(drill, store):
    for layer in (layer for layer in BUILT_IN if layer.ending):
        subject = next(s for s in load_subjects(drill, layer.kind) if s.state.severity)
        with store.writing("test") as writer:
            writer.insert(lists._ending(drill, subject, "desk"))
        assert [s.state for s in load_subjects(store, layer.kind)] == [layer.ending.state]
