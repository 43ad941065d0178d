"""A store in one SQLite file."""

import contextlib
import os
import sqlite3
import tempfile
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from console import encryption
from console.i18n import N_, _
from console.progress import Progress, ignore_progress
from console.store import database
from console.store.database import Database
from console.store.errors import (
    BUSY,
    DAMAGED,
    DISK_FULL,
    NOT_A_STORE,
    DamagedStoreError,
    StoreBusyError,
    StoreError,
)
from console.store.location import Location
from console.store.sqlite import dialect as sqlite_dialect
from console.store.sqlite import media
from console.store.sqlite.checkpoints import Checkpoints
from console.store.sqlite.presence import Presence

_APPLICATION_ID = int.from_bytes(b"HNBU")
# The system's cache serves reads nearly as well. A large write must not spill the index of ids.
_READING_CACHE, _WRITING_CACHE = "PRAGMA cache_size = -6000", "PRAGMA cache_size = -64000"
_PAGES_AT_ONCE = 2048
_READ_ONLY = N_("the file or its folder is read-only")
_ENCRYPTED = N_("it is encrypted; restore it, or sync with it, with its passphrase")
_ON_A_SHARE = N_(
    "it is on a network share, where a store in use can be damaged. Keep it on this computer's own"
    " disk, and share it by serving the room. Backups and files to sync with may stay on a share"
)
_DAMAGE = {sqlite3.SQLITE_NOTADB: NOT_A_STORE, sqlite3.SQLITE_CORRUPT: DAMAGED}
_CAUSES = {
    sqlite3.SQLITE_FULL: DISK_FULL,
    sqlite3.SQLITE_READONLY: _READ_ONLY,
    sqlite3.SQLITE_CANTOPEN: N_("the file cannot be opened; check the path and its permissions"),
    sqlite3.SQLITE_IOERR: N_("the disk failed to read or write; it may be full or unplugged"),
}


