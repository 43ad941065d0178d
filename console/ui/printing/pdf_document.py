"""Pages of headings, text, tables and drawings. It may be used off the UI thread.

Lengths are pixels at 96 to the inch, as on screen. Text is never read as markup, and never cut.
"""

import contextlib
import functools
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetricsF,
    QImage,
    QPainter,
    QPen,
    QTextLayout,
    QTextOption,
)

from console.i18n import _
from console.text import printable
from console.ui.kit import theme
from console.ui.printing.devices import Destination, Draw, paper_size, write_pages
from console.wording import DRILL_MARK

LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0
COLOURS = theme.LIGHT  # paper is white, whatever the window is

_MARGIN, _TOP, _BOTTOM = 48, 78, 56
_LEADING, _PADDING, _ICON, _GAP = 1.45, 3, 18, 8


@dataclass(frozen=True)
class Cell:
    """A piece of text in a table or paragraph, with its style."""

    text: str = ""
    span: int = 1  # columns
    align: float = LEFT
    bold: bool = False
    colour: str = COLOURS.text
    fill: str = ""
    icon: QImage | None = None


Row = Sequence[Cell | str]
_Wrapped = list[tuple[Cell, float, list[str]]]  # each cell with its width and its lines


class PdfDocument:
    """The pages of a PDF being laid out, which `printed` supplies.

    Each call adds below the last, and turns the page when it is full.
    """

    def __init__(self, landscape: bool, size: str = "A4") -> None:
        self.size = paper_size(size, landscape)
        self.width: float = self.size[0] - 2 * _MARGIN
        self._columns: list[float] = [_MARGIN]  # their left edges
        self._column = 0
        self.pages: list[list[tuple[Draw, QRectF]]] = [[]]
        self._y = float(_TOP)

    @property
    def room(self) -> float:
        """The height that is left on this page."""
        return self.size[1] - _BOTTOM - self._y

    def new_page(self) -> None:
        """Start the next column or a new page, unless the current page is empty."""
        if self.pages[-1]:
            self._column, self._y = (self._column + 1) % len(self._columns), _TOP
            if not self._column:
                self.pages.append([])

    def start_columns(self, width: float, on_this_page: int) -> None:
        """Go on in columns: the last few of this page, from its top, and then all of the next."""
        right = self.size[0] - _MARGIN + _GAP
        count = int((right - _MARGIN) // width)
        self._columns = [right - width * (count - number) for number in range(count)]
        self.width, self._column, self._y = width - _GAP, count - on_this_page, _TOP

    def block(self, height: float, draw: Draw) -> None:
        """Reserve a box, which `draw(painter, box)` fills when the document is finished."""
        if height > self.room:
            self.new_page()
        self.pages[-1].append(
            (draw, QRectF(self._columns[self._column], self._y, self.width, height))
        )
        self._y += height

    def heading(self, text: str, size: int = 14) -> None:
        """Add a bold heading, never alone at the foot of a page."""
        if self.room < (160 if size > 14 else 110):  # a large one may have another under it
            self.new_page()
        self._y += _GAP * bool(self.pages[-1])
        self.text(Cell(text, bold=True), size)

    def text(self, text: Cell | str, size: int = 11) -> None:
        """Add a paragraph, wrapped to the page's width."""
        self._add_row(_wrapped([text], [self.width], size), [], size, ruled=False)

    def table(
        self,
        rows: Sequence[Row],
        widths: Sequence[float] = (),
        *,
        header: Sequence[Row] = (),
        size: int = 10,
        ruled: bool = True,
    ) -> None:
        """Add a table, with `header` repeated on every page.

        `widths` are shares of the page's width. Without them, the columns fit their text.
        """
        widths = widths or _fitted(header[-1:], rows, self.width, size)
        widths = [width * self.width / sum(widths) for width in widths]
        shaded = ([replace(_cell(c), fill=COLOURS.window) for c in row] for row in header)
        heads = [_wrapped(row, widths, size) for row in shaded]
        if self.room < sum(_height(head, size) for head in heads) + 4 * size:
            self.new_page()
        for head in heads:
            self._add_row(head, [], size, ruled=ruled)
        for row in rows:
            self._add_row(_wrapped(row, widths, size), heads, size, ruled=ruled)
        self._y += _GAP

    def flow(self, groups: Sequence[Sequence[Cell]], size: int = 9) -> None:
        """Add cells side by side, like words. A group starts a new line unless all of it fits."""
        lines: list[list[tuple[Cell, float]]] = [[]]
        for group in groups:
            widths = [min(_need(cell, size), self.width) for cell in group]
            widths[-1] = min(widths[-1] + 2 * size, self.width)
            for number, (cell, width) in enumerate(zip(group, widths, strict=True)):
                taken = sum(used for _cell, used in lines[-1])
                if taken and taken + (width if number else sum(widths)) > self.width + 2 * size:
                    lines.append([])
                lines[-1].append((cell, width))
        for line in filter(None, lines):
            row = _wrapped([cell for cell, _width in line], [width for _cell, width in line], size)
            self._add_row(row, [], size, ruled=False)

    def _add_row(self, row: _Wrapped, heads: list[_Wrapped], size: int, *, ruled: bool) -> None:
        """Add a row, which moves to the next page whole unless it is very tall."""
        while (height := _height(row, size)) > self.room:
            fitting = int((self.room - 2 * _PADDING) / (size * _LEADING))
            if height > self.size[1] / 3 and fitting > 0:
                part = [(cell, width, lines[:fitting]) for cell, width, lines in row]
                row = [(cell, width, lines[fitting:]) for cell, width, lines in row]
                self._add_row(part, [], size, ruled=ruled)
            self.new_page()
            for head in heads:
                self._add_row(head, [], size, ruled=ruled)
        self.block(height, functools.partial(_draw_row, row, size, ruled))


@contextlib.contextmanager
def printed(
    destination: Destination,
    title: str,
    note: str = "",
    *,
    is_drill: bool,
    landscape: bool = False,
    size: str = "A4",
) -> Iterator[PdfDocument]:
    """Yield a document, and print it or write it as a PDF when the block ends.

    Every page carries `title`, `note` and its number.
    """
    paper = PdfDocument(landscape, size)
    yield paper
    top = [
        Cell(title, bold=True),
        Cell(_(DRILL_MARK) if is_drill else "", align=CENTRE, bold=True, colour=COLOURS.danger),
        Cell(note, align=RIGHT),
    ]
    pages: list[list[tuple[Draw, QRectF]]] = [
        [
            (
                functools.partial(_draw_frame, paper, top, f"{number} / {len(paper.pages)}"),
                QRectF(),
            ),
            *blocks,
        ]
        for number, blocks in enumerate(paper.pages, 1)
    ]
    write_pages(destination, title, pages, size, landscape)


def draw_cell(
    painter: QPainter, box: QRectF, cell: Cell | str, size: int = 10, *, ruled: bool = True
) -> None:
    """Draw one cell in any box, centred in its height, for forms that are not plain tables."""
    row = _wrapped([cell], [box.width()], size)
    _draw_row(row, size, ruled, painter, box, drop=(box.height() - _height(row, size)) / 2)


def _draw_frame(
    paper: PdfDocument, top: Sequence[Cell], number: str, painter: QPainter, _box: QRectF
) -> None:
    width = paper.size[0] - 2 * _MARGIN
    box = QRectF(_MARGIN, _TOP - 46, width / len(top), 36)
    size = 11 if width < 1100 else 22
    for index, cell in enumerate(top):
        draw_cell(painter, box.translated(index * box.width(), 0), cell, size, ruled=False)
    painter.setPen(QPen(QColor(COLOURS.text), 0.8))
    painter.drawLine(QPointF(_MARGIN, _TOP - 12), QPointF(_MARGIN + width, _TOP - 12))
    foot = QRectF(_MARGIN, paper.size[1] - _BOTTOM + 6, width, 20)
    draw_cell(painter, foot, Cell(number, align=CENTRE, colour=COLOURS.muted), ruled=False)


def _draw_row(
    row: _Wrapped, size: int, ruled: bool, painter: QPainter, box: QRectF, drop: float = 0
) -> None:
    left, top = box.left(), box.top() + drop + _PADDING
    for cell, width, lines in row:
        painter.setPen(QPen(QColor(COLOURS.coast), 0.5) if ruled else Qt.PenStyle.NoPen)
        painter.setBrush(QColor(cell.fill) if cell.fill else Qt.BrushStyle.NoBrush)
        painter.drawRect(QRectF(left, box.top(), width, box.height()))
        if cell.icon:
            painter.drawImage(
                QRectF(left + 2, top + size * 0.7 - _ICON / 2, _ICON, _ICON), cell.icon
            )
        painter.setFont(font := _font(size, cell.bold))
        painter.setPen(QColor(cell.colour))
        for number, line in enumerate(lines):
            room = _room(cell, width)
            spare = room - QFontMetricsF(font).horizontalAdvance(line) if cell.align else 0
            x = left + width - _PADDING - room + spare * cell.align
            painter.drawText(QPointF(x, top + size * (number * _LEADING + 1.1)), line)
        left += width


def _cell(given: Cell | str) -> Cell:
    return Cell(given) if isinstance(given, str) else given


def _room(cell: Cell, width: float) -> float:
    return width - 2 * _PADDING - (_ICON if cell.icon else 0)


def _height(row: _Wrapped, size: int) -> float:
    return max(1, *(len(lines) for _cell, _width, lines in row)) * size * _LEADING + 2 * _PADDING


def _need(cell: Cell, size: int, lines: int = 1) -> float:
    """Return the width in which a cell's text takes that many lines."""
    metrics = QFontMetricsF(_font(size, cell.bold))
    longest = max(map(metrics.horizontalAdvance, cell.text.split("\n")))
    return longest / lines + size - _room(cell, 0)


def _fitted(header: Sequence[Row], rows: Sequence[Row], width: float, size: int) -> list[float]:
    """Return column widths: narrow ones get what they need, and wide ones share the rest."""
    measured = [[_need(_cell(cell), size, lines=2) for cell in row] for row in header]
    measured += [[_need(_cell(cell), size) for cell in row] for row in rows]
    widths = [max(column) for column in zip(*measured, strict=True)]
    for done, index in enumerate(sorted(range(len(widths)), key=widths.__getitem__)):
        widths[index] = min(widths[index], width / (len(widths) - done))
        width -= widths[index]
    return widths


def _wrapped(row: Row, widths: Sequence[float], size: int) -> _Wrapped:
    remaining, wrapped = iter(widths), []
    for cell in map(_cell, row):
        width, font = sum(itertools.islice(remaining, cell.span)), _font(size, cell.bold)
        paragraphs = printable(cell.text).expandtabs(1).splitlines()
        lines = [
            line for paragraph in paragraphs for line in _lines(paragraph, font, _room(cell, width))
        ]
        wrapped.append((cell, width, lines))
    return wrapped


def _lines(paragraph: str, font: QFont, width: float) -> Iterator[str]:
    option = QTextOption()
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    layout = QTextLayout(paragraph, font)
    layout.setTextOption(option)
    units = paragraph.encode("utf-16-le")  # Qt counts in these, and 𠮷 is two
    layout.beginLayout()
    while (line := layout.createLine()).isValid():
        line.setLineWidth(width)
        start = 2 * line.textStart()
        yield units[start : start + 2 * line.textLength()].decode("utf-16-le").rstrip()
    layout.endLayout()


def _font(size: int, bold: bool) -> QFont:
    font = theme.font(size, bold=bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)  # measured as it prints
    for feature in ("locl", "liga"):  # their glyphs, which include digits, cannot be copied out
        font.setFeature(QFont.Tag(feature), 0)
    return font
