"""Opens the store file that somebody carries between rooms, encrypted or not."""

import contextlib
import shutil
from collections.abc import Iterator
from pathlib import Path

from console import encryption
from console.errors import HonbuError
from console.files import whole_file
from console.i18n import _
from console.store import Store, StoreError
from console.store.backup_marks import is_backup
from console.store.errors import DamagedStoreError
from console.store.sqlite import media

_HEADER_BYTES = 100


@contextlib.contextmanager
def open_carried(
    path: Path, passphrase: str, *, create: bool, drill: bool, own: Store | None = None
) -> Iterator[Store]:
    """Yield the store in a file. With a `passphrase` the file is encrypted from then on.

    An encrypted file is worked on as a private copy, and is replaced whole if the block succeeds
    and nobody else has changed it meanwhile.
    Given `own`, a backup of that or any other store is never written: with `create` it is refused.
    """
    was_encrypted = encryption.is_encrypted(path)

    def must_stay(plain: Path) -> bool:
        if (found := own is not None and is_backup(plain, own)) and create:
            message = _(
                "{path} is a backup, and syncing would change it. Choose the file that is carried"
                " between consoles, or a new name"
            )
            raise HonbuError(message.format(path=path))
        return found

    stays = not was_encrypted and must_stay(path)
    if not (was_encrypted or (passphrase and create)):
        with (
            _advising(path),
            Store(path, create=create, drill=drill, carried=True, read_only=stays) as store,
        ):
            yield store
        return
    is_locked = path.exists() and not media.is_writable(path)
    with _advising(path), encryption.scratch_file() as plain:
        header = _copy_in(path, plain, passphrase, was_encrypted)
        is_locked |= was_encrypted and must_stay(plain)
        try:
            with Store(plain, drill=drill, carried=True, read_only=is_locked) as store:
                yield store
        except StoreError as error:
            raise type(error)(path, error.cause) if error.location == plain else error from None
        if create and not is_locked:
            with whole_file(path) as draft:
                encryption.encrypt(plain, draft, passphrase)
                if _header_of(path) != header:
                    message = _(
                        "{path} was changed or swapped during the sync, so nothing was written to"
                        " it. Sync again"
                    )
                    raise HonbuError(message.format(path=path))


@contextlib.contextmanager
def _advising(path: Path) -> Iterator[None]:
    """Say how to go on if it is the carried file that is damaged."""
    try:
        yield
    except DamagedStoreError as error:
        if error.location != path:
            raise
        advice = _("{cause}. To carry on, sync each console with a file of a new name")
        raise DamagedStoreError(path, advice.format(cause=error.cause)) from error


def _copy_in(path: Path, plain: Path, passphrase: str, is_encrypted: bool) -> bytes:
    """Make a plain copy of the file, if there is one, and return the header that it had."""
    try:
        if is_encrypted:
            header = _header_of(path)
            encryption.decrypt(path, plain, passphrase)
            return header
        encryption.require_strong(passphrase)
        if not (path.exists() and path.stat().st_size):
            return b""
        # Opening it rolls back an interrupted write, and refuses what is no store.
        Store(path, create=False, carried=True).close()
        if Path(f"{path}-wal").exists():
            raise HonbuError(_("{path} is in use, and cannot be encrypted").format(path=path))
        header = _header_of(path)
        shutil.copyfile(path, plain)
    except OSError as error:
        raise StoreError(path, error.strerror or error) from error
    return header


def _header_of(path: Path) -> bytes:
    """Return a file's first bytes, which every write changes: a salt, or SQLite's counter."""
    with contextlib.suppress(FileNotFoundError), path.open("rb") as file:
        return file.read(_HEADER_BYTES)
    return b""
