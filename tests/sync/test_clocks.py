import http.server
import threading
from datetime import timedelta

import pytest
from shapely import LineString

from console import times
from console.errors import HonbuError
from console.layers.picture import PictureLoader
from console.layers.subject import Doubt
from console.misp.catalogue import built_in
from console.misp.compose import compose
from console.operations.alerts.listing import open_alerts
from console.operations.calls.taking import CallRecorder
from console.operations.entry.conflicts import dispute_over, settle
from console.server import Server
from console.sync.once import SyncTerms, sync_once, temporary_replica
from tests.reports import hospital, put
from tests.sync.networks import PlainMisp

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


@pytest.fixture
def plain_url():
    """The address of a plain MISP server that answers by HTTP, and whose clock is right."""
    answer = PlainMisp(types=["Hospital", "HospitalStatus"])

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            reply = answer(self.rfile.read(int(self.headers["Content-Length"])))
            self.send_response(200)
            self.end_headers()
            self.wfile.write(reply)

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield f"http://127.0.0.1:{server.server_port}/misp"
        server.shutdown()


def test_a_slow_clock_is_found_through_a_plain_server(make_store, clock, plain_url):
    headquarters, laptop = make_store(), make_store()
    put(headquarters, hospital("h"))
    report(headquarters, "operating", -1)
    assert sync_once(headquarters, plain_url).problems == []
    clock(-24)
    report(laptop, "needs-support")
    assert "24 hours" in sync_once(laptop, plain_url).problems[0]
    with temporary_replica(plain_url) as copy:
        assert len(copy.history("hospital-status")) == 2
    clock(0)
    assert "behind" in sync_once(headquarters, plain_url).problems[0]
    assert shown(PictureLoader(headquarters)) == ("needs-support", True)
    assert len(clock_alerts(headquarters)) == 1


def test_a_server_is_told_of_a_slow_console_once(make_store, clock, monkeypatch):
    headquarters, laptop, present = make_store(), make_store(), times.now()
    monkeypatch.setattr(headquarters, "now", lambda: present)
    put(headquarters, hospital("h"))
    report(headquarters, "operating", -1)
    clock(-24)
    report(laptop, "needs-support")
    with Server(headquarters, port=0, tcp_port=0) as server:
        for _poll in range(3):
            assert "24 hours" in sync_once(laptop, server.http_url).problems[0]
        with pytest.raises(HonbuError, match="24 hours"), temporary_replica(server.http_url):
            pass
        clock(0)
        with temporary_replica(server.http_url) as copy:
            assert shown(PictureLoader(copy)) == ("needs-support", True)
    assert len(headquarters.history("clock-gap")) == 1
    assert shown(PictureLoader(headquarters)) == ("needs-support", True)
    assert len(clock_alerts(headquarters)) == 1


@pytest.mark.parametrize("is_the_same_laptop", [True, False])
def test_a_slow_visit_does_not_blind_the_stick(make_store, tmp_path, clock, is_the_same_laptop):
    headquarters, first, stick = make_store(), make_store(), str(tmp_path / "stick.honbu")
    second = first if is_the_same_laptop else make_store()
    clock(0)
    put(headquarters, hospital("h"))
    report(headquarters, "operating")
    sync_once(headquarters, stick)
    clock(-23.5)
    sync_once(first, stick)
    clock(-23)
    report(second, "needs-support")
    assert "this computer" in sync_once(second, stick).problems[0]
    clock(2)
    sync_once(headquarters, stick)
    assert shown(PictureLoader(headquarters)) == ("needs-support", True)


@pytest.mark.parametrize("returns", [True, False])
def test_a_stick_forgets_a_fast_visitor(make_store, tmp_path, clock, monkeypatch, returns):
    monkeypatch.setattr("console.sync.clocks._MOST_DISPUTES", 2)
    headquarters, laptop, stick = make_store(), make_store(), str(tmp_path / "stick.honbu")
    clock(24 * 365)
    sync_once(laptop, stick)
    clock(0)
    assert sync_once(headquarters, stick).problems
    sync_once(laptop if returns else headquarters, stick)
    assert not [text for text in sync_once(headquarters, stick).problems if "this computer" in text]


LINE = LineString([(139.3, 35.4), (139.31, 35.4)])


def regulation(name, kind):
    values = {"roadRegulationId": name, "roadPath/roadGeometry": LINE, "observedAt": times.now()}
    return compose("road-regulation", values | {"regulationClassification": kind})


def damage():
    values = {"roadDamageId": "it", "roadPath/roadGeometry": LINE, "confirmed": False}
    return compose("road-damage", values | {"damageConfirmedTime": times.now()})


