"""The chronology as a PDF, with bulk imports folded."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from console import times
from console.i18n import _
from console.operations.chronology import Entry, folded, headings
from console.ui.printing.paper import printed


def print_chronology(path: Path, entries: Sequence[Entry], time: datetime, is_drill: bool) -> None:
    lines = folded(entries)
    rows = [(times.clock_text(each.time), *each.cells) for each in lines]
    note = _("Up to {time}").format(time=times.clock_text(time))
    with printed(path, _("Chronology"), note, is_drill=is_drill, landscape=True) as paper:
        paper.table(rows, (9, 10, 22, 14, 36, 9), header=[headings()], size=9)
