"""A laptop with a flat clock battery, whose clock begins at the same time at every start."""

import pytest

from console.layers.picture import PictureLoader
from console.sync.once import sync_once
from tests.reports import hospital, put
from tests.sync import test_clocks
from tests.sync.test_clocks import damage, driven, report, shown, state_of

pytestmark = pytest.mark.back_ends("sqlite")
clock = test_clocks.clock
START = -24 * 3650
HELP, WELL = "needs-support", "operating"


@pytest.fixture
def carry(store, make_store, tmp_path, clock):
    """Carries the stick from the laptop, at an hour since its start, to headquarters on a day."""
    stick, laptop = tmp_path / "stick.honbu", make_store()
    clock(0)
    put(store, hospital("h"))
    report(store, WELL)
    sync_once(store, stick)

    def carry_on(day, hour):
        clock(START + hour)
        sync_once(laptop, stick)
        clock(24 * day)
        sync_once(store, stick)

    carry_on.laptop = laptop
    return carry_on


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        ([[(4, WELL)], [(0.5, HELP)]], HELP),
        ([[(4, WELL)], [(2, WELL)], [(0.5, HELP)]], HELP),
        ([[(4, WELL)], [(0.5, HELP), (1, WELL)]], WELL),
        ([[(4, WELL)], [(0.5, HELP), (5, WELL)]], WELL),
    ],
)
def test_yesterdays_later_hour_does_not_hide_todays_report(store, carry, clock, days, expected):
    for day, entries in enumerate(days, 1):
        report(store, WELL)
        for hour, state in entries:
            clock(START + hour)
            report(carry.laptop, state)
        carry(day, hour + 0.1)
        clock(24 * day + 1)
    assert shown(PictureLoader(store))[0] == expected


def test_a_report_from_before_the_restart_is_heard(store, carry, clock):
    clock(START + 4)
    report(carry.laptop, HELP)
    carry(1, 0.1)
    assert shown(PictureLoader(store)) == (HELP, True)


def test_yesterdays_drive_does_not_open_a_road_that_was_damaged_today(store, carry, clock):
    clock(START + 4)
    put(carry.laptop, driven("yesterday"))
    carry(1, 4.1)
    clock(START + 0.5)
    put(carry.laptop, damage())
    carry(2, 0.6)
    assert state_of(store, "road-damage") == "unconfirmed"
