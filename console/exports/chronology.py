"""The chronology as it leaves the room: a workbook or CSV, one row for each entry."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from console import times
from console.exports.sheets import Sheet, Value, write_csv, write_xlsx
from console.i18n import _
from console.operations.chronology import Entry, headings
from console.wording import DRILL_MARK, WITHHELD


@dataclass(frozen=True)
class Extract:
    entries: Sequence[Entry]
    time: datetime
    is_drill: bool

    @property
    def public(self) -> list[Entry]:
        return [each for each in self.entries if each.is_public]

    @property
    def time_text(self) -> str:
        return _("Up to {time}").format(time=times.clock_text(self.time))

    @property
    def cautions(self) -> list[str]:
        """So that nobody takes it for the whole record."""
        withheld = sum(not each.is_public for each in self.entries)
        return [_(WITHHELD).format(layer=_("Chronology"), count=withheld)] * bool(withheld)


def write_chronology(path: Path, extract: Extract) -> None:
    mark = [_(DRILL_MARK)] * extract.is_drill
    rows: list[Sequence[Value]] = [(each.time, *each.cells) for each in extract.public]
    if path.suffix.lower() == ".csv":  # it has no place for a note but in its rows
        write_csv(path, [*headings(), *[_("Note")] * len(mark)], ([*row, *mark] for row in rows))
    else:
        notes = [extract.time_text, *mark, *extract.cautions]
        write_xlsx(path, [Sheet(_("Chronology"), headings(), rows, notes)])