class SqliteDatabase(Database):
    """The SQLite back end."""

    dialect = sqlite_dialect

    def __init__(self, path: Path, *, carried: bool = False, read_only: bool = False) -> None:
        super().__init__(path)
        self._file = path.absolute()
        self._progress_shown = 0.0  # on the monotonic clock
        self.is_carried = carried
        self._journal = "DELETE" if carried else "WAL"
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        self._is_locked_medium = os.access(path, os.F_OK) and not media.is_writable(path)
        self._checkpoints = Checkpoints(path, self._connect)
        self._presence: Presence | None = None
        self.is_read_only = read_only or self._is_locked_medium

    def close(self) -> None:
        """Close the connections, and delete any temporary upgraded copy."""
        self._checkpoints.close()
        if self._presence:
            self._presence.end()
        super().close()
        if self._scratch:
            self._scratch.cleanup()

    def migrate(self, *, create: bool, meta: Mapping[str, str]) -> bool:
        """Choose the journal mode and bring the format up to date.

        Without `create` a file keeps the mode that it has, so that reading leaves a backup as it is.
        """
        create = create and not self.is_read_only
        if create and self._journal == "WAL" and media.is_on_share(self._file):
            raise StoreError(self.location, _(_ON_A_SHARE))
        self.known_version(create)  # what is not ours stays untouched
        if not self.is_read_only and (create or self._journal != "WAL"):
            with self._explaining():
                self._choose_journal()
        elif not self.is_read_only and media.is_on_share(self._file):
            self.is_read_only = self.value("PRAGMA journal_mode") == "wal"
        outcome = super().migrate(create=create, meta=meta)
        if not self._presence and self.value("PRAGMA journal_mode") == "wal":
            self._presence = Presence(self._file)
        return outcome

    def known_version(self, may_be_new: bool) -> int:
        """Return the format version, making the file's folder if it is missing."""
        try:
            if not may_be_new and not self._file.exists():
                raise StoreError(self.location, _("there is no such file"))
            self._file.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise StoreError(self.location, error.strerror) from error
        try:
            return super().known_version(may_be_new)
        except DamagedStoreError:
            if encryption.is_encrypted(self._file):
                raise StoreError(self.location, _(_ENCRYPTED)) from None
            raise

    @contextlib.contextmanager
    def upgrading(self) -> Iterator[None]:
        """Open the write transaction that upgrades the store.

        A file that must not change is upgraded in a private copy, which is then what is read.
        """
        was_read_only = self.is_read_only
        if was_read_only and not self._scratch:
            scratch = tempfile.TemporaryDirectory(prefix="honbu-", ignore_cleanup_errors=True)
            self.copy_to(copy := Path(scratch.name, "copy.honbu"), ignore_progress)
            self._close_idle()
            self._scratch, self._file = scratch, copy
        self.is_read_only = False
        try:
            with self.transaction(write=True):
                yield
        finally:
            self.is_read_only = was_read_only

    def execute(self, sql: str, parameters: Sequence[Any] = ()) -> sqlite3.Cursor:
        """Run one statement on this thread's connection."""
        connection: sqlite3.Connection = self._thread.connection
        return connection.execute(sql, parameters)

    def execute_many(self, sql: str, rows: Iterable[Sequence[Any]]) -> None:
        """Run one statement once for each row of parameters."""
        self._thread.connection.executemany(sql, rows)

    def stream(self, sql: str, parameters: Sequence[Any] = ()) -> Generator[Any, None, None]:
        """Yield a query's rows as SQLite steps through them."""
        yield from self.execute(sql, parameters)

    def note_progress(self) -> None:
        """Renew the file's time now and then, which is all that other programs can see."""
        if time.monotonic() - self._progress_shown > database.BUSY_SECONDS / 10:
            self._progress_shown = time.monotonic()
            with contextlib.suppress(OSError):  # they then give up, and say why
                os.utime(self._file)

    def _writer_is_working(self) -> bool:
        try:
            return abs(time.time() - self._file.stat().st_mtime) < database.BUSY_SECONDS
        except OSError:
            return False

    def exclude_readers(self) -> None:
        """Do nothing, since a snapshot keeps the tables that it began with."""

    def faults(self, *, quick: bool = False) -> list[str]:
        """Return what SQLite's integrity check, or its quick check, finds."""
        rows = self.rows(f"PRAGMA {'quick' if quick else 'integrity'}_check(10)")
        return [text for (text,) in rows if text != "ok"]

    def copy_to(self, path: Path, progress: Progress) -> None:
        """Copy one snapshot into a file, with SQLite's backup API."""
        with self.transaction():
            self.value("SELECT count(*) FROM sqlite_master")  # fixes the snapshot
            with _explaining(path), contextlib.closing(sqlite3.connect(path)) as copy:
                copy.execute("PRAGMA locking_mode = EXCLUSIVE")  # so no shared memory, on a share
                self._thread.connection.backup(
                    copy, pages=_PAGES_AT_ONCE, progress=lambda _, left, of: progress(of - left, of)
                )
                copy.execute("PRAGMA journal_mode = DELETE")

    def replace_with(self, source: Path, keep: Callable[[], object], progress: Progress) -> None:
        """Overwrite the store's pages with those of a file, in one transaction."""
        is_kept = False

        def after_step(status: int, left: int, total: int) -> None:
            nonlocal is_kept
            if status == sqlite3.SQLITE_BUSY:
                raise StoreBusyError(self.location, _(BUSY))
            if not is_kept:  # the first step took the write lock, and only the last commits
                keep()
                is_kept = True
            if left:
                progress(total - left, total)

        with (
            self._explaining(),
            contextlib.closing(sqlite3.connect(source)) as origin,
            contextlib.closing(self._connect()) as target,
        ):
            if self.is_read_only:
                raise StoreError(self.location, _(_READ_ONLY))
            (pages,) = origin.execute("PRAGMA page_count").fetchone()
            origin.backup(target, pages=min(_PAGES_AT_ONCE, pages // 2), progress=after_step)

    def _choose_journal(self) -> None:
        self._close_idle()
        with contextlib.closing(self._connect()) as connection:
            connection.execute("PRAGMA busy_timeout = 500")
            try:
                connection.execute(f"PRAGMA journal_mode = {self._journal}")
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY:
                    raise  # else another program has it open, and its choice stands

    def _connect(self) -> sqlite3.Connection:
        # Not Path.as_uri, which makes a Windows share's server a host that SQLite refuses.
        path = quote(os.fsencode(self._file.as_posix().removeprefix("/")), safe="/:")
        connection = sqlite3.connect(
            f"file:///{path}?{self._access()}",
            uri=True,
            timeout=database.BUSY_SECONDS,
            isolation_level=None,
            check_same_thread=False,
        )
        try:
            connection.execute("PRAGMA synchronous = EXTRA")  # durable once acknowledged
            connection.execute("PRAGMA fullfsync = ON")  # on macOS too
            connection.execute(_READING_CACHE)
            connection.execute("PRAGMA wal_autocheckpoint = 0")  # see `Checkpoints`
            connection.execute(f"PRAGMA journal_size_limit = {8 * 2**20}")
        except (sqlite3.Error, UnicodeDecodeError) as error:
            connection.close()
            if isinstance(error, UnicodeDecodeError):  # SQLite quoted a garbled table definition
                raise DamagedStoreError(self.location, _(DAMAGED)) from error
            raise
        sqlite_dialect.add_functions(connection)
        return connection

    def _access(self) -> str:
        if self._scratch or not self._is_locked_medium:
            return "mode=rwc"
        # SQLite would want to make a WAL index beside it. With no journal, the file is all there is.
        has_journal = any(Path(f"{self._file}-{end}").exists() for end in ("wal", "journal"))
        return "mode=ro" if has_journal else "immutable=1"

    def _begin(self, connection: sqlite3.Connection, write: bool) -> None:
        if write and self.is_read_only:
            raise StoreError(self.location, _(_READ_ONLY))
        if write:
            connection.execute(_WRITING_CACHE)
        connection.execute("BEGIN IMMEDIATE" if write else "BEGIN")
        if write:
            self._progress_shown = time.monotonic()

    def _commit(self, connection: sqlite3.Connection) -> None:
        connection.commit()
        if self._thread.writes:
            connection.execute(_READING_CACHE)
            self._checkpoints.after_write()

    def _explaining(self) -> contextlib.AbstractContextManager[None]:
        return _explaining(self.location)

    def _version(self, may_be_new: bool) -> int:
        version: int = self.value("PRAGMA user_version")
        is_ours = self.value("PRAGMA application_id") == _APPLICATION_ID
        is_blank = version == 0 and not self.value("SELECT count(*) FROM sqlite_master")
        if is_blank and not may_be_new:
            raise DamagedStoreError(self.location, _(NOT_A_STORE))
        if not is_ours and not is_blank:
            raise StoreError(self.location, _(NOT_A_STORE))
        return version

    def _set_version(self, version: int) -> None:
        self.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
        self.execute(f"PRAGMA user_version = {version}")


@contextlib.contextmanager
def _explaining(location: Location) -> Iterator[None]:
    try:
        yield
    except sqlite3.DatabaseError as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code == sqlite3.SQLITE_BUSY:
            raise StoreBusyError(location, _(BUSY)) from error
        if code in _DAMAGE:
            raise DamagedStoreError(location, _(_DAMAGE[code])) from error
        raise StoreError(location, _(_CAUSES[code]) if code in _CAUSES else error) from error
