"""Everything that appends to the log.

A report's generation counts its comings and goings: odd while it stands, even once withdrawn.
Between stores the higher generation wins, so they agree whatever order the changes arrive in.
"""

import uuid
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from console import safe_xml, times
from console.misp.compose import assign
from console.misp.feature import Feature, read_feature
from console.misp.filters import Filter
from console.misp.replies import Change
from console.misp.xsd import SchemaDocument
from console.safe_xml import Element
from console.store.filter_sql import compile_filter
from console.store.registry import Registry
from console.store.sql import Sql
from console.store.sqlite import SqliteDatabase
from console.store.type_table import TypeTable


class _Known(NamedTuple):
    key: int
    generation: int
    replaced_by: str | None

    @property
    def stands(self) -> bool:
        return self.generation % 2 == 1


class Writer:
    """One transaction. Get it from `Store.writing`."""

    def __init__(
        self,
        database: SqliteDatabase,
        registry: Registry,
        author: str,
        via: str | None,
        now: datetime,
    ) -> None:
        self._database = database
        self._registry = registry
        self._author = author
        self._via = via
        self._now = times.to_microseconds(now)
        self.batch = uuid.uuid4().hex[:16]
        self._tables: dict[str, TypeTable] = {}
        self._last_changes: dict[int, int | None] = {}

    def register(self, uri: str, documents: Sequence[SchemaDocument]) -> list[str]:
        self.finish()
        self._tables.clear()
        return self._registry.register(uri, documents)

    def read(self, element: Element) -> Feature:
        """Check an element against the type that its tag names."""
        return read_feature(self._table(safe_xml.tag(element)).type, element)

    def insert(self, feature: Feature) -> bool:
        """Make a report stand. False if it already does."""
        known = self._known(feature.id)
        if known and known.stands:
            return False
        self._advance(feature, known, known.generation + 1 if known else 1)
        return True

    def was_replaced(self, feature: Feature) -> bool:
        """Whether an Update has corrected this very report."""
        known = self._known(feature.id)
        return bool(known and known.replaced_by)

    def merge(self, feature: Feature, change: Change | None = None) -> bool:
        """Take another store's word. With no `change` it only says that the report was made."""
        known, generation = self._known(feature.id), change.generation if change else 1
        if generation <= (known.generation if known else 0):
            return False
        self._advance(feature, known, generation, change)
        return True

    def delete(self, type_name: str, where: Filter) -> int:
        table = self._table(type_name)
        matches = self._matching(table, where)
        for report_id, _xml in matches:
            self._withdraw(table, report_id, replaced_by=None)
        return len(matches)

    def withdraw(self, type_name: str, report_id: str) -> bool:
        """Take one report back. False if it does not stand."""
        known = self._known(report_id)
        if known and known.stands:
            self._withdraw(self._table(type_name), report_id, replaced_by=None)
        return bool(known and known.stands)

    def undo(self, batch: str) -> int:
        """Withdraw the reports that an earlier transaction made stand, where it has the last word."""
        made = self._database.rows(
            "SELECT name, id FROM log JOIN report ON log.report = report.key"
            " JOIN feature_type ON number = report.type WHERE batch = ? AND generation ="
            " (SELECT max(generation) FROM log AS later WHERE later.report = log.report)",
            [batch],
        )
        return sum(self.withdraw(type_name, report_id) for type_name, report_id in made)

    def update(
        self, type_name: str, where: Filter, assignments: Sequence[tuple[str, Element | None]]
    ) -> int:
        table = self._table(type_name)
        for name, _value in assignments:
            table.type.find(name)  # an unknown property fails even if nothing matches
        replacements = {}
        for report_id, xml in self._matching(table, where):
            element = safe_xml.parse(xml)
            for name, value in assignments:
                assign(table.type, element, name, value)
            replacements[report_id] = read_feature(table.type, element)
        for report_id, replacement in replacements.items():
            if replacement.id != report_id:
                self._withdraw(table, report_id, replaced_by=replacement.id)
        for replacement in replacements.values():
            self.insert(replacement)
        return len(replacements)

    def finish(self) -> None:
        self._database.execute_many(
            "UPDATE feature_type SET last_change = ? WHERE number = ?",
            [(seq, number) for number, seq in self._last_changes.items()],
        )

    def _table(self, type_name: str) -> TypeTable:
        if type_name not in self._tables:
            self._tables[type_name] = self._registry.table(type_name)
        return self._tables[type_name]

    def _matching(self, table: TypeTable, where: Filter) -> list[tuple[str, bytes]]:
        return table.select("r.id, r.xml", compile_filter(table, where), Sql("ORDER BY t.key"))

    def _known(self, report_id: str) -> _Known | None:
        row = self._database.execute(
            "SELECT key, generation, replaced_by FROM report JOIN log ON log.report = report.key"
            " WHERE id = ? ORDER BY generation DESC LIMIT 1",
            [report_id],
        ).fetchone()
        return _Known(*row) if row else None

    def _advance(
        self, feature: Feature, known: _Known | None, generation: int, change: Change | None = None
    ) -> None:
        table, stands = self._table(feature.type.name), generation % 2 == 1
        author = change.author if change else self._author
        if known:
            key = known.key
            self._set_standing(table, key, stands)
        else:
            if feature.type is not table.type:  # this store may know more of its properties
                feature = read_feature(table.type, safe_xml.parse(feature.xml))
            inserted = self._database.execute(
                "INSERT INTO report (id, type, received, source, xml) VALUES (?, ?, ?, ?, ?)",
                (feature.id, table.number, self._now, author, feature.xml),
            )
            key = inserted.lastrowid or 0
            table.add(key, feature, stands=stands)
        at = times.to_microseconds(change.at) if change else self._now
        self._log(table, key, generation, at, author, change.replaced_by if change else None)

    def _withdraw(self, table: TypeTable, report_id: str, replaced_by: str | None) -> None:
        if known := self._known(report_id):
            self._set_standing(table, known.key, stands=False)
            self._log(table, known.key, known.generation + 1, self._now, self._author, replaced_by)

    def _set_standing(self, table: TypeTable, key: int, stands: bool) -> None:
        self._database.execute(f"UPDATE {table.name} SET stands = ? WHERE key = ?", (stands, key))

    def _log(
        self,
        table: TypeTable,
        key: int,
        generation: int,
        at: int,
        author: str,
        replaced_by: str | None,
    ) -> None:
        logged = self._database.execute(
            "INSERT INTO log (report, generation, at, author, replaced_by, via, batch)"
            " VALUES (?, ?, ?, ?, ?, ?, ?)",
            (key, generation, at, author, replaced_by, self._via, self.batch),
        )
        self._last_changes[table.number] = logged.lastrowid
