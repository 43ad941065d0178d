"""Form 4 as a PDF."""

import functools
import itertools
from collections.abc import Sequence

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from console.exports.form4.layout import Box, Page, pages_of, title_of
from console.store import Report
from console.ui.printing.devices import Destination
from console.ui.printing.pdf_document import (
    CENTRE,
    COLOURS,
    LEFT,
    RIGHT,
    Cell,
    PdfDocument,
    draw_cell,
    printed,
)

_SIZE, _ROW_HEIGHT, _MOST_COLUMNS = 9, 20, 10
_ALIGNED = {"label": CENTRE, "number": RIGHT, "small": CENTRE}


def print_form4(
    destination: Destination, form: Report, is_drill: bool, only_part_1: bool = False
) -> None:
    """Print the parts of Form 4 and its annex, or write them as a PDF."""
    with printed(destination, "第4号様式", title_of(form), is_drill=is_drill) as paper:
        for page in pages_of(form, is_drill, _MOST_COLUMNS, only_part_1):
            paper.new_page()
            for block in page.blocks:
                _add(paper, page, block)


def _add(paper: PdfDocument, page: Page, block: Sequence[Box]) -> None:
    if block[0].style == "title":
        paper.heading(block[0].text)
    elif block[0].style == "note":
        paper.text(block[0].text, _SIZE)
    elif any(box.down > 1 for box in block):
        height = max(box.row + box.down for box in block) * _ROW_HEIGHT
        paper.block(height + 8, functools.partial(_draw_grid, page.widths, block))
    else:  # rows that grow with their text
        rows = [[*map(_cell, row)] for _n, row in itertools.groupby(block, lambda box: box.row)]
        heads = int(all(box.style == "label" for box in block if box.row == 0))
        paper.table(rows[heads:], page.widths, header=rows[:heads], size=_SIZE)


def _draw_grid(
    widths: Sequence[float], boxes: Sequence[Box], painter: QPainter, area: QRectF
) -> None:
    edges = [
        offset * area.width() / sum(widths) for offset in itertools.accumulate(widths, initial=0)
    ]
    for box in boxes:
        left, right = edges[box.column], edges[box.column + box.across]
        place = QRectF(left, box.row * _ROW_HEIGHT, right - left, box.down * _ROW_HEIGHT)
        size = _SIZE - 2 if box.style == "small" else _SIZE
        draw_cell(painter, place.translated(area.topLeft()), _cell(box, span=1), size)


def _cell(box: Box, span: int = 0) -> Cell:
    return Cell(
        box.text,
        span or box.across,
        _ALIGNED.get(box.style, LEFT),
        bold=box.style == "number",
        fill=COLOURS.window if box.style == "label" else "",
    )
