"""What an import is asked to do, and what came of it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Final

from console.errors import HonbuError
from console.i18n import _
from console.misp.feature import Feature
from console.progress import Progress, ignore_progress

HAND_OUT_MARK = "honbu-handout"

_SUMMED = (
    *("added", "unchanged", "unlocated", "rejected", "geocoded", "joined", "unlisted"),
    *("outside", "rejections", "warnings"),
)


class FileError(HonbuError):
    """Nothing in the file can be imported."""


class UnknownKindError(FileError):
    """The file can be read, but only its owner knows what it lists."""


class SeveralPartsError(FileError):
    """The file has several sheets, layers or files in it, and only its owner knows which to read."""

    def __init__(self, message: str, parts: list[str]) -> None:
        super().__init__(message)
        self.parts = parts


class DrillDataError(FileError):
    """The file is from a drill or a test, and the store is a real one."""


class RowError(HonbuError):
    """One row cannot be imported. The others go on."""


@dataclass(frozen=True)
class ImportOptions:
    """What staff say about a file, in place of what would be detected."""

    kind: str | None = None  # None detects it
    observed_at: datetime | None = None  # for rows that give no time
    crs: str | None = None  # overrides the file's reference system
    progress: Progress = field(default=ignore_progress, compare=False)  # in rows
    encoding: str | None = None  # None detects it
    part: str | None = None  # the sheet, the layer, or the file in an archive
    columns: Mapping[str, str] = field(default_factory=dict)  # by heading, a property or ""
    within: str = ""  # the municipality or prefecture of addresses that name none
    default_time: datetime | None = None  # as `observed_at`, but a time in the title wins
    is_listed: bool = True  # among the imports that staff can undo
    recall: bool = True  # whether corrections that were made for an earlier file apply
    words: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by property, meanings
    dry_run: bool = False  # gives the same results, and stores nothing
    allow_drill: bool = False  # lets a drill's data into a real store, where it stays marked
    saved_at: datetime | None = None  # when a watched file was saved, which orders its editions
    area: str = ""  # leaves out rows far from this prefecture or municipality, by name or code


@dataclass(slots=True)  # Final and not frozen, which is five times as slow to make
class RowOutcome:
    """A row's reports, or the reason that it has none."""

    place: Final[str]  # as in "row 12"
    features: Final[tuple[Feature, ...]] = ()
    problem: Final[str] = ""
    cautions: Final[tuple[str, ...]] = ()
    rows: Final[int] = 1  # several rows may make one report
    unplaced: Final[
        tuple[Feature, ...]
    ] = ()  # its reports before they were placed, or placed better
    doubt: Final[str] = ""  # about the row as a whole, such as its position
    is_at_known_place: Final[bool] = False  # it needs no position of its own
    is_geocoded: Final[bool] = False  # its position was looked up from its address
    notices: Final[tuple[str, ...]] = ()  # about its state or its time

    @property
    def rejection(self) -> str:
        """The row's place in the file and why it was rejected."""
        return f"{self.place}: {self.problem}"

    @property
    def warnings(self) -> list[str]:
        """The messages about the row's unreadable cells, and whatever is doubtful in it."""
        caution = _("{place}: {cause}, so it counts as unknown")
        found = [caution.format(place=self.place, cause=cause) for cause in self.cautions]
        return found + [f"{self.place}: {text}" for text in (self.doubt, *self.notices) if text]


@dataclass
class ImportResult:
    """What became of a file's rows.

    Each counts once: added, unchanged, unlocated (new, but with no place), rejected or outside.
    """

    file: str
    kind: str
    added: int = 0
    unchanged: int = 0
    unlocated: int = 0
    rejected: int = 0
    rejections: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    geocoded: int = 0  # those of the added rows that were placed by address
    batch: str = ""  # names it for undoing; empty if it changed nothing
    joined: int = 0  # rows that share a subject and a time with an earlier row of the file
    unlisted: int = 0  # subjects of the edition before it that it leaves out
    states: dict[str, int] = field(default_factory=dict)  # its subjects, by state
    unread: list[str] = field(default_factory=list)  # headings
    outside: int = 0  # rows left out by `ImportOptions.area`
    caveats: list[str] = field(default_factory=list)  # the warnings that qualify `states`

    def __add__(self, other: "ImportResult") -> "ImportResult":
        return replace(
            self,
            **{name: getattr(self, name) + getattr(other, name) for name in _SUMMED},
            kind="+".join(dict.fromkeys([*self.kind.split("+"), other.kind])),
            caveats=self.caveats + other.caveats,
            states=dict(Counter(self.states) + Counter(other.states)),
            unread=list(dict.fromkeys([*self.unread, *other.unread])),
        )

    def as_json(self) -> dict[str, object]:
        """Return the keys and values of `honbu import --json`."""
        return {
            name: getattr(self, name) for name in ("file", "kind", *_SUMMED, "states", "unread")
        }

    def summary(self) -> str:
        """Return the counts as one line in the user's language."""
        message = _(
            "{added:,} added, {unchanged:,} unchanged, {unlocated:,} unlocated, {rejected:,} rejected"
        )
        if self.geocoded:
            message += _("; {geocoded:,} placed roughly, by address")
        if self.joined:
            message += _("; {joined:,} joined with another row")
        if self.unlisted:
            message += _("; {unlisted:,} no longer listed")
        if self.outside:
            message += _("; {outside:,} left out as outside the area")
        return message.format(**vars(self))


def unreadable(error: OSError) -> FileError:
    """Return the error for a file that the system cannot read."""
    return FileError(_("the file cannot be read: {cause}").format(cause=error.strerror))


def hand_out() -> FileError:
    """Return the error for one of Honbu's own hand-outs.

    A hand-out mixes kinds, and holds states in place of what was reported.
    """
    return FileError(_("it is a Honbu hand-out, which is a picture and not reports; use sync"))


def drill_data() -> DrillDataError:
    """Return the error for a drill's file that is offered to a real store."""
    return DrillDataError(_("it is marked as a drill or a test, and this store is for real use"))


def choose_part(names: list[str], wanted: str | None, several: str) -> str:
    """Return the wanted part, or the only one, or raise SeveralPartsError.

    `several` is what to say if there is a choice, and none was made.
    """
    if wanted in names or (not wanted and len(names) == 1):
        return wanted or names[0]
    cause = _("it has no part “{name}”").format(name=wanted) if wanted else several
    raise SeveralPartsError(f"{cause} ({', '.join(names[:20])})", names)
