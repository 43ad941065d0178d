"""Reads rosters: tables in any encoding, and packed ones."""

from dataclasses import dataclass, field
from pathlib import Path

from console.errors import naming_file
from console.i18n import _
from console.importers import ImportOptions
from console.importers.formats.detection import read_file
from console.importers.kinds import rosters
from console.importers.source import Source
from console.operations.safety.replica import StoreReplica
from console.progress import Progress, ignore_progress
from console.roster import columns, frames
from console.roster.inventory import is_listing
from console.roster.person import KANJI_NAME, SHELTER, Person, RosterError
from console.roster.reports import ID

_LARGEST_FILE = 2**28


@dataclass
class Roster:
    """The people read from a file, with what could not be read."""

    people: list[Person] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)  # each stands for people who are not in it
    cautions: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class RosterImportResult:
    """The result of taking a roster into the store."""

    added: int
    unchanged: int
    problems: list[str]
    cautions: list[str]

    def summary(self) -> str:
        """Return the counts as one line for staff."""
        return _("{added:,} new, {unchanged:,} already held").format(**vars(self))


def read_table(path: Path) -> Roster:
    """Read a roster from a table in any supported format."""
    with naming_file(path):
        source = read_file(path, columns.is_known, ImportOptions())
        if not isinstance(source, Source):
            raise RosterError(_("it is not a table"))
        listed = rosters.read(source, path.name)
    return Roster(
        [person for _place, person in listed.people],
        [row.rejection for row in listed.left_out],
        [*source.warnings, *listed.cautions, *(row.rejection for row in listed.totals)],
    )


def read_packed(path: Path, progress: Progress = ignore_progress) -> Roster:
    """Read a packed roster, counting the people in damaged frames as a problem."""
    with naming_file(path):
        unpacked = frames.unpack(content_of(path), progress)
    message = _("{lost:,} of {total:,} people were in damaged or missing frames; ask for it again")
    problem = message.format(lost=unpacked.lost, total=unpacked.lost + len(unpacked.people))
    return Roster(unpacked.people, [problem] * bool(unpacked.lost))


def take_file(
    holder: StoreReplica, path: Path, shelter: str = "", progress: Progress = ignore_progress
) -> RosterImportResult:
    """Store the people in a table or a packed roster.

    `shelter` is for the rows that name none.
    """
    with naming_file(path):
        content = content_of(path)
        if is_listing(content):
            raise RosterError(
                _("it lists what a shelter holds; answer it with what that one lacks")
            )
    roster = read_packed(path, progress) if frames.is_packed(content) else read_table(path)
    people = [person for person in roster.people if _is_named(person)]
    if nameless := len(roster.people) - len(people):
        roster.problems.append(_("{count:,} row(s) have no name").format(count=nameless))
    if shelter:
        people = [Person.of({SHELTER: shelter} | person.cells()) for person in people]
    added = holder.take(list(map(holder.as_ours, people)), progress)
    return RosterImportResult(added, len(people) - added, roster.problems, roster.cautions)


def _is_named(person: Person) -> bool:
    return bool((person.name + person.extra(KANJI_NAME) + person.extra(ID)).strip())


def content_of(path: Path) -> bytes:
    """Return a file's bytes, refusing one that is too large."""
    try:
        if path.stat().st_size > _LARGEST_FILE:
            message = _("it is larger than the limit of {limit:,} bytes")
            raise RosterError(message.format(limit=_LARGEST_FILE))
        return path.read_bytes()
    except OSError as error:
        message = _("the file cannot be read: {cause}")
        raise RosterError(message.format(cause=error.strerror)) from error
