"""The dialog that confirms a transfer and holds a bed."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QListWidget, QListWidgetItem, QWidget

from console.errors import HonbuError
from console.i18n import _
from console.operations.medical.demand import demand_of_patient
from console.operations.medical.ranking import tagged_at
from console.operations.medical.schedule import open_transports
from console.operations.medical.transports import Booking, naming
from console.ui.features.medical.decisions import confirming, describe_all
from console.ui.kit.dialogs.decision import DecisionDialog, Write
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.widgets import show_text


class TransferDialog(DecisionDialog):
    """Where tagged patients wait, it asks who goes, so that Dispatch does not book them again."""

    def __init__(self, parent: QWidget, session: Session, booking: Booking) -> None:
        super().__init__(parent, session, _("Confirm the transfer and hold a bed"))
        assert session.picture
        self._picture, self._booking = session.picture, booking
        self._bookings: Sequence[Booking] = ()
        self._waiting = tagged_at(self._picture, booking.origin)
        self.tagged = QListWidget(self)
        self.unlisted = QCheckBox(_("Someone who is not in this list goes"), self)
        self._list_patients()
        self._job = Job(self)
        self._job.done.connect(lambda result: self._show(*result))
        self._job.failed.connect(lambda cause: show_text(self.error, cause))
        self.tagged.itemChanged.connect(lambda: self._weigh())
        self._weigh()

    def _list_patients(self) -> None:
        trips = open_transports(self._picture.subjects("transport"))
        bound_for = {t.values.get("patientId"): t.values.get("hospitalName") for t in trips}
        for patient in self._waiting:
            text = f"{patient.name}  {demand_of_patient(patient).text}"
            if name := bound_for.get(patient.id):
                text += "  " + _("(replaces the trip to {name})").format(name=name)
            QListWidgetItem(text, self.tagged).setCheckState(Qt.CheckState.Unchecked)
        if self._waiting:
            self.tagged.setMaximumHeight(130)
            self.form.addRow(_("Who goes"), self.tagged)
            self.form.addRow("", self.unlisted)
        else:
            self.tagged.hide()
            self.unlisted.hide()

    def prepare(self) -> Write:
        """Return the write that confirms what is on show, once everyone is accounted for."""
        if not self._bookings:
            raise HonbuError(self.error.text() or _("Working…"))
        has_unnamed = any(booking.patient_id is None for booking in self._bookings)
        patients = sum(booking.patients for booking in self._bookings)
        if self._waiting and (
            has_unnamed != self.unlisted.isChecked() or patients != self._booking.patients
        ):
            text = _("Tick who goes: {count} patient(s) in all.")
            raise HonbuError(text.format(count=self._booking.patients))
        return confirming(self.session, *self._bookings)

    def _weigh(self) -> None:
        """Judge the transfer for those who are ticked, off the UI thread."""
        ticks = (self.tagged.item(row).checkState() for row in range(self.tagged.count()))
        going = [p for p, t in zip(self._waiting, ticks, strict=True) if t is Qt.CheckState.Checked]
        picture, slowdown = self._picture, self.session.settings.slowdown
        bookings, self._bookings = naming(picture, self._booking, going), ()
        show_text(self.error, "")
        self._job.submit(lambda: (bookings, describe_all(picture, slowdown, bookings)))

    def _show(self, bookings: Sequence[Booking], text: str) -> None:
        self._bookings = bookings
        show_text(self.summary, text)
