"""What every table and GIS format is read into."""

from collections.abc import Set
from dataclasses import dataclass, field
from typing import Any

from shapely.geometry.base import BaseGeometry

SECTION = "section"  # the column that holds the caption or folder that a row stands under


@dataclass(frozen=True, slots=True)
class SourceRow:
    """One record of a file: its cells by heading, and its geometry if it has one."""

    place: str
    cells: dict[str, Any]
    geometry: BaseGeometry | None = None  # east first, in the source's reference system
    problem: str = ""


@dataclass
class Source:
    """The rows of one table or layer, and what the file says about them."""

    headings: list[str]
    rows: list[SourceRow]
    is_spatial: bool = False  # its rows carry geometry of their own
    warnings: list[str] = field(default_factory=list)
    crs: str = ""  # empty where the file names none
    encoding: str = ""  # empty where the format leaves no choice
    title: str = ""  # the lines above the header, and the names of its sheet or layer
    part: str = ""  # which of `parts` this is
    parts: list[str] = field(default_factory=list)  # sheets, layers, or files in an archive


@dataclass
class RowDraft:
    """A row's parsed values, before its kind's rules complete them."""

    place: str
    values: dict[str, Any]
    geometry: BaseGeometry | None
    others: dict[str, str]  # columns that the mapping does not know
    columns: Set[str]  # what the file has a column for, filled or not
    cautions: list[str]  # cells that could not be read, and so count as unknown
    clues: dict[str, str] = field(default_factory=dict)  # its address, municipality and so on
    history: list[dict[str, Any]] = field(default_factory=list)  # from a column for each time
    rows: int = 1
    timed: Set[str] = frozenset()  # what the file has a column at each time for
    unread: dict[str, str] = field(default_factory=dict)  # by property, a cell not understood
    title: str = ""  # of its table
    doubt: str = ""  # about which subject it is
