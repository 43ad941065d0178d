"""The list of reports from phones, with the chosen one in full beside it."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QColor, QHideEvent, QShowEvent
from PySide6.QtWidgets import QTreeWidgetItem, QWidget
from shapely import Point

from console.i18n import _
from console.layers.fields import value_text
from console.layers.kinds.field_report import ACCEPTED, KIND, WAITING
from console.layers.subject import Subject
from console.operations.field_reports import inbox
from console.ui.kit import theme
from console.ui.kit.gallery import Gallery, read_photos
from console.ui.kit.jobs import Job
from console.ui.kit.overlay import MapPin, Overlay
from console.ui.kit.session import Session
from console.ui.kit.widgets import STRETCH, button, column, icon, label, listing, row, scrolling

_MOST_DECIDED = 100  # the rest are in the layer's table


class InboxPanel(QWidget):
    """The reports that phones have sent, for the desk to accept, correct or reject."""

    waiting_changed = Signal(int)

    def __init__(self, session: Session, invite: Callable[[], object]) -> None:
        super().__init__()
        self._session = session
        self._view: object = None
        self._listed: Sequence[Subject] = ()
        self._photographed = ""  # the id of the report whose photos are on show
        self.rows = listing(_("State"), _("Written at"), _("Subject"))
        self.accept = button(_("Accept…"), partial(self._open, "accept"), "primary")
        self.correct = button(_("Correct…"), partial(self._open, "correct"))
        self.reject = button(_("Reject…"), partial(self._open, "reject"))
        self.details, self.gallery = label(wrap=True), Gallery()
        self._photo_job = Job(self)
        self._photo_job.done.connect(self.gallery.show_photos)
        code = button(_("QR code…"), invite, glyph="qrcode")
        commands = row(self.accept, self.correct, self.reject, STRETCH, code, margin=4)
        sides = row(self.rows, scrolling(column(self.details, self.gallery, STRETCH, margin=6)))
        sides.setStretch(0, 5)
        sides.setStretch(1, 4)
        self.setLayout(column(commands, sides, spacing=0))
        self.setFocusProxy(self.rows)
        self.rows.itemSelectionChanged.connect(self._on_choice)
        self.rows.itemActivated.connect(self.accept.click)
        session.picture_changed.connect(self._list)
        self._show_chosen()

    @property
    def chosen(self) -> Subject | None:
        """The selected report."""
        items = self.rows.selectedItems()
        return self._listed[self.rows.indexOfTopLevelItem(items[0])] if items else None

    def choose(self, report_id: str) -> None:
        """Select a report, if it is listed."""
        for index, report in enumerate(self._listed):
            if report.id == report_id and (item := self.rows.topLevelItem(index)):
                self.rows.setCurrentItem(item)

    def showEvent(self, event: QShowEvent) -> None:
        self._show_chosen()

    def hideEvent(self, event: QHideEvent) -> None:
        self._session.set_overlay(KIND, None)

    def _list(self) -> None:
        picture, before = self._session.picture, self.chosen
        if not picture or picture.views[KIND] is self._view:
            return
        self._view, reports = picture.views[KIND], inbox.inbox_of(picture)
        waiting = sum(report.state in WAITING for report in reports)
        position = self.rows.verticalScrollBar().value()
        self.rows.blockSignals(True)
        self.rows.clear()
        self._listed = reports[: waiting + _MOST_DECIDED]
        self.rows.addTopLevelItems([*map(_item, self._listed)])
        self.choose(before.id if before else "")
        self.rows.verticalScrollBar().setValue(position)
        self.rows.blockSignals(False)
        for place in range(2):
            self.rows.resizeColumnToContents(place)
        self.waiting_changed.emit(waiting)
        self._show_chosen()
        after = self.chosen
        if waiting and before and after and before.state in WAITING and after.state not in WAITING:
            self.choose(reports[0].id)  # on to the next

    def _on_choice(self) -> None:
        self._show_chosen()
        if self.isVisible() and (point := self._position()):
            self._session.look_requested.emit(point, True)

    def _show_chosen(self) -> None:
        session, report = self._session, self.chosen
        is_open = report is not None and report.state is not ACCEPTED and session.is_live
        self.accept.setEnabled(is_open)
        self.correct.setEnabled(is_open)
        self.reject.setEnabled(is_open and report is not None and report.state in WAITING)
        failure = session.picture.views[KIND].error if session.picture else ""
        hint = _("Reports from phones wait here. None counts until it is accepted.")
        self.details.setText(inbox.details_text(report) if report else failure or hint)
        overlay = None
        if report and self.isVisible() and (point := self._position()):
            overlay = Overlay(pins=(MapPin(point, _(report.state.label), report.state.colour),))
        session.set_overlay(KIND, overlay)
        if (wanted := report.id if report else "") != self._photographed:
            self._photographed, store = wanted, session.store
            self.gallery.show_photos([])
            self._photo_job.submit(lambda: read_photos(store, store.history(KIND, wanted)))

    def _position(self) -> Point | None:
        picture, report = self._session.picture, self.chosen
        return inbox.position_of(picture, report) if picture and report else None

    def _open(self, action: str) -> None:
        from console.ui.features.inbox.dialogs import AcceptDialog, CorrectionForm, RejectDialog

        if not (report := self.chosen):
            return
        if action == "correct":
            CorrectionForm(self, self._session, KIND, report, {}).show_beside_the_map()
        else:
            dialog = AcceptDialog if action == "accept" else RejectDialog
            dialog(self, self._session, report).open()


def _item(report: Subject) -> QTreeWidgetItem:
    state, written = report.state, value_text(report.values.get("seenAt"))
    item = QTreeWidgetItem([_(state.label), written, " ".join(report.name.split())])
    item.setIcon(0, icon(state.glyph, state.colour))
    for place in range(3) if state not in WAITING else ():
        item.setForeground(place, QColor(theme.current().muted))
    return item
