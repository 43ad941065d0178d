"""The outbox, and what a link may carry, between Honbu stores."""

import shutil
import threading
from dataclasses import replace
from datetime import timedelta
from types import SimpleNamespace

import pytest

from console import times
from console.errors import CancelledError, HonbuError
from console.misp.compose import compose
from console.misp.transport import UnreachableError
from console.server import Server
from console.server.access import TRUSTED_ADDRESS_GRANT, Grant
from console.store import Store
from console.sync import outbox, page_size
from console.sync.once import SyncTerms, sync_once
from console.sync.syncer import Syncer
from tests.reports import (
    RIVER_SCHEMA,
    at,
    gauge,
    hospital,
    insert,
    must,
    put,
    register_gauges,
    request,
    status,
)
from tests.sync.networks import Wire, serving

URL = "misp://127.0.0.1:1"


@pytest.fixture
def remote(make_store):
    return make_store("remote")


def names(store, kind="hospital"):
    return sorted(report.subject for report in store.latest(kind))


def patient(name):
    return compose("patient", {"patientId": name, "observedAt": at("09:00")})


def restricted(name, *readers):
    return compose("hospital", {"hospitalId": name, "message/permitted": list(readers)})


def test_reports_wait_until_acknowledged(store, remote):
    def unacknowledged(request):
        reply = serving(remote)(request)
        if b"PutChanges" in request:
            raise UnreachableError("no answer")
        return reply

    link = store.links.add(URL)
    put(store, hospital("a"), hospital("b"))
    with pytest.raises(UnreachableError):
        Syncer(store, link, Wire(unacknowledged)).sync()
    assert [item.feature.values["name"] for item in outbox.unsent_items(store, link)] == ["a", "b"]
    Syncer(store, link, Wire(serving(remote))).sync()
    assert outbox.backlog(store, link) == outbox.Backlog(0, 0)
    assert len(remote.history("hospital")) == 2
    assert remote.log_of(remote.latest("hospital")[0])[0].author == "test"


def test_what_came_by_a_link_is_not_sent_back(store, remote):
    put(remote, hospital("a"))
    syncer = Syncer(store, link := store.links.add(URL), Wire(serving(remote)))
    tally = syncer.sync()
    assert (tally.received, tally.sent, outbox.backlog(store, link).unsent) == (1, 0, 0)


def test_a_refused_report_is_kept_with_its_reason_and_blocks_no_other(store, remote):
    register_gauges(store)
    must(store, insert(gauge("half", level=1.5), gauge("whole", level=2)))
    must(remote, request("RegisterFeatureType", RIVER_SCHEMA.replace("xsd:double", "xsd:integer")))
    link = store.links.add(URL)
    tally = Syncer(store, link, Wire(serving(remote))).sync()
    (item,) = outbox.refused_items(store, link)
    assert (tally.sent, item.feature.values["station"]) == (1, "half")
    assert "level must be" in item.cause
    assert any("refused 1" in problem for problem in tally.problems)
    register_gauges(remote)
    assert Syncer(store, link, Wire(serving(remote))).sync().problems == []
    assert len(remote.latest("Gauge")) == 2


def test_a_type_of_ones_own_is_registered_there(store, remote):
    register_gauges(store)
    must(store, insert(gauge("g")))
    Syncer(store, store.links.add(URL), Wire(serving(remote))).sync()
    assert remote.latest("Gauge")[0].values["station"] == "g"


def test_many_new_types_are_sent_and_counted(store, remote):
    for name in "ABCDEF":
        must(store, request("RegisterFeatureType", RIVER_SCHEMA.replace("Gauge", f"Gauge{name}")))
        must(store, insert(gauge("g").replace("Gauge", f"Gauge{name}")))
    assert Syncer(store, store.links.add(URL), Wire(serving(remote), page_size=1)).sync().sent == 6


def test_an_older_schema_neither_returns_nor_unmarks_personal_data(store, remote):
    marked = '<xsd:element name="keeper" type="xsd:string" h:personal="true" xmlns:h="urn:honbu:misp:1"/>'
    for replica in (store, remote):
        register_gauges(replica)
    must(
        store,
        request(
            "RegisterFeatureType",
            RIVER_SCHEMA.replace("<xsd:sequence>", f"<xsd:sequence>{marked}", 1),
        ),
    )
    must(store, insert(gauge("open"), gauge("private", more="<keeper>000-0000</keeper>")))
    Syncer(store, link := store.links.add(URL), Wire(serving(remote))).sync()
    assert remote.catalogue.find("Gauge").personal_paths == ("keeper",)
    register_gauges(store)
    store.links.start_over(link.name)
    Syncer(store, link, Wire(serving(remote))).sync()
    assert [report.values["station"] for report in remote.latest("Gauge")] == ["open"]


