"""How long places can last, and who needs a delivery first."""

import pytest
from shapely import Point

from console.misp.compose import compose
from console.operations.alerts.listing import open_alerts
from console.operations.entry.lists import join
from console.operations.medical.resupply import TruckAccess, plan_resupply
from console.operations.medical.supplies import resupply_list
from console.operations.roads.routers import router_for
from tests.medical import alerts, codes
from tests.reports import at, damage, hospital, picture, put, regulation, road, status


def supplies(place, when="10:00", **left):
    return compose("supplies", {"placeId": place, "observedAt": when and at(when)} | left)


def listed(store, clock="12:00"):
    now = picture(store, clock)
    return {
        endurance.place.id: [reserve.text(now.moment.time) for reserve in endurance.reserves]
        for endurance in resupply_list(now)
    }


@pytest.fixture
def store(noon):
    put(noon, *(hospital(name, 139.5 + number / 50) for number, name in enumerate("abcde")))
    return noon


def test_hours_count_down_from_the_report_and_unknown_is_not_plenty(store):
    put(store, supplies("a", fuelHours=5.5, waterStored=30, waterDailyUse=20))
    assert listed(store) == {"a": ["3 h left", "34 h left", "unknown"]}
    assert listed(store, "15:00")["a"][0] == "under 1 h left"
    assert listed(store, "15:30")["a"][0] == "used up"
    assert listed(store, "09:00") == {}


def test_the_first_to_run_out_comes_first_and_unknown_hours_before_long_ones(store):
    put(
        store,
        supplies("a", fuelHours=70),
        supplies("b", oxygenHours=9),
        supplies("e", waterHours=1),
    )
    put(store, status("c", "operating", "11:00", power="generator"))
    put(store, status("d", "needs-support", "11:00"))
    assert "".join(listed(store)) == "ebcda"
    assert listed(store)["c"] == ["cut off, hours unknown", "unknown", "unknown"]
    assert sorted(alerts(store)) == [("running-out", name) for name in "bce"]


def test_later_reports_that_give_no_hours_keep_the_count_and_the_alert(store):
    put(
        store, supplies("a", fuelHours=5.5), supplies("a", "11:00", waterHours=40, fuelNormal=False)
    )
    put(store, status("a", "operating", "11:30", power="generator"))
    assert listed(store) == {"a": ["3 h left", "39 h left", "unknown"]}
    assert alerts(store) == {("running-out", "a"): "a needs supplies (Fuel: 3 h left)."}


@pytest.mark.parametrize(
    "ending",
    [
        lambda: supplies("a", "11:00", fuelHours=72),
        lambda: supplies("a", "11:00", fuelNormal=True),
        lambda: status("a", "operating", "11:00", power="normal"),
    ],
)
def test_a_delivery_or_the_mains_ends_the_alert(store, ending):
    put(store, supplies("a", fuelHours=5))
    put(store, ending())
    assert codes(store) == []


def test_hours_from_before_the_mains_came_back_are_not_used_again(store):
    put(store, supplies("a", "08:00", fuelHours=72), supplies("a", "09:00", fuelNormal=True))
    put(store, status("a", "operating", "11:00", power="generator"))
    assert listed(store)["a"][0] == "cut off, hours unknown"


def test_an_undated_or_misdated_report_never_lengthens_the_count(store):
    put(store, supplies("a", None, fuelHours=50), supplies("b", "23:00", fuelHours=4.5))
    assert [left[0] for left in listed(store, None).values()] == [
        "4 h left",
        "cut off, hours unknown",
    ]


def test_a_signed_alert_comes_back_as_the_end_nears(store):
    put(store, supplies("a", fuelHours=8))
    keys = [
        open_alerts(picture(store, clock), 1)[0].key
        for clock in ("12:00", "13:00", "16:00", "19:00")
    ]
    assert keys[0] == keys[1] != keys[2] != keys[3]


