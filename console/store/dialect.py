"""The SQL in which the back ends differ. Each has a module that fits this protocol."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from shapely.geometry.base import BaseGeometry

from console.geo.distance import Bounds
from console.misp.filters import Like, Relation
from console.misp.values import ValueKind
from console.store.sql import Sql


class Dialect(Protocol):
    @property
    def COLUMN_TYPES(self) -> Mapping[ValueKind, str]: ...  # noqa: N802 (a module's constant)

    @property
    def GEOMETRY_AS_HEX(self) -> bool: ...  # noqa: N802

    def definition(self, statement: str) -> str:
        """A statement of a migration, in this dialect."""

    def create_index(
        self, name: str, table: str, column: str, kind: ValueKind
    ) -> Sequence[str]: ...

    def add_extent(self, index: str) -> str | None:
        """Takes key, west, south, east, north. None where the database keeps the index itself."""

    def literal(self, value: object) -> Sql: ...

    def among(self, column: str, values: Sequence[str]) -> Sql:
        """IN, for any number of values."""

    def each_value(self, column: str, alias: str, kind: ValueKind) -> str:
        """A FROM item with one row for each value of a repeated property, as `alias`.value."""

    def fold_case(self, text: Sql) -> Sql: ...

    def like(self, text: Sql, node: Like) -> Sql: ...

    def near_box(self, index: str, column: str, bounds: Bounds) -> Sql:
        """True at least of every geometry that meets the box, and answered from the index."""

    def relates(self, relation: Relation, column: str, geometry: BaseGeometry) -> Sql: ...

    def distance(self, column: str, geometry: BaseGeometry) -> Sql:
        """As `metres_between`. NULL for what is not on the Earth."""
