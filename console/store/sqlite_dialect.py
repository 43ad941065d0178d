"""The SQL that only SQLite speaks. The rest of the store keeps to what PostgreSQL has too."""

import functools
import sqlite3
from collections.abc import Iterator

import shapely
from shapely.geometry.base import BaseGeometry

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


def add_functions(connection: sqlite3.Connection) -> None:
    connection.create_function("fold_case", 1, _fold_case, deterministic=True)
    connection.create_function("relates", 3, _relates, deterministic=True)
    connection.create_function("metres_between", 2, _metres_between, deterministic=True)


def create_extent_index(name: str) -> str:
    return f"CREATE VIRTUAL TABLE {name} USING rtree(key, west, east, south, north)"


def each_value(column: str, alias: str) -> str:
    """A FROM item with one row for each value of a repeated property, as `alias`.value."""
    return f"json_each({column}) AS {alias}"


def fold_case(text: Sql) -> Sql:
    return sql("fold_case({})", text)


def like(text: Sql, node: Like) -> Sql:
    # GLOB, because SQLite's LIKE ignores the case of ASCII letters and of no others.
    pattern = "".join(_glob_parts(node))
    if node.match_case:
        return sql("{} GLOB {}", text, bound(pattern))
    return sql("{} GLOB {}", fold_case(text), bound(pattern.casefold()))


def near_box(index: str, bounds: Bounds) -> Sql:
    west, south, east, north = map(bound, bounds)
    test = "west <= {} AND east >= {} AND south <= {} AND north >= {}"
    return sql(f"t.key IN (SELECT key FROM {index} WHERE {test})", east, west, north, south)


def relates(relation: Relation, column: str, geometry: BaseGeometry) -> Sql:
    return sql(f"relates({{}}, {column}, {{}})", bound(relation), bound(geometry.wkb))


def distance(column: str, geometry: BaseGeometry) -> Sql:
    return sql(f"metres_between({column}, {{}})", bound(geometry.wkb))


def _glob_parts(node: Like) -> Iterator[str]:
    characters = iter(node.pattern)
    for character in characters:
        if character in (node.wildcard, node.single):
            yield "*" if character == node.wildcard else "?"
        else:
            plain = next(characters, character) if character == node.escape else character
            yield f"[{plain}]" if plain in "*?[" else plain


def _fold_case(text: str | None) -> str | None:
    return text and text.casefold()


@functools.lru_cache(maxsize=16)
def _literal(wkb: bytes) -> BaseGeometry:
    return shapely.from_wkb(wkb)


def _relates(relation: str, stored: bytes | None, literal: bytes) -> bool | None:
    if stored is None:
        return None
    return bool(getattr(shapely, relation.lower())(shapely.from_wkb(stored), _literal(literal)))


def _metres_between(stored: bytes | None, literal: bytes) -> float | None:
    if stored is None or not is_on_earth(geometry := shapely.from_wkb(stored)):
        return None
    return metres_between(geometry, _literal(literal))
