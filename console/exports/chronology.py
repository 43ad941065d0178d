"""The chronology as a workbook or CSV, one row for each entry."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from console import times
from console.exports.sheets import Sheet, Value, write_csv, write_xlsx
from console.i18n import _
from console.operations.chronology import Entry, headings


def write_chronology(path: Path, entries: Sequence[Entry], time: datetime, is_drill: bool) -> None:
    rows: list[Sequence[Value]] = [(each.time, *each.cells) for each in entries]
    if path.suffix.lower() == ".csv":
        write_csv(path, headings(), rows)
    else:
        notes = [_("Up to {time}").format(time=times.clock_text(time))]
        notes += [_("DRILL: all data is fictional")] * is_drill
        write_xlsx(path, [Sheet(_("Chronology"), headings(), rows, notes)])
