"""A store: what it holds, read now or as of any time."""

import contextlib
import os
import time
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import Self

from console import times
from console.i18n import _
from console.misp.catalogue import Catalogue
from console.misp.filters import EVERYTHING, IsNull, Query
from console.store.feeds import Feeds
from console.store.filter_sql import compile_filter, compile_order
from console.store.links import Links
from console.store.log import Log
from console.store.memos import Memos
from console.store.registry import Registry
from console.store.report import LogEntry, Report
from console.store.sql import Sql, bound, sql
from console.store.sqlite import SqliteDatabase, StoreError
from console.store.type_table import TypeTable
from console.store.writer import Writer


class Store:
    """Safe to share between threads. A type is named by KIND, local name or {namespace}local."""

    def __init__(
        self, path: str | os.PathLike[str], *, create: bool = True, drill: bool = False
    ) -> None:
        """Open the file. `drill` marks a new store as a drill's, for good."""
        if "://" in str(path):
            raise StoreError(path, _("this version keeps stores in files only"))
        self.path = Path(path)
        purpose = {"purpose": "drill" if drill else "real"}
        self._database = SqliteDatabase(self.path, create=create, meta=purpose)
        try:
            self._registry = Registry(self._database)
            meta = dict(self._database.rows("SELECT name, value FROM meta"))
        except BaseException:
            self.close()
            raise
        self.id: str = meta["store_id"]
        self.is_drill: bool = meta["purpose"] == "drill"
        self.links = Links(self._database)
        self.feeds = Feeds(self._database)
        self.memos = Memos(self._database)
        self.log = Log(self._database, self._registry)
        self._clock = (
            (times.parse_iso(meta["clock"]), time.monotonic()) if "clock" in meta else None
        )

    def close(self) -> None:
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def now(self) -> datetime:
        """The present. A drill has a clock of its own, which runs while its store is open."""
        if self._clock is None:
            return times.now()
        start, opened = self._clock
        return start + timedelta(seconds=time.monotonic() - opened)

    @property
    def has_own_clock(self) -> bool:
        return self._clock is not None

    def set_drill_clock(self, present: datetime) -> None:
        if not self.is_drill:
            raise StoreError(
                self.path, _("it is not a drill store, and drill data stays out of real ones")
            )
        with self._database.transaction(write=True):
            self._save_clock(present)
        self._clock = (present, time.monotonic())

    def _save_clock(self, present: datetime) -> None:
        self._database.execute(
            "INSERT INTO meta VALUES ('clock', ?) ON CONFLICT (name) DO UPDATE SET value = excluded.value",
            [times.to_iso(present)],
        )

    @property
    def catalogue(self) -> Catalogue:
        return self._registry.catalogue

    @property
    def schema_version(self) -> str:
        return self._registry.version

    def snapshot(self) -> contextlib.AbstractContextManager[None]:
        """Reads inside it, on this thread, all see the same store."""
        return self._database.transaction()

    @contextlib.contextmanager
    def writing(self, author: str, *, via: str | None = None) -> Iterator[Writer]:
        """One transaction: whole and durable when the block ends, absent if it raises."""
        with self._database.transaction(write=True):
            writer = Writer(self._database, self._registry, author, via, self.now())
            yield writer
            writer.finish()
            if self._clock:  # a reopened drill resumes after its last entry
                self._save_clock(self.now())

    def latest(self, type_name: str, at: datetime | None = None) -> list[Report]:
        """Each subject's last-observed reports up to `at`: one, or several if they tie."""
        with self._table(type_name) as table:
            keys = table.latest_keys(times.to_microseconds(at)) if at else table.latest_keys()
            return table.reports(sql("t.key IN ({})", keys))

    def undated(self, type_name: str) -> list[Report]:
        observed = self.catalogue.find(type_name).observed
        return self.select(Query(type_name, IsNull(observed.path) if observed else EVERYTHING))

    def history(
        self, type_name: str, subject: str | None = None, at: datetime | None = None
    ) -> list[Report]:
        """Every report observed up to `at`, withdrawn ones too, oldest first."""
        where = Sql("TRUE")
        if subject is not None:
            where = sql("t.stands IN (FALSE, TRUE) AND t.subject = {}", bound(subject))
        if at is not None:
            where = sql("{} AND t.observed <= {}", where, bound(times.to_microseconds(at)))
        with self._table(type_name) as table:
            return table.reports(where, Sql("ORDER BY t.observed, t.key"))

    def select(self, query: Query, skip: int = 0, limit: int | None = None) -> list[Report]:
        with self._table(query.type_name) as table:
            return table.reports(*_compiled(table, query, skip, limit))

    def select_xml(self, query: Query, skip: int = 0, limit: int | None = None) -> list[bytes]:
        with self._table(query.type_name) as table:
            return [xml for (xml,) in table.select("r.xml", *_compiled(table, query, skip, limit))]

    def count(self, query: Query) -> int:
        with self._table(query.type_name) as table:
            return int(table.select("count(*)", compile_filter(table, query.filter), Sql(""))[0][0])

    def xml(self, report: Report) -> bytes:
        return bytes(self._database.value("SELECT xml FROM report WHERE id = ?", [report.id]))

    def log_of(self, report: Report) -> list[LogEntry]:
        """Who made, withdrew or restored a report, and when."""
        rows = self._database.rows(
            "SELECT at, author, generation, replaced_by FROM report JOIN log ON log.report = report.key"
            " WHERE id = ? ORDER BY generation",
            [report.id],
        )
        return [
            LogEntry(times.from_microseconds(at), author, generation % 2 == 1, replaced_by)
            for at, author, generation, replaced_by in rows
        ]

    def revisions(self) -> dict[str, int]:
        """By type name, a number that grows with every change. 0 is a type never written."""
        return dict(self._database.rows("SELECT name, last_change FROM feature_type"))

    def observed_span(
        self, type_name: str, until: datetime | None
    ) -> tuple[datetime, datetime] | None:
        """The first and last times of observation up to `until`."""
        with self._table(type_name) as table:
            if table.type.observed is None:
                return None
            column = table.column(table.type.observed)
            limit = times.to_microseconds(until) if until else 2**62
            source = f"FROM {table.name} WHERE {column} <= ? AND stands <> FALSE ORDER BY {column}"
            first, last = (
                self._database.value(f"SELECT {column} {source} {order} LIMIT 1", [limit])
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
            yield self._registry.table(type_name)


def _compiled(table: TypeTable, query: Query, skip: int, limit: int | None) -> tuple[Sql, Sql]:
    paging = bound(2**62 if limit is None else limit), bound(skip)
    tail = sql(compile_order(table, query.sort) + " LIMIT {} OFFSET {}", *paging)
    return compile_filter(table, query.filter), tail