def test_a_care_home_is_listed_and_keeps_its_place_when_a_report_gives_none(store):
    home = {"careHomeId": "h", "name": "Home", "place/geometry": Point(139.5, 35.5)}
    put(store, compose("care-home", home))
    assert picture(store).find(("care-home", "h")).state.key == "not-reported"
    call = {"careHomeId": "h", "observedAt": at("11:00"), "urgent/noWater": True}
    put(store, compose("care-home", call), supplies("h", fuelHours=4))
    found = picture(store).find(("care-home", "h"))
    assert (found.name, found.geometry, found.state.key) == (
        "Home",
        home["place/geometry"],
        "needs-support",
    )
    assert listed(store) == {"h": ["2 h left", "cut off, hours unknown", "unknown"]}


def test_whether_a_truck_can_get_there(store):
    def access():
        now = picture(store)
        return [d.access for d in plan_resupply(now, router_for(now, 1)).deliveries]

    put(store, status("a", "operating", "11:00"), *(supplies(name, fuelHours=9) for name in "bde"))
    assert access() == [TruckAccess.UNKNOWN] * 3
    ends = [(139.4 + number / 50, 35.5) for number in range(11)]
    put(store, *(road(f"r{number}", *ends[number : number + 2]) for number in range(10)))
    put(store, damage("slip", 139.55, 35.5, confirmed=False), regulation("shut", 139.57, 35.5))
    assert access() == [TruckAccess.OPEN, TruckAccess.DOUBTFUL, TruckAccess.CUT_OFF]


def test_a_delivery_of_unknown_length_ends_used_up_and_a_later_daily_use_gives_its_hours(store):
    put(store, supplies("a", "09:00", waterHours=0), supplies("a", waterStored=30))
    assert listed(store)["a"][1] == "cut off, hours unknown"
    put(store, supplies("a", "11:00", waterDailyUse=60))
    assert listed(store)["a"][1] == "10 h left"


def home(name, when, **values):
    known = {"name": name, "place/geometry": Point(139.5, 35.5), "observedAt": at(when)}
    return compose("care-home", {"careHomeId": name} | known | values)


def test_a_new_daily_use_holds_for_the_water_that_is_left(store):
    put(store, supplies("a", "06:00", waterStored=24, waterDailyUse=24))
    put(store, supplies("a", "10:00", waterDailyUse=96))
    assert listed(store)["a"][1] == "3 h left"
    put(store, supplies("a", "11:00", waterDailyUse=24))
    assert listed(store)["a"][1] == "15 h left"


def test_a_home_whose_power_is_back_ends_the_count_but_a_repeated_answer_does_not(store):
    on, off = {"urgent/noPower": False}, {"urgent/noPower": True}
    put(store, home("back", "08:00", **off), home("same", "08:00", **on))
    put(store, *(supplies(name, fuelHours=4) for name in ("back", "same")))
    put(store, *(home(name, "11:00", **on) for name in ("back", "same")))
    assert list(listed(store)) == ["same"]
    assert list(listed(store, "10:30")) == ["back", "same"]


@pytest.mark.parametrize("counted", ["h1", "h2"])
def test_joined_homes_keep_their_hours_and_their_transports(store, counted):
    put(store, home("h1", "09:00"), home("h2", "09:30"), supplies(counted, fuelHours=4))
    trip = {"transportId": "t", "observedAt": at("10:00"), "status": "confirmed"}
    put(store, compose("transport", trip | {"originId": counted, "hospitalId": "a"}))
    join(store, *picture(store).subjects("care-home"), "desk")
    now = picture(store)
    (joined,), (endurance,) = now.subjects("care-home"), resupply_list(now)
    assert (endurance.place, endurance.runs_out) == (joined, at("14:00"))
    assert now.find(("transport", "t")).values["originId"] == joined.id


def test_the_hours_of_a_place_in_no_list_are_not_lost(store):
    put(store, supplies("elsewhere", oxygenHours=3))
    now = picture(store)
    found = plan_resupply(now, router_for(now, 1))
    assert ([d.access for d in found.deliveries], found.silent) == ([TruckAccess.UNKNOWN], 5)
    assert list(alerts(store)) == [("running-out", "elsewhere")]
