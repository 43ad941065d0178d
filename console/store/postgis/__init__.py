"""A store in one schema of a PostgreSQL database, which several servers may share."""

import contextlib
import functools
import itertools
import os
import re
import uuid
import zlib
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import psycopg
from psycopg import errors
from psycopg.conninfo import conninfo_to_dict
from psycopg.pq import TransactionStatus

from console.i18n import N_, _
from console.progress import Progress
from console.store import database, migrations
from console.store.database import Database, batches
from console.store.errors import BUSY, DISK_FULL, NOT_A_STORE, StoreBusyError, StoreError
from console.store.location import DatabaseUrl
from console.store.postgis import dialect as postgis_dialect
from console.store.registry import Registry
from console.store.sqlite import SqliteDatabase

Connection = psycopg.Connection[Any]

_SCHEMA_PARAMETER = re.compile(r"(?<=[?&])schema=([^&]*)&?")
_PLACEHOLDER = re.compile(r"'[^']*'|\?(\d*)")
# A server that vanishes without a word is given up after about half a minute.
_DEFAULTS = {
    "fallback_application_name": "honbu",
    "client_encoding": "UTF8",
    "connect_timeout": os.environ.get("PGCONNECT_TIMEOUT", "10"),
    "keepalives_idle": "15",
    "keepalives_interval": "5",
    "keepalives_count": "3",
    "tcp_user_timeout": "30000",
}
_SETTINGS = {
    # Every query is written for an index, and a plan made while a table was small would stay.
    "enable_seqscan": "off",
    "jit": "off",
    # A Honbu server that vanishes in the middle of a write must not keep the others waiting.
    "tcp_keepalives_idle": "10",
    "tcp_keepalives_interval": "3",
    "tcp_keepalives_count": "3",
}
_CAUSES: dict[type[psycopg.Error], str] = {
    errors.DiskFull: DISK_FULL,
    errors.ReadOnlySqlTransaction: N_("the database is read-only; it may be a standby"),
}


