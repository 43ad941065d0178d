"""What the store needs of a database: transactions that any thread may start, and migrations.

Statements have `?` or `?1` placeholders, and keep to the SQL that SQLite and PostgreSQL share.
Writes take turns, across processes too, so the log's order is the order of commits.
"""

import contextlib
import itertools
import threading
import uuid
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol, TypeVar

from console.i18n import _
from console.progress import Progress
from console.store import migrations
from console.store.dialect import Dialect
from console.store.errors import BUSY, StoreBusyError, StoreError
from console.store.location import Location

T = TypeVar("T")

BUSY_SECONDS = 30.0
_READERS = 16  # at once, so that several servers fit in PostgreSQL's usual 100 connections


def batches(items: Iterable[T], size: int = 500) -> Iterator[list[T]]:
    """Yield the items in lists of at most `size`, which write efficiently and fit in memory."""
    remaining = iter(items)
    while batch := list(itertools.islice(remaining, size)):
        yield batch


class Cursor(Protocol):
    """The part of a DB-API cursor that the store uses."""

    @property
    def rowcount(self) -> int:
        """The number of rows that the statement changed."""

    @property
    def description(self) -> Any:
        """One tuple for each column of the result, starting with its name."""

    def __iter__(self) -> Iterator[Any]: ...
    def fetchone(self) -> Any:
        """Return the next row, or None at the end."""

    def fetchall(self) -> list[Any]:
        """Return the remaining rows."""

    def close(self) -> None:
        """Discard the remaining rows."""


class _Thread(threading.local):
    connection: Any = None
    writes = False


