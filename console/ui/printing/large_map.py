"""A map for the table, A3 to A0, with a grid and an index of what is on it."""

import functools
import math

import numpy as np
import shapely
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from console.exports.handout import Handout
from console.exports.legend import SymbolStyle
from console.exports.map_index import Grid, IndexEntry, index_of
from console.geo import mercator
from console.i18n import _
from console.layers.view import LayerView
from console.ui.kit import theme
from console.ui.map.viewport import Viewport
from console.ui.printing.devices import Destination
from console.ui.printing.maps import PrintedMap, icon_of, legend_cells, printed_map
from console.ui.printing.pdf_document import (
    CENTRE,
    COLOURS,
    Cell,
    PdfDocument,
    printed,
)

_COLUMN, _RULER, _FOOT = 290, 22, 44
_SIDE_COLUMNS = {"A3": 1, "A2": 1, "A1": 2, "A0": 2}
_MOST_PIXELS = 30e6  # of the image, so that A0 needs no more than about 300 MB
_MOST_ENTRIES = 600  # of one layer
_METRES_A_DEGREE = 111_320


def write_large_map(handout: Handout, destination: Destination) -> None:
    """Write or print a hand-out as one large sheet. An index that overflows it follows."""
    size = handout.large_map
    with printed(
        destination,
        handout.title,
        handout.time_text,
        is_drill=handout.is_drill,
        landscape=True,
        size=size,
    ) as paper:
        side = _SIDE_COLUMNS[size]
        width, height = paper.width - side * _COLUMN, paper.room
        pixels = round(width - 2 * _RULER), round(height - 2 * _RULER - _FOOT)
        drawn = printed_map(handout, pixels, min(2, math.sqrt(_MOST_PIXELS / math.prod(pixels))))
        grid = Grid.over(*pixels, _metres_a_pixel(drawn.viewport))
        paper.block(height - _FOOT, functools.partial(_draw, drawn, grid))
        across = f"{grid.metres / 1000:g} km" if grid.metres >= 1000 else f"{grid.metres} m"
        scale = _("A square is about {distance} across. North is up.").format(distance=across)
        paper.width = width
        paper.text(Cell(f"{scale}  {drawn.credit.text}", colour=COLOURS.muted), 10)
        paper.start_columns(_COLUMN, side)
        _add_side(paper, handout, drawn, grid)


def _metres_a_pixel(viewport: Viewport) -> float:
    middle = viewport.lon_lat(viewport.width / 2, viewport.height / 2)
    return _METRES_A_DEGREE * math.cos(math.radians(middle.y)) / viewport.scale


def _draw(drawn: PrintedMap, grid: Grid, painter: QPainter, box: QRectF) -> None:
    area = QRectF(box.left() + _RULER, box.top() + _RULER, grid.width, grid.height)
    drawn.draw(painter, area)
    painter.setFont(theme.font(15, bold=True))
    line = QPen(QColor(COLOURS.accent), 0.6)
    for number, letter in enumerate(grid.letters):
        left = area.left() + number * grid.side
        painter.setPen(line)
        painter.drawLine(QPointF(left, box.top()), QPointF(left, area.bottom() + _RULER))
        for top in (box.top(), area.bottom()):
            place = QRectF(left, top, min(grid.side, area.right() - left), _RULER)
            painter.drawText(place, Qt.AlignmentFlag.AlignCenter, letter)
    for number in range(grid.rows):
        top = area.top() + number * grid.side
        painter.drawLine(QPointF(box.left(), top), QPointF(area.right() + _RULER, top))
        for left in (box.left(), area.right()):
            place = QRectF(left, top, _RULER, min(grid.side, area.bottom() - top))
            painter.drawText(place, Qt.AlignmentFlag.AlignCenter, str(number + 1))


def _add_side(paper: PdfDocument, handout: Handout, drawn: PrintedMap, grid: Grid) -> None:
    def square_at(point: shapely.Point) -> str:
        x, y = drawn.viewport.to_screen(mercator.project(np.array([[point.x, point.y]])))[0]
        return grid.square(x, y)

    for caution in (*(Cell(c, colour=COLOURS.warning) for c in handout.cautions), *drawn.warnings):
        paper.text(caution, 9)
    if handout.totals:
        paper.text(Cell(handout.totals.basis, bold=True), 10)
        told = (total for total in handout.figures if total.value or total.is_alarming)
        paper.flow([[Cell(f"{total.whole_text} {total.change_text}".strip())] for total in told])
    paper.heading(_("Legend"), 12)
    paper.flow([legend_cells(view) for view in handout.views if view.layer.drawn], 8)
    paper.heading(_("Index"), 12)
    paper.text(Cell(_("≈ is a rough position, and — is none."), colour=COLOURS.muted), 8)
    for view, entries in index_of(handout, square_at):
        _add_index(paper, view, entries)


def _add_index(paper: PdfDocument, view: LayerView, entries: list[IndexEntry]) -> None:
    rows = [
        [
            Cell(
                "≈" * entry.subject.is_approximate + (entry.square or "—"), align=CENTRE, bold=True
            ),
            Cell(entry.name, icon=icon_of(SymbolStyle.of(entry.subject))),
            Cell(entry.state_text(view.layer)),
        ]
        for entry in entries[:_MOST_ENTRIES]
    ]
    if (more := len(entries) - _MOST_ENTRIES) > 0:
        rest = _("{count:,} not named here: the Excel workbook lists them all")
        rows.append([Cell(rest.format(count=more), span=3)])
    paper.table(rows, [1, 4, 2.4], header=[[Cell(_(view.layer.title), 3, bold=True)]], size=9)
