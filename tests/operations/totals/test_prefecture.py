"""A prefecture's second day, with forms and single reports from its municipalities."""

from datetime import timedelta

import pytest

from console.exports.brief import by_municipality, share_texts, worst_hit
from console.exports.form4.layout import pages_of
from console.exports.handout import HandoutRequest, gather
from console.layers.picture import PictureLoader
from console.misp.compose import compose
from console.operations.alerts.listing import open_alerts
from console.operations.command.form4 import issues
from console.operations.totals import totals_at
from console.operations.totals.scope import Scope
from tests.command import FUJISAWA, HIRATSUKA, KAMAKURA, casualty, form, totalled
from tests.reports import at, picture, put

DEAD, MISSING, POWER = "human/dead", "human/missing", "other/power"
MISSING_PERSON = "行方不明者"


def totals(store):
    moment = PictureLoader(store).moment()
    return totals_at(moment, Scope(moment.boundaries.by_code("14")))


def issue(store, area, clock=None):
    tally = totalled(store, area, clock, disaster="quake")
    return issues.issue(PictureLoader(store).moment(), tally, {}, "desk")


def outage(area, households, clock="09:00", **more):
    said = {"outageId": area, "utility": "power", "areaCode": area, "households": households}
    return compose("outage", said | {"observedAt": at(clock)} | more)


@pytest.mark.parametrize(
    ("follow_ups", "dead", "missing"),
    [
        ([casualty("m", "10:00", 2, MISSING_PERSON), casualty("d", "10:00", 5)], 5, 2),
        ([casualty("m", "10:00", 0, MISSING_PERSON)], None, 0),
        ([casualty("m", "10:00", 7)], 7, None),
    ],
)
def test_the_missing_who_are_found_after_a_citys_issue_leave_the_prefectures_total(
    noon, follow_ups, dead, missing
):
    put(noon, casualty("m", "08:00", 7, MISSING_PERSON))
    issue(noon, HIRATSUKA, "09:00")
    put(noon, *follow_ups)
    found = totals(noon)
    assert (found["dead"].value, found["missing"].value) == (dead, missing)
    assert found["missing"].needs_a_look


def test_a_typed_form_stands_when_single_reports_fall_but_is_queried(noon):
    put(noon, casualty("m", "08:00", 7, MISSING_PERSON), form("f", "09:00", {MISSING: 7}))
    assert not totals(noon)["missing"].needs_a_look
    put(noon, casualty("m", "10:00", 2, MISSING_PERSON))
    assert (totals(noon)["missing"].value, totals(noon)["missing"].needs_a_look) == (7, True)


def test_more_ungraded_injuries_are_added_to_those_in_a_citys_issue(noon):
    put(noon, casualty("a", "08:00", 10, "程度不明"), casualty("b", "08:00", 70, "軽症者"))
    issue(noon, HIRATSUKA, "09:00")
    put(noon, casualty("c", "10:00", 3, "程度不明"))
    assert totals(noon)["injuredUngraded"].value == 13


@pytest.mark.parametrize(
    ("higher", "dead"),
    [
        ({}, 5),
        ({"disaster": "an earlier flood"}, 3),
        ({"observedAt": at("09:00") - timedelta(days=2)}, 3),
    ],
)
def test_a_delayed_form_does_not_replace_a_higher_number_of_its_series(noon, higher, dead):
    put(noon, form("3", "09:00", {DEAD: 5, "number": 3} | higher))
    put(noon, form("2", "10:00", {DEAD: 3, "number": 2, "disaster": "quake"}))
    assert (totals(noon)["dead"].value, totals(noon)["dead"].needs_a_look) == (dead, dead == 5)


def test_a_blank_in_the_next_form_closes_no_shelter_and_restores_no_power(noon):
    put(noon, form("1", "09:00", {"sheltering/shelters": 50, POWER: 8000}))
    put(noon, form("2", "10:00", {DEAD: 1}))
    found = totals(noon)
    assert (found["openShelters"].value, found["withoutPower"].value) == (50, 8000)
    assert found["openShelters"].caveat == "from 1 of 33 municipalities"


