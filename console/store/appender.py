"""Writes log entries, and the rows that follow from them, many at a time."""

import contextlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from console.misp.feature import Feature
from console.store.database import Database
from console.store.migrations import DEFLATED_VERSION
from console.store.packing import is_worth_packing, packed
from console.store.sql import sql
from console.store.type_table import TypeTable


class ReportState(NamedTuple):
    """The state of a report according to its last log entry."""

    key: int
    generation: int
    replaced_by: str | None

    @property
    def stands(self) -> bool:
        """Whether the report is in effect, as against withdrawn."""
        return self.generation % 2 == 1


def look_up(database: Database, report_ids: Sequence[str]) -> dict[str, ReportState]:
    """Return the state of each of these reports that the store holds, by id."""
    query = sql(
        "SELECT id, key, generation, replaced_by FROM report CROSS JOIN log"
        " WHERE {} AND log.report = report.key ORDER BY generation",
        database.dialect.among("id", report_ids),
    )
    return {report_id: ReportState(*rest) for report_id, *rest in database.rows(*query)}


def settled(database: Database, report_ids: Sequence[str]) -> set[str]:
    """Return the ids of those reports that stand, or that an Update has corrected."""
    known = look_up(database, report_ids)
    return {name for name, state in known.items() if state.stands or state.replaced_by}


class Authorship(NamedTuple):
    """When a log entry was made, by whom, and which report replaces this one, if any."""

    at: int
    author: str
    replaced_by: str | None = None


@dataclass
class _TableChanges:
    added: list[tuple[int, Feature, bool]] = field(default_factory=list)
    standings: list[tuple[bool, int]] = field(default_factory=list)
    last_seq: int = 0


class LogBatch:
    """A batch of log entries that are written together.

    `known` holds the state of their reports, and is updated as entries are added.
    """

    def __init__(self, known: dict[str, ReportState], key: int, seq: int, received: int) -> None:
        self.known = known
        self._first_key, self._first_seq, self._received = key, seq, received
        self.reports: list[tuple[int, str, int, int, str, Feature]] = []
        self.entries: list[tuple[object, ...]] = []
        self.tables: dict[TypeTable, _TableChanges] = defaultdict(_TableChanges)

    def add(self, table: TypeTable, feature: Feature, generation: int, by: Authorship) -> None:
        """Queue a report that this store has not seen, with its first log entry."""
        key = self._first_key + len(self.reports)
        self.reports.append((key, feature.id, table.number, self._received, by.author, feature))
        self._log(table, feature.id, key, generation, by).added.append(
            (key, feature, generation % 2 == 1)
        )

    def advance(self, table: TypeTable, report_id: str, generation: int, by: Authorship) -> None:
        """Queue a log entry that withdraws or restores a stored report."""
        key = self.known[report_id].key
        self._log(table, report_id, key, generation, by).standings.append(
            (generation % 2 == 1, key)
        )

    def _log(
        self, table: TypeTable, report_id: str, key: int, generation: int, by: Authorship
    ) -> _TableChanges:
        changes = self.tables[table]
        changes.last_seq = self._first_seq + len(self.entries)
        self.entries.append((changes.last_seq, key, generation, *by))
        self.known[report_id] = ReportState(key, generation, by.replaced_by)
        return changes


class Appender:
    """The writer of log entries and type-table rows, for one write transaction."""

    def __init__(self, database: Database, now: int, via: str | None, batch: str) -> None:
        self._database = database
        self._now = now
        self._origin = via, batch
        self._revisions: dict[int, int] = {}
        self.first_keys: dict[TypeTable, int] = {}  # of the reports added to each table

    @contextlib.contextmanager
    def run(self, report_ids: Sequence[str]) -> Iterator[LogBatch]:
        """Yield a batch for entries about these reports, and write it when the block ends."""
        database = self._database
        database.note_progress()
        numbers = database.next_number("report", "key"), database.next_number("log", "seq")
        yield (run := LogBatch(look_up(database, report_ids), *numbers, self._now))
        reports = [(*row[:-1], self._stored_xml(row[-1])) for row in run.reports]
        database.insert("report", ("key", "id", "type", "received", "source", "xml"), reports)
        database.insert(
            "log",
            ("seq", "report", "generation", "at", "author", "replaced_by", "via", "batch"),
            [entry + self._origin for entry in run.entries],
        )
        for table, changes in run.tables.items():
            is_first = table.number not in self._revisions and not table.revision
            self._revisions[table.number] = changes.last_seq
            if is_first:
                table.create()
                self.finish()  # so that reads inside this transaction find the table
            if changes.added:
                table.add(changes.added)
                self.first_keys.setdefault(table, changes.added[0][0])
            if changes.standings:
                statement = f"UPDATE {table.name} SET stands = ? WHERE key = ?"
                database.execute_many(statement, changes.standings)

    def _stored_xml(self, feature: Feature) -> bytes:
        if self._database.is_carried or not is_worth_packing(feature):
            return feature.xml
        self._database.require_version(DEFLATED_VERSION)
        return packed(feature.xml)

    def finish(self) -> None:
        """Record the new revision of each type that has changed."""
        self._database.execute_many(
            "UPDATE feature_type SET last_change = ?2 WHERE number = ?1 AND last_change < ?2",
            self._revisions.items(),
        )
