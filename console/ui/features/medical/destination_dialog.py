"""The dialog in which staff choose a receiver for given patients, and see what speaks against it."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QWidget

from console.errors import HonbuError
from console.i18n import _
from console.layers.kinds.transport import PICKED_UP
from console.layers.subject import Subject
from console.operations.medical.fleet import is_in_service, relief_vehicles
from console.operations.medical.ranking import possible_receivers
from console.operations.medical.receivers import Receivers
from console.operations.medical.transports import (
    Booking,
    new_station,
    origin_of,
    rebooking,
    travelling_with,
)
from console.operations.places.origins import Origin
from console.ui.features.medical.decisions import confirming, describe_all
from console.ui.kit.dialogs.decision import DecisionDialog, Write
from console.ui.kit.drop_down import ChoiceBox
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.widgets import label, show_text, tell


class DestinationDialog(DecisionDialog):
    """A choice of receivers for one vehicle's load, the able and near first.

    `present` is the load as it is booked or proposed, and `book` gives it for another receiver.
    """

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        title: str,
        present: Sequence[Booking],
        book: Callable[[str], Sequence[Booking]],
    ) -> None:
        super().__init__(parent, session, title)
        assert session.picture
        self._book = book
        self._bookings: Sequence[Booking] = ()
        replaced = [booking.replaces for booking in present if booking.replaces]
        receivers = Receivers.of(session.picture, replaced)
        first = max(present, key=lambda booking: booking.demand.dependence)
        choices = possible_receivers(
            session.picture, receivers, first.origin, first.demand, first.patients
        )
        ring = _("{name} (unconfirmed)")
        names = {r.id: ring.format(name=r.name) if verdict else r.name for r, verdict in choices}
        self.hospital = ChoiceBox(names, first.receiver_id)
        self.hospital.setSizeAdjustPolicy(
            ChoiceBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.hospital.setMinimumContentsLength(20)  # or one long name would widen the dialog
        self.form.addRow(_("Hospital"), self.hospital)
        trips = session.picture.subjects("transport")
        if any(trip.id in replaced and trip.state is PICKED_UP for trip in trips):
            text = _(
                "The vehicle's position is unknown: this order and the times are from the origin."
            )
            self.form.addRow(label(text, "warning", wrap=True))
        self._job = Job(self)
        self._job.done.connect(lambda result: self._show(*result))
        self._job.failed.connect(lambda cause: show_text(self.error, cause))
        self.hospital.currentIndexChanged.connect(self.weigh)
        self.weigh()

    def prepare(self) -> Write:
        """Return the write that confirms the choice that is on show."""
        if not self._bookings:
            raise HonbuError(self.error.text() or _("Make a choice in each list."))
        return confirming(self.session, *self._bookings)

    def weigh(self) -> None:
        """Judge the present choice, off the UI thread."""
        self._bookings = ()
        self._job.cancel()
        show_text(self.summary, "")
        show_text(self.error, "")
        picture, slowdown = self.session.picture, self.session.settings.slowdown
        if not (picture and (chosen := self.hospital.value()) and (bookings := self._book(chosen))):
            return
        self._job.submit(lambda: (bookings, describe_all(picture, slowdown, bookings)))

    def _show(self, bookings: Sequence[Booking], text: str) -> None:
        self._bookings = bookings
        show_text(self.summary, text)


def redirect(parent: QWidget, session: Session, trip: Subject) -> None:
    """Open the dialog that gives a transport's whole load another receiver, or the best route.

    If its vehicle is out of service, staff also choose the one that takes over.
    """
    if not ((picture := session.picture) and (origin := origin_of(picture, trip))):
        tell(parent, _("the position of {name} is unknown").format(name=trip.name))
        return
    if (station := new_station(picture, trip)) and station.geometry:
        origin = Origin.of(station)
    load = travelling_with(trip, picture.subjects("transport"))
    own = picture.find(("ambulance", trip.values.get("ambulanceId", "")))
    relief = None
    if own and not is_in_service(own):
        relief = ChoiceBox({unit.id: unit.name for unit in relief_vehicles(picture, load)}, None)

    def book(receiver_id: str) -> list[Booking]:
        vehicle = relief.value() if relief else None
        return [rebooking(member, origin, receiver_id, vehicle) for member in load]

    present = book(trip.values.get("hospitalId", ""))
    dialog = DestinationDialog(parent, session, _("Change destination or route"), present, book)
    if relief:
        relief.currentIndexChanged.connect(dialog.weigh)
        dialog.form.addRow(_("Relief vehicle"), relief)
        text = _(
            "Only empty vehicles that hold them all are listed. To split them, cancel instead."
        )
        dialog.form.addRow(label(text, "muted", wrap=True))
    dialog.open()
