"""What the totals are compared with, which lead, and what they say that they leave out."""

import pytest
from shapely import Point

from console.layers.picture import PictureLoader
from console.misp.compose import compose
from console.operations.totals.briefs import record_brief
from console.operations.totals.computing import current_totals, totals_at
from console.operations.totals.counting import UNGRADED
from console.operations.totals.measures import HEADLINE_KEYS
from console.operations.totals.scope import Scope
from tests.command import FUJISAWA, HIRATSUKA, KAMAKURA, casualty, form, totalled
from tests.reports import at, hospital, picture, put

DEAD, MISSING = "human/dead", "human/missing"
IN_KAMAKURA = (139.54, 35.33)


def totals(store, clock=None, area=HIRATSUKA, **options):
    moment = PictureLoader(store).moment(at(clock) if clock else None)
    return totals_at(moment, Scope(moment.boundaries.by_code(area)), **options)


def brief(store, clock, area=HIRATSUKA):
    said = totals(store, clock, area)
    record_brief(store, said, said, "desk")


def test_staff_compare_with_what_they_saw_and_the_public_with_what_was_printed(store):
    put(store, casualty("printed", "08:00", 2))
    printed = totals(store, "10:00")
    put(store, casualty("left out", "09:00", 3))
    record_brief(store, printed, totals(store, "10:00"), "desk")
    put(store, casualty("since", "11:00", 1))
    assert (totals(store)["dead"].briefed, totals(store)["dead"].change_text) == (5, "+1")
    assert totals(store, is_public=True)["dead"].briefed == 2


def test_a_change_is_from_the_last_brief_on_the_same_area(store):
    put(store, casualty("a", "07:00", 1), casualty("b", "09:00", 2), casualty("c", "11:30", 4))
    brief(store, "08:00")
    brief(store, "10:00")
    brief(store, "11:00", KAMAKURA)
    now, earlier = totals(store), totals(store, "09:30")
    assert (now.briefed_at, now["dead"].change_text) == (at("10:00"), "+4")
    assert (earlier.briefed_at, earlier["dead"].change_text) == (at("08:00"), "+2")


def test_only_a_report_from_another_area_is_said_to_be_elsewhere(store):
    unplaced = {"outageId": "o", "utility": "power", "households": 9, "observedAt": at("09:00")}
    put(store, casualty("here", "09:00"), compose("outage", unplaced))
    put(store, hospital("listed, but silent", *IN_KAMAKURA))
    assert totals(store).elsewhere == 0
    shelter = {"shelterId": "s", "opening": "開設中", "place/geometry": Point(IN_KAMAKURA)}
    put(store, compose("shelter", shelter | {"observedAt": at("09:00")}))
    put(store, casualty("there", "09:00", 5, where=KAMAKURA))
    assert totals(store).elsewhere == 2


def test_the_headlines_are_three_full_rows_that_begin_with_lives(store):
    assert len({totals(store)[key].key for key in HEADLINE_KEYS}) == len(HEADLINE_KEYS) == 12
    assert HEADLINE_KEYS[:4] == ("dead", "missing", "seriouslyInjured", "awaitingRescue")


@pytest.mark.parametrize(
    ("missing", "dropped"),
    [((3, 2, None), [2]), ((3, None, None), []), ((3, 2, 0), []), ((3, 0, None), [0])],
)
def test_a_blank_row_is_queried_only_against_the_form_just_before(store, missing, dropped):
    for when, people in zip(("08:00", "09:00", "10:00"), missing, strict=True):
        put(store, form(when, when, {DEAD: 1, MISSING: people}))
    figure = totalled(store).figure(HIRATSUKA, MISSING)
    assert [count.amount for count in figure.dropped] == dropped
    assert (figure.value, figure.needs_a_look) == (missing[-1], any(dropped))


def test_one_figure_even_a_zero_means_that_a_municipality_has_reported(store):
    put(store, form("f", "09:00", {DEAD: 0}), casualty("a", "09:00", where=KAMAKURA))
    put(store, casualty("rumour", "09:00", where=FUJISAWA, confirmed=False))
    tally = totalled(store)
    heard = {region.code for region in tally.municipalities if tally.has_figures(region)}
    assert heard == {HIRATSUKA, KAMAKURA}


@pytest.mark.parametrize(("area", "dead"), [("14", 2), (HIRATSUKA, 2), (KAMAKURA, None)])
def test_a_prefectures_form_is_neither_counted_nor_said_to_be_left_out(store, area, dead):
    put(store, form("city", "09:00", {DEAD: 2}), form("whole", "10:00", {DEAD: 40}, where="14"))
    total = totals(store, area=area)["dead"]
    assert (total.value, total.unplaced, totalled(store, area).omitted) == (dead, (), ())


@pytest.mark.parametrize("where", [None, "14"])
def test_casualties_in_no_known_municipality_are_said_to_be_left_out(store, where):
    put(store, casualty("placed", "09:00", 2), casualty("unplaced", "09:00", 5, where=where))
    total = totals(store)["dead"]
    assert (total.value, total.caveat) == (2, "1 of unknown place left out")


@pytest.mark.parametrize(("when", "ungraded"), [("09:59", None), ("10:00", None), ("10:01", 3)])
def test_a_form_that_grades_the_injured_covers_those_reported_by_then(store, when, ungraded):
    put(store, form("f", "10:00", {"human/slightlyInjured": 3}), casualty("a", when, 3, "程度不明"))
    assert totalled(store).total(UNGRADED).value == ungraded


def test_a_total_says_that_staff_corrected_it(store):
    put(store, casualty("a", "11:00", 2))
    said = {"municipality": HIRATSUKA, "row": DEAD, "value": 1, "replaced": 2, "reason": "twice"}
    put(store, compose("form4-override", said | {"overrideId": "o", "observedAt": at("11:30")}))
    total = totals(store)["dead"]
    assert (total.value, total.caveat) == (1, "corrected by staff")


def test_the_totals_are_those_of_the_picture_beside_them(store):
    put(store, casualty("shown", "09:00", 2))
    shown = picture(store)
    put(store, casualty("not drawn yet", "10:00", 3))
    assert [current_totals(seen)["dead"].value for seen in (shown, picture(store))] == [2, 5]


def test_a_figure_that_has_become_unknown_is_not_a_fall(store):
    def count(name, clock, **said):
        shelter = {"shelterId": name, "observedAt": at(clock), "opening": "開設中"}
        put(store, compose("shelter", shelter | {"place/geometry": Point(139.34, 35.35)} | said))

    count("a", "08:00", evacuees=200)
    count("b", "08:00", evacuees=30)
    brief(store, "09:00")
    count("b", "10:00", evacuees=20)
    count("new", "10:00")
    assert totals(store)["evacuees"].change_text == "-10"
    count("a", "11:00")
    now = totals(store)["evacuees"]
    assert (now.value, now.change, now.change_text) == (20, None, "")
    assert now.caveat.startswith("was 230 people, partly unknown now")
