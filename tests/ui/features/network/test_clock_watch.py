"""A slow laptop's clock is set right before it has synced with anyone."""

from datetime import timedelta

import pytest

from console import times
from console.layers.picture import PictureLoader
from console.misp.compose import compose
from console.sync import clock_watch
from console.sync.once import sync_once
from tests.reports import hospital, put

pytestmark = pytest.mark.back_ends("sqlite")


@pytest.fixture
def clock(monkeypatch):
    """Sets the hours that have passed, and how many of them the wall clock lacks."""
    start = times.now()

    def set_to(hours, slow=0):
        monkeypatch.setattr(times, "now", lambda: start + timedelta(hours=hours - slow))
        monkeypatch.setattr(clock_watch, "_boot_time", lambda: -3600 * slow)

    return set_to


def report(store, state):
    values = {"hospitalId": "h", "observedAt": times.now(), "status": state}
    put(store, compose("hospital-status", values))


def shown(store):
    (subject,) = PictureLoader(store).load().subjects("hospital")
    return subject.state.key, subject.is_disputed


@pytest.mark.parametrize("slow", [2, 24 * 365 * 20])
def test_its_call_for_help_stands_at_both_ends(open_console, make_store, tmp_path, clock, slow):
    headquarters, laptop, stick = make_store(), make_store(), str(tmp_path / "stick.honbu")
    clock(0)
    put(headquarters, hospital("h"))
    report(headquarters, "operating")
    clock(1, slow)
    report(laptop, "needs-support")
    staff = open_console(laptop)
    clock(1.5)
    staff.refresh()
    staff.wait_until(lambda: staff.session.alerts)
    assert "was put forward" in staff.session.alerts[0].message
    for store in (laptop, headquarters, laptop):
        sync_once(store, stick)
    assert shown(headquarters) == shown(laptop) == ("needs-support", True)
    staff.refresh()
    staff.menu("Reports that disagree…")
    cautions = [staff.dialog.versions.item(2, column).text() for column in range(2)]
    assert sorted("may have been slow" in text for text in cautions) == [False, True]
    staff.dialog.close()
    clock(1.6)
    report(headquarters, "operating")
    assert shown(headquarters) == ("operating", False)


def test_time_that_merely_passes_puts_nothing_in_doubt(store, clock):
    clock(0)
    report(store, "needs-support")
    watch, entries = clock_watch.ClockWatch(store), store.log.last()
    clock(9)
    watch.check()
    assert store.log.last() == entries


def test_the_real_clocks_keep_step():
    assert clock_watch._boot_time() == pytest.approx(clock_watch._boot_time(), abs=60, rel=0)
