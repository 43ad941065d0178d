"""What every table and GIS format is read into."""

from collections.abc import Set
from dataclasses import dataclass, field
from typing import Any

from shapely.geometry.base import BaseGeometry

MAX_FILE_BYTES = 2**30


@dataclass(frozen=True, slots=True)
class Row:
    place: str
    cells: dict[str, Any]
    geometry: BaseGeometry | None = None
    problem: str = ""


@dataclass(frozen=True)
class Source:
    headings: list[str]
    rows: list[Row]
    is_spatial: bool = False  # its rows carry geometry of their own
    warnings: list[str] = field(default_factory=list)


@dataclass
class Draft:
    """A row under its mapping, before its kind's rules have had their say."""

    place: str
    values: dict[str, Any]
    geometry: BaseGeometry | None
    others: dict[str, str]  # columns that the mapping does not know
    columns: Set[str]  # what the file has a column for, filled or not
    cautions: list[str]  # cells that could not be read, and so count as unknown
    rows: int = 1
