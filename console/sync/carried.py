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
from console.store.sqlite import media


@contextlib.contextmanager
def open_carried(path: Path, passphrase: str, *, create: bool, drill: bool) -> Iterator[Store]:
    """Yield the store in a file. With a `passphrase` the file is encrypted from then on.

    An encrypted file is worked on as a private copy, and is replaced whole if the block succeeds.
    """
    was_encrypted = encryption.is_encrypted(path)
    if not (was_encrypted or (passphrase and create)):
        with Store(path, create=create, drill=drill, carried=True) as store:
            yield store
        return
    is_locked = path.exists() and not media.is_writable(path)
    with encryption.scratch_file() as plain:
        _copy_in(path, plain, passphrase, was_encrypted)
        try:
            with Store(plain, drill=drill, carried=True, read_only=is_locked) as store:
                yield store
        except StoreError as error:
            raise type(error)(path, error.cause) if error.location == plain else error from None
        if create and not is_locked:
            with whole_file(path) as draft:
                encryption.encrypt(plain, draft, passphrase)


def _copy_in(path: Path, plain: Path, passphrase: str, is_encrypted: bool) -> None:
    try:
        if is_encrypted:
            encryption.decrypt(path, plain, passphrase)
            return
        encryption.require_strong(passphrase)
        if path.exists():
            # Opening it rolls back an interrupted write, and refuses what is no store.
            Store(path, create=False, carried=True).close()
            if Path(f"{path}-wal").exists():
                raise HonbuError(_("{path} is in use, and cannot be encrypted").format(path=path))
            shutil.copyfile(path, plain)
    except OSError as error:
        raise StoreError(path, error.strerror or error) from error
