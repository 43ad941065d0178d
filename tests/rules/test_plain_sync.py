"""What a sync with another maker's server carries, deletes and keeps."""

import copy
import re
from dataclasses import replace

import pytest
from lxml import etree

from console.errors import HonbuError
from console.misp import filters as f
from console.misp import replies
from console.misp.compose import compose
from console.sync import outbox
from console.sync.syncer import Syncer
from tests.reports import hospital, put, status
from tests.sync.networks import PlainMisp, Wire

URL = "misp://127.0.0.1:1"


@pytest.fixture
def store(make_store):
    return make_store("here")


@pytest.fixture
def server():
    return PlainMisp(types=["Hospital", "HospitalStatus"])


@pytest.fixture
def link(store):
    return store.links.add(URL)


def names(store):
    return sorted(report.subject for report in store.select(f.Query("hospital")))


def held(server):
    return [name for (name,) in server.values("Hospital", "hospitalId")]


def give(server, *features):
    Wire(server).transact([etree.fromstring(feature.xml) for feature in features])


def delete(server, name, type_name="Hospital"):
    named = f.Comparison("=", f.PropertyName("hospitalId"), f.Literal(name))
    Wire(server).transact(delete=f.Query(type_name, named))


def withdraw(store, report, **options):
    with store.writing("chief") as writer:
        writer.withdraw(report.type.name, report.id, **options)


def recording(server, asked):
    def reply(request):
        asked.append(request)
        return server(request)

    return Wire(reply)


def test_staff_are_told_how_much_came_and_went(store, server, link):
    put(store, hospital("ours"))
    give(server, hospital("a"), hospital("b"))
    tally = Syncer(store, link, Wire(server)).sync()
    assert (tally.sent, tally.received, tally.problems) == (1, 2, [])
    delete(server, "a")
    assert (Syncer(store, link, Wire(server)).sync().received, names(store)) == (1, ["b", "ours"])


def test_a_quiet_round_reads_only_the_latest_state_and_writes_nothing(store, server, link):
    put(store, status("ours", "operating", "09:00"))
    give(server, status("theirs", "operating", "09:00"))
    (syncer := Syncer(store, link, wire := recording(server, asked := []))).sync()
    syncer.sync()
    asked.clear(), wire.writes.clear()
    syncer.sync()
    reads = [request for request in asked if b"HospitalStatus" in request]
    assert (wire.writes, {b"PropertyIsMax" in request for request in reads}) == ([], {True})


def test_news_is_sent_between_sweeps_and_its_deletion_there_is_followed(store, server, link):
    (syncer := Syncer(store, link, Wire(server))).sync()
    put(store, hospital("a"))
    syncer.sync()
    delete(server, "a")
    assert Syncer(store, link, Wire(server)).sync().problems == []
    assert names(store) == held(server) == []


def test_marks_do_not_pile_up_and_never_become_reports(store, server, link):
    syncer = Syncer(store, link, Wire(server))
    for name in "abcde":
        put(store, hospital(name))
        syncer.sync()
    numbers = [int(mark.rpartition(".")[2]) for (mark,) in server.values("SyncMark", "mark")]
    assert (sorted(numbers), store.size()) == ([4, 5], 5)


def test_a_server_that_takes_no_delete_is_still_marked(store, server, link):
    refusal = replies.failure("Transaction", "no Delete")
    wire = Wire(lambda request: refusal if b"Delete" in request else server(request))
    for name in "ab":
        put(store, hospital(name))
        Syncer(store, link, wire).sync()
    delete(server, "b")
    assert (Syncer(store, link, wire).sync().problems, names(store)) == ([], ["a"])


def test_a_request_that_arrived_twice_is_undone_but_their_own_doubles_stay(store, server, link):
    put(store, hospital("ours"))
    give(server, hospital("theirs"), hospital("theirs"))
    Syncer(store, link, Wire(server)).sync()
    give(server, hospital("ours"))
    Syncer(store, link, Wire(server)).sync()
    assert held(server) == ["ours", "theirs", "theirs"]


def test_many_reports_are_sent_without_asking_for_each(store, server, link):
    many = [hospital(f"h{number:02}") for number in range(24)]
    put(store, *many)
    give(server, *many[:3])
    Syncer(store, link, recording(server, asked := [])).sync()
    assert held(server) == names(store)
    assert sum(b"PropertyIsEqualTo" in request for request in asked) < 10


def test_every_page_is_sent_in_one_round(store, server, link):
    for name in "abcde":
        put(store, hospital(name))
    assert Syncer(store, link, Wire(server, page_size=2)).sync().sent == 5
    assert held(server) == list("abcde")


def test_a_report_withdrawn_before_it_was_sent_never_arrives(store, server, link):
    put(store, mistake := hospital("mistake"))
    withdraw(store, mistake)
    Syncer(store, link, wire := Wire(server)).sync()
    assert [request for request in wire.writes if b"mistake" in request] == []


def test_a_withdrawn_report_that_is_entered_again_there_comes_back(store, server, link):
    put(store, report := hospital("a"))
    (syncer := Syncer(store, link, Wire(server))).sync()
    withdraw(store, report)
    syncer.sync()
    assert held(server) == []
    give(server, report)
    Syncer(store, link, Wire(server)).sync()
    assert held(server) == names(store) == ["a"]


