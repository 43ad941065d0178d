"""Two-way sync with a server that has none of our extensions."""

import copy
import re

import pytest
from lxml import etree

from console.misp import filters as f
from console.misp import replies
from console.misp.transport import UnreachableError
from console.store.links import Link
from console.sync import outbox
from console.sync.once import sync_once
from console.sync.syncer import Syncer
from tests.reports import hospital, put, status
from tests.sync.networks import PlainMisp, Wire, serving


@pytest.fixture
def server():
    return PlainMisp(types=["Hospital", "HospitalStatus"])


@pytest.fixture
def link(store):
    return store.links.add("misp://127.0.0.1:1")


def names(store):
    return sorted(report.subject for report in store.select(f.Query("hospital")))


def held(server):
    return [name for (name,) in server.values("Hospital", "hospitalId")]


def named(name):
    return f.Comparison("=", f.PropertyName("hospitalId"), f.Literal(name))


def give(server, *features):
    Wire(server).transact([etree.fromstring(feature.xml) for feature in features])


@pytest.mark.parametrize("count", [1, 30])
def test_a_lost_acknowledgement_makes_no_duplicate(store, server, link, count):
    def unacknowledged(request):
        reply = server(request)
        if b"Insert" in request and b"hospitalId" in request:
            raise UnreachableError("no answer")
        return reply

    put(store, *(hospital(f"h{n:02}") for n in range(count)))
    with pytest.raises(UnreachableError):
        Syncer(store, link, Wire(unacknowledged)).sync()
    assert Syncer(store, link, Wire(server)).sync().received == 0
    assert held(server) == names(store) == [f"h{n:02}" for n in range(count)]


@pytest.mark.parametrize("lists_types", [True, False])
def test_a_type_that_it_lacks_is_registered(store, link, lists_types):
    put(store, hospital("a"))
    Syncer(store, link, Wire(server := PlainMisp(lists_types=lists_types))).sync()
    assert held(server) == ["a"]


def test_a_report_that_both_sides_have_is_not_doubled(store, server, link):
    put(store, hospital("a"))
    give(server, hospital("a"), hospital("b"), hospital("b"))
    Syncer(store, link, Wire(server)).sync()
    assert (names(store), held(server)) == (["a", "b"], ["a", "b", "b"])


def test_a_refused_report_blocks_no_other(store, server, link):
    server.refuses = lambda feature: (
        "b is closed to reports" * (feature.findtext("{*}hospitalId") == "b")
    )
    put(store, *map(hospital, "abc"))
    Syncer(store, link, Wire(server)).sync()
    assert held(server) == ["a", "c"]
    assert [item.cause for item in outbox.refused_items(store, link)] == ["b is closed to reports"]
    server.refuses = lambda feature: ""
    assert Syncer(store, link, Wire(server)).sync().problems == []
    assert held(server) == names(store) == ["a", "b", "c"]


def test_a_withdrawal_spares_a_report_that_only_says_more(store, server, link):
    short, full = (
        status("a", "operating", "09:00"),
        status("a", "operating", "09:00", acceptable_severe=3),
    )
    put(store, short, full)
    Syncer(store, link, Wire(server)).sync()
    with store.writing("chief") as writer:
        writer.withdraw("hospital-status", short.id)
    assert Syncer(store, link, Wire(server)).sync().received == 0
    assert server.values("HospitalStatus", "severe") == [("3",)]


def test_a_delete_of_the_latest_shows_without_waiting_for_a_sweep(store, server, link):
    give(server, status("a", "operating", "09:00"))
    (syncer := Syncer(store, link, Wire(server))).sync()
    Wire(server).transact(delete=f.Query("HospitalStatus", named("a")))
    syncer.sync()
    assert store.latest("hospital-status") == []
    give(server, status("a", "operating", "09:00"))
    syncer.sync()
    assert len(store.latest("hospital-status")) == 1


@pytest.mark.parametrize("is_replaced", [False, True])
def test_a_restored_server_is_refilled_and_not_taken_for_deletes(store, server, link, is_replaced):
    put(store, hospital("old"), hospital("mistake"))
    (syncer := Syncer(store, link, Wire(server))).sync()
    backup = copy.deepcopy(server.features)
    put(store, hospital("ours"))
    give(server, hospital("theirs"))
    with store.writing("chief") as writer:
        writer.delete("hospital", named("mistake"))
    Syncer(store, link, Wire(server)).sync()
    server.features = {} if is_replaced else backup
    syncer.sync()
    assert held(server) == names(store) == ["old", "ours", "theirs"]


