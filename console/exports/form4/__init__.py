"""Form 4 as a workbook, a sheet for each part."""

import math
from collections.abc import Sequence
from pathlib import Path

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from console.exports.form4.layout import Box, Page, pages_of
from console.exports.sheets import put
from console.files import whole_file
from console.layers.kinds.form4 import ROWS
from console.store import Report

_LINE = Side(style="thin")
_ALIGNED = {"label": "center", "number": "right", "small": "center"}
_SIZES = {"title": 14, "small": 8}
_PIXELS_A_COLUMN_UNIT, _PIXELS_A_KANJI = 5, 9.5
_POINTS_A_LINE, _TALLEST_ROW = 13, 409


def write_form4(path: Path, form: Report, is_drill: bool, only_part_1: bool = False) -> None:
    """Write Form 4 as an Excel workbook laid out like the paper form."""
    book = Workbook()
    book.remove(book.worksheets[0])
    for page in pages_of(form, is_drill, len(ROWS), only_part_1):
        _fill(book.create_sheet(page.name), page)
    with whole_file(path) as draft:
        book.save(draft)


def _fill(sheet: Worksheet, page: Page) -> None:
    sheet.sheet_view.showGridLines = False
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.paperSize, sheet.page_setup.fitToHeight = sheet.PAPERSIZE_A4, 0
    for number, width in enumerate(page.widths, 1):
        sheet.column_dimensions[get_column_letter(number)].width = width / _PIXELS_A_COLUMN_UNIT
    top = 1
    for block in page.blocks:
        for box in block:
            _place(sheet, box, top + box.row)
            if box.down == 1:  # Excel never fits a row to a merged cell
                row = sheet.row_dimensions[top + box.row]
                row.height = max(row.height or 0, _height(box, page.widths))
        top += max(box.row + box.down for box in block)


def _place(sheet: Worksheet, box: Box, row: int) -> None:
    cell = put(
        sheet[f"{get_column_letter(box.column + 1)}{row}"], None if box.value == "" else box.value
    )
    cell.font = Font(name="Yu Gothic", size=_SIZES.get(box.style, 9), bold=box.style == "title")
    cell.alignment = Alignment(_ALIGNED.get(box.style, "left"), "center", wrap_text=True)
    if isinstance(box.value, int):
        cell.number_format = "#,##0"
    if box.style == "label":
        cell.fill = PatternFill("solid", fgColor="EEF1F5")
    if box.style not in ("title", "note"):
        cell.border = Border(_LINE, _LINE, _LINE, _LINE)
    if box.across > 1 or box.down > 1:
        sheet.merge_cells(None, row, box.column + 1, row + box.down - 1, box.column + box.across)


def _height(box: Box, widths: Sequence[float]) -> float:
    room = sum(widths[box.column : box.column + box.across]) / _PIXELS_A_KANJI
    text = box.text if box.style not in ("number", "small") else ""
    lines = sum(math.ceil(max(len(line), 1) / room) for line in text.split("\n"))
    return min((lines + (box.style == "title")) * _POINTS_A_LINE + 4, _TALLEST_ROW)