@pytest.mark.parametrize(("whole", "peak"), [(32_000, 32_000), (100, 2100)])
def test_form_4_and_the_board_agree_on_an_outage_of_the_whole_prefecture(noon, whole, peak):
    put(noon, outage(HIRATSUKA, 2100), outage("14", whole))
    issued = issue(noon, "14")
    assert (issued.values[POWER], totals(noon)["withoutPower"].value) == (peak, peak)
    assert totals(noon)["withoutPower"].outside_parts == peak - 2100
    part_2 = pages_of(issued, False, 8)[1]
    texts = [box.text for block in part_2.blocks for box in block]
    assert (("1/33" in texts), totalled(noon).omitted) == (whole < peak, ())


def test_the_brief_names_a_city_that_has_sent_only_its_form(noon):
    put(noon, casualty("a", "09:00", 9), form("f", "09:00", {DEAD: 20}, KAMAKURA))
    put(noon, form("g", "09:00", {DEAD: 0}, FUJISAWA))
    handout = gather(noon, HandoutRequest())
    (dead,), regions = by_municipality(handout)
    assert [dead.parts.get(region.code) for region in regions[:4]] == [20, 9, 0, None]
    assert (
        worst_hit(handout) == f"Deaths: {regions[0].label} 20 people, {regions[1].label} 9 people"
    )


def test_a_rescue_whose_call_is_at_another_desk_is_not_said_to_have_no_owner(noon):
    put(noon, casualty("a", "09:00", 2, "要救助", confirmed=False))
    (alert,) = open_alerts(picture(noon), 1.0)
    assert alert.message.endswith("Ask who has it in hand.")


@pytest.mark.parametrize(
    ("later", "dead", "missing", "destroyed"),
    [
        ({}, 12, 3, 30),
        ({"human/seriouslyInjured": 3}, 12, None, 30),
        ({"dwellings/halfDestroyed": 30}, 12, 3, None),
        ({"disaster": "a later flood"}, None, None, None),
    ],
)
def test_forms_that_leave_damage_out_do_not_undo_it(noon, later, dead, missing, destroyed):
    first = {DEAD: 12, MISSING: 3, "dwellings/destroyed": 30, "disaster": "quake"}
    put(noon, form("1", "08:00", first), form("2", "09:00", {"sheltering/shelters": 2} | later))
    put(noon, form("3", "10:00", {"sheltering/shelters": 1}))
    found = totals(noon)
    assert [found[k].value for k in ("dead", "missing", "destroyed")] == [dead, missing, destroyed]
    assert found["dead"].doubtful == ({HIRATSUKA} if dead else set())


def test_a_town_with_only_unconfirmed_deaths_or_floods_is_not_listed_as_silent(noon):
    put(noon, casualty("a", "09:00", 6, confirmed=False))
    put(noon, form("f", "09:00", {"dwellings/aboveFloor": 400}, KAMAKURA))
    handout = gather(noon, HandoutRequest())
    shares = [share_texts(handout, total) for total in by_municipality(handout)[0]]
    assert shares == [{HIRATSUKA: "6 unconfirmed"}, {KAMAKURA: "400"}]
    silent, unsure, *_rest = issue(noon, "14").values["issue/remark"]
    assert ("平塚市" in silent, unsure) == (False, "未確認の報告のみの市町村：平塚市")


def test_a_restored_prefecture_does_not_pass_one_citys_outage_off_as_its_own(noon):
    put(noon, outage(HIRATSUKA, 5000), outage("14", 0, "10:00"))
    power = totals(noon)["withoutPower"]
    assert (power.value, power.caveat) == (5000, "▲ sources disagree, from 1 of 33 municipalities")


def test_a_restored_city_restores_only_its_own_earlier_districts(noon):
    put(
        noon,
        outage(HIRATSUKA, 800, outageId="before", name="真田"),
        outage(HIRATSUKA, 70, "11:00", outageId="after", name="四之宮"),
        outage(HIRATSUKA, 5, outageId="water", name="真田", utility="water"),
        outage(KAMAKURA, 9, outageId="elsewhere", name="大船"),
        outage(KAMAKURA, 0, "10:00", outageId="district", name="腰越"),
        outage(HIRATSUKA, 0, "10:00"),
    )
    standing = {s.id for s in picture(noon).subjects("outage") if s.state.key != "restored"}
    assert standing == {"after", "water", "elsewhere"}
    assert totals(noon)["withoutPower"].value == 79
