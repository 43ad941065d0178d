"""Tells other programs that a store is in use, by a lock that reading the file cannot undo.

POSIX drops all of a process's locks on a file, SQLite's too, when anything in it closes that file.
A file dialog does so. Another program would then take itself for the store's last user, and delete
the write-ahead log while it is being written to. Linux has a lock that belongs to one descriptor.
"""

import contextlib
import os
import struct
import sys
import weakref
from pathlib import Path

_SHARED_FIRST, _SHARED_BYTES = 0x40000002, 510  # what SQLite's readers lock


class Presence:
    """A reader's lock on an SQLite file, where the system has such locks."""

    def __init__(self, path: Path) -> None:
        self._descriptor: int | None = None
        if sys.platform == "linux":
            import fcntl

            with contextlib.suppress(OSError):  # SQLite's own lock is still there
                self._descriptor = os.open(path, os.O_RDONLY)
                self._close = weakref.finalize(self, os.close, self._descriptor)
                lock = struct.pack(
                    "hhqqi4x", fcntl.F_RDLCK, os.SEEK_SET, _SHARED_FIRST, _SHARED_BYTES, 0
                )
                fcntl.fcntl(self._descriptor, fcntl.F_OFD_SETLK, lock)

    def end(self) -> None:
        """Give the lock up, so that the last connection to close can fold the log into the file."""
        if self._descriptor is not None:
            self._close()