def test_a_report_too_deep_to_pass_on_is_not_taken(store):
    register_gauges(store)
    assert b"64 elements deep" in serving(store)(insert(gauge("g", more="<x>" * 64 + "</x>" * 64)))
    must(store, insert(gauge("g", more="<x>" * 63 + "</x>" * 63)))


def test_a_type_that_appears_in_mid_round_is_not_set_aside(store, remote):
    def reply(request):
        if b"GetChanges" in request:
            register_gauges(remote)
            must(remote, insert(gauge("g")))
        return serving(remote)(request)

    assert Syncer(store, store.links.add(URL), Wire(reply)).sync().problems == []
    assert len(store.latest("Gauge")) == 1


@pytest.mark.back_ends("sqlite")
@pytest.mark.parametrize("fetches_first", [True, False])
def test_a_restored_server_is_refilled(store, tmp_path, fetches_first):
    path, backup = tmp_path / "hq.honbu", tmp_path / "backup.honbu"
    link = store.links.add(URL)
    with Store(path) as remote:
        put(remote, hospital("old"))
        Syncer(store, link, Wire(serving(remote))).sync()
    shutil.copy(path, backup)
    with Store(path) as remote:
        put(store, hospital("ours"))
        put(remote, hospital("theirs"))

        def reply(request):
            if b"GetChanges" in request and not fetches_first:
                raise UnreachableError("gone")
            return serving(remote)(request)

        try:
            Syncer(store, link, Wire(reply)).sync()
        except UnreachableError:
            assert "ours" in names(remote)
    with Store(backup) as restored:
        put(restored, *map(hospital, ["new 1", "new 2", "new 3"]))  # its log is as long again
        Syncer(store, link, Wire(serving(restored))).sync()
        assert names(restored) == names(store)
        assert {"ours", "new 1"} | ({"theirs"} if fetches_first else set()) <= set(names(restored))


@pytest.mark.parametrize(
    ("granted", "wanted"), [(False, False), (False, True), (True, False), (True, True)]
)
def test_personal_data_needs_both_the_token_and_the_link(store, remote, granted, wanted):
    put(store, patient("here"))
    put(remote, patient("there"))
    link = store.links.add(URL, personal=wanted)
    tally = Syncer(
        store, link, Wire(serving(remote, replace(TRUSTED_ADDRESS_GRANT, personal=granted)))
    ).sync()
    both = ["here", "there"]
    assert (names(store, "patient"), names(remote, "patient")) == (
        (both, both) if granted and wanted else (["here"], ["there"])
    )
    assert bool(tally.problems) == (wanted and not granted)


def test_a_later_grant_carries_what_was_passed_over(store, remote):
    put(store, patient("here"), hospital("a"))
    put(remote, patient("there"), hospital("b"))
    wire = Wire(serving(remote, replace(TRUSTED_ADDRESS_GRANT, personal=True)))
    Syncer(store, link := store.links.add(URL), wire).sync()
    assert outbox.held_back(store, link.audience) == 1
    Syncer(store, replace(link, personal=True), wire).sync()
    assert names(store, "patient") == names(remote, "patient") == ["here", "there"]


def test_personal_data_is_never_sent_in_the_clear(store):
    for url in ("http://hq.invalid/misp", "misp://hq.invalid"):
        with pytest.raises(HonbuError, match="https"):
            store.links.add(url, personal=True)
        with pytest.raises(HonbuError, match="https"):
            sync_once(store, url, SyncTerms(personal=True))


def test_a_list_of_permitted_organisations_holds_both_ways(store, remote):
    put(store, restricted("for hq", "police", "hq"), restricted("not for hq", "police"))
    put(remote, restricted("for us", "town"), restricted("not for us", "fire"))
    link = store.links.add(URL, organisation="hq")
    Syncer(store, link, Wire(serving(remote, Grant("t", True, False, "town")))).sync()
    assert names(store) == ["for hq", "for us", "not for hq"]
    assert names(remote) == ["for hq", "for us", "not for us"]


def test_a_token_that_only_reads_leaves_the_outbox_full(store, remote):
    put(store, hospital("a"))
    put(remote, hospital("b"))
    tally = Syncer(store, link := store.links.add(URL), Wire(serving(remote, Grant()))).sync()
    assert (tally.received, outbox.backlog(store, link).unsent) == (1, 1)
    assert "not written" in tally.problems[0]


def test_a_drill_sends_nothing_to_a_real_store(make_store, remote):
    put(drill := make_store("drill", drill=True), hospital("fiction"))
    assert "drill" in Syncer(drill, drill.links.add(URL), Wire(serving(remote))).sync().problems[0]
    assert b"drill data" in serving(remote)(b'<PutChanges drill="true"/>')
    assert names(remote) == []


def test_consoles_in_one_drill_share_its_clock(make_store):
    here, there = make_store(drill=True), make_store(drill=True)
    here.set_drill_clock(at("09:00"))
    there.set_drill_clock(at("12:00"))
    Syncer(here, here.links.add(URL), Wire(serving(there))).sync()
    assert at("12:00") <= here.now() < at("12:05")


