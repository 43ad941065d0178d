"""The SQLite file: opening, migrating, and transactions that any thread may start."""

import contextlib
import sqlite3
import threading
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from console.errors import HonbuError
from console.i18n import N_, _
from console.store import sqlite_dialect
from console.store.migrations import FORMAT_VERSION, STEPS

_APPLICATION_ID = int.from_bytes(b"HNBU")
_BUSY_SECONDS = 30
_NOT_A_STORE = N_("it is not a Honbu store")
_CAUSES = {
    sqlite3.SQLITE_NOTADB: _NOT_A_STORE,
    sqlite3.SQLITE_CORRUPT: N_("the file is damaged"),
    sqlite3.SQLITE_BUSY: N_("another program has it locked"),
    sqlite3.SQLITE_FULL: N_("the disk is full"),
    sqlite3.SQLITE_READONLY: N_("the file or its folder is read-only"),
    sqlite3.SQLITE_CANTOPEN: N_("the file cannot be opened; check the path and its permissions"),
}


class StoreError(HonbuError):
    def __init__(self, location: object, cause: object) -> None:
        super().__init__(
            _("The store {path} cannot be used: {cause}").format(path=location, cause=cause)
        )


class SqliteDatabase:
    def __init__(self, path: Path, *, create: bool, meta: Mapping[str, str]) -> None:
        """`meta` is written only into a new store."""
        self.path = path
        self._idle: list[sqlite3.Connection] = []
        self._closed = False
        self._lock = threading.Lock()
        self._thread = threading.local()
        try:
            if not create and not path.exists():
                raise StoreError(path, _("there is no such file"))
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise StoreError(path, error.strerror) from error
        try:
            self._migrate(create, meta)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        """A connection that another thread is using closes when that thread is done with it."""
        with self._lock:
            self._closed = True
            idle, self._idle = self._idle, []
        for connection in idle:
            connection.close()

    @contextlib.contextmanager
    def transaction(self, *, write: bool = False) -> Iterator[None]:
        """One snapshot, or one whole-or-absent write. A nested one joins the outer if it can."""
        outer = getattr(self._thread, "connection", None), getattr(self._thread, "writes", False)
        if outer[0] is not None and (outer[1] or not write):
            yield
            return
        with self._connection() as connection:
            self._thread.connection, self._thread.writes = connection, write
            try:
                connection.execute("BEGIN IMMEDIATE" if write else "BEGIN")
                yield
                connection.commit()
            finally:
                self._thread.connection, self._thread.writes = outer

    def execute(self, sql: str, parameters: Sequence[Any] = ()) -> sqlite3.Cursor:
        """Only inside `transaction`."""
        connection: sqlite3.Connection = self._thread.connection
        return connection.execute(sql, parameters)

    def execute_many(self, sql: str, rows: Iterable[Sequence[Any]]) -> None:
        self._thread.connection.executemany(sql, rows)

    def rows(self, sql: str, parameters: Sequence[Any] = ()) -> list[Any]:
        with self.transaction():
            return self.execute(sql, parameters).fetchall()

    def value(self, sql: str, parameters: Sequence[Any] = ()) -> Any:
        rows = self.rows(sql, parameters)
        return rows[0][0] if rows else None

    @contextlib.contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        with self._lock:
            if self._closed:
                raise StoreError(self.path, _("it has been closed"))
            connection = self._idle.pop() if self._idle else None
        try:
            connection = connection or self._connect()
            yield connection
        except sqlite3.DatabaseError as error:
            known = _CAUSES.get(getattr(error, "sqlite_errorcode", 0) & 0xFF)
            raise StoreError(self.path, _(known) if known else error) from error
        finally:
            if connection is not None:
                self._release(connection)

    def _release(self, connection: sqlite3.Connection) -> None:
        connection.rollback()
        with self._lock:
            if not self._closed:
                self._idle.append(connection)
                return
        connection.close()

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(
            self.path, timeout=_BUSY_SECONDS, isolation_level=None, check_same_thread=False
        )
        try:
            connection.execute("PRAGMA synchronous = FULL")  # durable once acknowledged
            connection.execute("PRAGMA cache_size = -32000")
        except sqlite3.Error:
            connection.close()
            raise
        sqlite_dialect.add_functions(connection)
        return connection

    def _migrate(self, create: bool, meta: Mapping[str, str]) -> None:
        if self._version(create) == FORMAT_VERSION:
            return
        with self._connection() as connection:
            connection.execute("PRAGMA journal_mode = WAL")
        with self.transaction(write=True):
            version = self._version(create)  # another process may have got here first
            for step in STEPS[version:]:
                for statement in step:
                    self.execute(statement)
            if version == 0:
                first = {"store_id": uuid.uuid4().hex, **meta}
                self.execute_many("INSERT INTO meta VALUES (?, ?)", first.items())
            self.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            self.execute(f"PRAGMA user_version = {FORMAT_VERSION}")

    def _version(self, may_be_new: bool) -> int:
        with self.transaction():
            version: int = self.value("PRAGMA user_version")
            is_ours = self.value("PRAGMA application_id") == _APPLICATION_ID
            is_blank = version == 0 and not self.value("SELECT count(*) FROM sqlite_master")
        if not is_ours and not (is_blank and may_be_new):
            raise StoreError(self.path, _(_NOT_A_STORE))
        if version > FORMAT_VERSION:
            cause = _(
                "its format is version {found}, and this Honbu reads up to {known}; upgrade Honbu"
            )
            raise StoreError(self.path, cause.format(found=version, known=FORMAT_VERSION))
        return version
