"""How a sync sizes its pages to the line, and what it says about clocks."""

from datetime import timedelta
from types import SimpleNamespace

import pytest

from console import times
from console.sync import clocks, page_size
from console.sync.syncer import Syncer
from tests.reports import at
from tests.sync.networks import Wire, serving


def test_pages_grow_and_shrink_to_take_four_seconds(monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(page_size, "time", clock)
    pace = page_size.AdaptivePageSize(300)

    def page(seconds):
        with pace.page() as size:
            clock.now += seconds
        return size

    assert [page(seconds) for seconds in (2, 0, 0, 8, 4)] == [25, 50, 200, 300, 150]
    pace.rest()
    assert page(20) == 25
    pace.rest()
    assert [page(100), page(4)] == [5, 1]


@pytest.mark.parametrize(("hours", "warnings"), [(1, 1), (24 * 7, 0)])
def test_another_consoles_wrong_clock_is_told_only_while_recent(
    make_store, monkeypatch, hours, warnings
):
    here, there, later = make_store(), make_store(), times.now() + timedelta(hours=hours)
    clocks.record_gap(there, timedelta(hours=2), "third")
    monkeypatch.setattr(times, "now", lambda: later)
    link = here.links.add("misp://127.0.0.1:1")
    problems = Syncer(here, link, Wire(serving(there))).sync().problems
    assert ["behind" in problem for problem in problems] == [True] * warnings


def test_a_drills_clock_is_not_taken_for_a_wrong_one(store, make_store, monkeypatch):
    real, link = make_store(), store.links.add("misp://127.0.0.1:1")
    monkeypatch.setattr(real, "now", lambda: at("15:00"))
    problems = Syncer(store, link, Wire(serving(real))).sync().problems
    assert not [problem for problem in problems if "behind" in problem]
