"""Hospitals and patients: transfers, evacuation and ambulance dispatch."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtWidgets import QWidget

from console.i18n import N_, _
from console.layers.kinds import transport
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.operations.medical import transports
from console.operations.medical.schedule import open_transports
from console.operations.medical.taking_back import can_take_back
from console.operations.places.origins import Origin
from console.ui.features import Host
from console.ui.features.medical import decisions
from console.ui.features.medical.destination_dialog import redirect
from console.ui.features.medical.route_overlay import RouteOverlay
from console.ui.features.medical.teams_panel import TeamsPanel, release_team, send_team
from console.ui.features.medical.transfer_panel import TransferPanel
from console.ui.forms import open_form
from console.ui.forms.chooser import choose_hospital
from console.ui.kit import workspaces
from console.ui.kit.deferred_panel import DeferredPanel
from console.ui.kit.menus import add_action
from console.ui.kit.session import ContextAction, Session

_ORIGINS = set(transport.MEDICAL_PLACES) - {"heliport"}
_STEP_TEXTS = {
    transport.PICKED_UP: N_("Mark on board…"),
    transport.ARRIVED: N_("Mark arrived…"),
    transport.CANCELLED: N_("Cancel the transport…"),
}


def install(host: Host) -> None:
    """Add the transfer and dispatch panels, and their forms and actions, to the window."""
    session, menu = host.session, host.menus.report
    host.add_side_panel(
        panel := TransferPanel(session), _("Transfer"), workspace=workspaces.MEDICAL
    )
    dispatch = DeferredPanel("dispatch", partial(_dispatch_panel, session))
    host.add_bottom_panel(dispatch, _("Dispatch"), workspace=workspaces.MEDICAL, wide=True)
    add_action(menu, _("Hospital status…"), partial(choose_hospital, host.widget, session))
    add_action(menu, _("Patient…"), partial(open_form, host.widget, session, "patient"), "Ctrl+N")
    helicopters = menu.addMenu(_("Helicopters"))
    for text, can_fly in ((_("Ground them all…"), False), (_("Let them all fly…"), True)):
        add_action(
            helicopters, text, partial(decisions.set_flying, host.widget, session, can_fly=can_fly)
        )
    RouteOverlay(host.widget, session)
    session.transfer_requested.connect(lambda: host.show_panel(panel))
    session.offers.append(partial(_offers, host))
    session.spot_offers.append(partial(_spot_offers, host))


def _dispatch_panel(session: Session) -> QWidget:
    from console.ui.features.medical.dispatch.panel import DispatchPanel

    return DispatchPanel(session)


def install_teams(host: Host) -> None:
    """Add the panel of teams, and the actions that assign and release one."""
    page = DeferredPanel("teams", partial(TeamsPanel, host.session))
    host.add_bottom_panel(page, _("Field teams"), workspace=workspaces.MEDICAL)
    host.session.offers.append(partial(_team_offers, host))


def _team_offers(host: Host, subject: Subject) -> Iterator[ContextAction]:
    parent, session = host.widget, host.session
    if subject.kind in _ORIGINS:
        send = partial(send_team, parent, session, subject)
        yield ContextAction(_("Send a team here…"), send, session.is_live)
    if subject.kind == "team" and "assignedTo" in subject.values:
        release = partial(release_team, parent, session, subject)
        yield ContextAction(_("Release the team…"), release, session.is_live)


def _offers(host: Host, subject: Subject) -> Iterator[ContextAction]:
    parent, session = host.widget, host.session
    if subject.kind in transport.RECEIVER_KINDS and _is_a_destination(session.picture, subject):
        show = partial(session.table_requested.emit, "transport", subject.name)
        yield ContextAction(_("Show the transports bound here"), show)
    if subject.kind in _ORIGINS and subject.geometry:
        yield ContextAction(
            _("Find a hospital from here"),
            lambda: session.transfer_requested.emit(Origin.of(subject)),
            is_primary=True,
        )
    if subject.kind == "aid-station":
        add = partial(open_form, parent, session, "patient", given={"stationId": subject.id})
        yield ContextAction(_("Add a patient…"), add, session.is_live, is_primary=True)
    if transports.next_steps(subject):
        change = partial(redirect, parent, session, subject)
        yield ContextAction(_("Change destination or route…"), change, session.is_live)
    for step in transports.next_steps(subject):
        advance = partial(decisions.advance, parent, session, subject, step)
        yield ContextAction(_(_STEP_TEXTS[step]), advance, session.is_live)
    if trip := next(filter(can_take_back, _transports_of(session.picture, subject)), None):
        undo = partial(decisions.take_back, parent, session, trip)
        yield ContextAction(_("Take back…"), undo, session.is_live)


def _transports_of(picture: Picture | None, subject: Subject) -> list[Subject]:
    """Return a patient's transports, or else the subject itself."""
    if not (picture and subject.kind == "patient"):
        return [subject]
    trips = picture.views["transport"].subjects
    return [trip for trip in trips if trip.values.get("patientId") == subject.id]


def _is_a_destination(picture: Picture | None, place: Subject) -> bool:
    trips = open_transports(picture.views["transport"].subjects) if picture else []
    return any(trip.values.get("hospitalId") == place.id for trip in trips)


def _spot_offers(host: Host, here: Origin) -> Iterator[ContextAction]:
    session = host.session
    find = partial(session.transfer_requested.emit, here)
    yield ContextAction(_("Find a hospital from this spot"), find, is_primary=True)
    place = {"place/geometry": here.point}
    open_station = partial(open_form, host.widget, session, "aid-station", given=place)
    yield ContextAction(_("Open an aid station here…"), open_station, session.is_live)
