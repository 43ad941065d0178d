"""Giving a call an owner, closing it, opening it again, and parting it from another."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from PySide6.QtWidgets import QLineEdit, QWidget

from console.errors import HonbuError
from console.i18n import _
from console.layers.kinds import call
from console.layers.subject import Subject
from console.operations.entry.recording import signed
from console.ui.kit.dialogs.decision import DecisionDialog, Write
from console.ui.kit.drop_down import ChoiceBox
from console.ui.kit.session import ContextAction, Session
from console.ui.kit.widgets import label


def actions_on(parent: QWidget, session: Session, subject: Subject) -> Iterator[ContextAction]:
    """Yield the steps that a call can take from its present state."""
    steps: dict[str, Callable[[QWidget, Session, Subject], None]] = {_("Open it again…"): _reopen}
    if subject.state in call.OPEN_STATES:
        owning = _("Hand it over…") if "owner" in subject.values else _("Give it an owner…")
        steps = {owning: _own, _("Close the call…"): _close}
    elif subject.state is call.REPEAT:
        steps = {_("It is a different event…"): _separate}
    for text, step in steps.items():
        run = partial(step, parent, session, subject)
        yield ContextAction(text, run, session.is_live, is_primary=True)


def describe(subject: Subject) -> str:
    """Return a call's incident, address and words, for staff's eyes."""
    place = subject.values.get("place/address", "")
    return f"{subject.name} {place}\n{subject.values.get('words', '')}".strip()


def _own(parent: QWidget, session: Session, subject: Subject) -> None:
    owner = QLineEdit(session.settings.operator, placeholderText=_("A person or a unit"))

    def changes() -> dict[str, Any]:
        if not owner.text().strip():
            raise HonbuError(_("Say who owns it."))
        return {"owner": owner.text().strip()}

    dialog = _dialog(parent, session, subject, _("Who owns this call?"), changes)
    dialog.form.addRow(label(_("Owned by")), owner)
    dialog.open()
    owner.setFocus()
    owner.selectAll()


def _close(parent: QWidget, session: Session, subject: Subject) -> None:
    endings = subject.reports[0].type.find("ending").choices
    is_rescue = call.has_people(subject.values, "trapped")
    ending = ChoiceBox({k: _(text) for k, text in endings.items()}, None if is_rescue else "done")
    outcome = QLineEdit()

    def changes() -> dict[str, Any]:
        if ending.value() is None:
            ending.setFocus()
            raise HonbuError(_("Say how it ended."))
        return {"ending": ending.value(), "outcome": outcome.text().strip() or None}

    dialog = _dialog(parent, session, subject, _("Close the call"), changes)
    dialog.form.addRow(label(_("How it ended")), ending)
    dialog.form.addRow(label(_("What was done")), outcome)
    if is_rescue:
        caution = _("Close it only when the rescue is over: they then no longer count as waiting.")
        dialog.form.addRow(label(caution, "warning", wrap=True))
    if call.has_people(subject.values, "unaccounted"):
        caution = _("Those not yet reached still count. If they are found, amend the call first.")
        dialog.form.addRow(label(caution, "warning", wrap=True))
    remark = _("A false call's reports are withdrawn, unless they have been confirmed.")
    dialog.form.addRow(label(remark, "muted", wrap=True))
    dialog.open()
    ending.setFocus()


def _reopen(parent: QWidget, session: Session, subject: Subject) -> None:
    changes = {"ending": None, "owner": None}
    _dialog(parent, session, subject, _("Open the call again"), lambda: dict(changes)).open()


def _separate(parent: QWidget, session: Session, subject: Subject) -> None:
    title = _("Deal with this call on its own")
    dialog = _dialog(parent, session, subject, title, lambda: {"repeats": None})
    caution = _("It may have changed the head counts or position of the earlier call. Check them.")
    dialog.form.addRow(label(caution, "warning", wrap=True))
    dialog.open()


def _dialog(
    parent: QWidget,
    session: Session,
    subject: Subject,
    title: str,
    changes: Callable[[], dict[str, Any]],
) -> DecisionDialog:
    from console.operations.calls.taking import CallRecorder

    def prepare() -> Write:
        assert session.picture
        moment, changed = session.picture.moment, changes()

        def write(operator: str) -> None:
            with signed(moment.store, operator) as writer:
                CallRecorder(moment, writer, operator).change(subject.id, changed)

        return write

    return DecisionDialog(parent, session, title, describe(subject), prepare)