def driven(name):
    subject = built_in("road-passable").subject.path
    return compose("road-passable", {subject: name, "geometry": LINE, "observedAt": times.now()})


def call(**values):
    return compose("call", {"callId": "it", "observedAt": times.now()} | values)


def state_of(store, kind):
    return PictureLoader(store).load().find((kind, "it")).state.key


@pytest.mark.parametrize(
    ("kind", "trouble", "all_clear", "states"),
    [
        (
            "road-regulation",
            lambda: regulation("it", "全面通行止め"),
            lambda name: regulation(name, "規制なし"),
            ("closed", "lifted"),
        ),
        ("road-damage", damage, driven, ("unconfirmed", "passable")),
        ("call", lambda: call(trapped="2"), lambda _name: call(ending="done"), ("rescue", "done")),
    ],
)
def test_an_earlier_all_clear_does_not_end_a_slow_clocks_report(
    make_store, tmp_path, clock, kind, trouble, all_clear, states
):
    headquarters, laptop, stick = make_store(), make_store(), str(tmp_path / "stick.honbu")
    terms = SyncTerms(personal=True)
    clock(0)
    put(headquarters, all_clear("before"))
    sync_once(headquarters, stick, terms)
    clock(-23.5)
    put(laptop, trouble())
    sync_once(laptop, stick, terms)
    clock(1)
    sync_once(headquarters, stick, terms)
    assert state_of(headquarters, kind) == states[0]
    clock(2)
    put(headquarters, all_clear("after"))
    assert state_of(headquarters, kind) == states[1]


def test_a_fast_clocks_drive_never_opens_a_road_that_was_damaged_later(store, clock):
    clock(24)
    stretch = driven("fast")
    clock(0)
    put(store, stretch)
    clock(1)
    put(store, damage())
    clock(25)
    assert state_of(store, "road-damage") == "unconfirmed"


def carry_from_a_slow_laptop(headquarters, laptop, stick, clock, enter):
    terms = SyncTerms(personal=True)
    sync_once(headquarters, str(stick), terms)
    clock(-23.5)
    enter()
    sync_once(laptop, str(stick), terms)
    clock(1)
    sync_once(headquarters, str(stick), terms)
    return PictureLoader(headquarters).load()


@pytest.mark.parametrize("state", ["needs-support", "operating"])
def test_staff_settle_a_slow_clocks_report_either_way(make_store, tmp_path, clock, state):
    headquarters, laptop = make_store(), make_store()
    clock(0)
    put(headquarters, hospital("h"))
    report(headquarters, "operating", -2)
    report(headquarters, "operating")
    picture = carry_from_a_slow_laptop(
        headquarters, laptop, tmp_path / "s.honbu", clock, lambda: report(laptop, "needs-support")
    )
    dispute = dispute_over(headquarters, picture.find(("hospital", "h")))
    (right,) = [r for r in dispute.reports if r.values["status"] == state]
    settle(headquarters, dispute, right, "desk 1")
    assert shown(PictureLoader(headquarters)) == (state, False)


def test_giving_a_slow_clocks_rescue_an_owner_does_not_close_it(make_store, tmp_path, clock):
    headquarters, laptop = make_store(), make_store()
    clock(0)
    put(headquarters, call(incident="other", ending="done"))
    picture = carry_from_a_slow_laptop(
        headquarters,
        laptop,
        tmp_path / "s.honbu",
        clock,
        lambda: put(laptop, call(incident="other", trapped="2")),
    )
    clock(1.1)
    with headquarters.writing("desk 1") as writer:
        CallRecorder(picture.moment, writer, "desk 1").change("it", {"owner": "fire service"})
    assert state_of(headquarters, "call") == "rescuing"


@pytest.mark.parametrize(("before", "after"), [(9, 0.2), (0, -9000)])
def test_a_clock_that_goes_back_hides_no_call_for_help(store, make_store, clock, before, after):
    loader = PictureLoader(store)
    clock(before)
    put(store, hospital("h"))
    report(store, "operating")
    clock(after)
    report(store, "needs-support")
    assert "has gone back" in str(clock_alerts(store))
    clock(10)
    sync_once(headquarters := make_store(), str(store.path))
    assert shown(loader) == shown(PictureLoader(headquarters)) == ("needs-support", True)
    report(store, "operating")
    assert shown(loader) == ("operating", False)


def test_a_late_report_still_loses_after_the_clock_has_gone_back(store, clock):
    clock(9)
    put(store, hospital("h"))
    report(store, "operating")
    clock(0.2)
    report(store, "needs-support", hours_from_now=-2)
    clock(10)
    assert shown(PictureLoader(store)) == ("operating", False)


