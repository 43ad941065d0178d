"""A layer's subjects as a table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor

from console import times
from console.i18n import _
from console.layers.fields import value_text
from console.layers.picture import LayerView
from console.layers.subject import Subject
from console.text import fold
from console.ui import symbols, theme
from console.ui.widgets import tip

Index = QModelIndex | QPersistentModelIndex
STATE_COLUMN = 1


@dataclass(frozen=True)
class Column:
    heading: str
    text: Callable[[Subject], str]
    value: Callable[[Subject], Any]  # what it sorts by; None is unknown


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
        Column(_("State"), lambda each: _(each.state.label), lambda each: -each.state.severity),
        Column(_("Observed"), observed, lambda each: each.observed),
        *(
            Column(_(field.label), field.text, field.value)
            for field in view.layer.fields
            if field.column
        ),
        Column(_("Caution"), caution, lambda each: caution(each) or None),
    ]


def arrange(
    view: LayerView, columns: Sequence[Column], wanted: str, by: int, descending: bool
) -> list[Subject]:
    """Filtered and sorted. Unknown values come last either way."""
    words = [fold(word) for word in wanted.split()]
    if states := [each for each in view.counts if _(each.label) == wanted]:  # chosen in the legend
        rows = [each for each in view.subjects if each.state in states]
    elif words:
        texts = (
            fold("|".join([each.id, *(c.text(each) for c in columns)])) for each in view.subjects
        )
        rows = [
            each
            for each, text in zip(view.subjects, texts, strict=True)
            if all(w in text for w in words)
        ]
    else:
        rows = list(view.subjects)
    rows.sort(key=lambda each: (each.name, each.id))
    value = columns[by if by < len(columns) else STATE_COLUMN].value
    known = sorted(
        (each for each in rows if value(each) is not None),
        key=lambda each: _comparable(value(each)),
        reverse=descending,
    )
    return known + [each for each in rows if value(each) is None]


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
        self.beginResetModel()
        self.columns, self.rows = columns, rows
        self.endResetModel()

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.columns)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        is_wanted = orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return self.columns[section].heading if is_wanted and section < len(self.columns) else None

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        subject, column = self.rows[index.row()], self.columns[index.column()]
        if role == Qt.ItemDataRole.DisplayRole:
            return column.text(subject)
        if role == Qt.ItemDataRole.ToolTipRole:
            return tip(column.text(subject))
        if role == Qt.ItemDataRole.DecorationRole and index.column() == STATE_COLUMN:
            return symbols.subject_icon(subject)
        if role == Qt.ItemDataRole.ForegroundRole and column.value(subject) is None:
            return QColor(theme.current().coast)
        if role == Qt.ItemDataRole.ForegroundRole and column is self.columns[-1]:
            return QColor(theme.current().warning)
        return None
