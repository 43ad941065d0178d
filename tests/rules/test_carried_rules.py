"""What happens to a store file that is carried between rooms with a passphrase."""

import errno
import shutil

import pytest

from console import encryption
from console.errors import HonbuError
from console.store import Store, StoreError
from console.store.sqlite import media
from console.sync.carried import open_carried
from tests.reports import hospital, put

PASSPHRASE = "a long enough passphrase"


@pytest.fixture(autouse=True)
def _cheap_keys(monkeypatch):
    monkeypatch.setattr(encryption, "_COST", 14)


def opened(path, *, create=True):
    return open_carried(path, PASSPHRASE, create=create, drill=False)


def test_an_encrypted_file_that_is_only_read_is_not_rewritten(tmp_path):
    with opened(stick := tmp_path / "stick.honbu") as carried:
        put(carried, hospital("a"))
    before = stick.read_bytes()
    with opened(stick, create=False) as carried:
        assert [report.subject for report in carried.latest("hospital")] == ["a"]
    assert stick.read_bytes() == before


def test_an_error_names_the_store_that_failed_and_never_the_private_copy(tmp_path):
    stick, other = tmp_path / "stick.honbu", tmp_path / "other.honbu"
    with pytest.raises(StoreError) as own, opened(stick) as carried:
        raise StoreError(carried.path, "full")
    with pytest.raises(StoreError) as foreign, opened(stick):
        raise StoreError(other, "full")
    assert (own.value.location, foreign.value.location) == (stick, other)
    assert not stick.exists()


def test_a_file_that_cannot_be_copied_is_an_error_and_is_kept(tmp_path, monkeypatch):
    def fail(*_paths):
        raise OSError(errno.EIO, "Input/output error")

    with open_carried(stick := tmp_path / "stick.honbu", "", create=True, drill=False) as carried:
        put(carried, hospital("a"))
    monkeypatch.setattr(shutil, "copyfile", fail)
    with pytest.raises(StoreError, match="Input/output error"), opened(stick):
        pass
    assert not encryption.is_encrypted(stick)


def test_an_empty_file_is_made_into_a_store_only_to_be_written(tmp_path):
    (stick := tmp_path / "stick.honbu").touch()
    with pytest.raises(StoreError), opened(stick, create=False):
        pass
    assert stick.read_bytes() == b""
    with opened(stick) as carried:
        assert carried.is_new
    assert encryption.is_encrypted(stick)


def test_a_plain_file_is_encrypted_with_its_reports_only_when_it_is_written(tmp_path):
    with open_carried(stick := tmp_path / "stick.honbu", "", create=True, drill=False) as carried:
        put(carried, hospital("a"))
        assert list(tmp_path.glob("stick.honbu-*")) == []  # it may be pulled out at any time
    with opened(stick, create=False) as carried:
        assert carried.path == stick
    with opened(stick) as carried:
        assert carried.size() == 1
        assert list(carried.path.parent.glob("*-wal")) == []
    assert encryption.is_encrypted(stick)


def test_a_short_passphrase_and_a_file_in_use_are_refused(tmp_path):
    stick = tmp_path / "stick.honbu"
    weak = open_carried(stick, "short", create=True, drill=False)
    with pytest.raises(HonbuError, match="at least"), weak:
        pass
    with Store(stick), pytest.raises(HonbuError, match="in use"), opened(stick):
        pass
    assert not encryption.is_encrypted(stick)


def test_a_locked_encrypted_file_is_read_and_not_rewritten(tmp_path, monkeypatch):
    with opened(stick := tmp_path / "stick.honbu") as carried:
        put(carried, hospital("a"))
    before = stick.read_bytes()
    monkeypatch.setattr(media, "is_writable", lambda path: path != stick)
    with opened(stick) as carried:
        assert (carried.size(), carried.is_read_only) == (1, True)
    assert stick.read_bytes() == before
