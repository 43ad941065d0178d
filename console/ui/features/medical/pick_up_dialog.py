"""The dialog that records a pick-up, and when it happened."""

from functools import partial

from PySide6.QtWidgets import QLineEdit, QWidget

from console import times
from console.errors import HonbuError
from console.i18n import _
from console.layers.kinds.transport import PICKED_UP
from console.layers.subject import Subject
from console.operations.entry import typed_times
from console.operations.medical import transports
from console.operations.medical.fleet import find_place
from console.operations.medical.outgoing import recounted_at
from console.ui.kit.dialogs.decision import DecisionDialog, Write
from console.ui.kit.session import Session
from console.ui.kit.widgets import label


class PickUpDialog(DecisionDialog):
    """Takes a pick-up to be now, unless its time decides how many patients are left."""

    def __init__(
        self, parent: QWidget, session: Session, title: str, summary: str, trip: Subject
    ) -> None:
        super().__init__(parent, session, title, summary)
        self._trip, self._question = trip, ""
        self.time = QLineEdit(placeholderText=_("now, or 14:30, or -30 (minutes)"))
        self.form.addRow(_("Taken on board at"), self.time)
        picture = session.picture
        place = find_place(picture, trip.values.get("originId")) if picture else None
        if place and "patientId" not in trip.values and (counted := recounted_at(place, trip)):
            self._question = _(
                "{name} counted its patients at {time}. Enter when these left,"
                " so that they are not subtracted twice."
            ).format(name=place.name, time=times.clock_text(counted)[5:])
            self.form.addRow(label(self._question, "warning", wrap=True))
            self.time.setPlaceholderText("14:30")
        else:
            self.operator.setFocus()

    def prepare(self) -> Write:
        """Return the write that marks the load as on board since the typed time."""
        store, text = self.session.store, self.time.text().strip()
        if self._question and not text:
            self.time.setFocus()
            raise HonbuError(_("Enter the time."))
        left = typed_times.instant(text, store.now(), {"past"}) if text else None
        return partial(transports.advance, store, self._trip.id, PICKED_UP, left=left)
