"""The chronology as a PDF, with bulk imports folded."""

from pathlib import Path

from console import times
from console.exports.chronology import ChronologyExtract
from console.i18n import _
from console.operations.command.chronology import collapse_entries, headings
from console.ui.printing.pdf_document import COLOURS, Cell, printed


def print_chronology(path: Path, extract: ChronologyExtract) -> None:
    """Write the chronology's public entries as a landscape PDF."""
    rows = [
        (times.clock_text(entry.time), *entry.cells) for entry in collapse_entries(extract.public)
    ]
    title, note = _("Chronology"), extract.time_text
    with printed(path, title, note, is_drill=extract.is_drill, landscape=True) as paper:
        for caution in extract.cautions:
            paper.text(Cell(caution, colour=COLOURS.warning))
        paper.table(rows, (9, 10, 22, 14, 36, 9), header=[headings()], size=9)
