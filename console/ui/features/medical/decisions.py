"""The dialogs that confirm a transfer and record a transport's steps."""

import functools
from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from console.i18n import _
from console.layers.kinds import transport
from console.layers.subject import State, Subject
from console.operations.medical import transfer
from console.operations.medical.capacity import Verdict
from console.operations.medical.transfer import Booking
from console.operations.roads.routers import router_for
from console.routing.router import Router
from console.ui.kit.dialogs.decision import DecisionDialog, Write
from console.ui.kit.session import Session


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
