"""What two offline desks decide about one load or one team."""

import pytest

from console.layers.kinds.team import MOVING, NEEDS_HELP
from console.layers.kinds.transport import ARRIVED, CANCELLED, PICKED_UP
from console.misp.compose import compose
from console.operations.entry.conflicts import dispute_over, settle
from console.operations.medical.schedule import open_transports
from console.operations.medical.teams import assign_team
from console.operations.medical.transports import advance, origin_of, rebooking
from console.store import Store
from console.sync.once import sync_once
from tests.medical import codes, confirm, send, vehicle
from tests.reports import at, hospital, picture, put, status


@pytest.fixture
def other(noon, tmp_path):
    for name, lon in (("a", 139.55), ("b", 139.6)):
        put(noon, hospital(name, lon), status(name, "operating", "11:00", acceptable_severe=9))
    with Store(tmp_path / "other.honbu", drill=True) as opened:
        opened.set_drill_clock(at("12:00"))
        yield opened


def part_until(clock, store, other):
    sync_once(store, other.path)
    for desk in (store, other):
        desk.set_drill_clock(at(clock))


def redirect(store, receiver):
    now = picture(store)
    (trip,) = open_transports(now.subjects("transport"))
    confirm(store, [rebooking(trip, origin_of(now, trip), receiver)])


@pytest.mark.parametrize("run", [None, "run"])
@pytest.mark.parametrize("has_arrived", [False, True])
def test_a_load_that_both_desks_moved_on_is_booked_twice(noon, other, run, has_arrived):
    trip = send(noon, "a", patients=3, run_id=run)
    advance(noon, trip.id, PICKED_UP, "desk")
    part_until("12:02", noon, other)
    redirect(noon, "b")
    assert codes(noon) == []
    other.set_drill_clock(at("12:03"))
    if has_arrived:
        advance(other, trip.id, ARRIVED, "desk")
    else:
        redirect(other, "a")
    part_until("12:04", noon, other)
    assert codes(noon) == codes(other) == ["double-booked"] * (1 if has_arrived else 2)
    advance(noon, open_transports(picture(noon).subjects("transport"))[0].id, CANCELLED, "desk")
    assert codes(noon) == []


@pytest.mark.usefixtures("other")
def test_two_transfers_that_leave_together_are_not(noon):
    for trip in [send(noon, "a"), send(noon, "a")]:
        advance(noon, trip.id, PICKED_UP, "desk")
    assert codes(noon) == []


def test_two_desks_each_put_another_patient_on_board_one_ambulance(noon, other):
    put(noon, vehicle("van", "a"))
    part_until("12:02", noon, other)
    for desk, clock in ((noon, "12:03"), (other, "12:04")):
        desk.set_drill_clock(at(clock))
        advance(desk, (trip := send(desk, "b", ambulance_id="van")).id, PICKED_UP, "desk")
    part_until("12:05", noon, other)
    assert codes(noon) == codes(other) == ["double-booked"] * 2
    advance(noon, trip.id, CANCELLED, "desk")
    assert codes(noon) == []


def activity(word, when):
    return compose("team", {"teamId": "t", "observedAt": at(when), "activity": word})


def team(store):
    return picture(store).find(("team", "t"))


@pytest.mark.parametrize("ending", ["report", "settling"])
def test_an_assignment_does_not_hide_a_call_for_help(noon, other, ending):
    put(noon, activity("待機中", "11:00"))
    part_until("12:20", noon, other)
    put(other, activity("要救援", "12:10"))
    for name in "ab":
        assign_team(noon, team(noon), picture(noon).find(("hospital", name)), "desk")
    part_until("12:30", noon, other)
    assert team(noon).state is team(other).state is NEEDS_HELP
    assert "team-needs-help" in codes(noon)
    if ending == "report":
        put(noon, activity("移動中", "12:25"))
    else:
        settle(noon, dispute_over(noon, team(noon)), team(noon).reports[1], "desk")
    assign_team(noon, team(noon), picture(noon).find(("hospital", "a")), "desk")
    assert (team(noon).state, codes(noon)) == (MOVING, [])
