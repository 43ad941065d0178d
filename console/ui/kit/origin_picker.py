"""Chooses a place: by a click on the map, or from what is selected."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget
from shapely import Point

from console.i18n import _
from console.layers.subject import Subject
from console.operations.places.origins import Origin
from console.ui.kit.session import Pick, Session
from console.ui.kit.widgets import button, label, row


class OriginPicker(QWidget):
    """A row that names a place, with a button to pick another on the map."""

    changed = Signal()

    def __init__(self, session: Session, caption: str) -> None:
        super().__init__()
        self._session = session
        self.origin: Origin | None = None
        self.name = label(_("not chosen"), wrap=True)
        self.pick = button(_("Pick on map"), self._ask, glyph="crosshairs")
        self.setLayout(layout := row(label(caption, "heading"), self.name, self.pick))
        layout.setStretch(1, 1)

    def set_origin(self, origin: Origin | None) -> None:
        """Show this place, and emit `changed`."""
        self.origin = origin
        self.name.setText(origin.name if origin else _("not chosen"))
        self.changed.emit()

    def _ask(self) -> None:
        prompt = _("Click a hospital, an aid station or any spot on the map.")
        self._session.set_pick(Pick(prompt, self._take, ("hospital", "aid-station")))

    def _take(self, point: Point, subject: Subject | None) -> None:
        if self._session.picture:
            self.set_origin(
                Origin.of(subject) if subject else Origin.at(self._session.picture, point)
            )
