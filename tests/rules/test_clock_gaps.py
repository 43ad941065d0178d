"""When two clocks count as disagreeing, and what is recorded of that."""

import platform
from datetime import timedelta
from types import SimpleNamespace

import pytest

from console import times
from console.misp.compose import compose
from console.misp.transport import UnreachableError
from console.store import Store, clock_gaps
from console.sync import clocks
from console.sync.syncer import Syncer
from tests.reports import at, put, status
from tests.sync.networks import Wire, serving

HOUR, SECOND = timedelta(hours=1), timedelta(seconds=1)
NOON = at("12:00")


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """This computer's clock, which stands still until a test sets `now`."""
    clock = SimpleNamespace(now=NOON)
    monkeypatch.setattr(times, "now", lambda: clock.now)
    monkeypatch.setattr(platform, "node", lambda: "desk")
    return clock


@pytest.fixture
def store(make_store):
    return make_store("here")


def in_doubt(store):
    return set(clock_gaps.lags(store, "hospital-status"))


def test_clocks_agree_within_five_minutes():
    limit = timedelta(minutes=5)
    assert [clocks.gap_to(other) for other in (None, NOON + limit, NOON - limit)] == [None] * 3
    for gap in (limit + SECOND, -limit - SECOND):
        assert clocks.gap_to(NOON + gap) == gap


def test_the_warning_says_which_clock_is_behind():
    assert "of this computer is 60 minutes or more behind that of hq" in clocks.gap_text(HOUR, "hq")
    assert "is 23 hours or more" in clocks.gap_text(23.8 * HOUR, "hq")
    assert "is 1,000 days or more" in clocks.gap_text(24_010 * HOUR, "hq")
    assert "of hq is 60 minutes or more behind that of van" in clocks.gap_text(-HOUR, "hq", "van")


def test_a_finding_names_both_computers_or_says_unknown(store, monkeypatch):
    clocks.record_gap(store, 2 * HOUR, "hq")
    monkeypatch.setattr(platform, "node", lambda: "")
    clocks.record_gap(store, HOUR, "van")
    named, nameless = clock_gaps.findings(store)
    assert "of desk is 120 minutes or more behind that of hq" in clocks.finding_text(named)
    assert "of unknown is 60 minutes or more behind that of van" in clocks.finding_text(nameless)
    assert (named.source, nameless.source) == ("desk", "clock")


def test_a_gap_is_recorded_again_for_new_reports_or_after_twelve_hours(store, clock):
    def findings_at(time):
        clock.now = time
        clocks.record_gap(store, HOUR, "hq")
        return len(clock_gaps.findings(store))

    times_tried = (NOON, NOON + 12 * HOUR - SECOND, NOON + 12 * HOUR)
    assert [findings_at(time) for time in times_tried] == [1, 1, 2]
    put(store, status("a", "operating", "09:00"))
    assert [findings_at(clock.now + SECOND) for _again in range(2)] == [3, 3]


@pytest.mark.parametrize("is_ours_slow", [True, False])
def test_only_the_slow_sides_reports_of_the_last_three_days_are_in_doubt(
    store, clock, is_ours_slow
):
    put(store, ours := status("ours", "operating", "09:00"))
    with store.writing("hq", via="hq") as writer:
        writer.insert(theirs := status("theirs", "operating", "09:00"))
    clock.now = NOON - SECOND
    put(store, status("too old", "operating", "09:00"))
    clock.now = NOON + 72 * HOUR
    clocks.record_gap(store, HOUR if is_ours_slow else -HOUR, "hq")
    assert in_doubt(store) == {ours.id if is_ours_slow else theirs.id}


def test_a_finding_is_recent_for_three_days_by_either_clock(store):
    clocks.record_gap(store, 1000 * HOUR, "hq")
    (finding,) = clock_gaps.findings(store)
    recent = [
        hours
        for hours in (-1000, -72, -71, 71, 72, 928, 929, 1071, 1072)
        if clocks.is_recent(finding, NOON + hours * HOUR)
    ]
    assert recent == [-71, 71, 929, 1071]


def test_only_another_consoles_new_finding_is_passed_on(store):
    clocks.record_gap(store, HOUR, "hq")
    assert clocks.others_findings(store, 0) == []
    put(store, compose(clock_gaps.KIND, {"consoleId": "x", "name": "van", "minutes": 90}))
    assert ["van is 90" in text for text in clocks.others_findings(store, 0)] == [True]
    assert clocks.others_findings(store, clock_gaps.revision(store)) == []


def test_a_stick_warns_twenty_times_of_a_visit_from_the_future(store, make_store, clock):
    stick, clock.now = make_store(), NOON + HOUR
    assert clocks.meet_carried(make_store(), stick) == []
    clock.now = NOON
    assert clocks.meet_carried(make_store(drill=True), stick) == []
    warnings = [text for _visit in range(22) for text in clocks.meet_carried(store, stick)]
    assert warnings == [clocks.gap_text(HOUR, "desk")] * 20


def test_a_locked_stick_with_no_visit_is_dated_by_its_last_report(store, make_store, clock):
    clock.now = NOON + HOUR
    put(stick := make_store(), status("a", "operating", "09:00"))
    put(drill := make_store(drill=True), status("a", "operating", "09:00"))
    clock.now = NOON
    assert clocks.meet_carried(store, drill) == []
    stick.close()
    with Store(stick.path, read_only=True) as locked:
        assert clocks.meet_carried(store, locked) == [clocks.gap_text(HOUR, "unknown")]
        clocks.record_gap(locked, HOUR, "hq")
        assert clock_gaps.findings(locked) == []


def test_a_slow_servers_reports_are_in_doubt_at_once_and_a_broken_round_still_tells(
    store, make_store, monkeypatch
):
    def breaking(request):
        if b"GetCapabilities" not in request:
            raise UnreachableError("gone")
        return serving(remote)(request)

    remote, link = make_store(), store.links.add("misp://127.0.0.1:1")
    monkeypatch.setattr(remote, "now", lambda: NOON - HOUR)
    put(remote, theirs := status("a", "operating", "09:00"))
    with pytest.raises(UnreachableError):
        Syncer(store, link, Wire(breaking)).sync()
    assert len(clock_gaps.findings(store)) == 1
    Syncer(store, link, Wire(serving(remote))).sync()
    assert in_doubt(store) == {theirs.id}
