"""One feature type's typed columns and indexes. They derive from the log and can be rebuilt."""

import functools
import hashlib
import json
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from console import times
from console.misp.feature import Feature
from console.misp.feature_type import FeatureType, Property
from console.misp.values import ValueKind, format_scalar
from console.store import sqlite_dialect
from console.store.report import Report
from console.store.sql import Sql, bound, sql
from console.store.sqlite import SqliteDatabase

UNDATED = -(2**62)  # sorts before every real time, so any dated report is later

_instant = functools.lru_cache(maxsize=4096)(times.from_microseconds)
_READERS: dict[ValueKind, Callable[[Any], Any]] = {
    ValueKind.TIME: _instant,
    ValueKind.BOOLEAN: bool,
}


def to_column(value: Any) -> Any:
    if isinstance(value, datetime):
        return times.to_microseconds(value)
    if isinstance(value, BaseGeometry):
        return value.wkb
    if isinstance(value, list):
        return json.dumps([to_column(each) for each in value], ensure_ascii=False)
    return value


def layout_of(feature_type: FeatureType) -> str:
    """Changes whenever the table would have to."""
    columns = [
        (p.path, p.kind.name, p.many, p.indexed, p.role) for p in feature_type.properties.values()
    ]
    return hashlib.blake2b(repr(columns).encode(), digest_size=8).hexdigest()


class TypeTable:
    """Queries call it `t`. Its names are numbered, so no user's text becomes an identifier."""

    def __init__(self, database: SqliteDatabase, number: int, feature_type: FeatureType) -> None:
        self.database = database
        self.number = number
        self.type = feature_type
        self.name = f"type_{number}"
        self._positions = {path: index for index, path in enumerate(feature_type.properties)}
        self._insert = (
            f"INSERT INTO {self.name} VALUES ({', '.join('?' * (5 + len(self._positions)))})"
        )

    def column(self, prop: Property) -> str:
        return f"p{self._positions[prop.path]}"

    def extent_index(self, prop: Property) -> str:
        return f"{self.name}_extent_{self.type.geometries.index(prop)}"

    def create(self) -> None:
        """Replaces whatever an earlier layout left."""
        for statement in self._definition():
            self.database.execute(statement)

    def _definition(self) -> Iterator[str]:
        dialect, properties = sqlite_dialect, self.type.properties.values()
        columns = "".join(
            f", {self.column(p)} {'TEXT' if is_list(p) else dialect.COLUMN_TYPES[p.kind]}"
            for p in properties
        )
        yield f"DROP TABLE IF EXISTS {self.name}"
        yield (
            f"CREATE TABLE {self.name} (key INTEGER PRIMARY KEY, stands BOOLEAN NOT NULL,"
            f" subject TEXT NOT NULL, observed BIGINT NOT NULL, public_id TEXT NOT NULL{columns})"
        )
        yield f"CREATE INDEX {self.name}_latest ON {self.name} (stands, subject, observed)"
        for prop in properties:
            if prop.kind is ValueKind.GEOMETRY:
                yield f"DROP TABLE IF EXISTS {self.extent_index(prop)}"
                yield dialect.create_extent_index(self.extent_index(prop))
            elif (prop.indexed or prop is self.type.observed) and not prop.many:
                column = self.column(prop)
                yield f"CREATE INDEX {self.name}_{column} ON {self.name} ({column})"

    def add(self, key: int, feature: Feature, *, stands: bool) -> None:
        values = feature.values
        row: list[Any] = [None] * len(self._positions)
        for path, value in values.items():
            row[self._positions[path]] = value if type(value) is str else to_column(value)
        subject = format_scalar(values[self.type.subject.path]) if self.type.subject else feature.id
        observed = values.get(self.type.observed.path) if self.type.observed else None
        when = UNDATED if observed is None else times.to_microseconds(observed)
        self.database.execute(self._insert, (key, stands, subject, when, feature.public_id, *row))
        for prop in self.type.geometries:
            if prop.path in values:
                west, south, east, north = values[prop.path].bounds
                statement = f"INSERT INTO {self.extent_index(prop)} VALUES (?, ?, ?, ?, ?)"
                self.database.execute(statement, (key, west, east, south, north))

    def latest_keys(self, until: int = 2**62) -> Sql:
        """Each subject's last-observed standing reports, ties included.

        It hops from subject to subject along the index, so the length of history costs nothing.
        """
        standing = f"FROM {self.name} WHERE stands = TRUE"
        return sql(
            f"""WITH RECURSIVE s (name) AS (
                    SELECT min(subject) {standing}
                    UNION ALL
                    SELECT (SELECT min(subject) {standing} AND subject > s.name)
                    FROM s WHERE s.name IS NOT NULL)
                SELECT x.key FROM s CROSS JOIN {self.name} AS x
                WHERE x.stands = TRUE AND x.subject = s.name AND x.observed =
                    (SELECT max(observed) {standing} AND subject = s.name AND observed <= {{}})""",
            bound(until),
        )

    def reports(self, where: Sql, tail: Sql = Sql("")) -> list[Report]:  # noqa: B008 (immutable)
        columns = "".join(f", t.p{index}" for index in self._positions.values())
        head = f"r.id, t.subject, t.observed, r.received, r.source, t.stands{columns}"
        return self._decoded(self.select(head, where, tail))

    def select(self, columns: str, where: Sql, tail: Sql) -> list[Any]:
        source = f"{self.name} AS t CROSS JOIN report AS r WHERE r.key = t.key"
        return self.database.rows(
            *sql(f"SELECT {columns} FROM {source} AND {{}} {{}}", where, tail)
        )

    def _decoded(self, rows: Sequence[Sequence[Any]]) -> list[Report]:
        if not rows:
            return []
        ids, subjects, observed, received, sources, stands, *columns = zip(*rows, strict=True)
        values: list[dict[str, Any]] = [{} for _row in rows]
        for prop, column in zip(self.type.properties.values(), columns, strict=True):
            if column.count(None) < len(column):
                path = prop.path
                for holder, value in zip(values, _read_column(prop, column), strict=True):
                    if value is not None:
                        holder[path] = value
        return [
            Report(
                self.type,
                ids[index],
                subjects[index],
                None if observed[index] == UNDATED else _instant(observed[index]),
                _instant(received[index]),
                sources[index],
                bool(stands[index]),
                values[index],
            )
            for index in range(len(rows))
        ]


def is_list(prop: Property) -> bool:
    """Whether the column holds a JSON list. Repeated geometries are one collection instead."""
    return prop.many and prop.kind is not ValueKind.GEOMETRY


def _read_column(prop: Property, column: Sequence[Any]) -> Sequence[Any]:
    def read_all(stored: Sequence[Any]) -> Sequence[Any]:
        read = _READERS.get(prop.kind)
        return [None if each is None else read(each) for each in stored] if read else stored

    if prop.kind is ValueKind.GEOMETRY:
        return list(shapely.from_wkb(column))
    if is_list(prop):
        return [None if each is None else read_all(json.loads(each)) for each in column]
    return read_all(column)
