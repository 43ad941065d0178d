"""Form 4 and the chronology, in the format that a file's name asks for. Only a PDF needs Qt."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from console.errors import HonbuError
from console.i18n import _
from console.operations.command.chronology import ChronologyEntry
from console.store import Report
from console.ui.kit.preflight import require_qt

FORM4_SUFFIXES = (".pdf", ".xlsx")
CHRONOLOGY_SUFFIXES = (".xlsx", ".csv", ".pdf")


def require_suffix(path: Path, suffixes: Sequence[str]) -> None:
    """Refuse a file name that does not end in one of these suffixes."""
    if path.suffix.lower() not in suffixes:
        message = _("{path}: the name must end in one of {suffixes}")
        raise HonbuError(message.format(path=path, suffixes=" ".join(suffixes)))


def prepare(path: Path, suffixes: Sequence[str]) -> None:
    """Check a command's output format, and start Qt if that format needs it."""
    require_suffix(path, suffixes)
    if _is_pdf(path):
        require_qt(display=False)
        from console.ui.kit.startup import start_offscreen

        start_offscreen()


def save_form4(path: Path, form: Report, is_drill: bool, only_part_1: bool = False) -> None:
    """Write Form 4 as a PDF or a workbook, by the file's suffix."""
    if _is_pdf(path):
        from console.ui.printing.form4 import print_form4

        print_form4(path, form, is_drill, only_part_1)
    else:
        from console.exports.form4 import write_form4

        write_form4(path, form, is_drill, only_part_1)


def save_chronology(
    path: Path, entries: Sequence[ChronologyEntry], time: datetime, is_drill: bool
) -> None:
    """Write the chronology as a PDF, a workbook or CSV, by the file's suffix."""
    from console.exports.chronology import ChronologyExtract, write_chronology

    extract = ChronologyExtract(entries, time, is_drill)
    if _is_pdf(path):
        from console.ui.printing.chronology import print_chronology

        print_chronology(path, extract)
    else:
        write_chronology(path, extract)


def _is_pdf(path: Path) -> bool:
    return path.suffix.lower() == ".pdf"
