"""What happens to a store file that is carried between rooms with a passphrase."""

import errno
import shutil

import pytest

from console import encryption
from console.store import StoreError
from console.sync.carried import open_carried
from tests.reports import hospital, put

PASSPHRASE = "a long enough passphrase"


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


def test_an_empty_file_is_refused_and_not_made_into_a_store(tmp_path):
    (stick := tmp_path / "stick.honbu").touch()
    with pytest.raises(StoreError), opened(stick):
        pass
    assert stick.read_bytes() == b""
