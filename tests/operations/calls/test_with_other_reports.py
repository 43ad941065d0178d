"""What calls and phones' reports do to one another, and to the totals."""

from shapely import Point

from console.geo.home_area import find_area, set_home_area
from console.misp.compose import compose
from console.operations.field_reports.inbox import accept, cautions, inbox_of
from console.operations.totals import current_totals
from console.operations.totals.counting import amounts_of
from tests.operations.calls.test_taking import COLLAPSE, HOUSE, recorded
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


def test_a_shelter_that_empties_is_still_open(store):
    set_home_area(find_area("七尾市"))
    school = {"shelterId": "s", "name": "架空小学校", "place/geometry": Point(136.96, 37.04)}
    put(store, compose("shelter", school | {"evacuees": 300, "observedAt": at("09:00")}))
    arrive(store, "shelter", {"shelter/evacuees": 0})
    accept_the_first(store)
    totals = current_totals(picture(store))
    assert (totals["openShelters"].value, totals["evacuees"].value) == (1, 0)
