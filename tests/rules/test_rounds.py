"""What a round between consoles asks for, repeats and gives up on."""

import re
import shutil
import threading
from dataclasses import replace
from types import SimpleNamespace

import pytest
from shapely import box

from console.errors import CancelledError, HonbuError
from console.misp import replies
from console.misp.catalogue import built_in
from console.misp.compose import compose
from console.server import Server
from console.server.access import Grant, Tokens
from console.store import Store
from console.store.import_records import ImportRecord
from console.store.sqlite import media
from console.sync import exchange, outbox, page_size
from console.sync.once import sync_once, temporary_replica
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
    road,
    status,
)
from tests.rules.test_sync import URL, names, patient
from tests.sync.networks import Wire, serving


@pytest.fixture
def store(make_store):
    return make_store("here")


@pytest.fixture
def remote(make_store):
    return make_store("remote")


@pytest.fixture
def link(store):
    return store.links.add(URL)


class Tap(Wire):
    """A wire that keeps every request, and refuses those that contain `refused`."""

    def __init__(self, reply, **options):
        super().__init__(reply, **options)
        self.asked, self.refused = [], None

    def send(self, request):
        self.asked.append(request)
        if self.refused and self.refused in request:
            return replies.failure("Request", "not now")
        return super().send(request)

    def take(self, word):
        """Return the requests with a word, and forget all so far."""
        asked, self.asked = self.asked, []
        return [request for request in asked if word in request]


def bare(*ids):
    return [compose("hospital", {"hospitalId": str(name)}) for name in ids]


def import_record(*, private=False):
    record = ImportRecord("import", at("09:00"), "store", "hospital", "list.csv")
    return record.feature([], [], [], private=private)


def test_refused_reports_are_offered_again_every_five_minutes_twenty_at_a_time(
    store, remote, link, monkeypatch
):
    def offered_at(seconds):
        monkeypatch.setattr(exchange, "time", SimpleNamespace(monotonic=lambda: seconds))
        syncer.sync()
        return [request.count(b">so-so<") for request in garbled.take(b"PutChanges")]

    garbled = Tap(serving(remote))
    wire = Wire(lambda request: garbled.send(request.replace(b">operating<", b">so-so<")))
    put(store, *(status(str(number), "operating", "09:00") for number in range(21)))
    syncer = Syncer(store, link, wire)
    assert [offered_at(seconds) for seconds in (0, 299, 300, 599)] == [[21], [], [20, 1], []]


def test_pages_grow_through_a_long_history_and_start_small_again(store, remote, link, monkeypatch):
    monkeypatch.setattr(page_size, "time", SimpleNamespace(monotonic=lambda: 0))
    (syncer := Syncer(store, link, wire := Tap(serving(remote)))).sync()
    put(store, *bare(*range(60)))
    syncer.sync()
    assert [request.count(b"<honbu:Change ") for request in wire.writes] == [25, 35]
    put(remote, *bare(*range(60, 120)))
    wire.asked.clear()
    syncer.sync(), syncer.sync()
    sizes = [re.search(rb'maxChanges="(\d+)"', request)[1] for request in wire.take(b"GetChanges")]
    assert sizes == [b"25", b"100", b"25"]
    assert store.links.progress(link.name).sent == store.log.last()


def test_a_report_over_half_of_a_request_stays_here_with_its_reason(
    store, remote, link, monkeypatch
):
    put(store, largest := bare("a")[0], *bare("ab"))
    monkeypatch.setattr(exchange, "MAX_REQUEST_BYTES", 2 * len(largest.xml))
    assert Syncer(store, link, Wire(serving(remote))).sync().sent == 1
    assert names(remote) == ["a"]
    assert ["larger" in item.cause for item in outbox.refused_items(store, link)] == [True]


def test_import_records_travel_and_are_in_no_count(store, remote, link):
    put(store, import_record(), import_record(private=True))
    assert (outbox.backlog(store, link).unsent, outbox.held_back(store, link.audience)) == (0, 0)
    assert Syncer(store, link, Wire(serving(remote))).sync().sent == 0
    assert len(remote.history("import-record")) == 1


def test_the_first_look_passes_over_large_empty_and_personal_types(store, remote, link):
    area = built_in("area")
    outline = {area.subject.path: "x", area.geometries[0].path: box(139, 35, 140, 36)}
    put(remote, road("r", (139, 35), (139.1, 35)), compose(area, outline), patient("p"))
    put(remote, status("a", "operating", "09:00"), import_record())
    wire = Tap(serving(remote, Grant(write=True, personal=True)))
    assert Syncer(store, link, wire).sync().received == 3
    looked_at = {re.search(rb'typeName="\w*:?(\w+)"', r)[1] for r in wire.take(b"typeName=")}
    assert len(looked_at) == 2
    assert [name for name in looked_at if name.endswith(b"Status")]


def test_a_round_can_be_stopped_in_the_first_look_and_between_pages(store, remote, link):
    put(remote, *bare(*"abcd"))
    (stop := threading.Event()).set()
    receiving = replace(link, sends=False)
    with pytest.raises(CancelledError):
        Syncer(store, receiving, Wire(serving(remote), page_size=1), stop).sync()
    assert store.size() == 1
    Syncer(store, receiving, Wire(serving(remote))).sync()
    put(remote, *bare(*"efg"))
    with pytest.raises(CancelledError):
        Syncer(store, receiving, Wire(serving(remote), page_size=1), stop).sync()
    assert store.size() == 5


