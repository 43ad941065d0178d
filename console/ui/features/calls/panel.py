"""The list of calls, with those that nobody has taken in hand first."""

from collections import Counter

from PySide6.QtCore import Signal
from PySide6.QtGui import QColor, QShowEvent
from PySide6.QtWidgets import QHeaderView, QTreeWidgetItem, QWidget

from console import times
from console.i18n import _
from console.layers.kinds import call
from console.layers.subject import Subject
from console.layers.view import LayerView
from console.ui.kit import symbols, theme
from console.ui.kit.session import Session
from console.ui.kit.widgets import (
    STRETCH,
    button,
    check_box,
    clear,
    column,
    label,
    listing,
    row,
    tip,
)

_MOST_LISTED = 500
_WORDS_COLUMN, _WIDEST_COLUMN = 4, 200


class CallsPanel(QWidget):
    """The open calls, the most pressing and then the longest waiting first."""

    counted = Signal(int)  # the calls that have no owner

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._view: LayerView | None = None
        self.listed: list[Subject] = []
        self.rows = listing(
            _("State"),
            _("Taken at"),
            _("Place"),
            _("People harmed"),
            _("What they say"),
            _("Owned by"),
        )
        self.rows.header().setStretchLastSection(False)
        self.rows.header().setSectionResizeMode(_WORDS_COLUMN, QHeaderView.ResizeMode.Stretch)
        self.count = label(tone="muted")
        self.with_closed = check_box(_("Closed ones too"), False)
        self._actions = row()
        self._offered: object = None
        commands = row(self._actions, self.count, STRETCH, self.with_closed, margin=4)
        commands.addStrut(30)  # or the list would jump when a choice brings buttons
        self.setLayout(column(commands, self.rows, spacing=0))
        self.setFocusProxy(self.rows)
        self.with_closed.toggled.connect(self._list)
        self.rows.itemSelectionChanged.connect(self._on_choice)
        self.rows.itemActivated.connect(lambda: self._on_choice(zoom=True))
        session.picture_changed.connect(self._on_picture)
        session.selection_changed.connect(self._mark_selection)

    def showEvent(self, event: QShowEvent) -> None:
        self._list()

    def _on_picture(self) -> None:
        assert self._session.picture
        if (view := self._session.picture.views["call"]) is not self._view:
            self._view = view
            self.counted.emit(view.counts[call.RESCUE] + view.counts[call.WAITING])
            self._list()
        self._mark_selection()

    def _list(self) -> None:
        if not (self._view and self.isVisible()):
            return
        every = self._view.subjects
        calls = [c for c in every if c.state in call.OPEN_STATES or self.with_closed.isChecked()]
        self.listed = sorted(calls, key=_pressing_first)[:_MOST_LISTED]
        repeats = Counter(c.values.get("repeats") for c in every)
        position = self.rows.verticalScrollBar().value()
        self.rows.blockSignals(True)
        self.rows.clear()
        self.rows.addTopLevelItems([_item(c, repeats[c.id]) for c in self.listed])
        self.rows.blockSignals(False)
        for index in set(range(self.rows.columnCount())) - {_WORDS_COLUMN}:
            self.rows.resizeColumnToContents(index)
            self.rows.setColumnWidth(index, min(self.rows.columnWidth(index) + 8, _WIDEST_COLUMN))
        self.rows.verticalScrollBar().setValue(position)
        counted = _("{shown:,} of {total:,}").format(shown=len(self.listed), total=len(every))
        self.count.setText(counted if calls else _("No call is open. F2 takes one."))
        self._mark_selection()

    def _on_choice(self, *, zoom: bool = False) -> None:
        for item in self.rows.selectedItems():
            self._session.reveal(self.listed[self.rows.indexOfTopLevelItem(item)], zoom=zoom)

    def _mark_selection(self) -> None:
        """Mark the selected call, and offer its actions."""
        session = self._session
        chosen = next((c for c in self.listed if c.key == session.selected), None)
        self.rows.blockSignals(True)
        self.rows.setCurrentIndex(
            self.rows.model().index(self.listed.index(chosen) if chosen else -1, 0)
        )
        self.rows.blockSignals(False)
        offered = chosen and (chosen.reports, session.is_live)
        if offered != self._offered:  # a button must not be replaced under the pointer
            self._offered = offered
            clear(self._actions)
            actions = (a for offer in session.offers for a in offer(chosen)) if chosen else ()
            for action in (a for a in actions if a.is_primary or a.is_follow_up):
                self._actions.addWidget(made := button(action.text, action.run))
                made.setEnabled(action.is_enabled)


def _pressing_first(subject: Subject) -> tuple[int, float]:
    taken = call.taken_at(subject).timestamp()
    return -subject.state.severity, taken if subject.state in call.OPEN_STATES else -taken


def _item(subject: Subject, repeats: int) -> QTreeWidgetItem:
    values, properties = subject.values, subject.reports[0].type.properties
    people = (
        f"{_(properties[path].label)} {values[path]}"
        for path in ("trapped", "injured", "unaccounted")
        if call.has_people(values, path)
    )
    again = _("{count} calls").format(count=repeats + 1) if repeats else ""
    said = (values.get(path, "") for path in ("words", call.FURTHER_CALLS))
    texts = [
        _(subject.state.label),
        times.clock_text(call.taken_at(subject))[5:],
        values.get("place/address")
        or (_("Marked on the map") if subject.geometry else _("Place unknown")),
        _(", ").join(people),
        " · ".join(filter(None, (subject.name, again, *(" ".join(s.split()) for s in said)))),
        values.get("owner", ""),
    ]
    item = QTreeWidgetItem(texts)
    item.setIcon(0, symbols.subject_icon(subject))
    for index, text in enumerate(texts):
        item.setToolTip(index, tip(text))
        if subject.state not in call.OPEN_STATES:
            item.setForeground(index, QColor(theme.current().muted))
    if subject.state is call.RESCUE:
        item.setForeground(0, QColor(theme.current().danger))
    return item
