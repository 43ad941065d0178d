"""What calls and phones' reports do to one another, and to the totals."""

import pytest
from shapely import Point

from console.geo.home_area import find_area, set_home_area
from console.misp.compose import compose
from console.operations.calls.nearby import known_near, would_go_uncounted
from console.operations.field_reports.inbox import accept, cautions, inbox_of
from console.operations.totals import current_totals
from console.operations.totals.counting import amounts_of
from tests.operations.calls.test_taking import COLLAPSE, HOUSE, people, recorded
from tests.phones import arrive
from tests.reports import at, picture, put

AT_THE_HOUSE = {"lon": HOUSE.x, "lat": HOUSE.y, "rough": False}


def accept_the_first(store):
    now = picture(store)
    accept(now, inbox_of(now)[0], "desk", with_note=False, with_photos=False)


def test_a_call_about_a_fire_is_an_unconfirmed_building_fire(store):
    recorded(store, "take", {"incident": "fire", "place/geometry": HOUSE})
    (fire,) = (now := picture(store)).subjects("facility-damage")
    assert (amounts_of(fire, now.moment), fire.state.key) == ({"fires/buildings": 1}, "unconfirmed")


def test_two_consoles_that_accept_one_rescue_make_the_same_call(make_store):
    made = []
    for store in make_store(), make_store():
        arrive(store, "damage", {"damage/trapped": 2}, id="0" * 32)
        accept_the_first(store)
        made.append(
            [report.subject for kind in ("call", "casualty") for report in store.latest(kind)]
        )
    assert made[0] == made[1]
    assert len(made[0]) == 2


def test_the_desk_is_told_of_a_rescue_that_is_already_open_there(store):
    call = recorded(store, "take", COLLAPSE | {"place/precision": "town"})
    arrive(store, "damage", {"damage/trapped": 2}, place=AT_THE_HOUSE | {"lon": HOUSE.x + 0.003})

    def is_warned():
        now = picture(store)
        return any("(to rescue: 1)" in text for text in cautions(now, inbox_of(now)[0]))

    assert is_warned()
    recorded(store, "change", call, {"ending": "done"})
    assert not is_warned()


@pytest.mark.parametrize(
    ("first", "repeat", "is_lost", "grade"),
    [
        ("people", "collapse", False, "全壊"),
        ("damage", "collapse", False, "全壊"),
        ("collapse", "damage", False, "全壊"),
        ("collapse", "people", False, "全壊"),
        ("collapse", "fire", True, "全壊"),
        ("fire", "collapse", True, None),
    ],
)
def test_a_repeats_damage_is_counted_or_staff_are_told(store, first, repeat, is_lost, grade):
    key = "call", recorded(store, "take", COLLAPSE | {"incident": first})
    now = picture(store)
    assert would_go_uncounted(now, now.find(key), repeat) == is_lost
    recorded(store, "take", {"incident": repeat}, key)
    assert [site.values.get("quakeDamage") for site in store.latest("facility-damage")] == [grade]


def test_more_injured_reopen_a_closed_call_and_the_rescued_stay_rescued(store):
    key = "call", recorded(store, "take", COLLAPSE | {"owner": "fire brigade"})
    recorded(store, "change", key[1], {"ending": "done"})
    recorded(store, "take", {"injured": "2"}, key)
    assert picture(store).find(key).state.key == "done"
    recorded(store, "take", {"injured": "3"}, key)
    assert (picture(store).find(key).state.key, people(store)) == ("waiting", {"程度不明": 3})


def test_a_phones_rescue_is_one_event_for_a_later_caller(store):
    arrive(store, "damage", {"damage/trapped": 2}, place=AT_THE_HOUSE)
    accept_the_first(store)
    (near,) = known_near(now := picture(store), HOUSE, "", is_exact=True)
    assert not would_go_uncounted(now, near.subject, "collapse")
    assert would_go_uncounted(now, near.subject, "fire")
    recorded(store, "take", COLLAPSE, near.subject.key)
    assert (people(store)["要救助"], len(store.latest("facility-damage"))) == (2, 1)


@pytest.mark.parametrize(
    ("sort", "caution"), [("住家", "Already known nearby"), ("landslide", "is not counted")]
)
def test_the_desk_is_told_of_houses_that_would_count_twice_or_never(store, sort, caution):
    recorded(store, "take", COLLAPSE | {"place/precision": "town"})
    arrive(store, "damage", {"damage/sort": sort}, place=AT_THE_HOUSE | {"lon": HOUSE.x + 0.003})
    (text,) = cautions(now := picture(store), inbox_of(now)[0])
    assert caution in text


def test_a_shelter_that_empties_is_still_open(store):
    set_home_area(find_area("七尾市"))
    school = {"shelterId": "s", "name": "架空小学校", "place/geometry": Point(136.96, 37.04)}
    put(store, compose("shelter", school | {"evacuees": 300, "observedAt": at("09:00")}))
    arrive(store, "shelter", {"shelter/evacuees": 0})
    accept_the_first(store)
    totals = current_totals(picture(store))
    assert (totals["openShelters"].value, totals["evacuees"].value) == (1, 0)
