import html

import pytest
from shapely import Point

from console.errors import HonbuError
from console.geo.home_area import find_area, set_home_area
from console.misp.compose import compose
from console.operations.alerts.listing import open_alerts
from console.operations.entry.attachments import attachments_of
from console.operations.field_reports import inbox
from console.operations.totals import current_totals
from console.server.access import Grant
from console.server.answer import answer
from tests.phones import ANSWERS, PLACE, arrive, photo
from tests.reports import at, hospital, picture, put, status


def shelter(name="s1", **values):
    listed = {"name": "架空小学校", "place/geometry": Point(139.5, 35.5), "capacity": 200}
    return compose("shelter", {"shelterId": name, **listed, **values})


def received(store, *arguments, **changes):
    report_id = arrive(store, *arguments, **changes)
    return picture(store).find(("field-report", report_id))


def accept(store, report, with_note=True):
    inbox.accept(picture(store), report, "desk", with_note=with_note, with_photos=True)


def only(store, kind):
    (subject,) = picture(store).subjects(kind)
    return subject


def seen_outside(store):
    reply = answer(store, b'<GetChanges xmlns="urn:honbu:misp:1"/>', "test", Grant())
    return html.unescape(reply.decode())


def test_damage_with_no_position_counts_in_the_home_municipality(noon):
    set_home_area(find_area("七尾市"))
    accept(noon, received(noon, "damage", {"name": "架空町1-2"}, place=None))
    assert current_totals(picture(noon))["destroyed"].value == 2


def test_nothing_counts_or_leaves_until_it_is_accepted(noon):
    put(noon, hospital("h"), shelter())
    before = {kind: len(view.subjects) for kind, view in picture(noon).views.items()}
    reports = [received(noon, topic, {"note": "unchecked"}) for topic in ANSWERS]
    inbox.reject(noon, reports[0], "already known", "desk")
    after = {kind: len(view.subjects) for kind, view in picture(noon).views.items()}
    assert after == before | {"field-report": 4}
    assert only(noon, "hospital").state.key == only(noon, "shelter").state.key == "not-reported"
    assert "unchecked" not in seen_outside(noon)
    alerts = [alert for alert in open_alerts(picture(noon), 1) if alert.kind == "field-report"]
    assert [alert.type.code for alert in alerts] == ["urgent-field-report", *["field-report"] * 2]
    assert "花子" not in str(alerts)


def test_the_reporter_is_in_nothing_that_leaves_even_if_they_sign_their_words(noon):
    put(noon, hospital("h"), shelter())
    signed = "至急 架空花子 ０９０（００００）１２３４"
    own = {
        "closure": {"closure/cause": signed, "name": "架空花子宅の前"},
        "damage": {"name": "花子の家"},
        "shelter": {"shelter/needs": signed},
    }
    for topic in ANSWERS:
        accept(noon, received(noon, topic, {"note": signed} | own.get(topic, {})))
    outside = seen_outside(noon)
    assert outside.count("至急 … …") == 6
    assert "花子" not in outside


def test_a_closure_is_dated_when_it_was_written_and_is_accepted_once(noon):
    report = received(noon, "closure", {"note": "私信"}, [photo((40, 30))], age=3600)
    accept(noon, report, with_note=False)
    with pytest.raises(HonbuError, match="Another desk"):
        accept(noon, report)
    closure = only(noon, "road-regulation")
    assert (closure.name, closure.state.key, closure.values["reason"]) == (
        "架空街道",
        "closed",
        "陥没",
    )
    assert (f"{closure.observed:%H:%M}", closure.geometry) == ("11:00", Point(139.5, 35.5))
    assert not closure.values.get("note")
    assert len([*attachments_of(noon, closure.reports[0])]) == 1
    again = received(noon, "closure", place=PLACE | {"lon": 139.5003})
    assert "Already known nearby: 架空街道" in "".join(inbox.cautions(picture(noon), again))


@pytest.mark.parametrize(
    ("sort", "kind", "state"),
    [
        ("住家", "facility-damage", "destroyed"),
        ("landslide", "landslide", "damaged"),
        ("river-damage", "river-damage", "damaged"),
        ("road-damage", "road-damage", "passable"),
    ],
)
def test_damage_becomes_its_own_kind_and_a_rough_place_stays_rough(noon, sort, kind, state):
    accept(noon, received(noon, "damage", {"damage/sort": sort}, place=PLACE | {"rough": True}))
    assert (only(noon, kind).state.key, only(noon, kind).is_approximate) == (state, True)


def test_people_who_need_rescue_are_urgent_and_are_counted(noon):
    report = received(noon, "damage", {"damage/trapped": 2})
    assert report.state.key == "urgent"
    accept(noon, report)
    casualty = only(noon, "casualty").values
    assert (casualty["casualtyType"], casualty["people"]) == ("要救助", 2)
    assert only(noon, "facility-damage").values["count"] == 2
    assert [alert.type.code for alert in open_alerts(picture(noon), 1)] == ["awaiting-rescue"]
    assert "花子" not in seen_outside(noon)


