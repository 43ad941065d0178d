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
from console.ui.kit import symbols, theme
from console.ui.kit.widgets import tip

Index = QModelIndex | QPersistentModelIndex
STATE_COLUMN = 1

_RUN = 10_000
# Looking these up through Qt's enums takes longer than all the rest of painting a cell.
_TEXT, _TIP, _ICON, _COLOUR = (
    Qt.ItemDataRole[f"{name}Role"].value
    for name in ("Display", "ToolTip", "Decoration", "Foreground")
)


@dataclass(frozen=True)
class TableColumn:
    """One column of the table: its heading, its text, and what it sorts by."""

    heading: str
    text: Callable[[Subject], str]
    value: Callable[[Subject], Any]  # what it sorts by; None is unknown
    has_symbol: bool = False
    is_caution: bool = False


def columns_of(view: LayerView, time: datetime) -> list[TableColumn]:
    """Return a layer's columns, with ages counted back from `time`."""

    def caution(subject: Subject) -> str:
        unplaced = _("Not on the map") if view.layer.drawn and not subject.is_on_the_map else ""
        return _(", ").join(filter(None, [subject.doubts_text, unplaced]))

    def observed(subject: Subject) -> str:
        when = subject.observed
        return (
            f"{times.clock_text(when)} ({times.age_text(when, time)})" if when else value_text(None)
        )

    return [
        TableColumn(_("Name"), lambda subject: subject.name, lambda subject: subject.name),
        TableColumn(
            _("State"),
            lambda subject: _(subject.state.label),
            lambda subject: -subject.state.severity,
            has_symbol=True,
        ),
        TableColumn(_("Observed"), observed, lambda subject: subject.observed),
        *(
            TableColumn(_(field.label), field.text, field.value)
            for field in view.layer.fields
            if field.column
        ),
        TableColumn(
            _("Caution"), caution, lambda subject: caution(subject) or None, is_caution=True
        ),
    ]


class TableOrder(NamedTuple):
    """The filter text and the sort order that staff chose."""

    wanted: str
    by: int
    descending: bool


@dataclass(frozen=True)
class Arrangement:
    """A layer's rows once they are filtered and sorted."""

    view: LayerView
    order: TableOrder
    columns: Sequence[TableColumn]
    rows: list[Subject]
    minute: str  # from which its ages count


def arrange(
    view: LayerView, time: datetime, order: TableOrder, earlier: Arrangement | None
) -> Arrangement:
    """Filter and sort a layer's subjects, with unknown values last in either direction."""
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
    """Return the subjects that `choose` keeps, sorted by `key`.

    `before` is an earlier view and the rows that it gave. If little has changed, those rows are
    updated instead of sorting again.
    """
    if before and len(changed := view.differences(before[0])) <= len(view.subjects) // 10:
        gone, new = (
            {version.subjects[index] for index in changed if index < len(version.subjects)}
            for version in (before[0], view)
        )
        rows = list(itertools.filterfalse(gone.__contains__, before[1]))
        for subject in choose(new):
            bisect.insort(rows, subject, key=key)
        return rows
    # In runs, because one long sort would hold up the UI thread.
    runs = (sorted(run, key=key) for run in batches(choose(view.subjects), _RUN))
    return list(heapq.merge(*runs, key=key))


def _matching(
    subjects: Iterable[Subject], view: LayerView, columns: Sequence[TableColumn], wanted: str
) -> list[Subject]:
    if states := [
        state for state in (*view.layer.states, *view.counts) if _(state.label) == wanted
    ]:  # from the legend
        return [subject for subject in subjects if subject.state in states]
    if not (words := [fold(word) for word in wanted.split()]):
        return list(subjects)
    texts = (
        (subject, fold("|".join([subject.id, *(column.text(subject) for column in columns)])))
        for subject in subjects
    )
    return [subject for subject, text in texts if all(word in text for word in words)]


def _comparable(value: Any) -> tuple[float, str]:
    if isinstance(value, datetime):
        return value.timestamp(), ""
    return (value, "") if isinstance(value, int | float) else (0, str(value))


class SubjectTable(QAbstractTableModel):
    """The Qt model of a table with a row for each subject."""

    def __init__(self) -> None:
        super().__init__()
        self.columns: Sequence[TableColumn] = ()
        self.rows: Sequence[Subject] = ()

    def show(self, columns: Sequence[TableColumn], rows: Sequence[Subject]) -> None:
        """Replace the contents, telling views only about the rows that changed."""
        if [column.heading for column in columns] != [column.heading for column in self.columns]:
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
        """Return a cell's text, tool tip, icon or colour."""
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
    """The Qt view of a `SubjectTable`, tuned for very many rows."""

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
        """Paint from Python, so that Qt does not wait for the GIL at each of hundreds of cells."""
        super().paintEvent(event)

    def dataChanged(self, first: Index, last: Index, roles: Sequence[int] = ()) -> None:
        """Repaint only if a changed row is in view, which Qt does not check for a long run."""
        top, bottom = (self.rowViewportPosition(row) for row in (first.row(), last.row()))
        if top < self.viewport().height() and bottom + self.rowHeight(last.row()) > 0:
            super().dataChanged(first, last, roles)
