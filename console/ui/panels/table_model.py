"""A layer's subjects as a table."""

import bisect
import heapq
import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from operator import is_not
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QColor, QPaintEvent
from PySide6.QtWidgets import QTableView

from console import times
from console.i18n import _
from console.layers.fields import value_text
from console.layers.subject import Subject
from console.layers.view import LayerView
from console.store.database import batches
from console.text import fold
from console.ui import symbols, theme
from console.ui.widgets import tip

Index = QModelIndex | QPersistentModelIndex
STATE_COLUMN = 1

_RUN = 10_000
# Looking these up through Qt's enums takes longer than all the rest of painting a cell.
_TEXT, _TIP, _ICON, _COLOUR = (
    Qt.ItemDataRole[f"{name}Role"].value
    for name in ("Display", "ToolTip", "Decoration", "Foreground")
)


@dataclass(frozen=True)
class Column:
    heading: str
    text: Callable[[Subject], str]
    value: Callable[[Subject], Any]  # what it sorts by; None is unknown
    has_symbol: bool = False
    is_caution: bool = False


def columns_of(view: LayerView, time: datetime) -> list[Column]:
    def caution(subject: Subject) -> str:
        unplaced = _("Not on the map") if view.layer.drawn and not subject.is_on_the_map else ""
        return _(", ").join(filter(None, [subject.doubts_text, unplaced]))

    def observed(subject: Subject) -> str:
        when = subject.observed
        return (
            f"{times.clock_text(when)} ({times.age_text(when, time)})" if when else value_text(None)
        )

    return [
        Column(_("Name"), lambda each: each.name, lambda each: each.name),
        Column(
            _("State"),
            lambda each: _(each.state.label),
            lambda each: -each.state.severity,
            has_symbol=True,
        ),
        Column(_("Observed"), observed, lambda each: each.observed),
        *(
            Column(_(field.label), field.text, field.value)
            for field in view.layer.fields
            if field.column
        ),
        Column(_("Caution"), caution, lambda each: caution(each) or None, is_caution=True),
    ]


class Order(NamedTuple):
    wanted: str
    by: int
    descending: bool


@dataclass(frozen=True)
class Arrangement:
    view: LayerView
    order: Order
    columns: Sequence[Column]
    rows: list[Subject]
    minute: str  # from which its ages count


def arrange(
    view: LayerView, time: datetime, order: Order, earlier: Arrangement | None
) -> Arrangement:
    """Filtered and sorted. Unknown values come last either way."""
    columns = columns_of(view, time)
    value = columns[order.by if order.by < len(columns) else STATE_COLUMN].value

    def key(subject: Subject) -> tuple[bool, float, str, str, str]:
        found = value(subject)
        return (found is None) != order.descending, *_comparable(found), subject.name, subject.id

    def choose(subjects: Iterable[Subject]) -> list[Subject]:
        return _matching(subjects, view, columns, order.wanted)

    step = -1 if order.descending else 1
    is_alike = earlier and earlier.order == order and earlier.view.layer.kind == view.layer.kind
    before = (earlier.view, earlier.rows[::step]) if earlier and is_alike else None
    return Arrangement(
        view, order, columns, sorted_rows(view, choose, key, before)[::step], times.clock_text(time)
    )


def sorted_rows(
    view: LayerView,
    choose: Callable[[Iterable[Subject]], list[Subject]],
    key: Callable[[Subject], Any],
    before: tuple[LayerView, Sequence[Subject]] | None,
) -> list[Subject]:
    """`before` is an earlier view and the rows that it gave. If little has changed, they are mended."""
    if before and len(changed := view.differences(before[0])) <= len(view.subjects) // 10:
        gone, new = (
            {v.subjects[i] for i in changed if i < len(v.subjects)} for v in (before[0], view)
        )
        rows = list(itertools.filterfalse(gone.__contains__, before[1]))
        for each in choose(new):
            bisect.insort(rows, each, key=key)
        return rows
    # In runs, because one long sort would hold up the UI thread.
    runs = (sorted(run, key=key) for run in batches(choose(view.subjects), _RUN))
    return list(heapq.merge(*runs, key=key))


def _matching(
    subjects: Iterable[Subject], view: LayerView, columns: Sequence[Column], wanted: str
) -> list[Subject]:
    if states := [
        each for each in (*view.layer.states, *view.counts) if _(each.label) == wanted
    ]:  # from the legend
        return [each for each in subjects if each.state in states]
    if not (words := [fold(word) for word in wanted.split()]):
        return list(subjects)
    texts = ((e, fold("|".join([e.id, *(column.text(e) for column in columns)]))) for e in subjects)
    return [each for each, text in texts if all(word in text for word in words)]


def _comparable(value: Any) -> tuple[float, str]:
    if isinstance(value, datetime):
        return value.timestamp(), ""
    return (value, "") if isinstance(value, int | float) else (0, str(value))


class SubjectTable(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.columns: Sequence[Column] = ()
        self.rows: Sequence[Subject] = ()

    def show(self, columns: Sequence[Column], rows: Sequence[Subject]) -> None:
        if [each.heading for each in columns] != [each.heading for each in self.columns]:
            self.beginResetModel()
            self.columns, self.rows = columns, rows
            self.endResetModel()
            return
        # Said as rows that differ, and rows gained or lost at the end, so that few are repainted.
        changed = list(itertools.compress(itertools.count(), map(is_not, rows, self.rows)))
        self.columns, before, after = columns, len(self.rows), len(rows)
        if after > before:
            self.beginInsertRows(QModelIndex(), before, after - 1)
            self.rows = rows
            self.endInsertRows()
        elif after < before:
            self.beginRemoveRows(QModelIndex(), after, before - 1)
            self.rows = rows
            self.endRemoveRows()
        self.rows = rows
        if changed:
            last = self.index(changed[-1], len(columns) - 1)
            self.dataChanged.emit(self.index(changed[0], 0), last)

    def rowCount(self, parent: Index | None = None) -> int:
        return 0 if parent is not None and parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index | None = None) -> int:
        return 0 if parent is not None and parent.isValid() else len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _TEXT) -> Any:
        is_wanted = role == _TEXT and orientation == Qt.Orientation.Horizontal
        return self.columns[section].heading if is_wanted and section < len(self.columns) else None

    def data(self, index: Index, role: int = _TEXT) -> Any:
        if role not in (_TEXT, _TIP, _ICON, _COLOUR) or not index.isValid():
            return None
        subject, column = self.rows[index.row()], self.columns[index.column()]
        if role == _TEXT:
            return column.text(subject)
        if role == _TIP:
            return tip(column.text(subject), subject.doubts_text)
        if role == _ICON:
            return symbols.subject_icon(subject) if column.has_symbol else None
        if column.value(subject) is None:
            return QColor(theme.current().coast)
        return QColor(theme.current().warning) if column.is_caution else None


class SubjectView(QTableView):
    def __init__(self, model: SubjectTable) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setModel(model)
        self.setIconSize(QSize(20, 20))
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(24)
        header = self.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setStretchLastSection(True)
        header.setHighlightSections(False)

    def paintEvent(self, event: QPaintEvent) -> None:
        """Called from here, Qt asks for its hundreds of cells without queueing for Python each time."""
        super().paintEvent(event)

    def dataChanged(self, first: Index, last: Index, roles: Sequence[int] = ()) -> None:
        """Qt repaints everything for a long run of rows, even if none of them is in view."""
        top, bottom = (self.rowViewportPosition(each) for each in (first.row(), last.row()))
        if top < self.viewport().height() and bottom + self.rowHeight(last.row()) > 0:
            super().dataChanged(first, last, roles)
