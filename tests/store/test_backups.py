import os
import sqlite3
import threading
import time
from contextlib import closing
from dataclasses import replace
from datetime import timedelta

import pytest

from console import times
from console.errors import CancelledError, HonbuError
from console.server.access import Grant, Tokens
from console.settings import profile_store
from console.store import Store, StoreBusyError, StoreError, database, rotation
from console.store.backup import back_up, backup_folder, restore
from console.store.backup_names import backups_in
from console.store.check import faults_in
from console.store.feeds import Feed
from console.store.location import locate
from console.store.rotation import AutomaticBackups
from console.sync.once import SyncTerms, sync_once
from console.sync.syncer import Syncer
from tests.reports import gauge, hospital, insert, must, put, register_gauges, status
from tests.stores import tamper
from tests.sync.networks import Wire, serving

on_files = pytest.mark.back_ends("sqlite")


def fill(store):
    register_gauges(store)
    must(store, insert(gauge("a", more="<alarm>true</alarm><tag>x\\y\tz</tag>")))
    put(store, *map(hospital, "abc"), status("a", "operating", "09:00"))
    with store.writing("desk") as writer:
        writer.withdraw("hospital", hospital("b").id)
    store.feeds.add(Feed("news", "http://127.0.0.1:1/feed"))
    store.memos.put("topic", "name", [1])


def contents(store):
    reports = [
        (report.id, report.stands, report.received, report.values)
        for kind in ("hospital", "hospital-status", "Gauge")
        for report in store.history(kind)
    ]
    return store.id, reports, store.log.changes("", 99), store.feeds.all(), store.memos.all("topic")


def names(store):
    return {report.subject for report in store.latest("hospital")}


def cancel(_done, _total):
    raise CancelledError


def test_a_backup_is_one_closed_file_that_opens_whole(store, tmp_path):
    fill(store)
    made = back_up(store, tmp_path / "stick" / "コピー #1?.honbu")
    assert made.read_bytes()[18:20] == b"\1\1"  # the header's word for "no WAL"
    before = made.read_bytes()
    with Store(made, read_only=True) as copy:
        assert contents(copy) == contents(store)
        assert faults_in(copy) == []
    assert (list(made.parent.iterdir()), made.read_bytes()) == ([made], before)


def test_a_backup_taken_during_writes_holds_whole_transactions(store, tmp_path):
    put(store, *(hospital(f"old {n}") for n in range(30)))

    def write_meanwhile(done, _total):
        writing = threading.Thread(
            target=put, args=(store, *(hospital(f"{done} {n}") for n in range(3)))
        )
        writing.start()
        writing.join()

    with Store(back_up(store, tmp_path / "copy.honbu", write_meanwhile)) as copy:
        assert (copy.size(), faults_in(copy)) == (30, [])
    assert store.size() > 30


@on_files
def test_a_backup_replaces_only_an_earlier_backup_of_the_same_store(store, make_store, tmp_path):
    out = back_up(store, tmp_path / "copy.honbu")
    put(store, hospital("a"))
    with Store(back_up(store, out)) as copy:
        assert names(copy) == {"a"}
    (notes := tmp_path / "notes.txt").write_text("keep me")
    (other := make_store()).close()
    for precious in (store.path, notes, other.path):
        before = precious.read_bytes()
        with pytest.raises(HonbuError, match="choose another name"):
            back_up(store, precious)
        assert precious.read_bytes() == before


def test_a_cancelled_backup_leaves_nothing(store, tmp_path):
    (folder := tmp_path / "out").mkdir()
    with pytest.raises(CancelledError):
        back_up(store, folder, cancel)
    assert list(folder.iterdir()) == []


def test_a_restore_keeps_what_it_replaces_and_shows_in_the_cursor(store, tmp_path):
    fill(store)
    then, made = contents(store), back_up(store, tmp_path / "copy.honbu")
    put(store, hospital("later"))
    now, cursor = contents(store), store.log.changes("", 99).cursor
    kept = restore(store.path, made)
    with Store(store.path) as restored, Store(kept) as replaced:
        assert (contents(restored), contents(replaced)) == (then, now)
        put(restored, hospital("x"), hospital("y"))
        assert len(restored.log.changes(cursor, 99).changes) == 8  # from the start
        assert faults_in(restored) == []
    for stale in (lambda: put(store, hospital("z")), lambda: names(store)):
        with pytest.raises(StoreError, match="has been restored"):
            stale()


