"""The dialogs that confirm a transfer and record a transport's steps."""

import functools
from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from console.i18n import _
from console.layers.kinds import transport
from console.layers.picture import Picture
from console.layers.subject import State, Subject
from console.operations.medical import fleet, taking_back, transports
from console.operations.medical.ranking import TransferOption
from console.operations.medical.receivers import Receivers
from console.operations.medical.transports import Booking, transport_text
from console.operations.medical.verdict import Verdict
from console.operations.roads.routers import router_for
from console.ui.kit.dialogs.decision import DecisionDialog, Write
from console.ui.kit.session import Session
from console.ui.kit.texts import minutes_text
from console.ui.kit.widgets import tell


def describe(booking: Booking, option: TransferOption) -> str:
    """Return who goes where, and all that speaks for and against it, for staff to confirm."""
    receiver = option.receiver
    who = _("{count} patient(s)").format(count=booking.patients)
    lines = [
        f"{booking.origin.name} → {receiver.name}  {minutes_text(option.travel)}",
        _(", ").join(filter(None, (who, booking.demand.text))),
        *(f"• {reason.text}" for reason in option.reasons),
    ]
    if receiver.telephone:
        lines.append(f"{_('Telephone')}: {receiver.telephone}")
    if option.verdict is Verdict.UNCONFIRMED and not option.is_able:
        lines.append(
            _("This hospital is unconfirmed. Record the transfer only after speaking to it.")
        )
    if option.travel and option.travel.risky:
        lines.append(_("Recording this accepts the risk of that road. Tell the crew."))
    return "\n".join(lines)


def describe_all(picture: Picture, slowdown: float, bookings: Sequence[Booking]) -> str:
    """Judge and describe bookings that travel the same way. Call it off the UI thread."""
    router = router_for(picture, slowdown)
    receivers = Receivers.of(
        picture, [booking.replaces for booking in bookings if booking.replaces]
    )
    options = (transports.assess(picture, router, b, receivers[b.receiver_id]) for b in bookings)
    lines = (line for text in map(describe, bookings, options) for line in text.splitlines())
    return "\n".join(dict.fromkeys(lines))  # the groups share most remarks


def confirming(session: Session, *bookings: Booking) -> Write:
    """Return the write that confirms bookings on the newest roads.

    A road may have closed while the dialog stood open.
    """
    picture, slowdown = session.picture, session.settings.slowdown
    assert picture
    return lambda name: transports.confirm(picture, router_for(picture, slowdown), bookings, name)


def advance(parent: QWidget, session: Session, trip: Subject, step: State) -> None:
    """Open the dialog that records a transport's next step."""
    load = [trip]
    if session.picture and step is not transport.CANCELLED:
        load = transports.travelling_with(trip, session.picture.subjects("transport"))
    lines = [transport_text(member) for member in load]
    lines += [
        f"⚠ {alert.message}" for alert in session.all_alerts if (alert.kind, alert.id) == trip.key
    ]
    if trip.state is transport.PICKED_UP and step is transport.CANCELLED:
        lines.append(_("Anyone recorded as on board will be back at the start."))
    title = _("Transport: {step}").format(step=_(step.label))
    if step is transport.PICKED_UP:
        from console.ui.features.medical.pick_up_dialog import PickUpDialog  # slow to load

        PickUpDialog(parent, session, title, "\n".join(lines), trip).open()
        return
    write = functools.partial(transports.advance, session.store, trip.id, step)
    DecisionDialog(parent, session, title, "\n".join(lines), lambda: write).open()


def take_back(parent: QWidget, session: Session, trip: Subject) -> None:
    """Open the dialog that takes back a load's pick-up or arrival."""
    assert session.picture
    load = transports.travelling_with(trip, session.picture.subjects("transport"))
    lines = [*map(transport_text, load), _("Only for a mistake. The load goes back one step.")]
    title = _("Take back “{step}”").format(step=_(trip.state.label))
    write = functools.partial(taking_back.take_back, session.store, trip)
    DecisionDialog(parent, session, title, "\n".join(lines), lambda: write).open()


def set_flying(parent: QWidget, session: Session, *, can_fly: bool) -> None:
    """Open the dialog that grounds every helicopter, or puts them all back in service."""
    helicopters = [
        vehicle
        for vehicle in (session.picture.subjects("ambulance") if session.picture else ())
        if fleet.class_of(vehicle).flies and fleet.is_in_service(vehicle) != can_fly
    ]
    if not helicopters:
        tell(
            parent,
            _("No helicopter is grounded.") if can_fly else _("No helicopter is in service."),
        )
        return
    title = _("Let the helicopters fly") if can_fly else _("Ground the helicopters")
    names = "\n".join(f"• {helicopter.name}" for helicopter in helicopters)
    write = functools.partial(fleet.set_flying, session.store, helicopters, can_fly=can_fly)
    DecisionDialog(parent, session, title, names, lambda: write).open()