def test_a_correction_replaces_the_report_there(store, server, link):
    put(store, wrong := status("a", "operating", "09:00"))
    Syncer(store, link, Wire(server)).sync()
    put(store, right := status("a", "needs-support", "09:00"))
    withdraw(store, wrong, replaced_by=right.id)
    Syncer(store, link, Wire(server)).sync()
    assert server.values("HospitalStatus", "status") == [("needs-support",)]


def test_reports_that_differ_only_in_position_or_in_a_list_are_told_apart(store, server):
    link = store.links.add(URL, organisation="fire")
    readers = [["fire", "police"], ["fire", "coast guard"]]
    put(store, first := hospital("a", 139.1), hospital("a", 139.2))
    put(store, *(compose("hospital", {"hospitalId": "b", "message/permitted": r}) for r in readers))
    Syncer(store, link, Wire(server)).sync()
    assert held(server) == ["a", "a", "b", "b"]
    withdraw(store, first)
    Syncer(store, link, Wire(server)).sync()
    assert held(server) == names(store) == ["a", "b", "b"]


def test_a_report_goes_out_without_our_id_and_comes_in_without_theirs(store, server, link):
    put(store, hospital("ours"))
    give(server, theirs := hospital("theirs"))
    Syncer(store, link, wire := Wire(server)).sync()
    assert [request for request in wire.writes if b'"honbu.' in request] == []
    assert store.history("hospital", "theirs")[0].id == theirs.id


def test_an_unreadable_report_is_pointed_out_until_it_is_put_right(store, server, link):
    give(server, hospital("a"), status("a", "operating", "09:00"))
    server.features["HospitalStatus"][0].find("{*}status").text = "so-so"
    assert "1 report(s) could not be read" in Syncer(store, link, Wire(server)).sync().problems[0]
    server.features["HospitalStatus"][0].find("{*}status").text = "operating"
    assert Syncer(store, link, Wire(server)).sync().problems == []
    assert store.size() == 2


def test_a_server_with_nothing_that_we_know_is_an_error(store, link):
    with pytest.raises(HonbuError, match="no kind of report"):
        Syncer(store, link, Wire(PlainMisp(lists_types=False))).sync()


def test_a_listed_type_that_cannot_be_read_is_a_problem(store, server, link):
    refusal = replies.failure("GetFeature", "broken")
    wire = Wire(lambda request: refusal if b"HospitalStatus" in request else server(request))
    assert Syncer(store, link, wire).sync().problems == ["HospitalStatus: broken"]


def test_a_restore_in_mid_round_deletes_nothing_here(store, server, link):
    def restored_after_the_first_look(request):
        reply = server(request)
        if b"SyncMark" in request and backups:
            server.features = backups.pop()
        return reply

    put(store, hospital("old"))
    Syncer(store, link, Wire(server)).sync()
    backups = [copy.deepcopy(server.features)]
    put(store, hospital("new"))
    Syncer(store, link, Wire(server)).sync()
    Syncer(store, link, Wire(restored_after_the_first_look)).sync()
    assert names(store) == held(server) == ["new", "old"]


def test_a_refused_report_is_offered_again_only_at_a_sweep(store, server, link):
    server.refuses = lambda feature: "closed" * (feature.findtext("{*}hospitalId") == "a")
    put(store, hospital("a"))
    (syncer := Syncer(store, link, wire := Wire(server))).sync()
    wire.writes.clear()
    syncer.sync()
    assert (wire.writes, outbox.backlog(store, link).refused) == ([], 1)


def test_a_server_that_cannot_page_but_gives_everything_is_no_problem(store, server, link):
    wire = Wire(
        lambda request: server(re.sub(rb' (startPosition|maxFeatures)="\d+"', b"", request))
    )
    give(server, *map(hospital, "abc"))
    assert Syncer(store, link, wire).sync().problems == []
    delete(server, "a")
    assert (Syncer(store, link, wire).sync().problems, names(store)) == ([], ["b", "c"])


def test_a_vanished_report_is_pointed_out_until_staff_withdraw_it(store, server):
    link = store.links.add(URL, sends=False)
    give(server, report := status("a", "operating", "09:00"))
    (syncer := Syncer(store, link, Wire(server))).sync()
    delete(server, "a", "HospitalStatus")
    assert "no longer on the server" in syncer.sync().problems[0]
    withdraw(store, report)
    assert syncer.sync().problems == []


def test_a_busy_server_is_not_taken_for_a_restored_one_by_a_link_that_only_receives(
    store, server, link
):
    put(store, hospital("a"))
    Syncer(store, link, Wire(server)).sync()
    refusals = [replies.failure("GetFeature", "busy")]
    wire = Wire(lambda ask: refusals.pop() if refusals and b"SyncMark" in ask else server(ask))
    with pytest.raises(HonbuError, match="busy"):
        Syncer(store, replace(link, sends=False), wire).sync()


def test_a_store_restored_from_a_backup_goes_on_from_the_servers_newest_mark(store, server, link):
    for name in "abcde":
        put(store, hospital(name))
        Syncer(store, link, Wire(server)).sync()
        if name == "a":
            early = store.links.progress(link.name).receipt
    newest = store.links.progress(link.name)
    store.links.note_progress(link.name, replace(newest, receipt=early))
    Syncer(store, link, Wire(server)).sync()
    assert store.links.progress(link.name) == newest