def test_no_write_slips_between_keeping_and_replacing(make_store, tmp_path, monkeypatch):
    monkeypatch.setattr(database, "BUSY_SECONDS", 0.05)
    put(store := make_store(), hospital("a"))
    acknowledged, refused = set(), []

    def write_meanwhile(_done, _total):
        try:
            put(store, hospital(name := str(len(acknowledged))))
            acknowledged.add(name)
        except StoreBusyError:
            refused.append(True)

    with Store(
        restore(store.path, back_up(store, tmp_path / "copy.honbu"), write_meanwhile)
    ) as kept:
        assert names(kept) == {"a"} | acknowledged
    assert acknowledged
    assert refused


def test_a_file_store_moves_to_either_back_end(new_location, tmp_path):
    with Store(tmp_path / "desk.honbu") as desk:
        fill(desk)
        place = locate(new_location())
        assert restore(place, desk.path) is None
        with Store(place) as moved:
            assert contents(moved) == contents(desk)


def test_a_restore_that_is_cancelled_at_any_step_changes_nothing(store, tmp_path):
    made = back_up(store, tmp_path / "empty.honbu")
    put(store, hospital("a"))
    for steps in range(99):
        calls = iter(range(steps))
        try:
            restore(
                store.path,
                made,
                lambda *done, calls=calls: next(calls, None) is None and cancel(*done),
            )
            break
        except CancelledError:
            assert names(store) == {"a"}
    with Store(store.path) as restored:
        assert (names(restored), steps > 2) == (set(), True)


def test_a_console_refills_a_server_that_was_restored(store, make_store, tmp_path):
    put(desk := make_store(), hospital("early"))
    link = desk.links.add("misp://127.0.0.1:1")
    Syncer(desk, link, Wire(serving(store))).sync()
    made = back_up(store, tmp_path / "copy.honbu")
    put(desk, hospital("sent later"))
    put(store, hospital("fetched later"))
    Syncer(desk, link, Wire(serving(store))).sync()
    restore(store.path, made)
    with Store(store.path) as restored:
        Syncer(desk, link, Wire(serving(restored))).sync()
        assert names(restored) == {"early", "sent later", "fetched later"}


@pytest.mark.parametrize("passphrase", ["", "correct horse"])
def test_a_backup_is_no_stick(store, make_store, tmp_path, passphrase):
    put(store, hospital("a"))
    made = back_up(store, tmp_path / "copy.honbu", passphrase=passphrase)
    before, terms = made.read_bytes(), SyncTerms(passphrase="correct horse", spares_backups=True)
    put(desk := make_store(), hospital("b"))
    for console in (store, desk):
        with pytest.raises(HonbuError, match="is a backup"):
            sync_once(console, made, terms)
    sync_once(desk, made, replace(terms, sends=False))
    assert (names(desk), made.read_bytes()) == ({"a", "b"}, before)


@on_files
def test_only_what_is_still_a_backup_is_refused_as_a_stick(store, make_store, tmp_path):
    put(store, hospital("a"))
    store.database.copy_to(unmarked := tmp_path / "old.honbu", lambda *_done: None)
    with pytest.raises(HonbuError, match="is a backup"):
        sync_once(store, unmarked, SyncTerms(spares_backups=True))
    restore(store.path, made := back_up(store, tmp_path / "copy.honbu"))
    with Store(made) as worked_in:
        put(worked_in, hospital("b"))
    terms = SyncTerms(spares_backups=True)
    assert [sync_once(make_store(), path, terms).received for path in (store.path, made)] == [1, 2]


@on_files
def test_a_script_may_still_start_a_stick_from_a_backup(store, make_store, tmp_path):
    put(store, hospital("a"))
    put(desk := make_store(), hospital("b"))
    outcome = sync_once(desk, back_up(store, tmp_path / "stick.honbu"))
    assert (outcome.received, outcome.sent) == (1, 1)


def test_a_restore_revives_no_revoked_token(store, tmp_path):
    lost = Tokens(store).issue(Grant("lost phone"))
    made = back_up(store, tmp_path / "copy.honbu")
    Tokens(store).revoke("lost phone")
    new = Tokens(store).issue(Grant("new phone"))
    restore(store.path, made)
    with Store(store.path) as restored:
        assert Tokens(restored).grant_for(lost) is None
        assert Tokens(restored).grant_for(new).name == "new phone"


