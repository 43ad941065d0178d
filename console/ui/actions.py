"""What staff can do with a subject or a spot. The inspector and the map's menu both offer these."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget
from shapely import Point

from console.i18n import N_, _
from console.layers.kinds import transport
from console.layers.subject import Subject
from console.operations import closures, evacuation, transfer
from console.operations.entry.plan import can_follow_up, has_form
from console.operations.places import Origin, position_of
from console.operations.recording import can_withdraw
from console.ui.dialogs import decisions, withdrawal
from console.ui.dialogs.evacuation import EvacuationDialog
from console.ui.forms import open_form
from console.ui.forms.chooser import choose_kind
from console.ui.session import Action, Session

STEP_TEXTS = {
    transport.PICKED_UP: N_("Mark picked up…"),
    transport.ARRIVED: N_("Mark arrived…"),
    transport.CANCELLED: N_("Cancel the transport…"),
}


def actions_for(
    parent: QWidget, session: Session, subject: Subject, clicked: Point | None
) -> Iterator[Action]:
    """Yield what staff can do with a subject.

    `clicked` is where on the map it was selected, which places a closure along a road.
    """
    live, point = session.is_live, clicked or position_of(subject)
    if subject.kind in ("hospital", "aid-station") and subject.geometry:
        yield Action(
            _("Find a hospital from here"),
            lambda: session.transfer_requested.emit(Origin.of(subject)),
        )
        if evacuation.has_patients_to_send(subject):
            yield Action(
                _("Plan its evacuation…"), lambda: EvacuationDialog(parent, session, subject).open()
            )
    if subject.kind == "bulletin":
        yield Action(
            _("Areas, and who is inside"), lambda: session.bulletin_requested.emit(subject.id)
        )
    if subject.kind == "road" and point:
        yield Action(
            _("Close this road…"),
            lambda: decisions.close_road(parent, session, subject, point),
            live,
        )
    if subject.state in closures.BLOCKING:
        yield Action(
            _("Reopen this road…"), lambda: decisions.reopen_road(parent, session, subject), live
        )
    if subject.kind == "aid-station":
        yield Action(
            _("Add a patient…"),
            lambda: open_form(parent, session, "patient", given={"stationId": subject.id}),
            live,
        )
    if follow_up := follow_up_of(parent, session, subject):
        yield follow_up
    for step in transfer.next_steps(subject):
        yield Action(
            _(STEP_TEXTS[step]),
            partial(decisions.advance, parent, session, subject, step),
            live,
        )
    for offer in session.offers:
        yield from offer(subject)
    if can_withdraw(subject.kind):
        yield Action(
            _("Withdraw the latest report…"),
            lambda: withdrawal.withdraw(parent, session, subject.reports[0]),
            live,
        )


def follow_up_of(parent: QWidget, session: Session, subject: Subject) -> Action | None:
    """Return the action that opens a follow-up form for a subject, if its kind has one."""
    feature_type = subject.reports[0].type
    if not (has_form(feature_type) and can_follow_up(feature_type)):
        return None
    text = _("Enter its status…") if subject.kind == "hospital" else _("Report a change…")
    return Action(text, lambda: open_form(parent, session, subject.kind, subject), session.is_live)


def actions_at(parent: QWidget, session: Session, point: Point) -> Iterator[Action]:
    """Yield what staff can do at a spot on the map."""
    if not session.picture:
        return
    here = Origin.at(session.picture, point)
    yield Action(_("Find a hospital from this spot"), lambda: session.transfer_requested.emit(here))
    yield Action(_("Route from here"), lambda: session.route_requested.emit(here, None))
    yield Action(_("Route to here"), lambda: session.route_requested.emit(None, here))
    yield Action(
        _("Report something here…"), lambda: choose_kind(parent, session, point), session.is_live
    )
    place = {"place/geometry": point}
    yield Action(
        _("Open an aid station here…"),
        lambda: open_form(parent, session, "aid-station", given=place),
        session.is_live,
    )
    yield Action(
        _("Copy the coordinates"),
        lambda: QGuiApplication.clipboard().setText(f"{point.x:.5f},{point.y:.5f}"),
    )
