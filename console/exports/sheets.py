"""Tables as xlsx and CSV. Text stays text, and unknown stays blank."""

import csv
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from console import times
from console.errors import HonbuError
from console.files import whole_file
from console.i18n import _
from console.text import printable

if TYPE_CHECKING:
    from openpyxl.cell import Cell
    from openpyxl.worksheet.worksheet import Worksheet

Value: TypeAlias = str | int | float | datetime | None

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
# What Excel would read as a number or a date, and so change: 01234, 391395000001, 1E5, 1-2-3.
_FRAGILE = re.compile(r"0\d+|\d{12,}|\d+\.\d*0|\d+[eE][+-]?\d+|\d{1,4}([-/:]\d{1,2}){1,2}")
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # a workbook spells a return as _x000D_
_NOT_IN_A_TITLE = re.compile(r"[\\/?*\[\]:']")
_MOST_ROWS, _LONGEST_TEXT, _LONGEST_TITLE = 1_048_576, 32_767, 31  # Excel's limits
_ROWS_MEASURED, _WIDEST = 200, 60


@dataclass(frozen=True)
class Sheet:
    """One table of a workbook, with optional notes above its headings."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Value]]
    notes: Sequence[str] = ()  # lines above the headings


def write_csv(path: Path, headings: Sequence[str], rows: Iterable[Sequence[Value]]) -> None:
    """Write CSV in UTF-8 with a byte-order mark, or a Japanese Excel would read it as CP932."""
    with whole_file(path) as draft, draft.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_csv_cell, headings))
        writer.writerows(map(_csv_cell, row) for row in rows)


def no_formula(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def _csv_cell(value: Value) -> Value:
    if isinstance(value, datetime):
        return f"{value.astimezone(times.JST):%Y-%m-%d %H:%M:%S}"
    if not isinstance(value, str):
        return value
    # A tab after it keeps it text in Excel, and other readers trim that away.
    return f"{value}\t" if _FRAGILE.fullmatch(value) else no_formula(printable(value))


def write_xlsx(path: Path, sheets: Iterable[Sheet], *, category: str | None = None) -> None:
    """Write tables as a workbook, with frozen headings and filters."""
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    book.properties.creator, book.properties.category = "Honbu", category
    with whole_file(path) as draft:
        try:
            for sheet in sheets:
                title = _NOT_IN_A_TITLE.sub(" ", printable(sheet.title))
                # Room is left for the number that tells two of the same title apart.
                _fill(book.create_sheet(title[: _LONGEST_TITLE - 2]), sheet)
        finally:
            book.save(draft)  # nothing else removes its temporary files


def put(cell: "Cell", value: Value) -> "Cell":
    """Set a cell of a workbook. Unlike `cell.value = ...`, it never makes a formula."""
    if isinstance(value, datetime):
        cell.value = value.astimezone(times.JST).replace(tzinfo=None, microsecond=0)
        cell.number_format = "yyyy-mm-dd hh:mm"
    elif isinstance(value, str):
        text = _LIKE_AN_ESCAPE.sub("_x005F_", printable(value))
        cell.value = text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…"
        cell.data_type, cell.number_format = "s", "@"  # the format keeps it text when edited
    else:
        cell.value = value
    return cell


def _fill(page: "Worksheet", sheet: Sheet) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    top = len(sheet.notes) + 1
    if top + len(sheet.rows) > _MOST_ROWS:
        raise HonbuError(_("{title} has more rows than Excel can hold").format(title=sheet.title))
    for number, column in enumerate(zip(sheet.headings, *sheet.rows[:_ROWS_MEASURED], strict=True)):
        width = min(max(map(_width, column)) + 3, _WIDEST)
        page.column_dimensions[get_column_letter(number + 1)].width = width
    page.freeze_panes = f"A{top + 1}"
    page.print_title_rows = f"{top}:{top}"
    if sheet.headings:
        last = get_column_letter(len(sheet.headings))
        page.auto_filter.ref = f"A{top}:{last}{top + len(sheet.rows)}"
    for note in sheet.notes:
        page.append([put(WriteOnlyCell(page), note)])
    headings = [put(WriteOnlyCell(page), heading) for heading in sheet.headings]
    for cell in headings:
        cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="E4E9F0")
    page.append(headings)
    for row in sheet.rows:
        page.append(
            [None if value in (None, "") else put(WriteOnlyCell(page), value) for value in row]
        )


def _width(value: Value) -> int:
    text = times.clock_text(value) if isinstance(value, datetime) else str(value or "")[:_WIDEST]
    return sum(2 if unicodedata.east_asian_width(character) in "WFA" else 1 for character in text)
