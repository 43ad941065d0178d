"""Reads xlsx, xls and ods."""

import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from console.i18n import _
from console.importers import limits
from console.importers.formats import headers, tables, workbook_marks
from console.importers.mapping import cell_times
from console.importers.outcome import FileError
from console.importers.source import Percentage, Source, wanted_parts
from console.text import fold

_NO_DATA = re.compile(
    "記[入載]例|入力例|見本$|凡例|改[訂定]履歴|前回|旧版?$|^old|^example|^sample", re.I
)
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]{1,3})(\d{1,7})["'][^>]*(?<!/)>""")
_BARE_FORMULA = re.compile(
    rb'<c(?![^<>]* t="str") [^<>]*><f\b[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)


def check_extent(archive: zipfile.ZipFile) -> None:
    """Refuse a workbook whose sheets span too many cells.

    A sheet is read as a full grid, so one cell far away would take all memory.
    """
    for name in archive.namelist():
        rows, columns = 0, 0
        # Every member is read to its end, which shows up one that understates its size.
        for chunk in _chunks(archive, name):
            found = _FILLED_CELL.findall(chunk) if "worksheets/" in name else []
            rows = max(rows, 0, *(int(row) for _letters, row in found))
            columns = max(columns, 0, *map(_column_number, {cell[0] for cell in found}))
            limits.check_table(rows, columns)


def _column_number(letters: bytes) -> int:
    return int(sum((code - 64) * 26**place for place, code in enumerate(reversed(letters))))


def read(
    path: Path, is_known: headers.IsKnown, wanted: str | None
) -> dict[str, Source | FileError]:
    """Return the wanted sheet, or else each that is current, the one with the best header first."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        shown = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        sheets = {name: rows for name in shown if (rows := _rows(book.get_sheet_by_name(name)))}
    except CalamineError as error:
        raise FileError(_("the workbook cannot be read: {cause}").format(cause=error)) from error
    if not sheets:
        raise FileError(_("the file is empty"))

    ranked = sorted(sheets, key=lambda name: headers.fit(sheets[name], is_known), reverse=True)
    current = wanted_parts(ranked, wanted) if wanted else _current({n: sheets[n] for n in ranked})
    warnings = []
    if not wanted and (others := [name for name in sheets if name not in current]):
        message = _("Only the sheet “{name}” was read, and not {others}.")
        warnings.append(message.format(name=", ".join(current), others=", ".join(others)))
    if _has_bare_formulas(path):
        message = _(
            "Some formulas have no result, and count as blank. Open the workbook and save it again."
        )
        warnings.append(message)
    marks = workbook_marks.warnings_by_sheet(path, current)
    percentages = workbook_marks.percentages_by_sheet(path, current)
    found: dict[str, Source | FileError] = {}
    for name in current:
        _mark_percentages(sheets[name], percentages.get(name, []))
        try:
            found[name] = source = tables.below_header(list(enumerate(sheets[name], 1)), is_known)
        except FileError as error:
            found[name] = error
        else:
            source.title += f"\n{name}"
            source.parts, source.is_sheet = list(sheets), True
            source.warnings += [*warnings, *marks.get(name, ())]
    return found


def _mark_percentages(rows: list[list[Any]], cells: list[tuple[bytes, int]]) -> None:
    for letters, number in cells:
        row, at = rows[number - 1] if 0 < number <= len(rows) else [], _column_number(letters) - 1
        if at < len(row) and type(row[at]) in (int, float):
            row[at] = Percentage(row[at])


def _current(sheets: dict[str, list[list[Any]]]) -> list[str]:
    """Return the sheets to read: no examples, and of a sheet for each day only the latest."""
    series = defaultdict(list)
    for name in [name for name in sheets if not _NO_DATA.search(name)] or sheets:
        edition = _edition(name, sheets[name])
        series[re.sub(r"\d+|\(.\)", "", fold(name)) if edition else name].append((edition, name))
    return [name for editions in series.values() for at, name in editions if at == max(editions)[0]]


def _edition(name: str, rows: list[list[Any]]) -> float:
    """Return a sheet's time or report number, to put it in order, or 0 if it has none."""
    when = cell_times.as_of("\n".join(" ".join(headers.texts(line)) for line in rows[:5]))
    when = when or cell_times.order_of(cell_times.split_heading(name)[1])
    number = re.search(r"第(\d+)報|^((?:20\d\d)?[01]\d[0-3]\d)(?!\d)", fold(name))
    return when.timestamp() if when else int(number[1] or number[2]) if number else 0


def _has_bare_formulas(path: Path) -> bool:
    """Return whether a workbook has formulas with no stored result.

    A program that writes a workbook leaves them for the spreadsheet to work out.
    """
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        sheets = (name for name in archive.namelist() if "worksheets/" in name)
        return any(
            _BARE_FORMULA.search(chunk) for name in sheets for chunk in _chunks(archive, name)
        )


def _chunks(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """Yield a member's bytes in chunks that overlap, so that no cell's tag is missed."""
    tail = b""
    with archive.open(name) as file:
        while chunk := file.read(2**20):
            yield tail + chunk
            tail = chunk[-200:]


def _rows(sheet: Any) -> list[list[Any]]:
    """Return a sheet's cells, with words that are merged down a column in each row.

    A merged count is not repeated.
    """
    if not sheet.height:
        return []
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for (top, left), (bottom, _right) in sheet.merged_cell_ranges or ():
        for row in rows[top + 1 : bottom + 1]:
            if left < len(row) and not headers.is_number(rows[top][left]):
                row[left] = rows[top][left]
    return rows