def test_without_a_mark_what_vanishes_is_kept_and_pointed_out(store, server, link):
    server.registers = False
    give(server, hospital("a"), hospital("b"))
    Syncer(store, link, Wire(server)).sync()
    Wire(server).transact(delete=f.Query("Hospital", named("a")))
    assert "1 report(s) are no longer" in Syncer(store, link, Wire(server)).sync().problems[0]
    assert names(store) == ["a", "b"]
    store.links.start_over(link.name)
    assert Syncer(store, link, Wire(server)).sync().problems == []
    assert held(server) == ["a", "b"]


def test_a_link_that_only_receives_writes_nothing(store, server):
    put(store, hospital("ours"))
    give(server, hospital("theirs"))
    Syncer(store, store.links.add("misp://127.0.0.1:1", sends=False), Wire(server)).sync()
    assert (held(server), set(server.features)) == (["theirs"], {"Hospital", "HospitalStatus"})


def test_positions_go_out_in_the_links_reference_system(store, server):
    put(store, hospital("origin of zone IX", 139 + 5 / 6, 36.001))
    link = store.links.add("misp://127.0.0.1:1", crs="EPSG:6677", north_first=True)
    Syncer(store, link, Wire(server)).sync()
    ((position,),) = server.values("Hospital", "coordinates")
    assert [round(float(number)) for number in position.split(",")] == [111, 0]
    assert len(store.history("hospital")) == 1


def test_a_second_route_doubles_nothing(store, make_store, server, link):
    other = make_store()
    routes = [(store, link, Wire(server)), (other, other.links.add(link.url), Wire(server))]
    put(store, report := hospital("a"))
    for route in routes:
        Syncer(*route).sync()
    sync_once(store, str(other.path))
    assert [len(replica.history("hospital")) for replica in (store, other)] == [1, 1]
    with store.writing("chief") as writer:
        writer.withdraw("hospital", report.id)
    for route in routes:
        Syncer(*route).sync()
    assert held(server) == names(store) == names(other) == []


@pytest.mark.parametrize("upset", ["busy", "linked", "restored"])
def test_only_a_lost_mark_brings_a_deleted_report_back(store, server, upset):
    link = Link("hq", "misp://127.0.0.1:1")
    store.links.remember(link)
    put(store, hospital("mistake"))
    Syncer(store, link, Wire(server)).sync()
    Wire(server).transact(delete=f.Query("Hospital", named("mistake")))
    failures = [replies.failure("GetFeature", "busy")] * (upset == "busy")
    if upset == "linked":
        link = store.links.add(link.url, "prefecture")
    if upset == "restored":  # as this store would be, from a backup made before later marks
        for mark in server.features["SyncMark"]:
            mark[0].text += "0"
    Syncer(
        store, link, Wire(lambda r: failures.pop() if failures and b"SyncMark" in r else server(r))
    ).sync()
    assert held(server) == names(store) == []


@pytest.mark.parametrize(
    "answer", [replies.success("Transaction"), replies.failure("Transaction", "no Delete")]
)
def test_a_withdrawal_that_the_server_does_not_make_stays_refused(store, server, link, answer):
    put(store, report := hospital("a"))
    give(server, report)
    with store.writing("chief") as writer:
        writer.withdraw("hospital", report.id)
    wire = Wire(lambda request: answer if b"Delete" in request else server(request))
    for _round in range(2):
        assert "refused 1" in Syncer(store, link, wire).sync().problems[0]
    assert names(store) == []


def test_a_server_that_caps_and_cannot_page_is_pointed_out_and_deletes_nothing(
    store, link, make_store
):
    remote = make_store()

    def capped(request):
        if b"GetCapabilities" in request:
            return replies.success("GetCapabilities")
        request = re.sub(rb' (startPosition|maxFeatures)="\d+"', b"", request)
        return serving(remote)(request.replace(b":GetFeature ", b':GetFeature maxFeatures="3" ', 1))

    put(store, *(status("a", "operating", f"0{hour}:00") for hour in range(5)))
    for _round in range(2):
        problems = Syncer(store, link, Wire(capped)).sync().problems
    assert "only part of HospitalStatus" in problems[0]
    assert all(report.stands for report in store.history("hospital-status"))


def test_a_type_that_stops_answering_is_a_problem(store, link):
    put(store, hospital("a"))
    Syncer(store, link, Wire(server := PlainMisp(lists_types=False))).sync()
    del server.features["Hospital"]
    assert Syncer(store, link, Wire(server)).sync().problems[0].startswith("Hospital:")


def test_a_drill_sends_nothing(make_store, server):
    put(drill := make_store(drill=True), hospital("fiction"))
    Syncer(drill, drill.links.add("misp://127.0.0.1:1"), Wire(server)).sync()
    assert held(server) == []
