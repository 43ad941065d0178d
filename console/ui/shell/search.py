"""Search by name, address, postal code or coordinates."""

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QTreeWidgetItem, QWidget

from console.errors import HonbuError
from console.geo.gazetteer import GazetteerPlace
from console.i18n import _
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.operations.places.landmarks import Landmark, Landmarks
from console.operations.places.search import search
from console.ui.kit import symbols, theme
from console.ui.kit.base_map import BaseMap
from console.ui.kit.jobs import Job
from console.ui.kit.overlay import MapPin, Overlay
from console.ui.kit.session import Session
from console.ui.kit.widgets import column, frame, icon, label, listing, show_text, tip

_MOST_IN_VIEW, _WIDTH = 7, 290


class SearchBox(QWidget):
    """A search field with its results beneath, which move the map when chosen."""

    went = Signal()  # to what was found

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._found: list[Subject | GazetteerPlace] = []
        self._goes_to_first = False
        self.text = QLineEdit(
            placeholderText=_("Name, address, postal code…"), clearButtonEnabled=True
        )
        self.text.setAccessibleName(_("Search"))
        self.text.addAction(
            icon("magnify", theme.current().muted), QLineEdit.ActionPosition.LeadingPosition
        )
        self.results = listing("")
        self.message = label(tone="muted", wrap=True)
        card = frame(column(self.text, self.message, self.results, margin=1, spacing=0), "float")
        self.message.setContentsMargins(8, 4, 8, 4)
        self.setLayout(column(card, margin=8))
        self.setFixedWidth(_WIDTH)
        self._job = Job(self)
        self._job.done.connect(self._take)
        self._job.failed.connect(lambda cause: show_text(self.message, cause))
        self._pause = QTimer(self, singleShot=True, interval=200)
        self._pause.timeout.connect(self._search)
        self.text.textChanged.connect(lambda: self._pause.start())
        self.text.returnPressed.connect(lambda: self._search(then_go=True))
        for signal in (self.results.itemClicked, self.results.itemActivated):
            signal.connect(lambda item: self._go(self.results.indexOfTopLevelItem(item)))
        self._show([])

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Down and self._found:
            self.results.show()
            self.results.setFocus(Qt.FocusReason.TabFocusReason)
        elif event.key() == Qt.Key.Key_Escape and self.text.text():
            self.text.clear()
        else:
            super().keyPressEvent(event)

    def _search(self, *, then_go: bool = False) -> None:
        self._pause.stop()
        self._goes_to_first = then_go
        self._session.set_overlay("search", None)
        if picture := self._session.picture:
            text, base_map = self.text.text(), self._session.base_map
            self._job.submit(lambda: _search(picture, text, base_map))

    def _take(self, outcome: tuple[list[Subject | GazetteerPlace], str]) -> None:
        found, failure = outcome
        self._show(found)
        if failure:
            show_text(self.message, failure)

    def _show(self, found: list[Subject | GazetteerPlace]) -> None:
        self._found = found
        self.results.clear()
        for result in found:
            item = QTreeWidgetItem(
                self.results, [result.listed if isinstance(result, Landmark) else result.name]
            )
            item.setIcon(
                0,
                symbols.subject_icon(result)
                if isinstance(result, Subject)
                else icon("map-marker-outline"),
            )
            item.setToolTip(
                0,
                tip(
                    item.text(0),
                    _(result.state.label if isinstance(result, Subject) else result.precision),
                ),
            )
        lines = min(len(found), _MOST_IN_VIEW)
        self.results.setFixedHeight(lines * self.results.sizeHintForRow(0) + 4)
        self.results.setVisible(bool(found))
        show_text(
            self.message, _("Nothing found") if self.text.text().strip() and not found else ""
        )
        if found and self._goes_to_first:
            self._go(0)

    def _go(self, index: int) -> None:
        found, session = self._found[index], self._session
        self.results.hide()  # it would cover the map
        self.went.emit()
        if isinstance(found, Subject):
            session.reveal(found, zoom=True)
            return
        point = found.geometry.point_on_surface()
        caption = (
            found.name if isinstance(found, Landmark) else f"{found.name} ({_(found.precision)})"
        )
        pins = () if found.geometry.area else (MapPin(point, caption, "#1c62b9"),)
        session.set_overlay("search", Overlay(pins=pins))
        session.look_requested.emit(found.geometry, True)


def _search(
    picture: Picture, text: str, base_map: BaseMap
) -> tuple[list[Subject | GazetteerPlace], str]:
    """Return what is found, and why the street map could not be searched if it could not."""
    try:
        streets = base_map.searchable
        return search(
            picture, text, landmarks=Landmarks(streets, base_map.centre) if streets else None
        ), ""
    except HonbuError as error:
        return search(picture, text), str(error)