class Database(ABC):
    """A pool of connections with per-thread transactions; the base of both back ends."""

    dialect: Dialect
    is_read_only = False
    is_carried = False  # it goes to other consoles, which may be older

    def __init__(self, location: Location) -> None:
        self.location = location
        self._idle: list[Any] = []
        self._closed = False
        self._epoch: str | None = None  # known once the store is open
        self._lock = threading.Lock()
        self._thread = _Thread()
        self._write_turn = threading.Semaphore(1)
        self._read_turn = threading.Semaphore(_READERS)

    def close(self) -> None:
        """Close the connections.

        One that another thread is using closes when that thread is done with it.
        """
        with self._lock:
            self._closed = True
        self._close_idle()

    @contextlib.contextmanager
    def transaction(self, *, write: bool = False) -> Iterator[None]:
        """Run the block on one snapshot, or as one atomic write.

        A nested transaction joins the outer one if it can.
        """
        thread = self._thread
        outer = thread.connection, thread.writes
        if thread.connection is not None and (thread.writes or not write):
            with self._explaining():  # for callers that catch errors inside the outer one
                yield
            return
        with self._turn(write=write), self._explaining():
            connection = self._begun_when_free(write)
            thread.connection, thread.writes = connection, write
            try:
                if self._epoch is not None and self._epoch != self.meta("epoch"):
                    cause = _("it has been restored or begun anew; start this program again")
                    raise StoreError(self.location, cause)
                yield
                self._commit(connection)
            finally:
                thread.connection, thread.writes = outer
                self._release(connection)

    def upgrading(self) -> contextlib.AbstractContextManager[None]:
        """Return the write transaction in which an older store is brought up to date."""
        return self.transaction(write=True)

    @abstractmethod
    def execute(self, sql: str, parameters: Sequence[Any] = ()) -> Cursor:
        """Run one statement and return its cursor.

        Call it only inside `transaction`, like `execute_many`, `stream`, `insert` and `define`.
        """

    @abstractmethod
    def execute_many(self, sql: str, rows: Iterable[Sequence[Any]]) -> None:
        """Run one statement once for each row of parameters."""

    @abstractmethod
    def stream(self, sql: str, parameters: Sequence[Any] = ()) -> Generator[Any, None, None]:
        """Yield a query's rows, fetching them as they are needed.

        Close the generator if you stop early.
        """

    def insert(self, table: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        """Add rows to a table, in the back end's fastest way."""
        places = ", ".join("?" * len(columns))
        self.execute_many(f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({places})", rows)

    def define(self, statement: str) -> None:
        """Run a data-definition statement, translated into this back end's dialect."""
        self.execute(self.dialect.definition(statement))

    def rows(self, sql: str, parameters: Sequence[Any] = ()) -> list[Any]:
        """Return all rows of a query, opening a read transaction if none is open."""
        with self.transaction():
            return self.execute(sql, parameters).fetchall()

    def value(self, sql: str, parameters: Sequence[Any] = ()) -> Any:
        """Return the first column of a query's first row, or None if there is no row."""
        rows = self.rows(sql, parameters)
        return rows[0][0] if rows else None

    def meta(self, name: str) -> str:
        """Return a value from the `meta` table, or an empty string."""
        return self.value("SELECT value FROM meta WHERE name = ?", [name]) or ""

    def set_meta(self, name: str, value: str) -> None:
        """Set a value in the `meta` table."""
        with self.transaction(write=True):
            statement = (
                "INSERT INTO meta VALUES (?1, ?2) ON CONFLICT (name) DO UPDATE SET value = ?2"
            )
            self.execute(statement, (name, value))

    def next_number(self, table: str, column: str) -> int:
        """Return one more than the column's largest value.

        Call it inside a write, where nobody else can take the number.
        """
        return int(self.execute(f"SELECT max({column}) FROM {table}").fetchone()[0] or 0) + 1

    @abstractmethod
    def note_progress(self) -> None:
        """Show the writers that are waiting that this write is getting on."""

    @abstractmethod
    def _writer_is_working(self) -> bool:
        """Return whether the write in progress has got on within the last BUSY_SECONDS."""

    @abstractmethod
    def exclude_readers(self) -> None:
        """Wait for readers, inside a write that will drop a table which they may yet read."""

    @abstractmethod
    def faults(self, *, quick: bool = False) -> list[str]:
        """Return the faults that the database's own check of its files finds."""

    @abstractmethod
    def copy_to(self, path: Path, progress: Progress) -> None:
        """Copy one snapshot into an empty file, as a store that needs no journal beside it."""

    @abstractmethod
    def replace_with(self, source: Path, keep: Callable[[], object], progress: Progress) -> None:
        """Replace the content with that of a file, in one step.

        `keep` is called first, while nobody else can write.
        """

    def begin_epoch(self) -> None:
        """Mark content that is about to be restored, so that open connections notice."""
        self.set_meta("epoch", epoch := uuid.uuid4().hex)
        self._epoch = epoch

    def migrate(self, *, create: bool, meta: Mapping[str, str]) -> bool:
        """Bring the format up to date, and return whether a new store was made.

        Only then is `meta` written.
        """
        version = self.known_version(create)
        if version < migrations.least_version():
            with self.upgrading():
                version = self.known_version(create)  # another process may have got here first
                self._apply_steps(version)
                if version == 0:
                    first = {"store_id": uuid.uuid4().hex, **meta}
                    self.insert("meta", ("name", "value"), first.items())
        self._epoch = self.meta("epoch")
        return version == 0

    def _apply_steps(self, version: int) -> None:
        for step in migrations.STEPS[version:]:
            for statement in step:
                self.define(statement)
        self._set_version(max(version, migrations.least_version()))

    def require_version(self, version: int) -> None:
        """Raise the format's version, inside a write that older releases could not read."""
        if self._version(may_be_new=False) < version:
            self._set_version(version)

    def known_version(self, may_be_new: bool) -> int:
        """Return the store's format version, refusing one newer than this release reads."""
        with self.transaction():
            version = self._version(may_be_new)
        if version > migrations.FORMAT_VERSION:
            cause = _(
                "its format is version {found}, and this Honbu reads up to {known}; upgrade Honbu"
            )
            known = migrations.FORMAT_VERSION
            raise StoreError(self.location, cause.format(found=version, known=known))
        return version

    @contextlib.contextmanager
    def _turn(self, *, write: bool) -> Iterator[None]:
        """Wait for this thread's turn to read or write.

        Threads queue here, since SQLite's own waiting is unfair and starves some of them.
        """
        turn = self._write_turn if write else self._read_turn
        while not turn.acquire(timeout=BUSY_SECONDS):
            if not (write and self._writer_is_working()):
                raise StoreBusyError(self.location, _(BUSY))
        try:
            yield
        finally:
            turn.release()

    def _begun_when_free(self, write: bool) -> Any:
        """Begin a transaction, waiting for as long as another program's write is getting on."""
        while True:
            try:
                with self._explaining():
                    return self._begun(write)
            except StoreBusyError:
                if not (write and self._writer_is_working()):
                    raise

    def _begun(self, write: bool) -> Any:
        while True:
            with self._lock:
                if self._closed:
                    raise StoreError(self.location, _("it has been closed"))
                idle = self._idle.pop() if self._idle else None
            connection = idle or self._connect()
            try:
                self._begin(connection, write)
            except BaseException as error:
                was_dropped = idle and isinstance(error, Exception) and self._is_lost(connection)
                connection.close()
                if not was_dropped:
                    raise
            else:
                return connection

    def _release(self, connection: Any) -> None:
        try:
            with self._explaining():
                connection.rollback()
        except StoreError:
            connection.close()
            return
        with self._lock:
            if not self._closed:
                self._idle.append(connection)
                return
        connection.close()

    def _close_idle(self) -> None:
        with self._lock:
            idle, self._idle = self._idle, []
        for connection in idle:
            connection.close()

    def _is_lost(self, connection: Any) -> bool:
        return False

    def _commit(self, connection: Any) -> None:
        connection.commit()

    @abstractmethod
    def _connect(self) -> Any: ...

    @abstractmethod
    def _begin(self, connection: Any, write: bool) -> None: ...

    @abstractmethod
    def _explaining(self) -> contextlib.AbstractContextManager[None]:
        """Return a context that turns the driver's errors into StoreError."""

    @abstractmethod
    def _version(self, may_be_new: bool) -> int:
        """Return the format version, or 0 for a blank that may become a store."""

    @abstractmethod
    def _set_version(self, version: int) -> None: ...