def scribble(path, table="report"):
    with closing(sqlite3.connect(path)) as connection:
        query = "SELECT rootpage FROM sqlite_master WHERE name = ?"
        (page,) = connection.execute(query, [table]).fetchone()
    with path.open("r+b") as file:
        file.seek((page - 1) * 4096)
        file.write(b"\xff" * 4096)


@on_files
@pytest.mark.parametrize(
    "spoil",
    [scribble, lambda path: path.write_bytes(b"junk" * 999), lambda path: os.truncate(path, 9000)],
)
def test_a_damaged_store_is_reported_never_backed_up_and_can_be_restored(
    store, honbu, tmp_path, spoil
):
    put(store, hospital("a"))
    good = back_up(store, tmp_path / "good.honbu")
    store.close()
    spoil(store.path)
    damaged, before = store.path.read_bytes(), good.read_bytes()
    failed = honbu("backup", good, "--store", store.path)
    assert (failed.code, str(store.path) in failed.err, good.read_bytes()) == (2, True, before)
    failed = honbu("restore", store.path, "--store", good)
    assert (failed.code, str(store.path) in failed.err, good.read_bytes()) == (2, True, before)
    kept = restore(store.path, good)
    assert kept.read_bytes()[100:] == damaged[100:]
    with Store(store.path) as restored:
        assert (restored.id, names(restored), faults_in(restored)) == (store.id, {"a"}, [])


@on_files
def test_drills_and_real_stores_are_never_restored_into_each_other(store, make_store):
    drill = make_store(drill=True)
    for target, source in [
        (store.path, drill),
        (drill.path, store),
        (profile_store("normal"), drill),
    ]:
        with pytest.raises(HonbuError, match="drill"):
            restore(target, source.path)
    assert not profile_store("normal").exists()


def test_the_commands(store, honbu, tmp_path):
    put(store, hospital("a"))
    assert honbu("restore", "--store", store.path).code == 2
    assert honbu("backup", out := tmp_path / "out.honbu", "--store", store.path).code == 0
    put(store, hospital("b"))
    assert "kept in" in honbu("restore", out, "--store", store.path).err
    assert len(honbu("query", "hospital", "--store", store.path).json["features"]) == 1
    (kept,) = honbu("restore", "--store", store.path).out.splitlines()
    assert honbu("restore", kept.split("\t")[1], "--store", store.path).code == 0
    assert len(honbu("query", "hospital", "--store", store.path).json["features"]) == 2
    assert "no such file" in honbu("restore", tmp_path / "typo", "--store", store.path).err


@on_files
def test_rotation_keeps_the_newest_and_one_for_each_day(store, monkeypatch):
    automatic, start = AutomaticBackups(store), times.parse_iso("2024-05-01T00:00")

    def poll_at(hours, *features):
        monkeypatch.setattr(times, "now", lambda: start + timedelta(hours=hours))
        put(store, *features)
        automatic.poll()
        return [
            round((saved.made - start) / timedelta(hours=1))
            for saved in backups_in(automatic.folder)
        ]

    assert poll_at(0) == []  # nothing to lose yet
    assert poll_at(0, hospital("a")) == [0]
    assert poll_at(5) == [0]  # nothing new
    assert poll_at(6, hospital("b")) == poll_at(6.5, hospital("c")) == [6, 0]
    assert poll_at(9999, hospital("wrong clock")) == [9999, 6, 0]
    (replaced := automatic.folder / "test-20240101-000000-replaced.honbu").touch()
    for hours in range(8, 240, 8):
        made = poll_at(hours, hospital(str(hours)))
    assert made[:-1] == [232, 224, 216, 208, 184, 160, 136, 112, 88]
    assert replaced.exists()


@on_files
def test_backups_keep_their_order_and_pace_when_the_clock_resets(store, monkeypatch):
    automatic, start = AutomaticBackups(store), times.parse_iso("2020-01-01T00:00")
    for count, minutes in enumerate([1, 61, 121, 2, 122], 1):
        monkeypatch.setattr(times, "now", lambda m=minutes: start + timedelta(minutes=m))
        put(store, hospital(str(count)))
        automatic.poll()
        with Store(backups_in(automatic.folder)[0].path, read_only=True) as newest:
            assert len(names(newest)) == count


