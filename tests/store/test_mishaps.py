"""Kills, full disks, read-only sticks and locks: each is told clearly, and damages nothing."""

import itertools
import os
import random
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import pytest

from console.errors import HonbuError
from console.misp.client import Client
from console.store import Store, StoreBusyError, StoreError, database, migrations
from console.store.check import faults_in
from tests.reports import Reply, hospital, insert, put, status
from tests.store import victims

on_files = pytest.mark.back_ends("sqlite")
on_posix = pytest.mark.skipif(os.name != "posix", reason="it needs POSIX's users and limits")
KILLS = {"sqlite": 50, "postgis": 8}  # of the server, and as many of an import


@contextmanager
def doomed(work, *arguments):
    """Gives the pipe from a process, and kills the process when the block ends."""
    pipe, its_end = victims.processes.Pipe(duplex=False)
    process = victims.processes.Process(target=work, args=(its_end, *arguments))
    process.start()
    its_end.close()
    try:
        assert pipe.poll(120)
        yield pipe
    finally:
        process.kill()
        process.join()


def in_another_process(work, *arguments):
    with victims.processes.Pool(1) as pool:
        return pool.apply(work, arguments)


def assert_whole(location, acknowledged, size):
    """Subjects are named TRANSACTION/ROW."""
    with Store(location, create=False) as store:
        stored = Counter(
            report.subject.split("/")[0] for report in store.history("hospital-status")
        )
        assert acknowledged <= stored.keys()
        assert set(stored.values()) == {size}
        assert faults_in(store) == []


def test_killing_the_server_loses_nothing_acknowledged(new_location, back_end):
    dice, location, acknowledged = random.Random(1), new_location(), set()

    def send(url, name, started):
        for number in itertools.count():
            reports = [status(f"{name}.{number}/{n}", "operating", "09:00") for n in range(8)]
            try:
                reply = Client(url).send(insert(*(report.xml.decode() for report in reports)))
            except HonbuError:
                return
            if reply.rstrip().endswith(b"Response>"):  # else the kill cut it short
                assert Reply(reply).status == "SUCCESS"
                acknowledged.add(f"{name}.{number}")
                started.set()

    for kill in range(KILLS[back_end]):
        with ThreadPoolExecutor(2) as pool, doomed(victims.serve, location) as pipe:
            started = threading.Event()
            senders = [
                pool.submit(send, url, f"{kill}.{n}", started) for n, url in enumerate(pipe.recv())
            ]
            assert started.wait(60)
            time.sleep(dice.uniform(0, 0.03))
        for sender in senders:
            sender.result()
    assert_whole(location, acknowledged, 8)


def test_killing_an_import_leaves_each_file_whole_or_absent(new_location, back_end, tmp_path):
    dice, location, acknowledged = random.Random(1), new_location(), set()
    for kill in range(KILLS[back_end]):
        with doomed(victims.import_files, location, tmp_path, kill) as pipe:
            time.sleep(dice.uniform(0, 0.04))
        with suppress(EOFError, OSError):
            while True:
                acknowledged.add(pipe.recv())
    assert len(acknowledged) >= KILLS[back_end]
    assert_whole(location, acknowledged, victims.ROWS)


@on_files
def test_a_full_disk_refuses_the_write_until_there_is_room(store):
    put(store, hospital("a"))
    many = [hospital(str(number)) for number in range(600)]
    store.database.rows(f"PRAGMA max_page_count = {store.database.value('PRAGMA page_count') + 5}")
    with pytest.raises(StoreError, match="the disk is full"):
        put(store, *many)
    assert (store.size(), faults_in(store)) == (1, [])
    store.database.rows("PRAGMA max_page_count = 99999")
    assert all(put(store, *many))


@on_posix
@pytest.mark.parametrize("carried", [False, True])
def test_a_write_that_the_system_cuts_short_damages_nothing(tmp_path, carried):
    with Store(path := tmp_path / "disk" / "a.honbu") as store:
        put(store, hospital("a"))
    write, copy, size, later = in_another_process(victims.use_with_little_room, path, carried)
    assert ("a.honbu" in write, "full" in write, "copy.honbu" in copy, "full" in copy) == (
        True,
    ) * 4
    assert (size, later, list(path.parent.iterdir())) == (1, [True], [path])
    with Store(path) as store:
        assert (store.size(), faults_in(store)) == (2, [])


def make_first_format(path):
    """As the first release wrote it, with its own columns for the type."""
    standing, withdrawn = hospital("a"), hospital("withdrawn")
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute("PRAGMA journal_mode = WAL")
        for statement in migrations.STEPS[0]:
            connection.execute(statement)
        connection.executescript(f"""
            PRAGMA application_id = {int.from_bytes(b"HNBU")}; PRAGMA user_version = 1;
            INSERT INTO meta VALUES ('store_id', 'first'), ('purpose', 'real');
            INSERT INTO feature_type VALUES (7, '{standing.type.name}', 'older', 3),
                (8, '{status("a", "operating", None).type.name}', 'older', 0);
            CREATE TABLE type_7 (key INTEGER PRIMARY KEY); CREATE TABLE type_8 (key INTEGER PRIMARY KEY);
            CREATE VIRTUAL TABLE type_7_extent_0 USING rtree(key, west, east, south, north);
            INSERT INTO log VALUES (1, 1, 1, 5, 'desk', NULL, NULL, 'x'), (2, 2, 1, 5, 'desk', NULL, NULL, 'x'),
                (3, 2, 2, 6, 'chief', NULL, NULL, 'y');
            INSERT INTO link VALUES ('hq', 'misp://127.0.0.1:1', '', FALSE, 'remote', '9.z', NULL);""")
        for feature in (standing, withdrawn):
            connection.execute(
                "INSERT INTO report VALUES (NULL, ?, 7, 5, 'desk', ?)", (feature.id, feature.xml)
            )


