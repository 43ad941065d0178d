"""What every table and GIS format is read into."""

from collections.abc import Callable, Set
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from shapely.geometry.base import BaseGeometry

from console.importers.outcome import choose_part

SECTION = "section"  # the column that holds the caption or folder that a row stands under


class Percentage(float):
    """A workbook's number that is shown as a percentage, as 0.35 is shown as 35%."""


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
    is_sheet: bool = False
    names: tuple[str, ...] = ()  # of the file, and of what else holds the table
    folders: dict[str, str] = field(default_factory=dict)  # by KML folder, those that it lies in
    # What a format that describes itself says.
    kind: str = ""
    columns: dict[str, str] = field(default_factory=dict)  # by heading, its property
    as_of: datetime | None = None  # the time of rows that give none
    dates_its_rows: bool = False  # so one with no time is of unknown age, whatever `as_of` is
    is_drill: bool = False
    readers: tuple[str, ...] = ()
    package_id: str = ""  # of the SIP4D-ZIP that holds it
    series: str = ""  # what every edition of its list has, where that is surer than the headings

    @property
    def titles(self) -> list[str]:
        """What the table is called, from its sheet or folder outwards to the file."""
        own = self.title.split("\n")
        return list(filter(None, [own[-1], "\n".join(own[:-1]), *self.names]))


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
    as_of: datetime | None = None  # the file's time
    # What texts mean for a property, as in told("utility", text, titles=True); None if nothing.
    told: Callable[..., Any] = lambda path, *texts, titles=False: None
    doubt: str = ""  # about which subject it is


def wanted_parts(names: list[str], wanted: str | None) -> list[str]:
    """Return the part that staff chose, or else all. Raises SeveralPartsError for a wrong name."""
    return [choose_part(names, wanted, "")] if wanted else names
