"""The list of missing and doubtful positions. A click or a search proposes a spot; Enter takes it."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent, QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QPushButton, QTreeWidgetItem, QWidget
from shapely import Point

from console.i18n import _
from console.layers.records import precision_text, precision_word
from console.layers.subject import BLUE, ORANGE, Subject
from console.operations.entry import placing
from console.operations.entry.placing import PositionCase, Spot
from console.ui.kit import symbols
from console.ui.kit.jobs import Job
from console.ui.kit.overlay import MapPin, Overlay
from console.ui.kit.session import Pick, Session
from console.ui.kit.signature import REPLAY, OperatorNameField
from console.ui.kit.widgets import button, column, label, listing, row, set_tone, show_text, tip

_LISTED = 500  # the rest move up as these are dealt with


class PlacingPanel(QWidget):
    """The panel in which staff work through missing and doubtful positions."""

    recorded = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._every: list[PositionCase] = []
        self._without_a_case = _("Loading…")
        self._listed: list[PositionCase] = []
        self._asked: PositionCase | None = (
            None  # one that staff chose elsewhere, whatever its position
        )
        self._dealt_with: set[Subject] = set()  # until the picture has caught up
        self._spots: list[Spot] = []
        self._pick: Pick | None = None
        self.case: PositionCase | None = None
        self.count = label(tone="muted")
        self.show_all = QCheckBox(_("With accepted and estimated ones"))
        self.cases = listing(_("Name"), _("Reason"))
        self.cases.setColumnWidth(0, 165)
        self.about = label(wrap=True)
        self.search = QLineEdit(placeholderText=_("Address, postal code or coordinates"))
        self.search.setAccessibleName(_("Search"))
        self.spot = QComboBox(placeholderText=_("Click the map, or search"))
        self.spot.setAccessibleName(_("New position"))
        self.spot.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.operator = OperatorNameField(session)
        self.operator.setPlaceholderText(_("Your name"))
        self.message = label(wrap=True)
        self.confirm = button(_("Place it there"), self._place, "primary")
        self.confirm.setAutoDefault(True)  # Enter presses it
        self.leave = self._keyed(_("Leave as it is"), "F4", self._accept)
        self.skip = self._keyed(_("Skip for now"), "F3", partial(self._step, 1))
        QShortcut(QKeySequence("Shift+F3"), self, partial(self._step, -1))
        parts = (self.cases, self.about, self.search, self.spot, self.operator, self.message)
        buttons = row(self.confirm, self.leave, self.skip, spacing=4)
        self.setLayout(column(row(self.count, None, self.show_all), *parts, buttons, margin=8))
        self._finder, self._writer = Job(self), Job(self)
        self._finder.done.connect(lambda result: self._offer(*result))
        self._writer.done.connect(self._on_recorded)
        for job in (self._finder, self._writer):
            job.failed.connect(self._on_refused)
        self.show_all.toggled.connect(lambda: self._relist())
        self.cases.currentItemChanged.connect(lambda: self._begin(self._case_at(self._row)))
        self.cases.itemClicked.connect(lambda: self._listen())
        self.cases.itemActivated.connect(lambda: self._focus_next_step())
        self.search.returnPressed.connect(self._search)
        self.operator.returnPressed.connect(self.confirm.click)
        self.spot.currentIndexChanged.connect(lambda: self._show_spot())
        self.spot.activated.connect(lambda: self._look_at_spot())
        session.picture_changed.connect(self._show_spot)
        self._begin(None)

    def show_cases(self, cases: list[PositionCase]) -> None:
        """Replace the list of positions to check."""
        self._every, self._without_a_case = cases, _("No position needs checking.")
        self._dealt_with &= {case.subject for case in cases if case.needs_a_look}
        self._relist()

    def ask_about(self, subject: Subject) -> None:
        """Put this subject first in the list, whatever its position is like."""
        self._asked = next(
            (case for case in self._every if case.subject.key == subject.key), PositionCase(subject)
        )
        self._relist()
        self._go_to(0)

    def showEvent(self, event: QShowEvent) -> None:
        self.case = None
        self._relist()

    def hideEvent(self, event: QHideEvent) -> None:
        self._asked = None
        self._begin(None)

    @property
    def _row(self) -> int:
        return self.cases.currentIndex().row()

    def _case_at(self, number: int) -> PositionCase | None:
        return self._listed[number] if 0 <= number < len(self._listed) else None

    def _keyed(self, text: str, key: str, run: Callable[[], object]) -> QPushButton:
        made = button(f"{text} ({key})", run)
        QShortcut(QKeySequence(key), self, made.click)  # the button's own would lag, to animate
        return made

    def _relist(self) -> None:
        """Rebuild the list, keeping the current case or else the one that takes its row."""
        if not self.isVisible():
            return
        waiting = [
            case
            for case in self._every
            if case.needs_a_look and case.subject not in self._dealt_with
        ]
        self.count.setText(_("To check: {count:,}").format(count=len(waiting)))
        wanted = (self._every if self.show_all.isChecked() else waiting)[:_LISTED]
        if asked := self._asked:
            wanted = [asked, *(case for case in wanted if case.subject.key != asked.subject.key)]
        keys, number = [case.subject.key for case in wanted], max(self._row, 0)
        if self.case and self.case.subject.key in keys:
            number = keys.index(self.case.subject.key)
        before, self._listed = self._listed, wanted
        self.cases.blockSignals(True)
        if list(map(_texts, before)) != list(map(_texts, wanted)):
            self.cases.clear()
            self.cases.addTopLevelItems([_item(case) for case in wanted])
        if (number := min(number, len(wanted) - 1)) != self._row:
            self._go_to(number)
        self.cases.blockSignals(False)
        self._begin(self._case_at(number))

    def _go_to(self, number: int) -> None:
        self.cases.setCurrentIndex(self.cases.model().index(number, 0))

    def _step(self, by: int) -> None:
        if self._listed:
            self._go_to((self._row + by) % len(self._listed))

    def _begin(self, case: PositionCase | None) -> None:
        before, self.case = self.case, case
        if before and case and before.subject.key == case.subject.key:
            self.about.setText(self._about(case))
            return
        self._finder.cancel()
        self.about.setText(self._about(case) if case else self._without_a_case)
        self.search.setText(address := placing.address_of(case.subject) if case else "")
        self._offer([], is_asked=False)
        self._listen()
        if case and (picture := self._session.picture):
            subject, store = case.subject, self._session.store
            if subject.geometry is not None:
                self._session.look_requested.emit(subject.geometry, True)
            self._finder.submit(
                lambda: (
                    placing.last_placed(store, subject) + placing.spots_for(picture, address),
                    False,
                )
            )

    def _about(self, case: PositionCase) -> str:
        subject, picture = case.subject, self._session.picture
        title = _(picture.views[subject.kind].layer.title) if picture else ""
        now = _("Position now: {precision}").format(precision=precision_text(subject))
        is_suspect = case.reason not in ("", placing.UNLOCATED, placing.COARSE, placing.ESTIMATED)
        return f"{subject.name} ({title})\n{_(case.reason) if is_suspect else now}"

    def _listen(self) -> None:
        """Take the map's clicks, but leave the keyboard where it is."""
        session, focus = self._session, self.window().focusWidget()
        if self.case:
            prompt = _("Click where {name} is, then press Enter.").format(
                name=self.case.subject.name
            )
            self._pick = Pick(prompt, lambda point, _subject: self._on_click(point))
            session.set_pick(self._pick)
            (focus if focus and self.isAncestorOf(focus) else self.cases).setFocus()
        elif self._pick and session.pick is self._pick:
            session.set_pick(None)

    def _on_click(self, point: Point) -> None:
        self._finder.cancel()
        self._listen()
        self._fill([Spot(_("The point clicked"), point)], 0)
        self.confirm.setFocus()

    def _search(self) -> None:
        if picture := self._session.picture:
            text = self.search.text()
            self._finder.submit(lambda: (placing.spots_for(picture, text), True))

    def _offer(self, spots: list[Spot], is_asked: bool) -> None:
        """List candidate spots, preselecting one only if asked or if there is no position to lose."""
        is_unlocated = self.case is not None and self.case.subject.geometry is None
        self._fill(spots, 0 if is_asked or is_unlocated else -1)
        self._look_at_spot()
        if is_asked:
            self._say("" if spots else _("Nothing found"), "danger")
            self._focus_next_step()

    def _fill(self, spots: list[Spot], chosen: int) -> None:
        self.spot.clear()
        self._spots = spots
        self.spot.addItems([f"{spot.name} ({precision_word(spot.precision)})" for spot in spots])
        self.spot.setCurrentIndex(chosen)
        self._show_spot()

    @property
    def _chosen(self) -> Spot | None:
        return self._spots[self.spot.currentIndex()] if self.spot.currentIndex() >= 0 else None

    def _look_at_spot(self) -> None:
        if spot := self._chosen:
            self._session.look_requested.emit(spot.point, True)

    def _focus_next_step(self) -> None:
        (self.confirm if self.confirm.isEnabled() else self.search).setFocus()

    def _show_spot(self) -> None:
        case, spot, pins = self.case, self._chosen, []
        if case and case.subject.geometry is not None:
            pins.append(MapPin(case.subject.geometry.point_on_surface(), _("Position now"), ORANGE))
        if case and spot:
            pins.append(MapPin(spot.point, _("New position"), BLUE))
        self._session.set_overlay("placing", Overlay(pins=tuple(pins)) if pins else None)
        is_ready = case is not None and not self._writer.is_busy
        if self.confirm.hasFocus() and not (is_ready and spot):
            self.cases.setFocus()
        self.confirm.setEnabled(is_ready and spot is not None)
        for control in (self.leave, self.skip, self.search, self.spot):
            control.setEnabled(is_ready)
        self.operator.setVisible(is_ready and not self._session.settings.operator)
        self.message.setVisible(bool(self.message.text()))

    def _place(self) -> None:
        operator = self._session.settings.operator or self.operator.text()
        if spot := self._chosen:
            store, done = self._session.store, _("Placed: {name}")
            self._record(lambda subject: placing.place(store, subject, spot, operator), done)
        if not operator.strip():
            self.operator.setFocus()

    def _accept(self) -> None:
        self._record(partial(placing.accept, self._session.store), _("Left as it is: {name}"))

    def _record(self, write: Callable[[Subject], object], done: str) -> None:
        if not self._session.is_live:
            self._on_refused(_(REPLAY))
        elif case := self.case:
            subject = case.subject
            self._writer.submit(lambda: (write(subject), subject, done)[1:])
            self._show_spot()

    def _on_recorded(self, result: tuple[Subject, str]) -> None:
        subject, done = result
        if not self._session.settings.operator:
            self.operator.remember()
        self._dealt_with.add(subject)
        self._asked = None
        self._say(done.format(name=subject.name), "muted")
        if self.show_all.isChecked():
            self._step(1)
        self._relist()
        self._fill([], -1)
        self._session.refresh()
        self.recorded.emit()

    def _on_refused(self, cause: str) -> None:
        self._say(cause, "danger")
        self._show_spot()

    def _say(self, text: str, tone: str) -> None:
        set_tone(self.message, tone)
        show_text(self.message, text)


def _texts(case: PositionCase) -> list[str]:
    is_rough = case.is_accepted or case.reason in ("", placing.ESTIMATED)
    return [case.subject.name, precision_text(case.subject) if is_rough else _(case.reason)]


def _item(case: PositionCase) -> QTreeWidgetItem:
    item = QTreeWidgetItem(texts := _texts(case))
    item.setIcon(0, symbols.subject_icon(case.subject))
    for number in range(len(texts)):
        item.setToolTip(number, tip(*texts))
    return item
