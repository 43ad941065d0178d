"""What an import is asked to do, and what came of it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime

from console.errors import HonbuError
from console.i18n import _
from console.misp.feature import Feature


class FileError(HonbuError):
    """Nothing in the file can be imported."""


class UnknownKindError(FileError):
    """The file can be read, but only its owner knows what it lists."""


class RowError(HonbuError):
    """One row cannot be imported. The others go on."""


@dataclass(frozen=True)
class ImportOptions:
    kind: str | None = None  # None detects it
    observed_at: datetime | None = None  # for rows that give no time
    crs: str | None = None  # overrides the file's reference system
    progress: Callable[[int, int], None] | None = None  # rows done, of all; may raise to cancel


@dataclass(frozen=True)
class Entry:
    """A row's reports, or the reason that it has none."""

    place: str  # as in "row 12"
    features: tuple[Feature, ...] = ()
    problem: str = ""
    cautions: tuple[str, ...] = ()
    rows: int = 1  # several rows may make one report


@dataclass
class ImportResult:
    """Each row counts once: added, unchanged, unlocated (new, but with no place) or rejected."""

    file: str
    kind: str
    added: int = 0
    unchanged: int = 0
    unlocated: int = 0
    rejected: int = 0
    rejections: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def summary(self) -> str:
        message = _(
            "{added:,} added, {unchanged:,} unchanged, {unlocated:,} unlocated, {rejected:,} rejected"
        )
        return message.format(**vars(self))
