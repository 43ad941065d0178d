from dataclasses import replace
from datetime import timedelta

from shapely import Point

from console.exports.brief import changes, decisions, orders_in_force
from console.exports.handout import HandoutRequest, gather
from console.exports.map_index import index_of
from console.misp.compose import compose
from console.operations.alerts.alert import Alert
from console.operations.alerts.listing import open_alerts
from console.operations.alerts.sources.calls import RESCUE
from console.operations.command.form4.narrative import narrative
from console.operations.totals.briefs import record_brief
from console.operations.totals.scope import Scope
from console.operations.totals.tally import tally
from tests.command import HIRATSUKA, building, casualty, order
from tests.reports import at, picture, put, regulation

LISTED = {"supportPointId": "w", "service": "water", "place/geometry": Point(139.35, 35.33)}


def test_news_outside_the_main_kinds_is_counted_until_it_has_been_briefed(noon):
    put(noon, compose("support-point", LISTED))
    assert changes(gather(noon, HandoutRequest())) == []

    put(noon, compose("support-point", LISTED | {"observedAt": at("09:00"), "open": False}))
    handout = gather(noon, HandoutRequest())

    def since(clock):
        return changes(replace(handout, totals=replace(handout.totals, briefed_at=at(clock))))

    (line,) = changes(handout)
    assert line.startswith("Support points 1")
    assert since("08:00") == [line]
    assert since("10:00") == []


def brief(store):
    handout = gather(store, HandoutRequest())
    record_brief(store, handout.totals, handout.full_totals, "desk")


def test_more_people_to_rescue_are_news_before_they_are_confirmed(noon):
    put(noon, casualty("a", "09:00", 2, "要救助", confirmed=False), casualty("d", "09:00", 1))
    brief(noon)
    assert changes(gather(noon, HandoutRequest())) == []

    put(noon, casualty("b", "10:00", 4, "要救助", confirmed=False))
    put(noon, casualty("e", "10:00", 3, confirmed=False))
    handout = gather(noon, HandoutRequest())
    assert changes(handout) == [
        "Deaths +3 people unconfirmed, Awaiting rescue +4 people unconfirmed"
    ]
    dead, waiting = handout.totals["dead"], handout.totals["awaitingRescue"]
    assert (waiting.change_text, waiting.change) == ("+4", None)
    assert (dead.change_text, dead.caveat.split(", ")[0]) == (
        "±0",
        "also 3 people unconfirmed (+3)",
    )


def test_a_closure_that_was_heard_of_after_the_brief_is_news(noon):
    put(noon, casualty("d", "09:00", 1))
    brief(noon)
    put(noon, regulation("r", 139.35, 35.33))
    (line,) = changes(gather(noon, HandoutRequest()))
    assert line.startswith("Closed: ")


def test_a_shelters_urgent_request_needs_deciding_until_it_is_being_arranged(noon):
    asked = {"requestId": "r", "shelterId": "s", "title": "Blankets", "urgent": True}
    put(noon, compose("shelter", {"shelterId": "s", "name": "School"}))

    def to_decide(clock, progress):
        put(
            noon,
            compose("shelter-request", asked | {"observedAt": at(clock), "progress": progress}),
        )
        request = HandoutRequest(alerts=open_alerts(picture(noon), 1.0))
        return list(decisions(gather(noon, request)))

    assert to_decide("09:00", "未対応") == [
        ("Urgent request from a shelter 1 report: School", False)
    ]
    assert to_decide("10:00", "手配中") == []


def test_a_later_brief_still_says_where_orders_stand_and_rescues_wait(noon):
    said = {"municipality": HIRATSUKA, "areaName": "North", "orderType": "緊急安全確保"}
    put(noon, order("o", "09:00", [], "evacuation-order", **said))
    put(noon, casualty("c-trapped", "09:00", 2, "要救助", district="South"))
    brief(noon)
    handout = gather(noon, HandoutRequest(alerts=[Alert(RESCUE, "call", "c", "secret")]))
    (standing,) = picture(noon).subjects("evacuation-order")
    assert orders_in_force(handout) == f"{standing.state.label}: {standing.name}"
    ((line, _is_urgent),) = decisions(handout)
    assert line.endswith("South")


def test_paper_gives_head_counts_their_age_and_numbers_of_buildings(noon):
    counted = {"shelterId": "s", "name": "School", "evacuees": 120}
    put(noon, compose("shelter", counted | {"observedAt": at("09:00") - timedelta(days=1)}))
    put(noon, compose("shelter-request", {"requestId": "r", "shelterId": "s"}))
    put(noon, building("one"), building("many", count=200))
    index = index_of(gather(noon, HandoutRequest()), lambda _point: "A1")
    lines = {e.name: e.state_text(view.layer) for view, entries in index for e in entries}
    assert lines["School"] == "Open, room unknown\nEvacuees 120\nOld information"
    assert "School Request" in lines
    said = [
        e.state_text(view.layer)
        for view, entries in index_of(gather(noon, HandoutRequest()), str)
        for e in entries
    ]
    assert any(text.endswith(" 200") for text in said)
    view = picture(noon).views["facility-damage"]
    (count,) = [field for field in view.layer.fields if field.column and field.path == "count"]
    assert sorted(map(count.text, view.subjects)) == ["1", "200"]


def test_a_lifting_names_the_level_that_has_ended(noon):
    said = {"municipality": HIRATSUKA, "areaName": "全域"}
    put(noon, order("o", "09:00", [], "evacuation-order", orderType="高齢者等避難", **said))
    brief(noon)
    put(noon, order("o", "10:00", [], "evacuation-order", orderType="解除", **said))
    (line,) = changes(gather(noon, HandoutRequest()))
    assert line.startswith("Lifted (Evacuation of the elderly): ")


def test_a_closure_that_was_in_the_last_brief_is_not_told_as_new(noon):
    def close(name, clock):
        said = {"roadRegulationId": name, "roadName": "Coast", "observedAt": at(clock)}
        put(noon, compose("road-regulation", said | {"regulationClassification": "全面通行止め"}))

    noon.set_drill_clock(at("10:00"))
    close("old", "09:00")
    brief(noon)
    noon.set_drill_clock(at("12:00"))
    for name in ("old", "a", "b"):
        close(name, "11:00")
    lines = sorted(changes(gather(noon, HandoutRequest())))
    assert lines == ["Closed, still: Coast", "Closed: Coast (2 reports)"]


def test_a_full_shelter_is_named(noon):
    for name, evacuees in (("Hall", 300), ("School", 10)):
        said = {"shelterId": name, "name": name, "evacuees": evacuees, "capacity": 100}
        put(noon, compose("shelter", said | {"observedAt": at("09:00")}))
    (line,) = changes(gather(noon, HandoutRequest()))
    assert line.endswith(": Hall")


def test_form_4_keeps_the_levels_that_an_order_had_before(noon):
    said = {"municipality": HIRATSUKA, "areaName": "North"}
    for clock, level in (("08:00", "緊急安全確保"), ("09:00", "避難指示"), ("10:00", "解除")):
        put(noon, order("o", clock, [], "evacuation-order", orderType=level, **said))
    moment = picture(noon).moment
    text = narrative(moment, tally(moment, Scope(moment.boundaries.by_code(HIRATSUKA))))
    assert text["issue/evacuation"].endswith("10:00 解除）［それ以前：緊急安全確保 5月1日 08:00］")
