"""Names to which an edition adds a mark or a state."""

import pytest

from console.layers.picture import load_subjects
from console.layers.subject import Doubt


def edition(hour, *names, position=("所在地", "石川県輪島市河井町18-1")):
    rows = "".join(f"{name},{position[1]},300,{hour},2024/1/9 {hour}:00\n" for name in names)
    return f"避難所名,{position[0]},収容人数,避難者数,更新日時\n{rows}"


@pytest.mark.parametrize(
    "position", [("所在地", "石川県輪島市河井町18-1"), ("緯度,経度", "37.39,136.9")]
)
def test_a_marked_name_is_the_same_place(load, store, position):
    names = ("★架空小", "架空小※", "架空小", "架空小【満員】", "架空小（閉鎖）")
    for hour, name in enumerate(names, 10):
        load(edition(hour, name, position=position))
    assert [shelter.state.key for shelter in load_subjects(store, "shelter")] == ["not-open"]


def test_other_words_in_brackets_tell_places_apart(load, store):
    load(edition(10, "架空小（体育館）"))
    load(edition(11, "架空小（校舎）"))
    assert len(load_subjects(store, "shelter")) == 2


def test_a_state_in_a_name_is_read_or_doubted(load, store):
    load(edition(10, "甲小【満員】", "乙小（受入停止）", "丙小（ペット不可）"))
    shelters = load_subjects(store, "shelter")
    assert {s.name[0]: (s.state.key, Doubt.REMARK in s.doubts) for s in shelters} == {
        "甲": ("full", False),
        "乙": ("has-room", True),
        "丙": ("has-room", False),
    }


def test_a_place_stored_under_its_marked_name_keeps_its_id(load, store, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr("console.importers.worded_ids.unmarked", lambda name: name)
        load(edition(10, "★架空小"))
    assert not load(edition(11, "★架空小")).warnings
    assert len(load_subjects(store, "shelter")) == 1