@on_files
def test_new_content_is_backed_up_without_waiting_for_the_hour(store, tmp_path):
    put(store, hospital("a"))
    earlier = back_up(store, tmp_path / "earlier.honbu")
    put(store, hospital("b"))
    AutomaticBackups(store).poll()
    restore(store.path, earlier)
    with Store(store.path) as restored:
        AutomaticBackups(restored).poll()
    with Store(backups_in(backup_folder(store.path))[0].path, read_only=True) as newest:
        assert names(newest) == {"a"}


def test_the_thread_backs_up_and_says_when_it_cannot(store, monkeypatch):
    def wait_for(condition):
        deadline = time.monotonic() + 30
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.01)

    put(store, hospital("a"))
    monkeypatch.setattr(rotation, "SPARE_BYTES", 2**62)
    with AutomaticBackups(store, seconds=0.01) as automatic:
        wait_for(lambda: "nearly full" in automatic.failure)
        monkeypatch.setattr(rotation, "SPARE_BYTES", 0)
        wait_for(lambda: not automatic.failure)
    (made,) = backups_in(backup_folder(store.path))
    with Store(made.path) as copy:
        assert names(copy) == {"a"}


@pytest.mark.parametrize(
    ("statement", "fault"),
    [
        ("UPDATE {table} SET stands = TRUE", "shown otherwise"),
        ("UPDATE {table} SET p2 = 'another name'", "shown otherwise"),
        ("DELETE FROM {table} WHERE subject = 'a'", "table of Hospital disagrees"),
        (
            "INSERT INTO log (seq, report, generation, at, author, batch) VALUES (7, 99, 1, 0, '', '')",
            "do not match",
        ),
    ],
)
def test_a_check_finds_where_the_picture_and_the_log_part(store, statement, fault):
    fill(store)
    assert faults_in(store) == []
    tamper(store, statement.format(table=store.registry.table("hospital").name))
    assert fault in faults_in(store)[0]


@on_files
def test_check_finds_one_changed_byte_and_tries_the_installation(store, honbu):
    assert (sound := honbu("check")).code == 0, sound.out
    assert not profile_store("normal").exists()
    assert [line for line in sound.out.splitlines() if not line.startswith("OK")] == []
    put(store, hospital("Kita"))
    assert "1 reports" in honbu("check", "--store", store.path).out
    store.close()
    store.path.write_bytes(store.path.read_bytes().replace(b">Kita</name>", b">Kito</name>"))
    faulty = honbu("check", "--store", store.path)
    assert (faulty.code, "has been altered" in faulty.err) == (2, True)


def test_a_restore_keeps_the_present_links_and_feeds(store, make_store, tmp_path):
    server, folder = make_store(), tmp_path / "telegrams"
    store.links.add("misp://127.0.0.1:1", "removed")
    narrowed = store.links.add("misp://127.0.0.1:2", "narrowed", personal=True)
    store.links.note_contact("narrowed")
    for name in ("gone", "off"):
        store.feeds.add(Feed(name, f"http://127.0.0.1:1/{name}"))
    made = back_up(store, tmp_path / "copy.honbu")
    store.links.remove("removed")
    store.links.change(replace(narrowed, personal=False))
    put(store, hospital("later"))
    Syncer(store, store.links.add("misp://127.0.0.1:3", "added"), Wire(serving(server))).sync()
    store.feeds.remove("gone")
    store.feeds.switch("off", on=False)
    folder.mkdir()
    store.feeds.add(Feed("unplugged", str(folder)))
    folder.rmdir()
    present = store.links.all(), store.feeds.all()
    restore(store.path, made)
    with Store(store.path) as restored:
        assert (restored.links.all(), restored.feeds.all()) == present
        assert restored.links.last_contact("narrowed")
        Syncer(restored, restored.links.get("added"), Wire(serving(server))).sync()
        assert names(restored) == {"later"}


def test_a_store_that_has_gone_back_does_not_overwrite_a_later_backup(store, tmp_path):
    put(store, hospital("a"))
    earlier = back_up(store, tmp_path / "earlier.honbu")
    put(store, hospital("b"))
    later = back_up(store, tmp_path / "later.honbu")
    restore(store.path, earlier)
    with Store(store.path) as restored:
        put(restored, hospital("c"), hospital("d"))
        with pytest.raises(HonbuError, match="later work"):
            back_up(restored, later)
        back_up(restored, earlier, passphrase="correct horse")
        with pytest.raises(HonbuError, match="its own passphrase"):
            back_up(restored, earlier)