def test_a_round_that_is_stopped_while_sending_asks_nothing_more(store, remote, link):
    put(store, hospital("a"))
    (stop := threading.Event()).set()
    with pytest.raises(CancelledError):
        Syncer(store, link, wire := Tap(serving(remote)), stop).sync()
    assert b"PutChanges" in wire.asked[-1]


def test_what_was_set_aside_is_read_once_its_type_can_be_learnt(store, remote, link):
    register_gauges(remote)
    must(remote, insert(gauge("g")))
    syncer, wire.refused = Syncer(store, link, wire := Tap(serving(remote))), b"DescribeFeatureType"
    for _round in range(2):
        unlearnt, unread = syncer.sync().problems
        assert (unlearnt, unread[:20]) == ("Gauge: not now", "1 report(s) could no")
    assert len(wire.take(b'cursor=""')) == 1  # the log is not read again in vain
    wire.refused = None
    assert (syncer.sync().problems, len(store.latest("Gauge"))) == ([], 1)
    wire.asked.clear()
    syncer.sync()
    assert wire.take(b"DescribeFeatureType") == []


def test_a_problem_that_a_second_try_overcomes_is_not_told(store, remote, link):
    def changing(request):
        if b"GetChanges" in request and wire.refused:
            wire.refused = None
            must(remote, register_other)
        return serving(remote)(request)

    register_gauges(remote)
    register_other = request("RegisterFeatureType", RIVER_SCHEMA.replace("Gauge", "Other"))
    (wire := Tap(changing)).refused = b"DescribeFeatureType"
    assert Syncer(store, link, wire).sync().problems == []


def test_a_new_type_there_does_not_start_the_exchange_over(store, remote, link):
    put(store, hospital("a"))
    (syncer := Syncer(store, link, Wire(serving(remote)))).sync()
    register_gauges(remote)
    assert syncer.sync().sent == 0


def test_a_type_is_taught_once_and_only_if_theirs_is_missing_or_older(store, remote, link):
    def registered_by_sending(*stations):
        for station in stations:
            must(store, insert(gauge(station)))
        syncer.sync()
        return len(wire.take(b"RegisterFeatureType"))

    register_gauges(store)
    syncer = Syncer(store, link, wire := Tap(serving(remote), page_size=1))
    assert (registered_by_sending("a"), registered_by_sending("b")) == (1, 0)
    must(store, request("RegisterFeatureType", RIVER_SCHEMA.replace('"gates"', '"doors"')))
    syncer = Syncer(store, link, wire)
    wire.refused = b"Register"
    assert (registered_by_sending("c", "d"), registered_by_sending("e")) == (1, 0)


def test_a_server_that_states_no_schema_version_is_still_read(store, remote, link):
    put(remote, hospital("a"))
    serve = serving(remote)
    wire = Wire(
        lambda ask: (
            re.sub(rb' schemas="[^"]*"', b"", serve(ask)) if b"GetChanges" in ask else serve(ask)
        )
    )
    assert Syncer(store, link, wire).sync().received == 1


def test_a_server_that_keeps_changing_gets_four_fruitless_tries(store, remote, link):
    def changing(request):
        assert len(wire.asked) < 60
        reply = serving(remote)(request)
        is_page = b"GetChanges" in request
        return re.sub(rb' schemas="[^"]*"', b' schemas="new"', reply) if is_page else reply

    put(store, hospital("ours"))
    put(remote, hospital("theirs"))
    with pytest.raises(HonbuError, match="keeps changing"):
        Syncer(store, link, wire := Tap(changing)).sync()
    assert len(wire.take(b"GetCapabilities")) == 1 + 4
    with pytest.raises(HonbuError, match="keeps changing"):
        Syncer(store, link, wire).sync()
    assert len(wire.take(b"GetCapabilities")) == 4


def test_a_restore_is_noticed_when_news_is_sent_before_anything_is_fetched(store, link, tmp_path):
    Store(path := tmp_path / "hq.honbu").close()
    backup = shutil.copy(path, tmp_path / "backup.honbu")
    for name, served in (("lost", path), ("news", backup)):
        put(store, hospital(name))
        with Store(served) as remote:
            Syncer(store, link, Wire(serving(remote))).sync()
            assert names(remote) == names(store)


def test_a_drill_with_a_clock_gives_it_to_one_that_has_none(make_store):
    timed, untimed = make_store(drill=True), make_store(drill=True)
    put(untimed, hospital("a"))
    Syncer(untimed, untimed.links.add(URL), Wire(serving(timed))).sync()
    assert not timed.has_own_clock
    timed.set_drill_clock(at("09:00"))
    Syncer(timed, timed.links.add(URL), Wire(serving(untimed))).sync()
    assert at("09:00") <= untimed.now() < at("09:05")


def test_a_locked_stick_is_read_and_staff_are_told_that_nothing_went(store, tmp_path, monkeypatch):
    with Store(stick := tmp_path / "stick.honbu", carried=True) as carried:
        put(carried, hospital("theirs"))
    put(store, hospital("ours"))
    monkeypatch.setattr(media, "is_writable", lambda path: path != stick)
    outcome = sync_once(store, str(stick))
    assert (outcome.received, outcome.sent, outcome.is_new_store) == (1, 0, False)
    advice, cause = outcome.problems
    assert "lock switch" in advice
    assert "not written" in cause


def test_a_copy_of_a_server_holds_personal_data_only_if_that_is_granted(remote):
    put(remote, patient("p"))
    token = Tokens(remote).issue(Grant("doctor", personal=True))
    with Server(remote, port=0, tcp_port=0) as server:
        for given, expected in ((token, ["p"]), ("", [])):
            with temporary_replica(server.http_url, given) as copy:
                assert names(copy, "patient") == expected
