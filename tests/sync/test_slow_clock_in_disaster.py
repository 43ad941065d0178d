from datetime import timedelta

import pytest

from console import times
from console.server import Server
from console.store import disaster
from console.sync import exchange
from console.sync.once import sync_once
from console.sync.page_size import AdaptivePageSize
from tests.reports import hospital, put
from tests.sync import test_clocks
from tests.sync.test_clocks import HOUR, clock_alerts, report

pytestmark = pytest.mark.back_ends("sqlite")
clock = test_clocks.clock


def begun(store, at):
    store.memos.put(disaster.TOPIC, disaster.CURRENT, disaster.Disaster("架空地震", at).key)
    put(store, hospital("h"))
    return store


def states(store):
    return {report.values["status"] for report in store.history("hospital-status")}


@pytest.mark.parametrize("page", [1, 5000])
@pytest.mark.parametrize("way", ["stick", "server"])
def test_a_slow_laptop_is_heard_but_its_old_reports_are_not(
    make_store,
    tmp_path,
    clock,
    monkeypatch,
    way,
    page,
):
    monkeypatch.setattr(exchange, "AdaptivePageSize", lambda _most: AdaptivePageSize(page))
    clock(0)
    headquarters, laptop = begun(make_store(), times.now() - HOUR), make_store()
    sync_once(headquarters, stick := tmp_path / "stick.honbu")
    clock(-48)
    report(laptop, "operating")
    clock(-24)
    report(laptop, "needs-support")
    sync_once(laptop, stick)
    clock(0)
    if way == "stick":
        outcome = sync_once(headquarters, stick)
        assert "1 report(s) there were not received" in outcome.summary
    else:
        with Server(headquarters, port=0, tcp_port=0) as server:
            sync_once(laptop, server.http_url)
    assert states(headquarters) == {"needs-support"}
    assert clock_alerts(headquarters)


def test_a_finding_from_an_earlier_disaster_lets_nothing_in(make_store, tmp_path, clock):
    laptop, stick = make_store(), tmp_path / "stick.honbu"
    clock(-100)
    sync_once(make_store(), stick)
    clock(-124)
    report(laptop, "needs-support")
    sync_once(laptop, stick)
    clock(0)
    sync_once(headquarters := begun(make_store(), times.now() - HOUR), stick)
    assert not states(headquarters)


def test_a_disaster_begun_by_a_fast_clock_still_hears_others(make_store, tmp_path):
    headquarters, laptop = begun(make_store(), times.now() + timedelta(days=1)), make_store()
    report(laptop, "needs-support")
    for store in (laptop, headquarters):
        sync_once(store, tmp_path / "stick.honbu")
    assert states(headquarters) == {"needs-support"}
