"""The SQL that only SQLite speaks. `Dialect` says what each function is for."""

import functools
import json
import sqlite3
from collections.abc import Sequence

import shapely
from shapely.geometry.base import BaseGeometry

from console.geo import relations
from console.geo.crs import is_on_earth
from console.geo.distance import Bounds, metres_between
from console.misp.filters import Like, Relation
from console.misp.values import ValueKind
from console.store.sql import Sql, bound, sql

COLUMN_TYPES = {
    ValueKind.TEXT: "TEXT",
    ValueKind.UNRESOLVED: "TEXT",
    ValueKind.INTEGER: "INTEGER",
    ValueKind.NUMBER: "REAL",
    ValueKind.BOOLEAN: "INTEGER",
    ValueKind.TIME: "INTEGER",
    ValueKind.GEOMETRY: "BLOB",
}
GEOMETRY_AS_HEX = False


def add_functions(connection: sqlite3.Connection) -> None:
    """Register the Python functions that this dialect's SQL calls."""
    connection.create_function("fold_case", 1, _fold_case, deterministic=True)
    connection.create_function("relates", 3, _relates, deterministic=True)
    connection.create_function("metres_between", 2, _metres_between, deterministic=True)


def definition(statement: str) -> str:
    """Return the statement unchanged, since migrations are written for SQLite."""
    return statement


def create_index(name: str, table: str, column: str, kind: ValueKind) -> Sequence[str]:
    """Return the statements that make a B-tree index, or an R-tree for a geometry."""
    if kind is not ValueKind.GEOMETRY:
        return [f"CREATE INDEX {name} ON {table} ({column})"]
    return [
        f"DROP TABLE IF EXISTS {name}",
        f"CREATE VIRTUAL TABLE {name} USING rtree(key, west, east, south, north)",
    ]


def add_extent(index: str) -> str | None:
    """Return the statement that adds a bounding box to an R-tree."""
    return f"INSERT INTO {index} (key, west, south, east, north) VALUES (?, ?, ?, ?, ?)"


def literal(value: object) -> Sql:
    """Return a bound value."""
    return bound(value)


def among(column: str, values: Sequence[str]) -> Sql:
    """Return the condition that the column is in a JSON list of values."""
    return Sql(f"{column} IN (SELECT value FROM json_each(?))", (json.dumps(values),))


def each_value(column: str, alias: str, kind: ValueKind) -> str:
    """Return a FROM item with a row for each value of a JSON list."""
    return f"json_each({column}) AS {alias}"


def fold_case(text: Sql) -> Sql:
    """Return the text with its case folded by Python."""
    return sql("fold_case({})", text)


def like(text: Sql, node: Like) -> Sql:
    """Return a GLOB condition for a PropertyIsLike pattern."""
    # GLOB, because SQLite's LIKE ignores the case of ASCII letters and of no others.
    if node.match_case:
        return sql("{} GLOB {}", text, bound(node.glob))
    return sql("{} GLOB {}", fold_case(text), bound(node.glob.casefold()))


def near_box(index: str, column: str, bounds: Bounds) -> Sql:
    """Return the condition that a report's box in the R-tree meets the box."""
    west, south, east, north = map(bound, bounds)
    test = "west <= {} AND east >= {} AND south <= {} AND north >= {}"
    return sql(f"t.key IN (SELECT key FROM {index} WHERE {test})", east, west, north, south)


def relates(relation: Relation, column: str, geometry: BaseGeometry) -> Sql:
    """Return the condition for a spatial relation, which Shapely evaluates."""
    return sql(f"relates({{}}, {column}, {{}})", bound(relation), bound(geometry.wkb))


def distance(column: str, geometry: BaseGeometry) -> Sql:
    """Return the expression for the metres between a column and a geometry."""
    return sql(f"metres_between({column}, {{}})", bound(geometry.wkb))


def _fold_case(text: str | None) -> str | None:
    return text and text.casefold()


@functools.lru_cache(maxsize=16)
def _literal(wkb: bytes) -> BaseGeometry:
    return shapely.from_wkb(wkb)


def _relates(relation: str, stored: bytes | None, literal: bytes) -> bool | None:
    if stored is None:
        return None
    return relations.holds(relation, shapely.from_wkb(stored), _literal(literal))


def _metres_between(stored: bytes | None, literal: bytes) -> float | None:
    if stored is None or not is_on_earth(geometry := shapely.from_wkb(stored)):
        return None
    return metres_between(geometry, _literal(literal))
