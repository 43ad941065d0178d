"""The chronology as it leaves the room: a workbook or CSV, one row for each entry."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from console import times
from console.exports.sheets import Sheet, Value, write_csv, write_xlsx
from console.i18n import _
from console.operations.command.chronology import ChronologyEntry, headings
from console.wording import DRILL_MARK, WITHHELD


@dataclass(frozen=True)
class ChronologyExtract:
    """The chronology up to one moment, prepared for people outside the headquarters."""

    entries: Sequence[ChronologyEntry]
    time: datetime
    is_drill: bool

    @property
    def public(self) -> list[ChronologyEntry]:
        """The entries that may be handed out."""
        return [entry for entry in self.entries if entry.is_public]

    @property
    def time_text(self) -> str:
        """The line that says when the extract ends."""
        return _("Up to {time}").format(time=times.clock_text(self.time))

    @property
    def cautions(self) -> list[str]:
        """Notes that it holds free text, and of how many entries were withheld."""
        withheld = sum(not entry.is_public for entry in self.entries)
        counted = [_(WITHHELD).format(layer=_("Chronology"), count=withheld)] * bool(withheld)
        return [
            _("For the headquarters' use: it holds notes as typed, which may name people."),
            *counted,
        ]


def write_chronology(path: Path, extract: ChronologyExtract) -> None:
    """Write the public entries as CSV or a workbook, by the file's suffix."""
    mark = [_(DRILL_MARK)] * extract.is_drill
    rows: list[Sequence[Value]] = [(entry.time, *entry.cells) for entry in extract.public]
    if path.suffix.lower() == ".csv":  # it has no place for a note but in its rows
        write_csv(path, [*headings(), *[_("Note")] * len(mark)], ([*row, *mark] for row in rows))
    else:
        notes = [extract.time_text, *mark, *extract.cautions]
        write_xlsx(path, [Sheet(_("Chronology"), headings(), rows, notes)])
