"""Hospitals and patients: transfers, evacuation and ambulance dispatch."""

from collections.abc import Iterator
from functools import partial

from console.i18n import N_, _
from console.layers.kinds import transport
from console.layers.subject import Subject
from console.operations.medical import evacuation, transfer
from console.operations.places.origins import Origin
from console.ui.features import Host
from console.ui.features.medical import decisions
from console.ui.features.medical.dispatch.panel import DispatchPanel
from console.ui.features.medical.evacuation_dialog import EvacuationDialog
from console.ui.features.medical.transfer_panel import TransferPanel
from console.ui.forms import open_form
from console.ui.forms.chooser import choose_hospital
from console.ui.kit.menus import add_action
from console.ui.kit.session import ContextAction

_STEP_TEXTS = {
    transport.PICKED_UP: N_("Mark picked up…"),
    transport.ARRIVED: N_("Mark arrived…"),
    transport.CANCELLED: N_("Cancel the transport…"),
}


def install(host: Host) -> None:
    """Add the transfer and dispatch panels, and their forms and actions, to the window."""
    session, menu = host.session, host.menus.report
    host.add_side_panel(panel := TransferPanel(session), _("Transfer"))
    host.add_bottom_panel(DispatchPanel(session), _("Dispatch"), wide=True)
    add_action(menu, _("Hospital status…"), partial(choose_hospital, host.widget, session))
    add_action(menu, _("Patient…"), partial(open_form, host.widget, session, "patient"), "Ctrl+N")
    session.transfer_requested.connect(lambda: host.show_panel(panel))
    session.offers.append(partial(_offers, host))
    session.spot_offers.append(partial(_spot_offers, host))


def _offers(host: Host, subject: Subject) -> Iterator[ContextAction]:
    parent, session = host.widget, host.session
    if subject.kind in ("hospital", "aid-station") and subject.geometry:
        yield ContextAction(
            _("Find a hospital from here"),
            lambda: session.transfer_requested.emit(Origin.of(subject)),
            is_primary=True,
        )
        if evacuation.has_patients_to_send(subject):
            yield ContextAction(
                _("Plan its evacuation…"),
                lambda: EvacuationDialog(parent, session, subject).open(),
                is_primary=True,
            )
    if subject.kind == "aid-station":
        add = partial(open_form, parent, session, "patient", given={"stationId": subject.id})
        yield ContextAction(_("Add a patient…"), add, session.is_live, is_primary=True)
    for step in transfer.next_steps(subject):
        advance = partial(decisions.advance, parent, session, subject, step)
        yield ContextAction(_(_STEP_TEXTS[step]), advance, session.is_live)


def _spot_offers(host: Host, here: Origin) -> Iterator[ContextAction]:
    session = host.session
    find = partial(session.transfer_requested.emit, here)
    yield ContextAction(_("Find a hospital from this spot"), find, is_primary=True)
    place = {"place/geometry": here.point}
    open_station = partial(open_form, host.widget, session, "aid-station", given=place)
    yield ContextAction(_("Open an aid station here…"), open_station, session.is_live)
