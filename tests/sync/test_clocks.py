from datetime import timedelta

import pytest

from console import times
from console.layers.picture import PictureLoader
from console.layers.subject import Doubt
from console.misp.compose import compose
from console.operations.alerts.listing import open_alerts
from console.server import Server
from console.sync.once import sync_once
from tests.reports import hospital, put

HOUR = timedelta(hours=1)

pytestmark = pytest.mark.back_ends("sqlite")


@pytest.fixture
def clock(monkeypatch):
    """Sets this computer's clock, in hours from the start of the test."""
    start = times.now()
    return lambda hours: monkeypatch.setattr(times, "now", lambda: start + hours * HOUR)


def report(store, state, hours_from_now=0):
    observed = times.now() + hours_from_now * HOUR
    put(
        store,
        compose("hospital-status", {"hospitalId": "h", "observedAt": observed, "status": state}),
    )


def shown(loader):
    (subject,) = loader.load().subjects("hospital")
    return subject.state.key, subject.is_disputed


def clock_alerts(store):
    return [
        alert for alert in open_alerts(PictureLoader(store).load(), 1) if alert.type.code == "clock"
    ]


@pytest.mark.back_ends("sqlite", "postgis")
def test_a_fast_clocks_report_never_comes_back_as_fresh(store, clock):
    loader = PictureLoader(store)
    put(store, hospital("h"))
    report(store, "operating", 24)
    clock(23)
    report(store, "needs-support")
    for hours in (23.1, 24.1, 30):
        clock(hours)
        (subject,) = loader.load().subjects("hospital")
        assert (subject.state.key, Doubt.FUTURE in subject.doubts) == ("needs-support", True)
    report(store, "operating")
    assert shown(loader) == ("operating", False)


@pytest.mark.back_ends("sqlite", "postgis")
@pytest.mark.parametrize("slow", [1, 24, 24 * 365 * 20])
def test_a_slow_clock_is_found_by_stick_and_hides_no_call_for_help(
    make_store, tmp_path, clock, slow
):
    headquarters, laptop, stick = make_store(), make_store(), str(tmp_path / "stick.honbu")
    loader = PictureLoader(headquarters)
    clock(0)
    put(headquarters, hospital("h"))
    report(headquarters, "operating")
    assert sync_once(headquarters, stick).problems == []
    clock(0.5 - slow)  # the stick took half an hour to get there
    report(laptop, "needs-support", -0.2)
    assert "behind" in sync_once(laptop, stick).problems[0]
    assert len(clock_alerts(laptop)) == 1
    clock(1)
    assert shown(loader) == ("operating", False)
    assert "behind" in sync_once(headquarters, stick).problems[0]
    assert shown(loader) == ("needs-support", True)
    assert len(clock_alerts(headquarters)) == 1
    assert sync_once(headquarters, stick).problems == []
    clock(1.5)
    report(headquarters, "operating")
    assert shown(loader) == ("operating", False)
    clock(20)
    assert clock_alerts(headquarters) == []


def test_a_report_that_is_merely_late_still_loses(make_store, tmp_path, clock):
    headquarters, laptop, stick = make_store(), make_store(), str(tmp_path / "stick.honbu")
    clock(-24)
    report(laptop, "needs-support")
    clock(0)
    put(headquarters, hospital("h"))
    report(headquarters, "operating")
    for console in (headquarters, laptop, headquarters):
        assert sync_once(console, stick).problems == []
    assert shown(PictureLoader(headquarters)) == ("operating", False)


def test_a_fast_visitor_does_not_put_headquarters_own_reports_in_doubt(make_store, tmp_path, clock):
    headquarters, laptop, stick = make_store(), make_store(), str(tmp_path / "stick.honbu")
    clock(24)
    sync_once(laptop, stick)
    clock(0)
    put(headquarters, hospital("h"))
    report(headquarters, "needs-support")
    assert sync_once(headquarters, stick).problems
    clock(1)
    report(headquarters, "operating")
    assert shown(PictureLoader(headquarters)) == ("operating", False)
    clock(25)
    assert "behind" in sync_once(laptop, stick).problems[0]


def test_a_server_is_told_of_a_slow_console_once(make_store, clock, monkeypatch):
    headquarters, laptop, present = make_store(), make_store(), times.now()
    monkeypatch.setattr(headquarters, "now", lambda: present)
    put(headquarters, hospital("h"))
    report(headquarters, "operating", -1)
    clock(-24)
    report(laptop, "needs-support")
    with Server(headquarters, port=0, tcp_port=0) as server:
        for _poll in range(3):
            assert "1,440 minutes" in sync_once(laptop, server.http_url).problems[0]
    assert len(headquarters.history("clock-gap")) == 1
    assert shown(PictureLoader(headquarters)) == ("needs-support", True)
    assert len(clock_alerts(headquarters)) == 1