def test_a_store_of_the_first_format_opens_whole(tmp_path):
    make_first_format(path := tmp_path / "old.honbu")
    with Store(path) as store:
        assert (store.id, store.database.value("SELECT cursor FROM link")) == ("first", "9.z")
        assert store.links.get("hq").url == "misp://127.0.0.1:1"
        assert [
            report.subject for report in store.latest("hospital", within=(139, 35, 140, 36))
        ] == ["a"]
        assert [entry.author for entry in store.log_of(store.history("hospital")[1])] == [
            "desk",
            "chief",
        ]
        assert put(store, hospital("a"), status("a", "operating", "09:00")) == [False, True]
        assert (len(store.log.changes("3.y", 9).changes), faults_in(store)) == (1, [])


def make_present_format(path):
    with Store(path) as store:
        put(store, hospital("a"))


@on_posix
@pytest.mark.parametrize("make", [make_present_format, make_first_format])
def test_a_read_only_stick_is_read_and_left_as_it_is(make):
    with tempfile.TemporaryDirectory() as folder:  # which another user can reach, unlike tmp_path
        make(path := Path(folder, "a.honbu"))
        before = path.read_bytes()
        path.chmod(0o444)
        path.parent.chmod(0o555)
        is_read_only, subjects, write, copy, new = in_another_process(
            victims.use_without_rights, path
        )
        assert (is_read_only, subjects) == (True, ["a"])
        assert ("read-only" in write, "Permission denied" in copy, "permissions" in new) == (
            True,
        ) * 3
        assert (list(path.parent.iterdir()), path.read_bytes()) == ([path], before)


def test_a_carried_file_can_be_pulled_out_between_writes(tmp_path):
    make_present_format(path := tmp_path / "stick" / "a.honbu")
    with Store(path, carried=True) as carried:
        put(carried, hospital("b"))
        assert list(path.parent.iterdir()) == [path]
        pulled = shutil.copy(path, tmp_path)
    with Store(pulled) as store:
        assert (store.size(), faults_in(store)) == (2, [])


@on_files
def test_a_flipped_bit_is_told_as_an_error_or_a_fault_or_changes_no_report(store):
    put(store, *map(hospital, "abcdef"), status("a", "operating", "09:00"))
    expected = [report.values for report in store.latest("hospital")]
    store.close()
    dice, sound, told = random.Random(1), store.path.read_bytes(), 0
    for place in dice.sample([n for n, byte in enumerate(sound) if byte], 80):
        flipped = bytearray(sound)
        flipped[place] ^= 1 << dice.randrange(8)
        store.path.write_bytes(flipped)
        told += 1
        with suppress(HonbuError), Store(store.path, read_only=True) as opened:
            if not faults_in(opened):
                assert [report.values for report in opened.latest("hospital")] == expected
                told -= 1
    assert told > 40


@on_files
def test_a_store_in_use_may_be_opened_as_carried(store):
    with Store(store.path, carried=True) as carried:
        put(carried, hospital("a"))
    assert put(store, hospital("a"), hospital("b")) == [False, True]
    assert store.database.value("PRAGMA journal_mode") == "wal"


@pytest.mark.parametrize("is_same_program", [True, False])
def test_a_long_write_lets_others_read_and_tells_writers_why_they_wait(
    make_store, monkeypatch, is_same_program
):
    monkeypatch.setattr(database, "BUSY_SECONDS", 0.1)
    store = make_store()
    with Store(store.path) as second, ThreadPoolExecutor(1) as pool:
        other = store if is_same_program else second
        with store.writing("large.xml") as writer:
            writer.insert(hospital("a"))
            assert pool.submit(other.latest, "hospital").result() == []
            with pytest.raises(StoreBusyError, match="large import"):
                pool.submit(put, other, hospital("b")).result()
        assert put(other, hospital("a"), hospital("b")) == [False, True]


@on_files
def test_a_file_that_another_program_has_locked_is_refused_untouched(store, monkeypatch):
    monkeypatch.setattr(database, "BUSY_SECONDS", 0.1)
    store.close()
    with closing(sqlite3.connect(store.path)) as connection:
        connection.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE")
        with pytest.raises(StoreBusyError, match="locked"):
            Store(store.path)
    with Store(store.path) as again:
        assert (again.id, faults_in(again)) == (store.id, [])


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has locks by descriptor")
def test_reading_the_file_does_not_let_another_program_delete_the_log(tmp_path):
    path, log = tmp_path / "in-use.honbu", tmp_path / "in-use.honbu-wal"
    visit = (
        "import sqlite3, sys; c = sqlite3.connect(sys.argv[1]);"
        " c.execute('SELECT * FROM sqlite_master').fetchall(); c.close()"
    )
    with Store(path):
        path.read_bytes()  # as a file dialog does
        subprocess.run([sys.executable, "-c", visit, path], check=True)
        assert log.exists()
    assert not log.exists()