def test_a_wrong_clock_is_pointed_out(store, remote, monkeypatch):
    monkeypatch.setattr(remote, "now", lambda: times.now() + timedelta(hours=1))
    assert (
        "60 minutes"
        in Syncer(store, store.links.add(URL), Wire(serving(remote))).sync().problems[0]
    )


def test_a_page_does_not_split_a_small_transaction(store):
    put(store, hospital("a"), hospital("b"))
    put(store, hospital("c"), hospital("d"))
    assert len(store.log.changes("", 3).changes) == 2


def test_pages_shrink_to_fit_a_slow_line(store, remote, monkeypatch):
    seconds = []

    def slow(request):
        seconds.append(len(request) / 1000)  # 8 kbit/s
        return serving(remote)(request)

    monkeypatch.setattr(page_size, "time", SimpleNamespace(monotonic=lambda: sum(seconds)))
    put(store, *(hospital(str(number)) for number in range(150)))
    assert Syncer(store, store.links.add(URL), Wire(slow)).sync().sent == 150
    assert max(seconds) < 15


def test_a_stopped_sync_goes_on_where_it_was(store, remote):
    for name in "abcd":
        put(store, hospital(name))
    link, stop = store.links.add(URL), threading.Event()
    with pytest.raises(CancelledError):
        Syncer(
            store,
            link,
            Wire(serving(remote), page_size=1),
            stop,
            lambda tally: tally.sent and stop.set(),
        ).sync()
    assert Syncer(store, link, Wire(serving(remote))).sync().sent == 3


@pytest.mark.back_ends("sqlite")
class TestTheCommand:
    def test_a_stick_carries_reports_and_stays_one_file(self, honbu, store, remote, tmp_path):
        (usb := tmp_path / "usb").mkdir()
        put(store, hospital("a"), patient("p"))
        put(remote, status("a", "needs-support", "09:00"))
        runs = [
            honbu("sync", usb / "stick.honbu", "--store", replica.path, "--json")
            for replica in (store, remote, store)
        ]
        assert [(r.json["received"], r.json["sent"], r.json["heldBack"]) for r in runs] == [
            (0, 1, 1),
            (1, 1, 0),
            (1, 0, 1),
        ]
        assert [file.name for file in usb.iterdir()] == ["stick.honbu"]
        assert b"<patientId>" not in (usb / "stick.honbu").read_bytes()
        for replica in (store, remote):
            assert (
                honbu("sync", usb / "stick.honbu", "--store", replica.path, "--personal").code == 0
            )
        assert names(remote, "patient") == ["p"]

    def test_a_link_that_only_receives_says_so_until_it_is_changed(self, honbu, store, remote):
        put(store, hospital("a"))
        with Server(remote, port=0, tcp_port=0) as server:
            honbu(
                "link",
                "add",
                server.http_url,
                "--name",
                "hq",
                "--receive-only",
                "--store",
                store.path,
            )
            assert "only receives" in honbu("sync", "hq", "--store", store.path).err
            honbu("link", "change", "hq", "--store", store.path)
            assert "1 sent" in honbu("sync", "hq", "--store", store.path).err

    def test_the_store_of_a_running_console_is_a_target_too(self, honbu, store, remote):
        put(store, hospital("a"))
        put(remote, hospital("b"))
        assert honbu("sync", remote.path, "--store", store.path).code == 0
        assert names(store) == names(remote) == ["a", "b"]

    @pytest.mark.parametrize("scheme", ["http_url", "tcp_url"])
    def test_a_server_is_not_followed_after_one_sync(self, honbu, store, remote, scheme):
        put(store, hospital("a"))
        with Server(remote, port=0, tcp_port=0) as server:
            sent = [
                honbu("sync", getattr(server, scheme), "--store", store.path, "--json").json["sent"]
                for _each in range(2)
            ]
            assert (sent, names(remote), store.links.all()) == ([1, 0], ["a"], [])
            assert store.links.add(getattr(server, scheme)) in store.links.all()

    @pytest.mark.parametrize(
        ("target", "cause"),
        [
            ("absent/stick.honbu", "no folder"),
            ("test.honbu", "this very store"),
            ("hq", "is no link"),
            ("drill.honbu", "drill data"),
            ("notes.txt", "not a Honbu store"),
        ],
    )
    def test_a_wrong_target_is_named(self, honbu, store, make_store, tmp_path, target, cause):
        make_store("drill", drill=True)
        (tmp_path / "notes.txt").write_text("Do not lose this. " * 20)
        run = honbu("sync", tmp_path / target, "--store", store.path)
        assert (run.code, cause in run.err) == (2, True), run.err
        assert (tmp_path / "notes.txt").read_text() == "Do not lose this. " * 20
