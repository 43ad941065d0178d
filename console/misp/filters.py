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
    path: str


@dataclass(frozen=True)
class Literal:
    text: str  # typed by what it is compared with


@dataclass(frozen=True)
class Arithmetic:
    operator: Operator
    left: "Expression"
    right: "Expression"


Expression: TypeAlias = PropertyName | Literal | Arithmetic


@dataclass(frozen=True)
class Constant:
    value: bool


@dataclass(frozen=True)
class Comparison:
    comparator: Comparator
    left: Expression
    right: Expression
    match_case: bool = True


@dataclass(frozen=True)
class Between:
    value: Expression
    lower: Expression
    upper: Expression


@dataclass(frozen=True)
class Like:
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
    path: str


@dataclass(frozen=True)
class Ids:
    ids: tuple[str, ...]


@dataclass(frozen=True)
class Spatial:
    relation: Relation
    path: str | None  # None is any geometry of the type
    geometry: BaseGeometry


@dataclass(frozen=True)
class Distance:
    path: str | None
    geometry: BaseGeometry
    metres: float
    beyond: bool = False


@dataclass(frozen=True)
class Extreme:
    """PropertyIsMax or PropertyIsMin. It groups the whole type, whatever stands beside it."""

    path: str
    group_by: tuple[str, ...] = ()
    largest: bool = True


@dataclass(frozen=True)
class And:
    operands: tuple["Filter", ...]


@dataclass(frozen=True)
class Or:
    operands: tuple["Filter", ...]


@dataclass(frozen=True)
class Not:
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
    path: str
    descending: bool = False


@dataclass(frozen=True)
class Query:
    type_name: str
    filter: Filter = EVERYTHING
    sort: tuple[SortKey, ...] = ()
