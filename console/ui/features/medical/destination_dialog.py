"""The dialog in which staff choose a receiver for given patients, and see what speaks against it."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QWidget

from console.errors import HonbuError
from console.i18n import _
from console.layers.subject import Subject
from console.operations.medical.ranking import TransferOption, possible_receivers
from console.operations.medical.receivers import Receivers
from console.operations.medical.transports import (
    Booking,
    assess,
    origin_of,
    rebooking,
    transport_text,
)
from console.operations.roads.routers import router_for
from console.ui.features.medical.decisions import confirming, describe
from console.ui.kit.dialogs.decision import DecisionDialog, Write
from console.ui.kit.drop_down import ChoiceBox
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.widgets import show_text, tell


class DestinationDialog(DecisionDialog):
    """A choice of receivers, the able and near first. `book` turns the choice into a booking."""

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        title: str,
        first: Booking,
        book: Callable[[str], Booking | None],
    ) -> None:
        super().__init__(parent, session, title)
        assert session.picture
        self._book = book
        self._booking: Booking | None = None
        self._receivers = Receivers.of(session.picture, [first.replaces] if first.replaces else [])
        choices = possible_receivers(
            session.picture, self._receivers, first.origin, first.demand, first.patients
        )
        ring = _("{name} (unconfirmed)")
        names = {r.id: ring.format(name=r.name) if verdict else r.name for r, verdict in choices}
        self.hospital = ChoiceBox(names, first.receiver_id)
        self.hospital.setSizeAdjustPolicy(
            ChoiceBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.hospital.setMinimumContentsLength(20)  # or one long name would widen the dialog
        self.form.addRow(_("Hospital"), self.hospital)
        self._job = Job(self)
        self._job.done.connect(lambda result: self._show(*result))
        self._job.failed.connect(lambda cause: show_text(self.error, cause))
        self.hospital.currentIndexChanged.connect(self.weigh)
        self.weigh()

    def prepare(self) -> Write:
        """Return the write that confirms the choice that is on show."""
        if self._booking is None:
            raise HonbuError(self.error.text() or _("Make a choice in each list."))
        return confirming(self.session, self._booking)

    def weigh(self) -> None:
        """Judge the present choice, off the UI thread."""
        self._booking = None
        self._job.cancel()
        show_text(self.summary, "")
        show_text(self.error, "")
        picture, slowdown = self.session.picture, self.session.settings.slowdown
        if picture and (chosen := self.hospital.value()) and (booking := self._book(chosen)):
            receiver = self._receivers[chosen]
            self._job.submit(
                lambda: (booking, assess(picture, router_for(picture, slowdown), booking, receiver))
            )

    def _show(self, booking: Booking, option: TransferOption) -> None:
        self._booking = booking
        show_text(self.summary, describe(booking, option))


def redirect(parent: QWidget, session: Session, trip: Subject) -> None:
    """Open the dialog that gives an open transport another receiver, or the best route to its own."""
    if not (session.picture and (origin := origin_of(session.picture, trip))):
        tell(parent, _("the position of {name} is unknown").format(name=trip.name))
        return
    book = partial(rebooking, trip, origin)
    first = book(trip.values.get("hospitalId", ""))
    DestinationDialog(parent, session, transport_text(trip), first, book).open()
