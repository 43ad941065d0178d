"""A picture that is kept up to date is the same as one loaded afresh."""

import random
from datetime import timedelta

import pytest

from console.errors import HonbuError
from console.layers import picture as picture_module
from console.layers.kinds.road_damage import RoadDamageLayer
from console.layers.layer import Layer
from console.layers.picture import PictureLoader
from console.misp.compose import compose
from tests.reports import at, damage, hospital, put, regulation, road, status


def summary(view):
    subjects = {
        subject.id: (
            subject.name,
            subject.state,
            subject.geometry,
            subject.doubts,
            subject.observed,
            subject.values,
        )
        for subject in view.subjects
    }
    assert len(subjects) == len(view.subjects)
    assert all(view.find(subject.id) is subject for subject in view.subjects)
    doubts = {doubt: count for doubt, (_example, count) in view.doubts.items()}
    return subjects, dict(view.counts), doubts, view.unlocated, view.error


def any_report(dice, now):
    """On time, late, tied, undated or from the future."""
    name, lon = dice.choice("abcdef"), 139 + dice.randrange(3) / 10
    when = now.replace(minute=0) + timedelta(hours=dice.choice([0, 0, -1, -7, -30, 2]))
    when = dice.choice([when, when, when, now, None])
    closure = {
        "observedAt": when,
        "regulationClassification": dice.choice(["全面通行止め", "規制なし"]),
        "plannedEnd": now + timedelta(hours=1),
    }
    return dice.choice(
        [
            hospital(name, lon),
            status(name, dice.choice(["operating", "needs-support"]), when),
            status(name, "operating", when, acceptable_severe=dice.randrange(3)),
            regulation(name, lon, 35, **closure),
            road(name, (lon, 35), (lon, 35.1), observedAt=when),
            compose(
                "shelter", {"shelterId": name, "observedAt": when, "evacuees": dice.randrange(2)}
            ),
        ]
    )


@pytest.mark.parametrize("seed", range(3))
def test_renewing_equals_loading_afresh(store, monkeypatch, seed):
    dice, now, made, replay = random.Random(seed), at("09:00"), [], None
    monkeypatch.setattr(store, "now", lambda: now)
    loader = PictureLoader(store)
    for _step in range(60):
        with store.writing("test") as writer:
            for _change in range(dice.randrange(4)):
                if made and dice.random() < 0.35:
                    old = dice.choice(made)
                    writer.withdraw(old.type.name, old.id) or writer.insert(old)
                else:
                    made.append(any_report(dice, now))
                    writer.insert(made[-1])
        if dice.random() < 0.2:
            now += timedelta(minutes=dice.choice([1, 50, 400]))
        if dice.random() < 0.15:
            replay = None if replay else now - timedelta(hours=dice.randrange(9))
        kept, fresh = loader.load(replay), PictureLoader(store).load(replay)
        assert kept.span == fresh.span
        for kind, view in fresh.views.items():
            assert not view.error
            assert summary(kept.views[kind]) == summary(view), kind


def test_a_new_minute_reloads_only_the_hospitals_that_it_ages(store, monkeypatch):
    now = at("14:59")
    monkeypatch.setattr(store, "now", lambda: now)
    put(
        store,
        *(
            status(name, "operating", when)
            for name, when in zip("abc", ["09:00", "12:00", "15:05"], strict=True)
        ),
    )
    loader = PictureLoader(store)
    before = loader.load().views["hospital"]
    assert (before.find("a").is_old, before.find("c").is_disputed) == (False, True)
    now = at("15:01")
    after = loader.load().views["hospital"]
    assert (after.find("a").is_old, after.find("c").is_disputed) == (
        True,
        True,
    )  # c came before its date
    assert after.find("b") is before.find("b")


def test_a_report_reloads_only_its_own_subject(store):
    put(store, damage("a", 139, 35), damage("b", 139, 35.1))
    loader = PictureLoader(store)
    before = loader.load(at("12:00")).views["road-damage"]
    put(store, damage("b", 139, 35.1, "10:00", repair="repaired"))
    after = loader.load(at("12:00")).views["road-damage"]
    assert (after.find("a") is before.find("a"), after.find("b").state.key) == (True, "repaired")


def test_a_layer_with_a_load_of_its_own_is_loaded_whole(store, monkeypatch):
    plain = RoadDamageLayer.load
    monkeypatch.setattr(RoadDamageLayer, "touched_by", Layer.touched_by)
    monkeypatch.setattr(RoadDamageLayer, "load", lambda *given: plain(*given)[-1:])
    put(store, damage("a", 139, 35))
    loader = PictureLoader(store)
    loader.load(at("12:00"))
    put(store, damage("b", 139, 35.1))
    assert len(loader.load(at("12:00")).subjects("road-damage")) == 1


def test_a_large_road_network_comes_later_and_is_never_taken_for_none(store, monkeypatch):
    monkeypatch.setattr(picture_module, "_QUICK_CHANGES", 1)
    put(store, hospital("a"), *(road(name, (139, 35), (139, 35.1)) for name in "rs"))
    loader = PictureLoader(store)
    first = loader.load(defer_large=True)
    assert len(first.subjects("hospital")) == 1
    with pytest.raises(HonbuError, match="Roads: still loading"):
        first.subjects("road")
    loader.catch_up(first)
    put(store, road("t", (139, 35), (139, 35.1)))
    assert len(loader.load(defer_large=True).subjects("road")) == 3
