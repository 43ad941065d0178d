"""Taking calls at the real desk, by keyboard."""

import pytest
from shapely import Point

from console.geo.home_area import find_area, set_home_area
from console.misp.compose import compose
from console.operations.entry.drafts import drafts_in
from console.store import Store
from console.ui.features.alerts.panel import AlertsPanel
from console.ui.features.calls.desk import CallDesk
from console.ui.features.calls.panel import CallsPanel
from console.ui.kit import jobs
from tests.reports import put
from tests.ui.calling import CALLER, NUMBER, WORDS, take_call
from tests.ui.looks import clipped_in, english_in


@pytest.fixture
def staff(open_console, store):
    set_home_area(find_area("七尾市"))
    staff = open_console(store, operator="desk 1")
    staff.activate()
    return staff


def states(staff, kind):
    return sorted(subject.state.key for subject in staff.session.picture.subjects(kind))


def people(staff):
    casualties = staff.session.picture.subjects("casualty")
    return {c.values["casualtyType"]: c.values.get("people") for c in casualties}


def test_a_collapsed_house_takes_one_form_and_eight_keys(staff):
    assert take_call(staff) <= 8
    call = staff.session.selection
    assert (call.values["caller"], call.values["ringBack"]) == (CALLER, NUMBER)
    assert people(staff) == {"程度不明": 2, "要救助": 1}
    (house,) = staff.session.picture.subjects("facility-damage")
    assert (house.values["quakeDamage"], house.values["confirmed"]) == ("全壊", False)
    assert (house.values["place/address"], house.is_approximate) == ("七尾市和倉町", True)
    assert drafts_in(staff.session.store) == {}


def test_a_rescue_is_an_alert_until_it_is_owned_and_counts_until_it_is_closed(staff):
    take_call(staff)
    staff.wait_until(lambda: staff.session.alerts)
    staff.keys("F8")
    alerts = staff.window.findChild(AlertsPanel)
    staff.choose_row(alerts.rows, 0)
    assert not alerts.sign.isEnabled()
    staff.press("Give it an owner…", alerts)
    staff.sign()
    staff.wait_until(lambda: not staff.session.alerts)
    assert (states(staff, "call"), people(staff)["要救助"]) == (["rescuing"], 1)

    calls = staff.window.findChild(CallsPanel)
    staff.choose_row(calls.rows, 0)
    staff.press("Close the call…", calls)
    staff.sign()
    assert "how it ended" in staff.dialog.error.text()
    staff.qtbot.keyClicks(staff.dialog.focusWidget(), "1")
    staff.sign()
    staff.wait_until(lambda: not calls.listed)
    assert people(staff) == {"程度不明": 2, "要救助": 0}


def test_a_second_call_about_the_house_is_offered_the_first_and_not_counted_twice(staff):
    take_call(staff)
    take_call(staff, place="七尾市和倉町１番地２", injured="3", waits=False)
    form = staff.window.findChild(CallDesk).form
    staff.wait_until(form.error.isVisible)
    assert "already known" in form.error.text()
    staff.keys("Down", "Ctrl+Return")
    staff.wait_until(lambda: len(states(staff, "call")) == 2)
    assert states(staff, "call") == ["repeat", "rescue"]
    assert (people(staff), states(staff, "facility-damage")) == (
        {"程度不明": 3, "要救助": 1},
        ["unconfirmed"],
    )


def test_several_calls_stay_open_and_come_back_after_a_restart(staff, open_console):
    for place in ("和倉町", "田鶴浜町"):
        staff.keys("F2")
        staff.type(place)
    desk = staff.window.findChild(CallDesk)
    take_call(staff, place="中島町中島5")
    assert desk.isVisible()  # the details do not take the half-typed calls away
    path = staff.session.store.path
    staff.window.close()
    again = open_console(Store(path))
    assert {form.title for form in again.window.findChild(CallDesk).forms} >= {"和倉町", "田鶴浜町"}


def test_amending_a_call_corrects_its_reports(staff):
    take_call(staff, injured="?")
    assert people(staff)["程度不明"] is None
    staff.keys("Ctrl+E")
    form = staff.window.findChild(CallDesk).form
    form.editors["injured"].input.setText("many")
    staff.click(form.confirm)
    assert form.error.text().startswith("Injured:")
    form.editors["injured"].input.setText("４人")
    staff.click(form.confirm)
    staff.wait_until(lambda: people(staff)["程度不明"] == 4)
    assert states(staff, "call") == ["rescue"]


def test_the_desk_fits_and_speaks_japanese(open_console, store):
    staff = open_console(store, language="ja", operator="受付")
    staff.activate()
    take_call(staff, place="七尾市和倉町1-2")
    staff.keys("F2")
    staff.type("七尾市和倉町3")
    form = staff.window.findChild(CallDesk).form
    staff.wait_until(form.nearby.rows.isVisible)
    jobs.settle()
    assert (clipped_in(staff.window), english_in(form)) == (set(), set())
    assert [dock.widget().verticalScrollBar().maximum() for dock in staff.window.docks[1:]] == [
        0,
        0,
    ]


def test_a_repeat_is_read_at_the_first_call_and_can_be_parted_from_it(staff):
    take_call(staff)
    take_call(staff, waits=False)
    staff.wait_until(staff.window.findChild(CallDesk).form.error.isVisible)
    staff.keys("Down", "Ctrl+Return")
    staff.wait_until(lambda: len(states(staff, "call")) == 2)
    calls = staff.window.findChild(CallsPanel)
    staff.click(calls.with_closed)
    assert calls.listed[0].values["furtherCalls"].endswith(f"{WORDS} · {CALLER} · {NUMBER}")
    assert calls.rows.topLevelItem(0).text(4).count(WORDS) == 2

    staff.choose_row(calls.rows, 1)
    staff.press("It is a different event…", calls)
    staff.sign()
    staff.wait_until(lambda: states(staff, "call") == ["rescue", "rescue"])
    assert states(staff, "casualty").count("awaiting-rescue") == 2
    assert not [call for call in calls.listed if "furtherCalls" in call.values]


def test_the_next_call_keeps_the_keyboard_while_the_last_is_being_recorded(staff):
    desk = staff.window.findChild(CallDesk)
    staff.keys("F2")
    staff.type("和倉町1-2")
    desk.form.record()  # which waits for the place to be looked up
    desk.begin()
    staff.keys("Tab")
    staff.wait_until(lambda: states(staff, "call"))
    staff.type(WORDS)
    assert (desk.isVisible(), desk.form.editors["words"].state()) == (True, WORDS)


def test_a_call_is_recorded_when_the_caller_cannot_say_which_town(staff):
    take_call(staff, place="能登島", waits=False)
    form = staff.window.findChild(CallDesk).form
    staff.wait_until(form.error.isVisible)
    form.place.choice.setCurrentText("None of these, or not known")
    staff.click(form.confirm)
    staff.wait_until(lambda: states(staff, "call") == ["rescue"])
    (call,) = staff.session.picture.subjects("call")
    assert (call.values["place/address"], call.geometry) == ("能登島", None)


def test_a_call_from_a_listed_shelter_is_placed_there(staff, store):
    school = {
        "shelterId": "s",
        "name": "七尾市立架空小学校",
        "place/geometry": Point(136.96, 37.04),
    }
    put(store, compose("shelter", school))
    staff.refresh()
    take_call(staff, place="架空小学校")
    (call,) = staff.session.picture.subjects("call")
    assert (call.geometry, call.is_approximate) == (school["place/geometry"], False)
