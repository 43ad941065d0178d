"""The filter tree: what every syntax is read into and every back end is compiled from."""

import typing
from dataclasses import dataclass
from typing import TypeAlias

from shapely.geometry.base import BaseGeometry

Comparator: TypeAlias = typing.Literal["=", "<>", "<", "<=", ">", ">="]
Operator: TypeAlias = typing.Literal["+", "-", "*", "/"]
Relation: TypeAlias = typing.Literal[
    "Equals", "Disjoint", "Touches", "Within", "Overlaps", "Crosses", "Intersects", "Contains"
]


@dataclass(frozen=True)
class PropertyName:
    """An expression that reads the property at a path."""

    path: str


@dataclass(frozen=True)
class Literal:
    """A constant value in an expression."""

    text: str  # typed by what it is compared with


@dataclass(frozen=True)
class Arithmetic:
    """The sum, difference, product or quotient of two expressions."""

    operator: Operator
    left: "Expression"
    right: "Expression"


Expression: TypeAlias = PropertyName | Literal | Arithmetic


@dataclass(frozen=True)
class Constant:
    """A filter that passes everything, or nothing."""

    value: bool


@dataclass(frozen=True)
class Comparison:
    """A test that compares two expressions."""

    comparator: Comparator
    left: Expression
    right: Expression
    match_case: bool = True


@dataclass(frozen=True)
class Between:
    """A test that a value lies between two bounds, inclusive."""

    value: Expression
    lower: Expression
    upper: Expression


@dataclass(frozen=True)
class Like:
    """A test of text against a pattern with wildcards."""

    path: str
    pattern: str
    wildcard: str = "*"
    single: str = "?"
    escape: str = "\\"
    match_case: bool = True

    @property
    def glob(self) -> str:
        """The pattern as SQLite's GLOB and Python's fnmatch spell it."""
        parts, characters = [], iter(self.pattern)
        for character in characters:
            if character in (self.wildcard, self.single):
                parts.append("*" if character == self.wildcard else "?")
            else:
                plain = next(characters, character) if character == self.escape else character
                parts.append(f"[{plain}]" if plain in "*?[" else plain)
        return "".join(parts)


@dataclass(frozen=True)
class IsNull:
    """A test that a property is missing."""

    path: str


@dataclass(frozen=True)
class Ids:
    """A test that a feature has one of these ids."""

    ids: tuple[str, ...]


@dataclass(frozen=True)
class Spatial:
    """A test of how a feature's geometry relates to a given one."""

    relation: Relation
    path: str | None  # None is any geometry of the type
    geometry: BaseGeometry


@dataclass(frozen=True)
class Distance:
    """A test that a feature lies within, or beyond, a distance of a geometry."""

    path: str | None
    geometry: BaseGeometry
    metres: float
    beyond: bool = False


@dataclass(frozen=True)
class Extreme:
    """A test that a value is the largest or smallest of its group.

    This is PropertyIsMax or PropertyIsMin. It groups the whole type, whatever stands beside it.
    """

    path: str
    group_by: tuple[str, ...] = ()
    largest: bool = True


@dataclass(frozen=True)
class And:
    """A test that every operand holds."""

    operands: tuple["Filter", ...]


@dataclass(frozen=True)
class Or:
    """A test that some operand holds."""

    operands: tuple["Filter", ...]


@dataclass(frozen=True)
class Not:
    """A test that its operand does not hold."""

    operand: "Filter"


Filter: TypeAlias = (
    Constant
    | Comparison
    | Between
    | Like
    | IsNull
    | Ids
    | Spatial
    | Distance
    | Extreme
    | And
    | Or
    | Not
)

EVERYTHING = Constant(True)


@dataclass(frozen=True)
class SortKey:
    """A property to sort by, and the direction."""

    path: str
    descending: bool = False


@dataclass(frozen=True)
class Query:
    """A feature type, with a filter and an order."""

    type_name: str
    filter: Filter = EVERYTHING
    sort: tuple[SortKey, ...] = ()