@pytest.mark.parametrize("is_listed", [True, False])
def test_head_counts_by_name_are_one_shelter_and_the_later_count_stands(noon, is_listed):
    put(noon, *[shelter(opening="未開設")] * is_listed)
    early, late = (
        received(noon, "shelter", {"shelter/evacuees": count}, age=age)
        for count, age in ((120, 7200), (150, 60))
    )
    accept(noon, late)
    assert "only joins its history" in "".join(inbox.cautions(picture(noon), early))
    accept(noon, early)
    found = only(noon, "shelter").values
    assert (found["evacuees"], found["opening"], found["openRequests"]) == (150, "開設中", 2)


def test_the_desk_must_choose_between_namesakes_and_date_what_has_no_time(noon):
    put(noon, shelter("s1"), shelter("s2"))
    for topic in ("shelter", "hospital"):
        with pytest.raises(HonbuError, match="Choose it"):
            accept(noon, received(noon, topic))
    with pytest.raises(HonbuError, match="Give the time"):
        accept(noon, received(noon, age=10**9))
    accept(noon, received(noon, "shelter", {"shelter/shelterId": "s2"}))
    assert picture(noon).find(("shelter", "s2")).values["evacuees"] == 120


def test_a_hospitals_beds_keep_their_age_and_an_older_report_hides_nothing(noon):
    put(noon, hospital("h"), status("h", "operating", "09:00", acceptable_severe=3))
    accept(noon, received(noon, "hospital"))
    accept(noon, received(noon, "hospital", {"hospital/status": "operating"}, age=3600))
    found = only(noon, "hospital")
    assert (found.state.key, found.values["urgent/noWater"]) == ("needs-support", True)
    assert found.values["detail/observedAt"] == at("09:00")
    assert "urgent/noPower" not in found.values


def test_a_shelter_that_a_phone_names_as_people_say_it_is_not_added_again(store):
    names = {"s1": "架空市立架空小学校", "s2": "県立架空高等学校（体育館）"}
    put(store, *(compose("shelter", {"shelterId": s, "name": name}) for s, name in names.items()))
    accept(store, received(store, "shelter"))
    assert {s.id: s.values.get("evacuees") for s in picture(store).subjects("shelter")} == {
        "s1": 120,
        "s2": None,
    }
    report = received(store, "shelter", {"name": "架空高校"})
    assert next(inbox.cautions(picture(store), report)).startswith(
        "It may be 県立架空高等学校（体育館）. "
    )


def test_people_trapped_at_a_point_are_drawn_in_the_nearest_town(store):
    hiroe = Point(137.102, 37.442)
    place = PLACE | {"lon": hiroe.x, "lat": hiroe.y}
    accept(store, received(store, "damage", {"damage/trapped": 2}, place=place))
    people = only(store, "casualty")
    assert people.values["district"] == "町野町広江"
    assert people.geometry.distance(hiroe) < 0.005


def test_a_shelters_urgency_outlasts_acceptance_though_it_names_no_need(noon):
    put(noon, shelter())
    report = received(
        noon, "shelter", {"shelter/needs": "", "shelter/urgent": True, "note": "透析"}
    )
    assert report.state.key == "urgent"
    assert "names no need" in "".join(inbox.cautions(picture(noon), report))
    accept(noon, report)
    request = only(noon, "shelter-request")
    assert (request.state.key, request.values["note"]) == ("urgent", "透析")
    assert "urgent-request" in [alert.type.code for alert in open_alerts(picture(noon), 1)]


def test_the_desk_is_told_of_repeated_needs_and_that_zero_opens_no_shelter(noon):
    def cautions(**answers):
        return "".join(inbox.cautions(picture(noon), received(noon, "shelter", answers)))

    put(noon, shelter())
    assert "stays Not reported" in cautions(**{"shelter/evacuees": 0})
    assert "Already requested" not in cautions()
    accept(noon, received(noon, "shelter"))
    assert "Already requested: 毛布 50枚" in cautions()
    assert "stays Not reported" not in cautions(**{"shelter/evacuees": 0})


def test_a_rescue_whose_place_is_only_typed_is_compared_with_those_that_are_open(noon):
    def typed(name):
        return received(noon, "damage", {"name": name, "damage/trapped": 2}, place=None)

    accept(noon, typed("七尾市一本杉町10"))
    assert only(noon, "call").values["place/address"] == "七尾市一本杉町10"
    assert "一本杉町10" not in seen_outside(noon)
    for name, caution in {
        "一本杉町１０番地": "already open",
        "駅の裏": "cannot be compared",
    }.items():
        assert caution in "".join(inbox.cautions(picture(noon), typed(name)))


def test_the_desk_sees_the_counts_that_a_head_count_replaces(noon):
    put(noon, shelter(observedAt=at("09:00"), evacuees=1400, needingCare=12))
    said = list(inbox.cautions(picture(noon), received(noon, "shelter")))
    assert [line.split(": ")[1] for line in said if "→" in line] == ["1,400 → 120", "12 → unknown"]