def test_a_stick_says_what_personal_data_was_left_on_it(store, make_store, tmp_path):
    stick, laptop = str(tmp_path / "stick.honbu"), make_store()
    put(laptop, compose("call", {"callId": "c", "observedAt": times.now(), "words": "trapped"}))
    sync_once(laptop, stick, SyncTerms(personal=True))
    assert "1 report(s) there were not received" in sync_once(store, stick).summary
    assert sync_once(store, stick, SyncTerms(personal=True)).not_taken == 0
    assert sync_once(store, stick).not_taken == 0


@pytest.mark.parametrize(("slow", "author"), [(24, "server's desk"), (1, "laptop")])
def test_a_slow_servers_call_for_help_is_not_hidden_by_a_report_that_it_relays(
    make_store, clock, slow, author
):
    server, laptop, watcher = make_store(), make_store(), make_store()

    def write(store, name, state):
        values = {"hospitalId": "h", "observedAt": times.now(), "status": state}
        with store.writing(name) as writer:
            writer.insert(compose("hospital-status", values))

    clock(0)
    put(laptop, hospital("h"))
    write(laptop, author, "operating")
    clock(0.5 - slow)
    write(server, "server's desk", "needs-support")
    clock(2)
    server.now = lambda: times.now() - slow * HOUR
    with Server(server, port=0, tcp_port=0) as serving:
        for console in (laptop, watcher, laptop):
            sync_once(console, serving.http_url)
    assert shown(PictureLoader(laptop)) == shown(PictureLoader(watcher)) == ("needs-support", True)


def test_one_slow_clock_does_not_speak_for_another(make_store, tmp_path, clock):
    headquarters, stick = make_store(), str(tmp_path / "stick.honbu")
    clock(0)
    put(headquarters, hospital("h"))
    sync_once(headquarters, stick)
    for hours, state, opening in [(-2, "operating", True), (-23.5, "needs-support", False)]:
        clock(hours)
        report(laptop := make_store(), state)
        put(laptop, driven("earlier") if opening else damage())
        sync_once(laptop, stick)
    clock(1)
    sync_once(headquarters, stick)
    assert shown(PictureLoader(headquarters)) == ("needs-support", True)
    assert state_of(headquarters, "road-damage") == "unconfirmed"


@pytest.mark.parametrize(("hours", "span"), [(-9, "9 hours"), (-24 * 9000, "9,000 days")])
def test_a_clock_that_goes_back_is_named_before_anything_is_written(store, clock, hours, span):
    clock(0)
    put(store, call(incident="other", trapped="2"))
    clock(hours)
    (alert,) = clock_alerts(store)
    assert f"This computer's clock has gone back by {span}" in alert.message
    clock(0.1)
    assert clock_alerts(store) == []


def test_a_report_dated_ahead_is_not_blamed_on_our_clock(store):
    put(store, hospital("h"))
    report(store, "operating", 24)
    assert (shown(PictureLoader(store)), clock_alerts(store)) == (("operating", True), [])


@pytest.mark.parametrize(("slow", "by_server"), [(2, True), (24 * 365 * 20, False)])
def test_setting_a_slow_clock_right_hides_nothing_entered_since_it_was_found(
    make_store, tmp_path, clock, slow, by_server
):
    headquarters, laptop, stick = make_store(), make_store(), str(tmp_path / "stick.honbu")
    clock(0)
    put(headquarters, hospital("h"))
    sync_once(headquarters, stick)
    clock(0.5 - slow)
    assert "behind" in sync_once(laptop, stick).problems[0]
    clock(0.75)
    report(headquarters, "operating")
    clock(1 - slow)
    report(laptop, "needs-support")
    clock(1.25)
    if by_server:
        with Server(headquarters, port=0, tcp_port=0) as server:
            sync_once(laptop, server.http_url)
    else:
        sync_once(laptop, stick)
        sync_once(headquarters, stick)
    assert shown(PictureLoader(headquarters)) == ("needs-support", True)
    clock(2)
    report(laptop, "operating")
    assert sync_once(laptop, stick).problems == []
    sync_once(headquarters, stick)
    assert shown(PictureLoader(headquarters)) == ("operating", False)


def test_a_sync_after_a_fast_clock_is_set_right_does_not_revive_its_report(store, tmp_path, clock):
    stick = str(tmp_path / "stick.honbu")
    clock(9)
    put(store, hospital("h"))
    sync_once(store, stick)
    report(store, "operating")
    clock(1)
    report(store, "needs-support")
    sync_once(store, stick)
    clock(12)
    assert shown(PictureLoader(store)) == ("needs-support", True)
