"""Pins a patient's trip: the one proposed, or any other that staff choose."""

from PySide6.QtWidgets import QWidget

from console.errors import HonbuError
from console.i18n import _
from console.operations.medical.dispatching.decisions import booking_for
from console.operations.medical.fleet import is_in_service
from console.operations.medical.transports import Booking
from console.ui.features.medical.destination_dialog import DestinationDialog
from console.ui.features.medical.dispatch.board import DispatchBoard, PatientRow
from console.ui.kit.drop_down import ChoiceBox
from console.ui.kit.session import Session
from console.ui.kit.widgets import label, show_text, tell


def assign(parent: QWidget, session: Session, board: DispatchBoard, line: PatientRow) -> None:
    """Open the dialog that confirms a patient's ambulance and hospital."""
    situation, tag = board.situation, line.patient.id
    # Where a pin has broken, the plan's own proposal is the one to offer.
    proposal = (line.trip.ambulance, line.trip.hospital) if line.trip else board.assignment(line)
    try:
        first = booking_for(situation, tag, *proposal)
    except HonbuError as error:
        tell(parent, str(error))
        return
    vehicles = sorted(situation.picture.subjects("ambulance"), key=lambda vehicle: vehicle.name)
    usable = (
        v for v in vehicles if v.id == proposal[0] or (is_in_service(v) and v.values["stretchers"])
    )
    ambulance = ChoiceBox({vehicle.id: vehicle.name for vehicle in usable}, proposal[0])
    ambulance.setEnabled(not line.is_on_board)

    def book(hospital: str) -> list[Booking]:
        chosen = ambulance.value()
        return [booking_for(situation, tag, chosen, hospital)] if chosen else []

    title = _("Confirm the trip of {tag}").format(tag=line.patient.name)
    dialog = DestinationDialog(parent, session, title, [first], book)
    dialog.form.insertRow(0, _("Ambulance"), ambulance)
    if not line.is_on_board:
        order = _("A confirmed trip comes before all that is only proposed for that ambulance.")
        dialog.form.addRow(label(order, "muted", wrap=True))
    dialog.form.addRow(busy := label(tone="warning", wrap=True))

    def warn() -> None:
        keeps_turn = line.is_on_board or (
            tag in situation.ahead_of_runs and ambulance.value() == proposal[0]
        )
        waits = ambulance.value() in situation.evacuating and not keeps_turn
        text = _("This vehicle makes its evacuation runs first. Cancel them to send it sooner.")
        show_text(busy, text if waits else "")

    warn()
    ambulance.currentIndexChanged.connect(warn)
    ambulance.currentIndexChanged.connect(dialog.weigh)
    dialog.open()
    (dialog.hospital if line.is_on_board else ambulance).setFocus()