class PostgisDatabase(Database):
    """The PostgreSQL back end."""

    dialect = postgis_dialect

    def __init__(self, url: DatabaseUrl) -> None:
        super().__init__(url)
        named = _SCHEMA_PARAMETER.search(url.secret)
        self._schema = named[1] if named else "honbu"
        if not re.fullmatch(r"[a-z_][a-z0-9_]{0,62}", self._schema):
            raise StoreError(url, _("a schema's name has small letters, digits and _ only"))
        self._options: dict[str, Any] = _DEFAULTS | _options(url)
        self._guards_reads = False
        self._lock_key = zlib.crc32(f"honbu {self._schema}".encode())

    def migrate(self, *, create: bool, meta: Mapping[str, str]) -> bool:
        """Bring the format up to date, and from then on guard reads against rebuilds."""
        is_new = super().migrate(create=create, meta=meta)
        self._guards_reads = True
        return is_new

    def execute(self, sql: str, parameters: Sequence[Any] = ()) -> psycopg.Cursor[Any]:
        """Run one statement, with its placeholders rewritten as $1, $2 and so on."""
        connection: Connection = self._thread.connection
        return connection.execute(_numbered(sql), parameters or None)

    def execute_many(self, sql: str, rows: Iterable[Sequence[Any]]) -> None:
        """Run one statement once for each row of parameters."""
        if rows := list(rows):
            self._thread.connection.cursor().executemany(_numbered(sql), rows)

    def insert(self, table: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        """Add rows to a table with COPY."""
        if rows := list(rows):
            cursor = self._thread.connection.cursor()
            with cursor.copy(f"COPY {table} ({', '.join(columns)}) FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)

    def stream(self, sql: str, parameters: Sequence[Any] = ()) -> Generator[Any, None, None]:
        """Yield a query's rows from a server-side cursor."""
        with psycopg.RawServerCursor(self._thread.connection, uuid.uuid4().hex) as cursor:
            cursor.itersize = 500
            yield from cursor.execute(_numbered(sql), parameters)

    def note_progress(self) -> None:
        """Do nothing, since the server knows when each connection last ran a statement."""

    def _writer_is_working(self) -> bool:
        query = (
            "SELECT extract(epoch FROM clock_timestamp() - state_change)"
            " FROM pg_locks JOIN pg_stat_activity USING (pid)"
            f" WHERE locktype = 'advisory' AND granted AND objid = {self._lock_key}"
            " AND datname = current_database()"
        )
        idle = self.value(query)
        return idle is not None and idle < database.BUSY_SECONDS

    def exclude_readers(self) -> None:
        """Lock readers out, since to an older snapshot a rebuilt table would look empty."""
        self.execute("LOCK TABLE format IN ACCESS EXCLUSIVE MODE")

    def faults(self, *, quick: bool = False) -> list[str]:
        """Return nothing: the server's files are checked by its own tools, such as pg_amcheck."""
        return []

    def copy_to(self, path: Path, progress: Progress) -> None:
        """Copy the store into an SQLite file.

        The type tables are left out, and made when the copy is first opened.
        """
        with contextlib.closing(SqliteDatabase(path, carried=True)) as copy:
            copy.migrate(create=True, meta={})
            with self.transaction(), copy.transaction(write=True):
                copy.execute("DELETE FROM meta")
                _copy_rows(self, copy, progress)

    def replace_with(self, source: Path, keep: Callable[[], object], progress: Progress) -> None:
        """Replace every table's rows with those of an SQLite file, in one transaction."""
        origin = SqliteDatabase(source, read_only=True)
        with contextlib.closing(origin), origin.transaction(), self.transaction(write=True):
            keep()
            self.exclude_readers()
            for (number,) in self.rows("SELECT number FROM feature_type WHERE last_change > 0"):
                self.execute(f"DROP TABLE IF EXISTS type_{number}")
            self.execute(f"TRUNCATE {', '.join(_tables())}")
            _copy_rows(origin, self, progress)
            Registry(self)  # makes the type tables

    def _connect(self) -> Connection:
        connection = psycopg.connect(
            "", autocommit=True, cursor_factory=psycopg.RawCursor, **self._options
        )
        settings = _SETTINGS | {"lock_timeout": f"{database.BUSY_SECONDS * 1000:.0f}"}
        try:
            connection.execute(
                "".join(f"SET {name} = {value};" for name, value in settings.items())
                + f"""SELECT set_config('search_path', '"{self._schema}", '
                    || coalesce(nullif(current_setting('search_path'), '""'), 'public'), false);
                SELECT set_config('synchronous_commit', 'on', false)
                    WHERE current_setting('synchronous_commit') = 'off'"""
            )
            (read_only,) = connection.execute("SHOW transaction_read_only").fetchall()[0]
        except BaseException:
            connection.close()
            raise
        self.is_read_only = read_only == "on"
        return connection

    def _begin(self, connection: Connection, write: bool) -> None:
        if write:
            # Held until after the commit shows, so no entry ever appears behind a reader's cursor.
            start = f"BEGIN ISOLATION LEVEL READ COMMITTED; SELECT pg_advisory_xact_lock({self._lock_key})"
        else:
            start = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
            if self._guards_reads:  # see exclude_readers; the snapshot begins after the lock
                start += "; LOCK TABLE format IN ACCESS SHARE MODE"
        connection.execute(start, prepare=False)

    def _commit(self, connection: Connection) -> None:
        if connection.info.transaction_status == TransactionStatus.INERROR:
            # COMMIT would roll back, and say nothing.
            raise StoreError(self.location, _("a statement failed, so nothing was saved"))
        connection.commit()

    def _is_lost(self, connection: Connection) -> bool:
        return connection.closed

    @contextlib.contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except (errors.LockNotAvailable, errors.DeadlockDetected) as error:
            raise StoreBusyError(self.location, _(BUSY)) from error
        except psycopg.Error as error:
            # Only the first line, as the details can quote a row, and a row can be personal.
            known, said = _CAUSES.get(type(error)), str(error).partition("\n")[0]
            raise StoreError(self.location, _(known) if known else said) from None

    def _version(self, may_be_new: bool) -> int:
        query = "SELECT tablename FROM pg_tables WHERE schemaname = ?"
        tables = {name for (name,) in self.rows(query, [self._schema])}
        if tables >= {"format", "meta", "report", "log"}:
            return int(self.value("SELECT version FROM format"))
        if tables:
            raise StoreError(self.location, _(NOT_A_STORE))
        if not may_be_new:
            raise StoreError(self.location, _("no store has been made there yet"))
        return 0

    def _apply_steps(self, version: int) -> None:
        if version == 0:
            self._prepare()
        for statement in postgis_dialect.FUNCTIONS:
            self.execute(statement)
        super()._apply_steps(version)

    def _prepare(self) -> None:
        if self.value("SHOW server_encoding") != "UTF8":
            raise StoreError(self.location, _("the database's encoding must be UTF8"))
        try:
            self.execute("CREATE EXTENSION IF NOT EXISTS postgis SCHEMA public")
        except (errors.InsufficientPrivilege, errors.UndefinedFile, errors.FeatureNotSupported):
            cause = _("it lacks PostGIS; its administrator must run CREATE EXTENSION postgis")
            raise StoreError(self.location, cause) from None
        if not self.value("SELECT 1 FROM pg_namespace WHERE nspname = ?", [self._schema]):
            self.execute(f'CREATE SCHEMA "{self._schema}"')
        self.execute("CREATE TABLE IF NOT EXISTS format AS SELECT 0 AS version")

    def _set_version(self, version: int) -> None:
        self.execute("UPDATE format SET version = ?", [version])


def _tables() -> list[str]:
    return re.findall(r"CREATE TABLE (\w+)", " ".join(itertools.chain(*migrations.STEPS)))


def _copy_rows(source: Database, target: Database, progress: Progress) -> None:
    done, total = 0, sum(source.value(f"SELECT count(*) FROM {name}") for name in _tables())
    for table in _tables():
        columns = [
            column[0] for column in source.execute(f"SELECT * FROM {table} LIMIT 0").description
        ]
        with contextlib.closing(source.stream(f"SELECT * FROM {table}")) as rows:
            for batch in batches(rows):
                target.insert(table, columns, batch)
                progress(done := done + len(batch), total)
    target.execute("UPDATE feature_type SET layout = ''")
    target.require_version(source.known_version(may_be_new=False))


def _options(url: DatabaseUrl) -> dict[str, Any]:
    if not url.is_ambiguous:
        with contextlib.suppress(psycopg.Error, ValueError):  # its message may quote the password
            return conninfo_to_dict(_SCHEMA_PARAMETER.sub("", url.secret).rstrip("?&"))
    cause = _(
        "this is not a URL such as postgresql://user:password@host/database. "
        "In a password, write @ as %40, / as %2F and % as %25"
    )
    raise StoreError(url, cause)


@functools.lru_cache(maxsize=512)
def _numbered(sql: str) -> str:
    counter = itertools.count(1)
    return _PLACEHOLDER.sub(
        lambda found: found[0] if found[1] is None else f"${found[1] or next(counter)}", sql
    )
