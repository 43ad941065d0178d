"""Everything that appends to the log.

A report's generation counts its changes: it is odd while the report stands, even once withdrawn.
Between stores the higher generation wins, so they agree whatever order the changes arrive in.
"""

import uuid
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

from console import safe_xml, times
from console.misp.changes import Change
from console.misp.compose import assign
from console.misp.feature import Feature, read_feature
from console.misp.filters import Filter
from console.misp.xsd import SchemaDocument
from console.safe_xml import Element
from console.store import import_records
from console.store.appender import Appender, Authorship, LogBatch, ReportState, look_up, settled
from console.store.database import Database, batches
from console.store.filter_sql import compile_filter
from console.store.packing import unpacked
from console.store.registry import Registry
from console.store.sql import Sql, sql
from console.store.type_table import TypeTable

_UNKNOWN = ReportState(key=0, generation=0, replaced_by=None)


class Writer:
    """The operations of one write transaction. Get it from `Store.writing`."""

    def __init__(
        self, database: Database, registry: Registry, author: str, via: str | None, now: datetime
    ) -> None:
        self._database = database
        self._registry = registry
        self._own = Authorship(times.to_microseconds(now), author)
        self.batch = uuid.uuid4().hex[:16]
        self._appender = Appender(database, self._own.at, via, self.batch)
        self._tables: dict[str, TypeTable] = {}
        self.undone_elsewhere: list[str] = []  # the import records that a merge has withdrawn

    def register(self, uri: str, documents: Sequence[SchemaDocument]) -> list[str]:
        """Store schemas, and return the names of the types that they declare."""
        self._tables.clear()
        return self._registry.register(uri, documents)

    def read(self, element: Element) -> Feature:
        """Check an element against the type that its tag names."""
        return read_feature(self._table(safe_xml.tag(element)).type, element)

    def stands(self, report_id: str) -> bool | None:
        """Return whether a report stands, or None if this store has never held it."""
        known = look_up(self._database, [report_id]).get(report_id)
        return known and known.stands

    def settled(self, report_ids: Sequence[str]) -> set[str]:
        """Return the ids of those reports that stand, or that an Update has corrected."""
        return settled(self._database, report_ids)

    def insert(self, feature: Feature) -> bool:
        """Make a report stand. False if it already does."""
        return self.insert_many([feature])[0]

    def insert_many(
        self, features: Iterable[Feature], *, keep_corrections: bool = False
    ) -> list[bool]:
        """Insert features in bulk, and return for each whether it was new.

        `keep_corrections` skips what an Update has replaced.
        """
        inserted = []
        for batch in batches(features):
            with self._appender.run([feature.id for feature in batch]) as run:
                for feature in batch:
                    known = run.known.get(feature.id, _UNKNOWN)
                    is_due = not (known.stands or (keep_corrections and known.replaced_by))
                    if is_due:
                        self._advance(run, feature, known.generation + 1, self._own)
                    inserted.append(is_due)
        return inserted

    def merge(self, feature: Feature, change: Change | None = None) -> bool:
        """Apply another store's change if it is newer, and return whether it was.

        With no `change`, it only says that the report was once made.
        """
        return self.merge_many([(feature, change)])[0]

    def merge_many(self, pairs: Iterable[tuple[Feature, Change | None]]) -> list[bool]:
        """Merge changes in bulk, and return for each whether it was newer."""
        merged = []
        for batch in batches(pairs):
            with self._appender.run([feature.id for feature, _change in batch]) as run:
                for feature, change in batch:
                    generation = change.generation if change else 1
                    is_news = generation > run.known.get(feature.id, _UNKNOWN).generation
                    if is_news:
                        self._advance(run, feature, generation, self._signature(change))
                        if generation % 2 == 0 and feature.type.kind in import_records.KINDS:
                            self.undone_elsewhere.append(feature.id)
                    merged.append(is_news)
        return merged

    def delete(self, type_name: str, where: Filter) -> int:
        """Withdraw the reports that match a filter, and return how many."""
        table = self._table(type_name)
        return self._withdraw(
            [(table, report_id, None) for (report_id,) in _matching(table, where, "r.id")]
        )

    def withdraw(self, type_name: str, report_id: str, replaced_by: str | None = None) -> bool:
        """Take one report back. False if it does not stand."""
        return bool(self._withdraw([(self._table(type_name), report_id, replaced_by)]))

    def withdraw_many(self, report_ids: Iterable[str]) -> int:
        """Take back reports of any types, and return how many of them stood."""
        among = self._database.dialect.among("id", list(report_ids))
        query = "SELECT name, id FROM report JOIN feature_type ON number = report.type WHERE {}"
        held = self._database.rows(*sql(query + " ORDER BY key", among))
        return self._withdraw([(self._table(name), report_id, None) for name, report_id in held])

    def update(
        self, type_name: str, where: Filter, assignments: Sequence[tuple[str, Element | None]]
    ) -> int:
        """Replace each matching report with an edited copy, and return how many."""
        table = self._table(type_name)
        for name, _value in assignments:
            table.type.find(name)  # an unknown property fails even if nothing matches
        replacements = {}
        for report_id, xml in _matching(table, where, "r.id, r.xml"):
            element = safe_xml.parse(unpacked(xml))
            for name, value in assignments:
                assign(table.type, element, name, value)
            replacements[report_id] = read_feature(table.type, element)
        self._withdraw([(table, old, new.id) for old, new in replacements.items() if new.id != old])
        self.insert_many(replacements.values())
        return len(replacements)

    @property
    def first_keys(self) -> Mapping[TypeTable, int]:
        """The key of the first report that it has added to each table."""
        return self._appender.first_keys

    def finish(self) -> None:
        """Record the new revisions, just before the commit."""
        self._appender.finish()

    def _table(self, type_name: str) -> TypeTable:
        if type_name not in self._tables:
            self._tables[type_name] = self._registry.table(type_name)
        return self._tables[type_name]

    def _signature(self, change: Change | None) -> Authorship:
        if change is None:
            return self._own
        return Authorship(times.to_microseconds(change.at), change.author, change.replaced_by)

    def _advance(self, run: LogBatch, feature: Feature, generation: int, by: Authorship) -> None:
        table = self._table(feature.type.name)
        if feature.id in run.known:
            run.advance(table, feature.id, generation, by)
            return
        if feature.type is not table.type:  # this store may know more of its properties
            feature = read_feature(table.type, safe_xml.parse(feature.xml))
        run.add(table, feature, generation, by)

    def _withdraw(self, reports: Sequence[tuple[TypeTable, str, str | None]]) -> int:
        """Withdraw reports, and return how many of them stood.

        Each is given as a table, a report's id and the id of what replaces it.
        """
        count = 0
        for batch in batches(reports):
            with self._appender.run([report_id for _table, report_id, _by in batch]) as run:
                for table, report_id, replaced_by in batch:
                    if (known := run.known.get(report_id, _UNKNOWN)).stands:
                        by = self._own._replace(replaced_by=replaced_by)
                        run.advance(table, report_id, known.generation + 1, by)
                        count += 1
        return count


def _matching(table: TypeTable, where: Filter, columns: str) -> list[Any]:
    return table.select(columns, compile_filter(table, where), Sql("ORDER BY t.key"))
