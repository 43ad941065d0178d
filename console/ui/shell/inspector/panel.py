"""The selected subject: its state, age, source, values and history."""

from collections.abc import Iterator

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from console import times
from console.i18n import _
from console.layers.fields import Field, value_text
from console.layers.layer import Layer, LoadContext
from console.layers.records import source_columns
from console.layers.subject import Subject
from console.operations.alerts.alert import Urgency
from console.operations.entry.plan import SlotKind, slots_of
from console.ui.kit import symbols
from console.ui.kit.gallery import Gallery, Photo, read_photos
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.widgets import (
    STRETCH,
    button,
    clear,
    column,
    frame,
    icon_button,
    label,
    row,
    scrolling,
    show_text,
)
from console.ui.kit.workspaces import Workspace
from console.ui.shell.actions import actions_for
from console.ui.shell.inspector.history import HistoryView, PastReport, read_history
from console.ui.shell.inspector.leading import LeadingFigures
from console.ui.shell.inspector.overview import Overview

_ACTIONS_ABOVE_THE_VALUES = 2  # more would push the values out of sight on a small screen


class Inspector(QWidget):
    """The details panel for the selected subject, or an overview if there is none."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._shown: object = None
        self.hint = label(tone="muted", wrap=True)
        self.name, self.state = label(tone="title", wrap=True), label(wrap=True)
        self.age, self.caution = label(tone="muted", wrap=True), label(tone="warning", wrap=True)
        self.alerts = label(tone="danger", wrap=True)
        self._symbol = QLabel()
        self._actions, self._lesser_actions = column(spacing=4), column(spacing=4)
        self._values = QGridLayout()
        self._values.setVerticalSpacing(3)
        for index in range(2):
            self._values.setColumnStretch(index, 1)
        self.history = HistoryView(session)
        self.gallery = Gallery()
        headline = row(self._symbol, self.state)
        headline.setStretch(1, 1)
        title = row(
            self.name, icon_button("close", _("Clear the selection"), lambda: session.select(None))
        )
        self._body = frame(
            column(
                title,
                headline,
                self.age,
                self.alerts,
                self.caution,
                self._actions,
                self.gallery,
                self._values,
                self._lesser_actions,
                self.history,
            )
        )
        self._scroller = scrolling(column(self._body, STRETCH, margin=10))
        self.overview, self.leading = Overview(session), LeadingFigures(session)
        self._idle = frame(column(self.overview, self.leading, self.hint, margin=8))
        self.setLayout(column(self._idle, self._scroller))
        self._job = Job(self)
        self._job.done.connect(lambda result: self._show_past(*result))
        self._job.failed.connect(lambda cause: show_text(self.caution, f"{_('History')}: {cause}"))
        session.selection_changed.connect(self._on_selection)
        session.picture_changed.connect(self._update)
        session.alerts_changed.connect(self._show_alerts)
        self._update()

    def enter(self, workspace: Workspace) -> None:
        """Lead with a workspace's figures."""
        self.leading.enter(workspace)
        self.leading.setVisible(bool(workspace.figures))
        self.overview.setHidden(bool(workspace.figures))

    def _on_selection(self) -> None:
        self.history.hide()
        self.gallery.hide()
        self._shown = None
        self._scroller.verticalScrollBar().setValue(0)
        self._update()

    def _show_alerts(self) -> None:
        """Show its urgent alerts, signed or not, which its own state may give no sign of."""
        subject = self._session.selection
        urgent = (a for a in self._session.all_alerts if a.type.urgency is Urgency.NOW)
        own = (f"⚠ {a.message}" for a in urgent if subject and (a.kind, a.id) == subject.key)
        show_text(self.alerts, "\n".join(own))

    def _update(self) -> None:
        self._show_alerts()
        picture, subject = self._session.picture, self._session.selection
        self._idle.setVisible(subject is None)
        self._scroller.setVisible(subject is not None)
        if not picture or not subject:
            absent = _("What you selected had not been reported at this time.")
            show_text(self.hint, absent if self._session.selected else "")
            self._shown = None
            return
        layer, moment, when = picture.views[subject.kind].layer, picture.moment, subject.observed
        show_text(
            self.age,
            f"{times.clock_text(when)} ({times.age_text(when, moment.time)})" if when else "",
        )
        if self._shown == (subject, moment.is_live):
            return
        self._shown = subject, moment.is_live
        self.name.setText(subject.name)
        self._symbol.setPixmap(symbols.subject_icon(subject).pixmap(26))
        self.state.setText(f"{_(subject.state.label)} · {_(layer.title)}")
        unplaced = (
            _("Its position is unknown, so it is not on the map.")
            if not subject.is_on_the_map and layer.drawn
            else ""
        )
        show_text(self.caution, "\n".join(filter(None, [subject.doubts_text, unplaced])))
        clear(self._actions)
        clear(self._lesser_actions)
        offered = actions_for(self, self._session, subject, self._session.clicked)
        for index, action in enumerate(offered):
            holder = self._actions if index < _ACTIONS_ABOVE_THE_VALUES else self._lesser_actions
            holder.addWidget(made := button(action.text, action.run))
            made.setEnabled(action.is_enabled)
        clear(self._values)
        for index, (name, text, is_known) in enumerate(_lines(layer, subject)):
            self._values.addWidget(
                label(name, "muted", wrap=True), index, 0, Qt.AlignmentFlag.AlignTop
            )
            self._values.addWidget(
                label(text, "" if is_known else "muted", wrap=True),
                index,
                1,
                Qt.AlignmentFlag.AlignTop,
            )
        self._job.submit(lambda: _read_past(layer, moment, subject))

    def _show_past(self, layer: Layer, history: list[PastReport], photos: list[Photo]) -> None:
        if self._shown:
            self.history.show_history(layer, history)
            self.gallery.show_photos(photos)


def _read_past(
    layer: Layer, moment: LoadContext, subject: Subject
) -> tuple[Layer, list[PastReport], list[Photo]]:
    history = read_history(layer, moment, subject)
    return layer, history, read_photos(moment.store, [past.report for past in history])


def _other_fields(layer: Layer, subject: Subject) -> Iterator[tuple[str, Field]]:
    """Yield the form's fields that the layer does not show, each with its section heading."""
    shown = {field.path for field in layer.fields} | {"message/sender"}
    for slot in slots_of(subject.reports[0].type, layer):
        is_plain = slot.sort in (SlotKind.VALUE, SlotKind.VAGUE_TIME) and slot.prop.role in (
            "",
            "precision",
        )
        if is_plain and slot.prop.label and slot.path not in shown:
            yield _(slot.section), slot.field


def _lines(layer: Layer, subject: Subject) -> Iterator[tuple[str, str, bool]]:
    for field in layer.fields:
        if (is_known := field.value(subject) is not None) or field.column:
            yield _(field.label), _breakable(field.text(subject)), is_known
    for section, field in _other_fields(layer, subject):
        if field.value(subject) is not None:
            yield f"{section} {_(field.label)}".strip(), _breakable(field.text(subject)), True
    for heading, value in source_columns(subject):
        yield _breakable(heading), _breakable(value), True
    report = subject.reports[0]
    if sender := subject.values.get("message/sender"):
        yield _("Sender"), sender, True
    yield _("Source"), _breakable(report.source), True
    yield _("Received"), value_text(report.received), True
    yield _("ID"), _breakable(subject.id), True


def _breakable(text: str) -> str:
    """Let long words such as URLs wrap, so that the panel's edge does not cut them off."""
    return " ".join(
        "\u200b".join(word) if len(word) > 18 else word for word in text[:3000].split(" ")
    )
