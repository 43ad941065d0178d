"""Files that are written whole or not at all."""

import contextlib
import errno
import os
import shutil
from collections.abc import Iterator
from pathlib import Path

from console.errors import HonbuError
from console.i18n import _


@contextlib.contextmanager
def whole_file(path: Path, *, private: bool = False, durable: bool = True) -> Iterator[Path]:
    """Yield a draft path that replaces `path` only if the block succeeds.

    Only the user can read a `private` file. A `durable` one waits for the disk, which is often a
    USB stick about to be pulled.
    """
    # A folder of its own, since some writers leave journals beside their file. Not tempfile's:
    # on Windows a file would keep that folder's permissions, and colleagues could not open it.
    folder = path.parent / f".honbu-{os.urandom(6).hex()}"
    try:
        folder.mkdir(0o700 if private else 0o777)
        yield (draft := folder / path.name)
        if private:
            with contextlib.suppress(PermissionError):  # a stick's file system has no owners
                draft.chmod(0o600)
        if durable:
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
        draft.replace(path)
        if durable:
            sync_folder(path.parent)
    except OSError as error:
        if isinstance(error, PermissionError) and path.is_file():
            message = _("{path} cannot be replaced. Is it open in another program? ({cause})")
            raise HonbuError(message.format(path=path, cause=error.strerror)) from error
        raise unwritable(path, error.strerror or error) from error
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def write_whole(path: Path, content: bytes) -> None:
    """Write bytes to a file atomically and durably."""
    with whole_file(path) as draft:
        draft.write_bytes(content)


def write_own(path: Path, content: bytes, *, secret: bool = False) -> None:
    """Write one of Honbu's own files atomically, creating its folder if need be.

    Only a secret waits for the disk.
    """
    with contextlib.suppress(OSError):  # the write fails too, and says why
        path.parent.mkdir(parents=True, exist_ok=True)
    with whole_file(path, private=secret, durable=secret) as draft:
        draft.write_bytes(content)


def sync_folder(folder: Path) -> None:
    """Flush a folder's entries to disk, so that a power cut cannot undo a rename."""
    with contextlib.suppress(OSError):  # Windows and some shares cannot, and need not
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def unwritable(path: Path, cause: object) -> HonbuError:
    """Return the error to raise for a file that cannot be written."""
    if cause == os.strerror(errno.ENOSPC):  # the system says it in English
        cause = _("the disk is full")
    return HonbuError(_("{path} cannot be written: {cause}").format(path=path, cause=cause))
