"""Pins a patient's trip: the one proposed, or any other that staff choose."""

import functools

from PySide6.QtWidgets import QWidget

from console.errors import HonbuError
from console.i18n import _
from console.layers.kinds.ambulance import OUT_OF_SERVICE
from console.operations.medical import transfer
from console.operations.medical.capacity import Verdict, verdict_of
from console.operations.medical.dispatching.decisions import booking_for
from console.operations.medical.transfer import Booking
from console.ui.features.medical.decisions import describe, on_newest_roads
from console.ui.features.medical.dispatch.board import DispatchBoard, PatientRow
from console.ui.kit.dialogs.decision import DecisionDialog, Write
from console.ui.kit.drop_down import ChoiceBox
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.texts import minutes_text
from console.ui.kit.widgets import label, show_text


class AssignDialog(DecisionDialog):
    """The dialog that confirms a patient's ambulance and hospital."""

    def __init__(
        self, parent: QWidget, session: Session, board: DispatchBoard, line: PatientRow
    ) -> None:
        super().__init__(
            parent, session, _("Confirm the trip of {tag}").format(tag=line.patient.name)
        )
        self._situation, self._tag = board.situation, line.patient.id
        self._booking: Booking | None = None
        demand = self._situation.demand_of(self._tag)
        # Where a pin has broken, the plan's own proposal is the one to offer.
        ambulance, hospital = (
            (line.trip.ambulance, line.trip.hospital) if line.trip else board.assignment(line)
        )
        ambulances = (
            vehicle
            for vehicle in self._situation.picture.subjects("ambulance")
            if vehicle.state is not OUT_OF_SERVICE
        )
        ranked = sorted(
            (verdict_of(c.reasons(demand)), c.hospital.name, key)
            for key, c in self._situation.capacities.items()
        )
        ring = _("{name} (unconfirmed)")
        hospitals = {
            key: ring.format(name=name) if verdict else name
            for verdict, name, key in ranked
            if verdict is not Verdict.EXCLUDED
        }
        self.ambulance = ChoiceBox(
            {
                vehicle.id: vehicle.name
                for vehicle in sorted(ambulances, key=lambda vehicle: vehicle.name)
            },
            ambulance,
        )
        self.hospital = ChoiceBox(hospitals, hospital)
        self.ambulance.setEnabled(not line.is_on_board)
        self.form.addRow(_("Ambulance"), self.ambulance)
        self.form.addRow(_("Hospital"), self.hospital)
        self.form.addRow(
            label(
                _("A confirmed trip comes before all that is only proposed for that ambulance."),
                "muted",
                wrap=True,
            )
        )
        self._job = Job(self)
        self._job.done.connect(self._show)
        self._job.failed.connect(lambda cause: show_text(self.error, cause))
        for choice in (self.ambulance, self.hospital):
            choice.currentIndexChanged.connect(self._weigh)
        self._weigh()

    def prepare(self) -> Write:
        """Return the write that confirms the chosen trip on the newest roads."""
        if self._booking is None:
            raise HonbuError(_("Choose an ambulance and a hospital."))
        return on_newest_roads(
            self.session, functools.partial(transfer.confirm, self.session.store, [self._booking])
        )

    def _weigh(self) -> None:
        self._booking = None
        self._job.cancel()
        show_text(self.summary, "")
        if (ambulance := self.ambulance.value()) and (hospital := self.hospital.value()):
            self._job.submit(
                functools.partial(booking_for, self._situation, self._tag, ambulance, hospital)
            )

    def _show(self, booking: Booking) -> None:
        self._booking = booking
        show_text(
            self.summary,
            f"{describe(booking)}\n{_('Travel')}: {minutes_text(booking.option.travel)}",
        )
