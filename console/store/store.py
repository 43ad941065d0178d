"""A store: what it holds, read now or as of any time."""

import contextlib
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Self

import shapely

from console import times
from console.geo.distance import Bounds
from console.i18n import _
from console.misp.catalogue import Catalogue
from console.misp.filters import Filter, Query
from console.store import appender, import_records
from console.store.clock_steps import set_back_finding
from console.store.database import Database
from console.store.errors import DAMAGED, DamagedStoreError, StoreBusyError, StoreError
from console.store.feeds import Feeds
from console.store.filter_sql import compile_filter, compile_order
from console.store.links import Links
from console.store.location import Location, LocationLike, locate
from console.store.log import Log
from console.store.memos import Memos
from console.store.packing import unpacked
from console.store.registry import Registry
from console.store.report import LogEntry, Report
from console.store.sql import Sql, bound, sql
from console.store.sqlite import SqliteDatabase
from console.store.type_table import END_OF_TIME, TypeTable
from console.store.writer import Writer


class Store:
    """An append-only collection of reports, in a file or in PostgreSQL.

    It is safe to share between threads. A type is named by KIND, local name or {namespace}local.
    """

    def __init__(
        self,
        path: LocationLike,
        *,
        create: bool = True,
        drill: bool = False,
        carried: bool = False,
        read_only: bool = False,
    ) -> None:
        """Open a file or a postgresql:// URL. `drill` marks a new store as a drill's, for good.

        `carried` is for a file on a stick or a share: between writes it is one whole file.
        `read_only` leaves a file as it is, as happens anyway where it cannot be written.
        """
        self.path = locate(path)
        self.database = _database_at(self.path, carried, read_only)
        try:
            purpose = {"purpose": "drill" if drill else "real"}
            self.is_new = self.database.migrate(create=create, meta=purpose)
            with self._suspecting_damage():
                self.registry = Registry(self.database)
                meta = dict(self.database.rows("SELECT name, value FROM meta"))
                self.id: str = meta["store_id"]
                self.is_drill: bool = meta["purpose"] == "drill"
        except BaseException:
            self.close()
            raise
        self.links = Links(self.database)
        self.feeds = Feeds(self.database)
        self.memos = Memos(self.database)
        self.log = Log(self.database, self.registry)
        self.watchers: list[Callable[[], object]] = []  # called by the writer, after its commit
        self._clock = (
            (times.parse_iso(meta["clock"]), time.monotonic()) if "clock" in meta else None
        )
        try:
            with self._suspecting_damage():
                import_records.adopt_former_ledger(self)
        except BaseException:
            self.close()
            raise

    @contextlib.contextmanager
    def _suspecting_damage(self) -> Iterator[None]:
        """Report any failure as damage if the file is damaged, since it can then fail in any way."""
        try:
            yield
        except Exception as error:
            if not isinstance(error, StoreBusyError) and self.database.faults():
                raise DamagedStoreError(self.path, _(DAMAGED)) from error
            raise

    def close(self) -> None:
        """Close the store's connections."""
        self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def is_read_only(self) -> bool:
        """Whether every write will be refused."""
        return self.database.is_read_only

    def now(self) -> datetime:
        """Return the present time.

        A drill has a clock of its own, which runs while its store is open.
        """
        if self._clock is None:
            return times.now()
        start, opened = self._clock
        return start + timedelta(seconds=time.monotonic() - opened)

    @property
    def has_own_clock(self) -> bool:
        """Whether it runs on a drill's clock, and not on the computer's."""
        return self._clock is not None

    def set_drill_clock(self, present: datetime) -> None:
        """Set a drill's clock; a real store refuses."""
        if not self.is_drill:
            raise StoreError(
                self.path, _("it is not a drill store, and drill data stays out of real ones")
            )
        self.database.set_meta("clock", times.to_iso(present))
        self._clock = (present, time.monotonic())

    @property
    def catalogue(self) -> Catalogue:
        """The feature types that the store knows."""
        return self.registry.catalogue

    @property
    def schema_version(self) -> str:
        """A digest of the registered schemas, which changes when they do."""
        return self.registry.version

    def snapshot(self) -> contextlib.AbstractContextManager[None]:
        """Return a context in which this thread's reads all see the same state."""
        return self.database.transaction()

    @contextlib.contextmanager
    def writing(self, author: str, *, via: str | None = None) -> Iterator[Writer]:
        """Yield the writer of one transaction.

        It is whole and durable when the block ends, and absent if the block raises.
        """
        with self.database.transaction(write=True):
            writer = Writer(self.database, self.registry, author, via, self.now())
            yield writer
            writer.finish()
            self._follow_up(writer, author)
            if self._clock:  # a reopened drill resumes after its last entry
                self.database.set_meta("clock", times.to_iso(self.now()))
        for watcher in tuple(self.watchers):
            watcher()

    def _follow_up(self, writer: Writer, author: str) -> None:
        """Write what follows from a write. It is by no link, so that it is sent back too."""
        now = self.now()
        has_one_clock = not (self.is_drill or self.database.is_carried)
        finding = set_back_finding(self.id, writer.first_keys, now) if has_one_clock else None
        if finding or writer.undone_elsewhere:
            own = Writer(self.database, self.registry, author, None, now)
            if writer.undone_elsewhere:
                import_records.follow_undo(self, own, writer.undone_elsewhere)
            if finding:
                own.insert(finding)
            own.finish()

    def latest(
        self,
        type_name: str,
        at: datetime | None = None,
        *,
        subjects: Iterable[str] | None = None,
        within: Bounds | None = None,
        among: Filter | None = None,
    ) -> list[Report]:
        """Return each subject's last-observed reports up to `at`: one, or several if they tie.

        `within` keeps those that meet a box. A subject that has since left the box is not in it.
        `among` passes over the reports that fail a filter, as if they had not been made.
        """
        named = None if subjects is None else list(subjects)
        with self._table(type_name) as table:
            wanted = None if among is None else compile_filter(table, among)
            reports = table.reports(table.latest(_until(at), named, within, wanted))
        if within is None or not reports:
            return reports
        shapes = [
            [report.values.get(prop.path) for prop in table.type.geometries] for report in reports
        ]
        meets = shapely.intersects(shapes, shapely.box(*within)).tolist()
        return [report for report, hits in zip(reports, meets, strict=True) if any(hits)]

    def undated(self, type_name: str, subjects: Iterable[str] | None = None) -> list[Report]:
        """Return the standing reports that have no time of observation, in order of arrival."""
        with self._table(type_name) as table:
            named = None if subjects is None else list(subjects)
            return table.reports(table.undated(named), Sql("ORDER BY t.key"))

    def changed_subjects(self, type_name: str, since: int, limit: int) -> set[str] | None:
        """Return the subjects with a report made or withdrawn after revision `since`.

        The result is None if there were more than `limit` changes, or if the store has since gone
        back. The cost follows the number of changes.
        """
        with self._table(type_name) as table:
            if (revision := table.revision) <= since:
                return set() if revision == since else None
            rows = self.database.rows(
                f"SELECT t.subject FROM log CROSS JOIN {table.name} AS t"
                " WHERE seq > ? AND seq <= ? AND t.key = log.report LIMIT ?",
                (since, revision, limit + 1),
            )
        return None if len(rows) > limit else {subject for (subject,) in rows}

    def history(
        self, type_name: str, subject: str | None = None, at: datetime | None = None
    ) -> list[Report]:
        """Return every report observed up to `at`, withdrawn ones too, oldest first."""
        where = Sql("TRUE")
        if subject is not None:
            where = sql("t.stands IN (FALSE, TRUE) AND t.subject = {}", bound(subject))
        if at is not None:
            where = sql("{} AND t.observed <= {}", where, bound(times.to_microseconds(at)))
        with self._table(type_name) as table:
            return table.reports(where, Sql("ORDER BY t.observed, t.key"))

    def select(self, query: Query, skip: int = 0, limit: int | None = None) -> list[Report]:
        """Return the standing reports that match a query."""
        with self._table(query.type_name) as table:
            return table.reports(*_compiled(table, query, skip, limit))

    def select_xml(self, query: Query, skip: int = 0, limit: int | None = None) -> list[bytes]:
        """Return the XML, as received, of the standing reports that match a query."""
        with self._table(query.type_name) as table:
            rows = table.select("r.xml", *_compiled(table, query, skip, limit))
        return [unpacked(xml) for (xml,) in rows]

    def count(self, query: Query) -> int:
        """Return the number of standing reports that match a query."""
        with self._table(query.type_name) as table:
            rows = table.select("count(*)", compile_filter(table, query.filter), Sql(""))
        return int(rows[0][0]) if rows else 0

    def settled(self, report_ids: Sequence[str]) -> set[str]:
        """Return the ids of those reports that stand, or that an Update has corrected."""
        return appender.settled(self.database, report_ids)

    @property
    def holds_personal_data(self) -> bool:
        """Whether any report is of a personal kind, or has a personal property."""
        with self.snapshot():
            tables = (self.registry.table(feature_type.name) for feature_type in self.catalogue)
            return any(
                table.type.is_personal
                or not set(table.type.personal_paths).isdisjoint(table.filled())
                for table in tables
                if table.revision
            )

    def with_ids(self, type_name: str, report_ids: Sequence[str]) -> list[Report]:
        """Return those of these reports that the store holds, withdrawn ones too."""
        with self._table(type_name) as table:
            return table.reports(self.database.dialect.among("r.id", report_ids))

    def size(self) -> int:
        """Return the number of reports held, withdrawn ones too."""
        return int(self.database.value("SELECT max(key) FROM report") or 0)

    def xml(self, report: Report) -> bytes:
        """Return a report's XML as it was received."""
        return unpacked(self.database.value("SELECT xml FROM report WHERE id = ?", [report.id]))

    def log_of(self, report: Report) -> list[LogEntry]:
        """Return who made, withdrew or restored a report, and when."""
        rows = self.database.rows(
            "SELECT at, author, generation, replaced_by FROM report JOIN log ON log.report = report.key"
            " WHERE id = ? ORDER BY generation",
            [report.id],
        )
        return [
            LogEntry(times.from_microseconds(at), author, generation % 2 == 1, replaced_by)
            for at, author, generation, replaced_by in rows
        ]

    def withdrawn(self, limit: int) -> list[tuple[Report, LogEntry]]:
        """Return reports of any type that were taken back and not replaced, the latest first."""
        with self.snapshot():
            tables = [
                self.registry.table(feature_type.name)
                for feature_type in self.catalogue
                if feature_type.kind not in import_records.KINDS
            ]
            found = [(*row, table) for table in tables for row in table.withdrawals(limit)]
            return [
                (
                    table.reports(sql("t.key = {}", bound(key)))[0],
                    LogEntry(times.from_microseconds(at), author, stands=False, replaced_by=None),
                )
                for _seq, key, at, author, table in sorted(found, reverse=True)[:limit]
            ]

    def revisions(self) -> dict[str, int]:
        """Return for each type name a number that grows with every change, from 0."""
        return self.registry.revisions()

    def observed_span(
        self, type_name: str, until: datetime | None
    ) -> tuple[datetime, datetime] | None:
        """Return the first and last times of observation up to `until`, or None."""
        with self._table(type_name) as table:
            if table.type.observed is None or not table.revision:
                return None
            column = table.column(table.type.observed)
            limit = _until(until)
            source = f"FROM {table.name} WHERE {column} <= ? AND stands <> FALSE ORDER BY {column}"
            first, last = (
                self.database.value(f"SELECT {column} {source} {order} LIMIT 1", [limit])
                for order in ("ASC", "DESC")
            )
        return (
            None
            if first is None
            else (times.from_microseconds(first), times.from_microseconds(last))
        )

    @contextlib.contextmanager
    def _table(self, type_name: str) -> Iterator[TypeTable]:
        with self.snapshot():
            yield self.registry.table(type_name)


def _database_at(location: Location, carried: bool, read_only: bool) -> Database:
    if isinstance(location, Path):
        return SqliteDatabase(location, carried=carried, read_only=read_only)
    if not location.secret.startswith(("postgresql://", "postgres://")):
        raise StoreError(location, _("a store is a file or a postgresql:// URL"))
    try:
        from console.store.postgis import PostgisDatabase
    except ImportError as error:
        cause = _("PostgreSQL needs the package psycopg: pip install psycopg[binary]")
        raise StoreError(location, cause) from error
    return PostgisDatabase(location)


def _until(at: datetime | None) -> int:
    return times.to_microseconds(at) if at else END_OF_TIME


def _compiled(table: TypeTable, query: Query, skip: int, limit: int | None) -> tuple[Sql, Sql]:
    paging = bound(2**62 if limit is None else limit), bound(skip)
    tail = sql(compile_order(table, query.sort) + " LIMIT {} OFFSET {}", *paging)
    return compile_filter(table, query.filter), tail
