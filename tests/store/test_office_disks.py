import contextlib
import errno
import sqlite3
import subprocess
import sys
import time
from pathlib import Path

import pytest

from console.store import Store, StoreError
from console.store.backup import back_up
from console.store.sqlite import checkpoints, media
from console.sync.once import sync_once
from tests.reports import hospital, put

COPY = "import shutil, sys; shutil.copy(*sys.argv[1:])"

pytestmark = pytest.mark.back_ends("sqlite")


def reports_in_a_copy(store):
    """Copied by another process: closing the file in this one would drop SQLite's locks."""
    copy = store.path.with_name(f"copy-{time.monotonic_ns()}.honbu")
    subprocess.run([sys.executable, "-c", COPY, store.path, copy], check=True)
    with (
        contextlib.closing(sqlite3.connect(copy)) as plain,
        contextlib.suppress(sqlite3.DatabaseError),
    ):
        return plain.execute("SELECT count(*) FROM report").fetchone()[0]


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_an_idle_store_is_whole_in_its_file_once_its_readers_finish(store, monkeypatch):
    monkeypatch.setattr(checkpoints, "DELAY_SECONDS", 0.02)
    with store.snapshot():
        assert store.size() == 0
        put(store, hospital("a"))
        time.sleep(0.1)
    wait_until(lambda: reports_in_a_copy(store) == 1)


def test_no_checkpoint_runs_while_another_program_writes(tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoints, "DELAY_SECONDS", 3600)
    with (
        Store(tmp_path / "s.honbu") as store,
        contextlib.closing(sqlite3.connect(store.path)) as other,
    ):
        assert store.database.value("PRAGMA wal_autocheckpoint") == 0
        other.execute("BEGIN IMMEDIATE")
        assert not store.database._checkpoints._try()
        other.rollback()
        put(store, hospital("a"))
        assert store.database._checkpoints._try()
        assert reports_in_a_copy(store) == 1


@pytest.fixture
def share(tmp_path, monkeypatch):
    (folder := tmp_path / "共有 フォルダー").mkdir()
    monkeypatch.setattr(media, "mounts", lambda: [("/", "ext4"), (str(folder.resolve()), "cifs")])
    return folder


@pytest.mark.skipif(sys.platform == "win32", reason="the share is a stand-in mount")
def test_a_share_holds_backups_and_carried_files_but_no_store_in_use(store, share, honbu):
    put(store, hospital("a"))
    with pytest.raises(StoreError, match="network share"):
        Store(share / "new.honbu")
    assert list(share.iterdir()) == []
    backup = back_up(store, share / "backup.honbu")
    before = backup.read_bytes()
    assert len(honbu("query", "hospital", "--store", backup).json["features"]) == 1
    assert backup.read_bytes() == before
    assert sync_once(store, str(share / "carried.honbu")).sent == 1


def test_a_locked_stick_is_read_though_the_system_calls_it_writable(store, tmp_path, monkeypatch):
    put(store, hospital("a"))
    backup = back_up(store, tmp_path / "stick.honbu")

    def refuse(*arguments, **options):
        raise PermissionError(errno.EACCES, "The media is write protected")

    monkeypatch.setattr(Path, "touch", refuse)
    with Store(backup) as locked:
        assert (locked.is_read_only, locked.size()) == (True, 1)
