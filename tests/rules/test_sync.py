"""What a sync between consoles carries, and what it tells staff."""

import time
from contextlib import closing
from dataclasses import replace

import pytest

from console import vault
from console.errors import HonbuError
from console.misp.compose import compose
from console.server import Server
from console.server.access import Grant
from console.store.links import Link
from console.sync import linking, outbox
from console.sync.follow import LinkPollers
from console.sync.once import SyncTerms, sync_once, temporary_replica
from console.sync.syncer import Syncer, token_name
from tests.reports import at, hospital, put, status
from tests.sync.networks import Wire, scripted, serving

URL = "misp://127.0.0.1:1"


@pytest.fixture
def store(make_store):
    return make_store("here")


@pytest.fixture
def remote(make_store):
    return make_store("remote")


def names(store, kind="hospital"):
    return sorted(report.subject for report in store.latest(kind))


def patient(name):
    return compose("patient", {"patientId": name, "observedAt": at("09:00")})


def wait_until(condition):
    deadline = time.monotonic() + 10
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_a_link_keeps_its_token_until_given_another_or_removed(store):
    link = linking.add_link(store, Link("hq", URL), " first ")
    linking.change_link(store, replace(link, sends=False), " ")
    assert (vault.get(token_name(store, "hq")), store.links.get("hq").sends) == ("first", False)
    linking.change_link(store, link, "second")
    assert vault.get(token_name(store, "hq")) == "second"
    linking.remove_link(store, "hq")
    assert (vault.get(token_name(store, "hq")), store.links.all()) == ("", [])


@pytest.mark.parametrize("terms", [SyncTerms(personal=True), SyncTerms(organisation="police")])
def test_one_sync_cannot_widen_what_a_link_carries(store, terms):
    store.links.add(URL, "hq", organisation="fire")
    for target in ("hq", URL):
        with pytest.raises(HonbuError, match="other terms"):
            sync_once(store, target, terms)


def test_one_sync_can_narrow_a_link_to_receiving(store, remote):
    put(store, hospital("ours"), patient("p"))
    put(remote, hospital("theirs"))
    with Server(remote, port=0, tcp_port=0) as server:
        store.links.add(server.http_url, "hq", organisation="fire")
        outcome = sync_once(store, "hq", SyncTerms(sends=False, organisation="fire"))
        assert outcome.summary == "1 change(s) received. It only receives."
        assert (names(remote), outcome.held_back) == (["theirs"], 0)
        assert sync_once(store, "hq").summary.startswith("0 change(s) received, 1 sent.\n1 report")


def test_a_stick_is_made_only_to_be_written_and_staff_are_told(store, tmp_path):
    stick = str(tmp_path / "stick.honbu")
    with pytest.raises(HonbuError):
        sync_once(store, stick, SyncTerms(sends=False))
    assert ["new store" in sync_once(store, stick).summary for _time in range(2)] == [True, False]


def test_a_servers_picture_can_be_read_without_a_link(remote):
    put(remote, hospital("a"))
    with Server(remote, port=0, tcp_port=0) as server, temporary_replica(server.http_url) as copy:
        assert names(copy) == ["a"]


def test_the_outbox_lists_withdrawals_and_leaves_out_what_may_not_go(store):
    link = store.links.add(URL)
    put(store, patient("p"), report := hospital("a"))
    with store.writing("chief") as writer:
        writer.withdraw("hospital", report.id)
    assert [item.is_withdrawal for item in outbox.unsent_items(store, link)] == [False, True]
    assert outbox.backlog(store, link).unsent == 2
    assert outbox.backlog(store, replace(link, sends=False)).unsent == 0
    assert [outbox.count_text(count) for count in (9998, 9999)] == ["9,998", "9,999+"]


@pytest.mark.parametrize(
    ("settings", "grant", "problems"),
    [
        ({}, Grant(write=True), []),
        ({"personal": True}, Grant(write=True, personal=True), []),
        ({"personal": True}, Grant(write=True), ["does not grant this link personal data"]),
        ({"north_first": True}, Grant(write=True), ["needs no reference system"]),
        ({}, Grant(), ["may be read, but not written"]),
        ({"sends": False}, Grant(), []),
    ],
)
def test_staff_are_told_why_a_link_carries_less_than_they_asked(
    store, remote, settings, grant, problems
):
    link = store.links.add(URL, **settings)
    found = Syncer(store, link, Wire(serving(remote, grant))).sync().problems
    assert len(found) == len(problems)
    assert all(part in problem for part, problem in zip(problems, found, strict=True))
    assert store.links.last_contact(link.name)


