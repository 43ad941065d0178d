"""The dialogs that close and reopen a road."""

import functools

from PySide6.QtWidgets import QLineEdit, QWidget
from shapely import Point

from console.i18n import _
from console.layers.subject import RED, Subject
from console.operations.roads import closures
from console.ui.kit.dialogs.decision import DecisionDialog, Write
from console.ui.kit.overlay import MapPin, Overlay
from console.ui.kit.session import Session


def close_road(parent: QWidget, session: Session, road: Subject, near: Point) -> None:
    """Open the dialog that closes a road at one spot."""
    reason = QLineEdit()

    def prepare() -> Write:
        return functools.partial(closures.close_road, session.store, road, near, reason.text())

    summary = _("{name} will be closed to all vehicles at this spot, and routes will go round it.")
    dialog = DecisionDialog(
        parent, session, _("Close the road"), summary.format(name=road.name), prepare
    )
    dialog.form.addRow(_("Reason"), reason)
    session.set_overlay("closing", Overlay(pins=(MapPin(near, _("Close the road"), RED),)))
    dialog.finished.connect(lambda: session.set_overlay("closing", None))
    dialog.open()
    dialog.stand_aside()
    reason.setFocus()


def reopen_road(parent: QWidget, session: Session, subject: Subject) -> None:
    """Open the dialog that clears everything that blocks a road there."""
    assert session.picture
    blockers = closures.blockers_with(session.picture, subject)
    lines = [_("Ambulances will be routed through here again. This clears:")]
    lines += [f"• {blocker.name} ({_(blocker.state.label)})" for blocker in blockers]
    write = functools.partial(closures.reopen, session.store, blockers)
    DecisionDialog(parent, session, _("Reopen the road"), "\n".join(lines), lambda: write).open()
