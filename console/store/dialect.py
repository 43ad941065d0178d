"""The SQL in which the back ends differ. Each has a module that fits this protocol."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from shapely.geometry.base import BaseGeometry

from console.geo.distance import Bounds
from console.misp.filters import Like, Relation
from console.misp.values import ValueKind
from console.store.sql import Sql


class Dialect(Protocol):
    """The functions and constants that each back end's dialect module provides."""

    @property
    def COLUMN_TYPES(self) -> Mapping[ValueKind, str]:  # noqa: N802 (a module's constant)
        """The SQL type of a column for each kind of value."""

    @property
    def GEOMETRY_AS_HEX(self) -> bool:  # noqa: N802
        """Whether geometries are written as hexadecimal WKB, and not as bytes."""

    def definition(self, statement: str) -> str:
        """Return a migration's statement in this dialect."""

    def create_index(self, name: str, table: str, column: str, kind: ValueKind) -> Sequence[str]:
        """Return the statements that index a column of this kind."""

    def add_extent(self, index: str) -> str | None:
        """Return the statement that adds key, west, south, east, north to a spatial index.

        It is None where the database keeps the index itself.
        """

    def literal(self, value: object) -> Sql:
        """Return a bound value that compares as the stored columns do."""

    def among(self, column: str, values: Sequence[str]) -> Sql:
        """Return an IN condition for any number of values."""

    def each_value(self, column: str, alias: str, kind: ValueKind) -> str:
        """Return a FROM item with a row for each value of a JSON list, as `alias`.value."""

    def fold_case(self, text: Sql) -> Sql:
        """Return the text with Unicode case folding applied."""

    def like(self, text: Sql, node: Like) -> Sql:
        """Return the condition that the text matches a PropertyIsLike pattern."""

    def near_box(self, index: str, column: str, bounds: Bounds) -> Sql:
        """Return an indexed condition that holds at least for every geometry meeting the box."""

    def relates(self, relation: Relation, column: str, geometry: BaseGeometry) -> Sql:
        """Return the condition that a column's geometry has this relation to another."""

    def distance(self, column: str, geometry: BaseGeometry) -> Sql:
        """Return the metres to a geometry, as `metres_between` does, or NULL off the Earth."""
