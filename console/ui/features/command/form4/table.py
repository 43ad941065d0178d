"""Form 4's figures as a table: the total, then the municipalities, those with deaths first."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor

from console.geo.boundaries import Region
from console.i18n import _
from console.layers.kinds.form4 import ROWS, row_label
from console.operations.command.form4.issues import plain
from console.operations.totals.tally import Figure, Form4Tally, PrefectureTotal
from console.ui.kit import theme

_Index = QModelIndex | QPersistentModelIndex
_ROLE, _ROWS, _TOP = Qt.ItemDataRole, tuple(ROWS), QModelIndex()


class Form4Table(QAbstractTableModel):
    """The table model of Form 4: a row for each figure and a column for each area."""

    def __init__(self) -> None:
        super().__init__()
        self.tally: Form4Tally | None = None
        self.areas: list[Region] = []

    def show(self, tally: Form4Tally | None) -> None:
        """Replace the table's contents with a tally, or empty it with None."""
        self.beginResetModel()
        self.tally, self.areas = tally, []
        if tally:
            inside = sorted(tally.municipalities, key=lambda area: _first_row(tally, area))
            self.areas = [
                tally.scope.area,
                *(area for area in inside if area is not tally.scope.area),
            ]
        self.endResetModel()

    def cell(self, index: _Index) -> tuple[str, str]:
        """Return the area code and row path at an index."""
        return self.areas[index.column()].code, _ROWS[index.row()]

    def find(self, cell: tuple[str, str]) -> QModelIndex:
        """Return the index of a cell, in the total's column if its area is not shown."""
        codes = [area.code for area in self.areas]
        return self.index(_ROWS.index(cell[1]), codes.index(cell[0]) if cell[0] in codes else 0)

    def rowCount(self, parent: _Index = _TOP) -> int:
        return len(_ROWS) if self.tally and not parent.isValid() else 0

    def columnCount(self, parent: _Index = _TOP) -> int:
        return len(self.areas)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if role != _ROLE.DisplayRole:
            return None
        if orientation is Qt.Orientation.Vertical:
            return row_label(_ROWS[section])
        return self.areas[section].label

    def data(self, index: _Index, role: int = 0) -> Any:
        """Return a figure's text, alignment, colour or font."""
        assert self.tally
        figure = self.tally.figure(*self.cell(index))
        if role == _ROLE.DisplayRole:
            return cell_text(figure, len(self.tally.municipalities))
        if role == _ROLE.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == _ROLE.ForegroundRole and _is_flagged(figure):
            return QColor(theme.current().danger)
        if role == _ROLE.FontRole and index.column() == 0:
            return theme.font(bold=True)
        return None


def _first_row(tally: Form4Tally, area: Region) -> int:
    filled = (n for n, row in enumerate(_ROWS) if tally.figure(area.code, row).value is not None)
    return next(filled, len(_ROWS))


def number_text(value: float | None) -> str:
    """Format a figure with separators, or as "unknown" for None."""
    return _("unknown") if value is None else f"{plain(value):,}"


def _is_flagged(figure: Figure) -> bool:
    """Return whether a figure, or any part of a total, needs a look.

    A municipality's column may be far out of sight, so its total carries the mark too.
    """
    return figure.needs_a_look or (isinstance(figure, PrefectureTotal) and bool(figure.doubtful))


def cell_text(figure: Figure, municipalities: int) -> str:
    """Format a figure with its marks, and for a partial total, how many areas it covers."""
    marks = "▲" * _is_flagged(figure) + "＊" * bool(figure.override)
    doubted = _("{amount} unconfirmed").format(amount=number_text(figure.unconfirmed))
    if figure.value is None:
        return marks + doubted * bool(figure.unconfirmed)
    known = len(figure.known) if isinstance(figure, PrefectureTotal) and not figure.is_whole else 0
    part = (
        _(" ({known}/{all})").format(known=known, all=municipalities)
        if 0 < known < municipalities
        else ""
    )
    return marks + number_text(figure.value) + part + f" · {doubted}" * bool(figure.unconfirmed)
