import random
import tempfile

import pytest

from console import encryption
from console.encryption import PassphraseError
from console.errors import HonbuError
from console.store import Store, StoreError
from console.store.backup import back_up, restore
from console.store.errors import DamagedStoreError
from console.store.location import locate
from console.sync.once import SyncTerms, sync_once
from tests.reports import hospital, put

WORDS = "能登 半島 correct horse"


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.setattr(encryption, "_COST", 4)
    monkeypatch.setattr(encryption, "_COSTS_READ", range(4, 6))
    (folder := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield
    assert not list(folder.glob("honbu-plain-*")), "a plain copy was left behind"


@pytest.mark.parametrize("size", [0, 1, 31, 32, 33, 96])
def test_any_change_to_a_file_is_refused(tmp_path, monkeypatch, size):
    monkeypatch.setattr(encryption, "_BLOCK_BYTES", 32)
    plain, sealed, out = (tmp_path / name for name in ("plain", "sealed", "out"))
    plain.write_bytes(content := random.Random(size).randbytes(size))
    encryption.encrypt(plain, sealed, "ｗｉｄｅ　ｗｏｒｄｓ")
    encryption.decrypt(sealed, out, "wide words")
    assert out.read_bytes() == content
    whole = sealed.read_bytes()
    changes = [whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :] for at in range(len(whole))]
    changes += [whole[:length] for length in range(len(whole))] + [
        whole + b"\0",
        whole + whole[-48:],
    ]
    for changed in changes:
        sealed.write_bytes(changed)
        with pytest.raises(HonbuError):
            encryption.decrypt(sealed, out, "wide words")


def test_a_backup_needs_its_passphrase(store, new_location, tmp_path):
    put(store, hospital("秘密病院"))
    with pytest.raises(PassphraseError, match="at least 8"):
        back_up(store, tmp_path / "b.honbu", passphrase="short")
    for _again in range(2):
        backup = back_up(store, tmp_path / "b.honbu", passphrase=WORDS)
    assert "秘密".encode() not in backup.read_bytes()
    with pytest.raises(StoreError, match="encrypted") as refused:
        Store(backup)
    assert not isinstance(refused.value, DamagedStoreError)
    for wrong in ("", "another passphrase"):
        with pytest.raises(PassphraseError):
            restore(locate(new_location()), backup, passphrase=wrong)
    restore(location := locate(new_location()), backup, passphrase=WORDS)
    with Store(location) as restored:
        assert [report.subject for report in restored.latest("hospital")] == ["秘密病院"]


@pytest.mark.back_ends("sqlite")
def test_a_plain_stick_becomes_encrypted_and_goes_on_syncing(make_store, tmp_path):
    one, other, stick = make_store(), make_store(), tmp_path / "stick" / "s.honbu"
    stick.parent.mkdir()
    put(one, hospital("a"))
    sync_once(one, str(stick))
    put(other, hospital("b"))
    terms = SyncTerms(passphrase=WORDS)
    assert sync_once(other, str(stick), terms).received == 1
    before = stick.read_bytes()
    for wrong in ("", "another passphrase"):
        with pytest.raises(PassphraseError):
            sync_once(one, str(stick), SyncTerms(passphrase=wrong))
    assert (stick.read_bytes(), list(stick.parent.iterdir())) == (before, [stick])
    assert sync_once(one, str(stick), terms).received == 1
    assert encryption.is_encrypted(stick)


@pytest.mark.back_ends("sqlite")
def test_what_a_pulled_stick_missed_is_sent_again(store, make_store, tmp_path, monkeypatch):
    stick, terms = str(tmp_path / "s.honbu"), SyncTerms(passphrase=WORDS)
    sync_once(store, stick, terms)
    put(store, hospital("a"))

    def pulled(*arguments):
        raise OSError(5, "Input/output error")

    with monkeypatch.context() as patch, pytest.raises(HonbuError, match="Input/output"):  # noqa: PT012
        patch.setattr(encryption, "encrypt", pulled)
        sync_once(store, stick, terms)
    sync_once(store, stick, terms)
    assert sync_once(make_store(), stick, terms).received == 1


def test_the_commands_take_the_passphrase_from_the_environment(honbu, tmp_path, monkeypatch):
    honbu("feed", "add", tmp_path)
    assert "HONBU_PASSPHRASE" in honbu("backup", tmp_path / "b.honbu", "--encrypt").err
    monkeypatch.setenv("HONBU_PASSPHRASE", WORDS)
    assert (
        honbu("backup", tmp_path / "b.honbu").code == honbu("sync", tmp_path / "s.honbu").code == 0
    )
    assert all(encryption.is_encrypted(tmp_path / name) for name in ("b.honbu", "s.honbu"))
    assert honbu("restore", tmp_path / "b.honbu", "--store", tmp_path / "new.honbu").code == 0


@pytest.mark.back_ends("sqlite")
@pytest.mark.parametrize("was", ["encrypted", "plain", "empty", "missing"])
def test_a_file_that_changes_during_a_sync_is_not_overwritten(make_store, tmp_path, was):
    first, second, reader = make_store(), make_store(), make_store()
    shared, terms = tmp_path / "shared.honbu", SyncTerms(passphrase=WORDS)
    theirs = SyncTerms() if was == "plain" else terms
    if was == "empty":
        shared.touch()
    elif was != "missing":
        sync_once(reader, shared, theirs)
    put(first, hospital("a"))
    put(second, hospital("b"))

    def carried():
        sync_once(reader, shared, terms)
        return sorted(report.subject for report in reader.latest("hospital"))

    with pytest.raises(HonbuError, match="changed or swapped"):
        sync_once(first, shared, terms, watcher=lambda _tally: sync_once(second, shared, theirs))
    assert carried() == ["b"]
    sync_once(first, shared, terms)
    assert carried() == ["a", "b"]