def test_a_quiet_round_costs_two_requests_and_writes_nothing_there(store, remote):
    def counting(request):
        asked.append(request)
        return serving(remote)(request)

    asked = []
    put(store, hospital("ours"))
    put(remote, hospital("theirs"))
    (syncer := Syncer(store, store.links.add(URL), Wire(counting))).sync()
    asked.clear()
    assert (syncer.sync().sent, len(asked)) == (0, 2)


def test_a_new_console_has_the_present_picture_before_any_history(store, remote):
    def watching(request):
        if b"GetChanges" in request and not before_history:
            before_history.extend(store.history("hospital-status") + store.history("hospital"))
        return serving(remote)(request)

    before_history = []
    present = [status("a", "operating", "11:00"), status("b", "operating", None), hospital("a")]
    put(remote, status("a", "needs-support", "09:00"), *present)
    assert Syncer(store, store.links.add(URL), Wire(watching)).sync().received == 4
    assert {report.id for report in before_history} == {report.id for report in present}


@pytest.mark.parametrize(("ours", "theirs"), [(7, 0), (0, 7), (2, 7)])
def test_one_round_carries_every_page_both_ways(store, remote, ours, theirs):
    for side, count, state in ((store, ours, "operating"), (remote, theirs, "needs-support")):
        for hour in range(count):
            put(side, status("a", state, f"0{hour}:00"))
    tally = Syncer(store, store.links.add(URL), Wire(serving(remote), page_size=2)).sync()
    assert (tally.sent, tally.received) == (ours, theirs)
    assert [len(side.history("hospital-status")) for side in (store, remote)] == [ours + theirs] * 2


def test_a_followed_link_sends_news_without_waiting_for_its_next_turn(store, remote):
    with (
        Server(remote, port=0, tcp_port=0) as server,
        closing(LinkPollers(store, 600)) as following,
    ):
        store.links.add(server.http_url, "hq")
        following.refresh()
        wait_until(lambda: following.health()[0].state.name == "FOLLOWING")
        put(store, hospital("news"))
        following.count_backlogs()
        assert following.backlogs["hq"].unsent == 1
        wait_until(lambda: names(remote) == ["news"])
        put(remote, hospital("reply"))
        following.retry_now()
        wait_until(lambda: names(store) == ["news", "reply"])


def test_refused_reports_are_offered_again_at_a_sweep_and_not_at_every_round(store, remote):
    def garbling(request):
        return serving(remote)(request.replace(b">operating<", b">so-so<"))

    put(store, status("a", "operating", "09:00"), hospital("a"))
    link = store.links.add(URL)
    tally = (syncer := Syncer(store, link, wire := Wire(garbling))).sync()
    assert (tally.sent, "refused 1" in tally.problems[0]) == (1, True)
    wire.writes.clear()
    syncer.sync()
    assert wire.writes == []
    Syncer(store, replace(link, sends=False), Wire(serving(remote))).sync()
    assert names(remote, "hospital-status") == []
    assert Syncer(store, link, Wire(serving(remote))).sync().problems == []
    assert names(remote, "hospital-status") == ["a"]


def test_a_server_that_keeps_losing_its_log_is_given_up_on(store, remote, monkeypatch):
    put(remote, hospital("a"))
    receipt = remote.log.receipt
    monkeypatch.setattr(remote.log, "receipt", lambda last="": replace(receipt(), is_lost=True))
    with pytest.raises(HonbuError, match="keeps changing"):
        Syncer(store, store.links.add(URL), Wire(serving(remote))).sync()


def test_a_copy_of_a_server_with_an_unreadable_report_is_refused(remote):
    put(remote, status("a", "operating", "09:00"))
    garbled = scripted(lambda ask: serving(remote)(ask).replace(b">operating<", b">so-so<"))
    with (
        garbled as (url, _asked),
        pytest.raises(HonbuError, match="incomplete"),
        temporary_replica(url),
    ):
        pass


def test_a_drill_clock_is_only_ever_put_forward(make_store):
    ahead, behind = make_store(drill=True), make_store(drill=True)
    ahead.set_drill_clock(at("12:00"))
    behind.set_drill_clock(at("11:58"))
    put(behind, hospital("a"))
    sync_once(behind, str(ahead.path))
    assert min(ahead.now(), behind.now()) >= at("12:00")


def test_a_page_of_large_reports_is_cut_short_and_none_is_lost(store, remote):
    for name in "abcd":
        put(store, compose("hospital", {"hospitalId": name, "name": name * 10_000}))
    Syncer(store, store.links.add(URL), wire := Wire(serving(remote), page_size=4)).sync()
    assert (len(wire.writes), names(remote)) == (4, list("abcd"))
