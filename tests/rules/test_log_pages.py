"""Where a page of the log ends, and what a peer says of itself and grants."""

from datetime import timedelta

import pytest

from console import times
from console.misp.audience import PUBLIC, STAFF, Audience
from console.misp.changes import GetChanges, PutChanges
from console.misp.compose import compose
from console.store.links import Link
from console.sync import outbox, peer
from console.sync.peer import StorePeer, join_drill_clock
from tests.reports import at, hospital, put
from tests.rules.test_sync import patient


def of_size(name, size):
    def padded(length):
        return compose("hospital", {"hospitalId": name, "name": "x" * length})

    return padded(size - len(padded(1).xml) + 1)


def lengths_of_pages(store, limit):
    page = store.log.changes("", limit)
    lengths = [len(page.changes)]
    while page.more:
        page = store.log.changes(page.cursor, limit)
        lengths.append(len(page.changes))
    return lengths


@pytest.mark.parametrize(
    ("sizes", "lengths"),
    [((8192, 8192), [2]), ((8192, 8193), [1, 1]), ((20_000, 1000, 1000), [1, 2])],
)
def test_a_page_holds_4_kb_for_each_entry_asked_for_and_never_nothing(store, sizes, lengths):
    for name, size in zip("abc", sizes, strict=False):
        put(store, of_size(name, size))
    assert lengths_of_pages(store, 4) == lengths


def test_a_page_ends_with_a_transaction_unless_one_alone_overfills_it(store):
    for names in ("a", "bcd", "e", "fghij"):
        put(store, *map(hospital, names))
    assert lengths_of_pages(store, 3) == [1, 3, 1, 3, 2]
    assert lengths_of_pages(store, 5) == [5, 5]
    assert lengths_of_pages(store, 10) == [10]


def test_a_cursor_that_is_not_of_this_log_starts_over_and_its_receipt_is_lost(store):
    assert (store.log.last(), store.log.receipt().head) == (0, "")
    put(store, hospital("a"), hospital("b"))
    for cursor in ("nonsense", "1.other", "0.", "9" * 19 + ".x", "9" * 30):
        assert len(store.log.changes(cursor, 9).changes) == 2
        assert store.log.receipt(cursor).is_lost
    assert not store.log.receipt("").is_lost
    assert not store.log.receipt(store.log.changes("", 1).cursor).is_lost


def test_a_peer_names_the_types_that_it_may_show_and_those_never_written(store):
    put(store, written := hospital("a"), private := patient("p"))
    offered = StorePeer(store, "visitor", PUBLIC, may_write=False).capabilities()
    assert private.type.name not in offered.type_names
    assert set(offered.type_names) - offered.unwritten == {written.type.name}


def test_a_drill_tells_its_time_only_once_its_clock_is_set(make_store):
    def clock(store):
        return StorePeer(store, "visitor", PUBLIC, may_write=False).capabilities().clock

    assert abs(clock(make_store()) - times.now()) < timedelta(minutes=1)
    drill = make_store(drill=True)
    assert clock(drill) is None
    drill.set_drill_clock(at("09:00"))
    assert at("09:00") <= clock(drill) < at("09:01")


def test_a_peer_caps_its_pages_and_gives_personal_data_only_if_asked(store, monkeypatch):
    monkeypatch.setattr(peer, "MAX_CHANGES", 3)
    put(store, patient("p"), *map(hospital, "abcd"))
    served = StorePeer(store, "visitor", STAFF, may_write=True)
    pages = [served.get_changes(GetChanges("", limit)) for limit in (None, 2, 9)]
    assert [len(page.changes) for page in pages] == [3, 2, 3]
    for is_asked in (True, False):
        first = served.get_changes(GetChanges("", personal=is_asked)).changes[0]
        assert (b"patientId" in first.xml) is is_asked


def test_a_drills_clock_follows_a_peer_that_is_over_a_minute_ahead(make_store, monkeypatch):
    drill = make_store(drill=True)
    StorePeer(drill, "visitor", STAFF, may_write=True).put_changes(
        PutChanges((), is_drill=True, clock=at("09:00"))
    )
    assert at("09:00") <= drill.now() < at("09:01")
    monkeypatch.setattr(drill, "now", lambda: at("09:00"))
    monkeypatch.setattr(drill, "set_drill_clock", (moves := []).append)
    for clock in (None, at("08:00"), at("09:01:00"), at("09:01:01")):
        join_drill_clock(drill, clock)
    assert moves == [at("09:01:01")]


def test_the_outbox_lists_the_first_200_and_counts_them_all(store):
    store.links.remember(link := Link("hq", "misp://127.0.0.1:1"))
    put(store, *(compose("hospital", {"hospitalId": str(number)}) for number in range(201)))
    store.links.note_answers("hq", range(1, 202), dict.fromkeys(range(1, 202), "no"))
    assert outbox.backlog(store, link) == outbox.Backlog(201, 201)
    assert len(outbox.unsent_items(store, link)) == len(outbox.refused_items(store, link)) == 200
    assert outbox.held_back_text(outbox.held_back(store, Audience())) == ""
