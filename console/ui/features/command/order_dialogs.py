"""Issuing an instruction to several recipients, and recording what they answer."""

import functools
import re
from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QLineEdit, QListWidget, QListWidgetItem, QWidget

from console.errors import HonbuError
from console.i18n import N_, _
from console.layers.bases.orders import Order
from console.layers.kinds import response
from console.layers.subject import Subject
from console.misp.audience import PERMITTED
from console.misp.catalogue import built_in
from console.operations.command import orders
from console.operations.places.origins import position_of
from console.ui.kit.dialogs.decision import DecisionDialog, Write
from console.ui.kit.session import Session

_ALLOWED = {
    0: N_("No deadline"),
    15: N_("In 15 minutes"),
    30: N_("In 30 minutes"),
    60: N_("In 1 hour"),
    180: N_("In 3 hours"),
    360: N_("In 6 hours"),
    1440: N_("In 24 hours"),
}


class NameChecklist(QListWidget):
    """A short list of names with check boxes."""

    def __init__(self, names: Iterable[str], ticked: Sequence[str] = ()) -> None:
        super().__init__()
        for name in names:
            state = Qt.CheckState.Checked if name in ticked else Qt.CheckState.Unchecked
            QListWidgetItem(name, self).setCheckState(state)
        self.setCurrentRow(0)
        self.setFixedHeight(min(self.count(), 6) * self.sizeHintForRow(0) + 6)

    def ticked(self) -> list[str]:
        """Return the names that are checked."""
        items = map(self.item, range(self.count()))
        return [item.text() for item in items if item.checkState() is Qt.CheckState.Checked]


class InstructionDialog(DecisionDialog):
    """The dialog that issues an instruction, optionally about one subject."""

    def __init__(self, parent: QWidget, session: Session, about: Subject | None = None) -> None:
        super().__init__(parent, session, _("Issue an instruction"), about.name if about else "")
        self._about = about
        self.title, self.content, self.others = QLineEdit(), QLineEdit(), QLineEdit()
        self.others.setPlaceholderText(_("Separate several with commas"))
        self.recipients = NameChecklist(
            orders.known_recipients(session.picture) if session.picture else ()
        )
        self.sort = _choices("instruction", "instructionType", "指示")
        self.importance = _choices("instruction", "importance", "通常")
        self.due = QComboBox()
        for minutes, text in _ALLOWED.items():
            self.due.addItem(_(text), minutes)
        self.form.addRow(_("What is to be done"), self.title)
        self.form.addRow(_("More detail"), self.content)
        if self.recipients.count():
            self.form.addRow(_("Recipients"), self.recipients)
        self.form.addRow(
            _("Other recipients") if self.recipients.count() else _("Recipients"), self.others
        )
        self.form.addRow(_("Deadline"), self.due)
        self.form.addRow(_label("instruction", "instructionType"), self.sort)
        self.form.addRow(_label("instruction", "importance"), self.importance)
        self.title.setFocus()

    def prepare(self) -> Write:
        """Return the write that issues the instruction to the chosen recipients."""
        values: dict[str, Any] = {
            "title": _typed(self.title),
            "content": _typed(self.content),
            "instructionType": self.sort.currentData(),
            "importance": self.importance.currentData(),
        }
        if about := self._about:
            values |= {"areaName": about.name, "geometry": position_of(about)}
            values[PERMITTED] = about.values.get(PERMITTED)
        names = [*self.recipients.ticked(), *re.split("[,、，]", self.others.text())]
        within = timedelta(minutes=self.due.currentData()) or None
        return functools.partial(orders.instruct, self.session.store, values, names, within)


class ResponseDialog(DecisionDialog):
    """The dialog that records what recipients answered to an order."""

    def __init__(self, parent: QWidget, session: Session, order: Order, by: str = "") -> None:
        super().__init__(parent, session, _("Record a response"), order.name)
        self._order = order
        names = [status.recipient for status in order.standings]
        self.recipients = NameChecklist(names, [by] if len(names) > 1 else names)
        self.response = QComboBox()
        for value, state in response.BY_RESPONSE.items():
            self.response.addItem(_(state.label), value)
        self.content, self.responsible, self.staff = QLineEdit(), QLineEdit(), QLineEdit()
        editors = {
            "respondingBody": self.recipients,
            "responseType": self.response,
            "content": self.content,
            "responsible": self.responsible,
            "staff": self.staff,
        }
        for path, editor in editors.items():
            self.form.addRow(_label("response", path), editor)
        (self.response if self.recipients.ticked() else self.recipients).setFocus()

    def prepare(self) -> Write:
        """Check the staff count, and return the write that records the response."""
        from console.importers.mapping import (
            cells,  # it brings in every importer, which slows the start
        )

        staff = _typed(self.staff)
        count = None if staff is None else cells.whole_number(staff)
        if count is not None and count < 0:
            raise HonbuError(_("“{text}” is less than zero").format(text=staff))
        values = {
            "responseType": self.response.currentData(),
            "content": _typed(self.content),
            "responsible": _typed(self.responsible),
            "staff": count,
        }
        store, names = self.session.store, self.recipients.ticked()
        return functools.partial(orders.respond, store, self._order, names, values)


def close_order(parent: QWidget, session: Session, order: Order) -> None:
    """Ask staff to confirm that no more responses to an order are awaited."""
    summary = _("No more responses to “{name}” will be awaited. This does not lift or cancel it.")
    write = functools.partial(orders.close, session.store, order)
    title = _("Stop waiting for responses")
    DecisionDialog(parent, session, title, summary.format(name=order.name), lambda: write).open()


def _choices(kind: str, path: str, chosen: str) -> QComboBox:
    box = QComboBox()
    for value, text in built_in(kind).find(path).choices.items():
        box.addItem(_(text), value)
    box.setCurrentIndex(box.findData(chosen))
    return box


def _label(kind: str, path: str) -> str:
    return _(built_in(kind).find(path).label)


def _typed(editor: QLineEdit) -> str | None:
    return editor.text().strip() or None
