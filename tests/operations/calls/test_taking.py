"""Calls and the reports that they make, against a plain tally."""

import random
from collections import Counter

import pytest
from shapely import Point

from console.layers.picture import PictureLoader
from console.layers.public import public_layers, public_picture
from console.misp.compose import compose
from console.operations.alerts.listing import open_alerts, sign_for
from console.operations.calls.nearby import known_near
from console.operations.calls.taking import CallRecorder
from console.operations.entry.recording import follow_up, record, signed
from tests.reports import picture, put

HOUSE = Point(136.92, 37.08)
COLLAPSE = {"incident": "collapse", "place/geometry": HOUSE, "injured": "2", "trapped": "1"}


def recorded(store, step, *arguments):
    moment = PictureLoader(store).moment()
    with signed(store, "desk") as writer:
        return getattr(CallRecorder(moment, writer, "desk"), step)(*arguments)


def people(store):
    counts = Counter()
    for report in store.latest("casualty"):
        counts[report.values["casualtyType"]] += report.values.get("people", 0)
    return +counts


@pytest.mark.parametrize("seed", range(3))
def test_the_reports_always_add_up_to_the_calls(store, seed):
    dice, calls = random.Random(seed), {}
    for _step in range(25):
        counts = {path: dice.randint(0, 3) for path in ("injured", "trapped")}
        told = {path: str(count) for path, count in counts.items()}
        standing = [name for name, call in calls.items() if call["ending"] != "mistaken"]
        name, step = dice.choice(standing or [None]), dice.choice(["new", "repeat", "amend", "end"])
        if step == "new" or name is None:
            calls[recorded(store, "take", COLLAPSE | told)] = counts | {"ending": None}
        elif step == "end":
            calls[name]["ending"] = dice.choice(["done", "mistaken"])
            recorded(store, "change", name, {"ending": calls[name]["ending"]})
        elif step == "amend":
            recorded(store, "change", name, told)
            is_reopened = counts["trapped"] > calls[name]["trapped"]
            calls[name] |= counts | ({"ending": None} if is_reopened else {})
        else:
            recorded(store, "take", COLLAPSE | told, ("call", name))
            call = calls[name]
            is_worse = counts["trapped"] or counts["injured"] > call["injured"]
            is_reopened = call["ending"] and is_worse
            call |= {path: max(call[path], count) for path, count in counts.items()}
            call |= {"ending": None, "trapped": counts["trapped"]} if is_reopened else {}
        true = [call for call in calls.values() if call["ending"] != "mistaken"]
        expected = {
            "程度不明": sum(call["injured"] for call in true),
            "要救助": sum(call["trapped"] for call in true if not call["ending"]),
        }
        assert (people(store), len(store.latest("facility-damage"))) == (
            +Counter(expected),
            len(true),
        )


def test_what_staff_confirmed_outlives_a_call_that_was_mistaken(store):
    name = recorded(store, "take", COLLAPSE)
    injured = picture(store).find(("casualty", f"{name}-injured"))
    record(
        store,
        "desk",
        follow_up(store, injured, {"casualtyType": "重傷者", "confirmed": True}, "desk"),
    )
    recorded(store, "change", name, {"ending": "mistaken"})
    assert (people(store), store.latest("facility-damage")) == ({"重傷者": 2}, [])


def test_more_people_are_counted_after_staff_have_regraded_the_first(store):
    name = recorded(store, "take", COLLAPSE)
    for path, harm in (("injured", "重傷者"), ("trapped", "死者")):
        first = picture(store).find(("casualty", f"{name}-{path}"))
        changes = {"casualtyType": harm, "confirmed": True}
        record(store, "desk", follow_up(store, first, changes, "desk"))
    settled = {"重傷者": 2, "死者": 1}
    recorded(store, "take", COLLAPSE | {"injured": "5", "trapped": "3"}, ("call", name))
    assert people(store) == settled | {"程度不明": 3, "要救助": 3}
    assert len(open_alerts(picture(store), 1)) == 1
    recorded(store, "change", name, {"injured": "4", "ending": "done"})
    assert people(store) == settled | {"程度不明": 2}
    recorded(store, "change", name, {"ending": "mistaken"})
    assert people(store) == settled


def test_only_an_owner_ends_a_rescue_alert_and_more_people_raise_it_again(store):
    name = recorded(store, "take", COLLAPSE)
    sign_for(store, open_alerts(picture(store), 1), "desk")
    assert [alert.type.code for alert in open_alerts(picture(store), 1)] == ["awaiting-rescue"]
    recorded(store, "change", name, {"owner": "fire brigade"})
    assert open_alerts(picture(store), 1) == []
    recorded(store, "take", COLLAPSE | {"trapped": "3"}, ("call", name))
    assert len(open_alerts(picture(store), 1)) == 1


@pytest.mark.parametrize("incident", ["collapse", "fire", "landslide", "road"])
def test_nothing_that_was_typed_is_public(store, incident):
    typed = dict.fromkeys(("caller", "ringBack", "words", "owner"), "SECRET")
    address = {"place/address": "七尾市和倉町1-2 SECRETさん宅", "incident": incident}
    recorded(store, "take", COLLAPSE | typed | address)
    views = public_picture(store, public_layers(store), None).picture.views.values()
    shown = [subject.values for view in views for subject in view.subjects]
    assert len(shown) >= 3
    assert ("七尾市和倉町" in str(shown), "SECRET" in str(shown), "町1-2" in str(shown)) == (
        True,
        False,
        False,
    )


def test_nearby_lists_each_event_once_and_knows_a_house_by_its_number(store):
    first = recorded(store, "take", COLLAPSE | {"place/address": "石川県七尾市和倉町1-2"})
    recorded(store, "take", COLLAPSE, ("call", first))
    recorded(store, "take", COLLAPSE | {"place/geometry": Point(136.9212, 37.08)})
    recorded(store, "take", COLLAPSE | {"place/geometry": Point(136.96, 37.04)})

    def found(point, address, is_exact):
        near = known_near(picture(store), point, address, is_exact=is_exact)
        return [(n.subject.id == first, n.is_same_place) for n in near]

    assert found(HOUSE, "", True) == [(True, True), (False, False)]
    assert found(None, "和倉町１番地の２", False) == [(True, True)]
    assert found(None, "和倉町1-23", False) == []


def test_a_desk_that_gets_only_the_reports_is_alerted_to_the_rescue(store):
    values = {"casualtyId": "far-trapped", "casualtyType": "要救助", "municipality": "七尾市"}
    put(store, compose("casualty", values | {"observedAt": store.now(), "confirmed": False}))
    (alert,) = open_alerts(picture(store), 1)
    assert (alert.type.code, "number unknown" in alert.message) == ("awaiting-rescue", True)
    sign_for(store, [alert], "desk")
    assert open_alerts(picture(store), 1) == []
