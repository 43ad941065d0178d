"""Reads delimited text and workbooks, wherever their header row is."""

import csv
import io
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from console.i18n import _
from console.importers.outcome import FileError
from console.importers.source import Row, Source

IsKnown = Callable[[str], bool]
_Line = tuple[int, Sequence[Any]]

_DELIMITERS = ",\t;|"
_HEADER_WITHIN = 30

csv.field_size_limit(2**27)


def read_delimited(text: str, is_known: IsKnown) -> Source:
    def fit(delimiter: str) -> tuple[int, int]:
        head = list(csv.reader(io.StringIO(text[:100_000], newline=""), delimiter=delimiter))
        return max((_header_score(row, is_known) for row in head[:_HEADER_WITHIN]), default=(0, 0))

    lines = list(_lines(text, max(_DELIMITERS, key=fit)))
    return _below_header(lines, is_known, may_be_cut=not text.endswith(("\n", "\r")))


def read_workbook(data: bytes, is_known: IsKnown) -> Source:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {
            name: rows
            for name in book.sheet_names
            if (rows := book.get_sheet_by_name(name).to_python(skip_empty_area=False))
        }
    except CalamineError as error:
        raise FileError(_("the workbook cannot be read: {cause}").format(cause=error)) from error
    if not sheets:
        raise FileError(_("the file is empty"))
    best = max(
        sheets, key=lambda n: max(_header_score(r, is_known) for r in sheets[n][:_HEADER_WITHIN])
    )
    source = _below_header(list(enumerate(sheets[best], 1)), is_known, may_be_cut=False)
    if len(sheets) > 1:
        source.warnings.append(_("Only the sheet “{name}” was read.").format(name=best))
    return source


def _lines(text: str, delimiter: str) -> Iterator[_Line]:
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    number = 1
    try:
        for cells in reader:
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        message = _("line {number}: a quotation mark is out of place ({cause})")
        raise FileError(message.format(number=number, cause=error)) from error


def _header_score(cells: Sequence[Any], is_known: IsKnown) -> tuple[int, int]:
    filled = [text for cell in cells if (text := str(cell).strip())]
    return sum(map(is_known, filled)), len(filled)


def _below_header(lines: list[_Line], is_known: IsKnown, *, may_be_cut: bool) -> Source:
    lines = [line for line in lines if any(str(cell).strip() for cell in line[1])]
    if not lines:
        raise FileError(_("the file is empty"))
    scores = [_header_score(cells, is_known) for _number, cells in lines[:_HEADER_WITHIN]]
    start = scores.index(max(scores))
    headings = _headings(lines[start][1])
    named = max(index for index, cell in enumerate(lines[start][1]) if str(cell).strip()) + 1
    rows = []
    for number, cells in lines[start + 1 :]:
        too_long = any(str(cell).strip() for cell in cells[len(headings) :])
        cut_short = may_be_cut and number == lines[-1][0] and len(cells) < named
        problem = ""
        if too_long or cut_short:
            message = _("it has {found} cells under {expected} headings")
            problem = message.format(found=len(cells), expected=len(headings))
        place = _("row {number}").format(number=number)
        rows.append(Row(place, dict(zip(headings, cells, strict=False)), problem=problem))
    return Source(headings, rows)


def _headings(cells: Sequence[Any]) -> list[str]:
    headings: list[str] = []
    for index, cell in enumerate(cells, 1):
        text = str(cell).strip()
        headings.append(text if text and text not in headings else f"{text}#{index}")
    return headings
