"""The small decisions: closing and reopening a road, and a transport's steps."""

import functools
from collections.abc import Callable

from PySide6.QtWidgets import QLineEdit, QWidget
from shapely import Point

from console.i18n import _
from console.layers.kinds import transport
from console.layers.subject import RED, State, Subject
from console.operations import closures, transfer
from console.operations.capacity import Verdict
from console.operations.roads import router_for
from console.operations.transfer import Booking
from console.routing.router import Router
from console.ui.dialogs.decision import DecisionDialog, Write
from console.ui.map.overlay import Overlay, Pin
from console.ui.session import Session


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
    session.set_overlay("closing", Overlay(pins=(Pin(near, _("Close the road"), RED),)))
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


def describe(booking: Booking) -> str:
    """Return a booking's route and reasons, for staff to confirm."""
    option = booking.option
    lines = [
        f"{booking.origin.name} → {option.hospital.name}",
        *(f"• {reason.text}" for reason in option.reasons),
    ]
    if option.verdict is Verdict.UNCONFIRMED:
        lines.append(
            _("This hospital is unconfirmed. Record the transfer only after speaking to it.")
        )
    return "\n".join(lines)


def on_newest_roads(session: Session, confirm: Callable[[str, Router], object]) -> Write:
    """Return a write that confirms with a router for the newest picture.

    A road may have closed while the dialog stood open.
    """
    picture, slowdown = session.picture, session.settings.slowdown
    assert picture
    return lambda operator: confirm(operator, router_for(picture, slowdown))


def confirm_transfer(parent: QWidget, session: Session, booking: Booking) -> None:
    """Open the dialog that confirms a transfer and holds a bed."""
    write = functools.partial(transfer.confirm, session.store, [booking])
    DecisionDialog(
        parent,
        session,
        _("Confirm the transfer and hold a bed"),
        describe(booking),
        lambda: on_newest_roads(session, write),
    ).open()


def advance(parent: QWidget, session: Session, trip: Subject, step: State) -> None:
    """Open the dialog that records a transport's next step."""
    write = functools.partial(transfer.advance, session.store, trip.id, step)
    summary = (
        f"{trip.values.get('patientId', '')} {trip.name} → {trip.values['hospitalName']}".strip()
    )
    if trip.state is transport.PICKED_UP and step is transport.CANCELLED:
        summary += "\n" + _("The patient is recorded as on board, and will be back at the start.")
    DecisionDialog(
        parent, session, _("Transport: {step}").format(step=_(step.label)), summary, lambda: write
    ).open()
