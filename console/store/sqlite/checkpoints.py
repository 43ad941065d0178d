"""Moves committed writes from SQLite's write-ahead log (WAL) into the store's own file.

SQLite before 3.51.3 can corrupt a file when one connection checkpoints while another writes. So its
automatic checkpoints are off, and ours run only while we hold the write lock.
"""

import contextlib
import logging
import sqlite3
import threading
from collections.abc import Callable
from pathlib import Path

from console.errors import HonbuError

log = logging.getLogger(__name__)

DELAY_SECONDS = 1.0
_LARGEST_WAL_BYTES = 2**24


class Checkpoints:
    """Checkpoints a file shortly after each write, so that an idle store is whole in one file."""

    def __init__(self, file: Path, connect: Callable[[], sqlite3.Connection]) -> None:
        self._wal, self._connect = Path(f"{file.resolve()}-wal"), connect
        self._lock = threading.Lock()
        self._timer: threading.Timer | None = None
        self._running = threading.Lock()
        self._is_closed = False

    def after_write(self) -> None:
        """Arrange a checkpoint. A writer that never pauses does one itself, to bound the WAL."""
        try:
            size = self._wal.stat().st_size
        except OSError:  # it has a rollback journal
            return
        if size < _LARGEST_WAL_BYTES or not self._try():
            self._schedule()

    def close(self) -> None:
        """Stop, and wait for a checkpoint under way. SQLite does a last one as the file closes."""
        with self._lock:
            self._is_closed = True
            if self._timer:
                self._timer.cancel()
        with self._running:
            pass

    def _schedule(self) -> None:
        with self._lock:
            if self._timer is None and not self._is_closed:
                self._timer = threading.Timer(DELAY_SECONDS, self._on_timer)
                self._timer.name, self._timer.daemon = "checkpoint", True
                self._timer.start()

    def _on_timer(self) -> None:
        with self._lock:
            self._timer = None
        if not self._try():
            self._schedule()

    def _try(self) -> bool:
        """Checkpoint, and return False if a writer or an older reader was in the way."""
        with self._running:
            if self._is_closed or not self._wal.exists():
                return True
            try:
                with (
                    contextlib.closing(self._connect()) as holder,
                    contextlib.closing(self._connect()) as mover,
                ):
                    holder.execute("PRAGMA busy_timeout = 0")
                    holder.execute("BEGIN IMMEDIATE")
                    busy, held, moved = mover.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchone()
            except (sqlite3.Error, HonbuError) as error:
                if getattr(error, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_BUSY:
                    return False
                log.warning("no checkpoint: %s", error)  # nothing is lost: the WAL still has it
                return True
            return not busy and held == moved
