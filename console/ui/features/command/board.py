"""The summary board: a window of its own, to be read from across the room."""

from collections.abc import Callable, Sequence
from datetime import datetime, timedelta

from PySide6.QtGui import QResizeEvent, QShortcut
from PySide6.QtWidgets import QComboBox, QGridLayout, QTreeWidgetItem, QWidget

from console import times
from console.i18n import N_, _
from console.layers.kinds.hospital import NOT_REPORTED
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.operations.medical.call_list import HospitalCall, calls
from console.operations.totals import Totals, current_totals, trend
from console.operations.totals.measures import HEADLINE_KEYS, MEASURES
from console.ui.features.command.picture_view import PictureWindow
from console.ui.kit import symbols
from console.ui.kit.alert_banner import AlertBanner
from console.ui.kit.jobs import Job
from console.ui.kit.notices import Notices
from console.ui.kit.session import Session
from console.ui.kit.total_tile import TotalTile
from console.ui.kit.widgets import STRETCH, Banner, button, column, frame, label, listing, row
from console.wording import DRILL_MARK

_PERIODS = {24: N_("Trend: 24 hours"), 72: N_("Trend: 3 days"), 336: N_("Trend: 2 weeks")}
_TREND_LASTS = timedelta(minutes=1)  # it costs a dozen pictures
_MOST_CALLS = 200


def _keys_of(*kinds: str) -> tuple[str, ...]:
    return tuple(key for key, measure in MEASURES.items() if measure.kind in kinds)


_HOSPITALS = N_("Hospitals")
_PAGES = {  # each page's totals, and how many stand side by side
    N_("Overview"): (HEADLINE_KEYS, 4),
    N_("People and homes"): (_keys_of("casualty", "facility-damage"), 4),
    N_("Evacuation and lifelines"): (
        _keys_of("isolated-area", "evacuation-order", "shelter", "outage", "road-regulation"),
        4,
    ),
    _HOSPITALS: (_keys_of("hospital"), 2),
}
# People whom the overview has no tile for. Its last line tells of them.
_BESIDES = ("unaccounted", "injuredUngraded", "slightlyInjured")


class SummaryBoard(PictureWindow):
    """The wall display of totals and their trends, and of hospitals to ring next."""

    def __init__(self, main: QWidget, session: Session, open_feeds: Callable[[], object]) -> None:
        super().__init__(main, session, _("Summary board"))
        self.totals: Totals | None = None
        self._past: dict[datetime, Totals] = {}
        self._trend_of: tuple[datetime, int, bool] | None = None
        self._calls: Sequence[HospitalCall] = ()
        self.tiles = {key: TotalTile(self._reveal) for key in MEASURES}
        self.clock, self.ringing = label(tone="clock"), label(tone="heading", wrap=True)
        self.besides, self.basis = label(tone="heading", wrap=True), label(tone="muted", wrap=True)
        self.failure, self.alerts = Banner("alarm"), AlertBanner(session)
        self.page, self.period = QComboBox(), QComboBox()
        self.page.setAccessibleName(_("Totals"))
        for title in _PAGES:
            self.page.addItem(_(title), title)
        for hours, text in _PERIODS.items():
            self.period.addItem(_(text), hours)
        self.calls = listing(_("Hospital and telephone"), _("Area and last report"))
        self._lay_out(Notices(session, open_feeds))
        self._figures = Job(self, deliver_superseded=True)
        self._trend = Job(self, deliver_superseded=True)
        self._figures.done.connect(lambda result: self._show(*result))
        self._trend.done.connect(self._show_trend)
        for job in (self._figures, self._trend):
            job.failed.connect(self._fail)
        self.page.currentIndexChanged.connect(self._turn)
        self.period.activated.connect(lambda: self.renew())
        for signal in (self.calls.itemClicked, self.calls.itemActivated):
            signal.connect(self._on_call)
        QShortcut("F11", self, self._switch_full_screen)
        QShortcut("Esc", self, lambda: self.showNormal() if self.isFullScreen() else self.close())
        session.ticked.connect(self._tick)
        session.home_area_changed.connect(self.renew)
        self._turn()

    def _lay_out(self, notices: QWidget) -> None:
        drill = label(_(DRILL_MARK), "drill")
        full = button(_("Full screen"), self._switch_full_screen)
        controls = (self.page, self.period, full)
        bar = frame(row(self.clock, drill, STRETCH, *controls, margin=8, spacing=12), "bar")
        drill.setVisible(self.session.store.is_drill)
        self._grid = QGridLayout()
        self._grid.setSpacing(8)
        self._call_list = frame(column(self.ringing, self.calls))
        figures = column(self._grid, self.besides, self.basis, spacing=2)
        figures.setStretch(0, 1)
        body = row(figures, self._call_list, margin=8, spacing=10)
        body.setStretch(0, 3)
        body.setStretch(1, 2)
        layout = column(bar, notices, self.failure, self.alerts, body, spacing=0)
        layout.setStretchFactor(body, 1)
        self.setLayout(layout)
        for tile in self.tiles.values():
            tile.setParent(self)

    def follow(self, picture: Picture) -> None:
        """Compute the totals and trends of a picture in the background."""
        self.failure.say("")
        self._figures.submit(lambda: (current_totals(picture), calls(picture)))
        time = picture.moment.time
        hours = self.period.currentData()
        is_live = picture.moment.is_live
        last = self._trend_of
        if not (last and last[1:] == (hours, True) and is_live and time - last[0] < _TREND_LASTS):
            self._trend_of = time, hours, is_live
            self._trend.submit(lambda: trend(picture, timedelta(hours=hours)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        unit = max(min(self.height() / 46, self.width() / 84), 11)
        self.setStyleSheet(
            f"QLabel, QTreeView, QHeaderView {{ font-size: {unit * 0.95:.0f}px; }}"
            f'QLabel[tone="heading"] {{ font-size: {unit * 1.35:.0f}px; }}'
            f'QLabel[tone="clock"] {{ font-size: {unit * 1.9:.0f}px; font-weight: bold; }}'
        )
        self.calls.setColumnWidth(0, round(self.width() * 0.22))

    def _turn(self) -> None:
        keys, across = _PAGES[self.page.currentData()]
        for tile in self.tiles.values():
            self._grid.removeWidget(tile)
            tile.hide()
        for index, key in enumerate(keys):
            self._grid.addWidget(self.tiles[key], *divmod(index, across))
            self.tiles[key].show()
        self._call_list.setVisible(self.page.currentData() == _HOSPITALS)
        self._draw_tiles()

    def _tick(self) -> None:
        if (picture := self.session.picture) and self.totals:
            self.clock.setText(f"{self.totals.area_text}  {times.clock_text(picture.moment.time)}")

    def _show(self, totals: Totals, silent: list[HospitalCall]) -> None:
        self.totals, self._calls = totals, silent[:_MOST_CALLS]
        self._tick()
        self._draw_tiles()
        self.basis.setText(totals.basis)
        self.ringing.setText(_("Whom to ring next: {count:,} silent").format(count=len(silent)))
        position = self.calls.verticalScrollBar().value()
        self.calls.clear()
        self.calls.addTopLevelItems([_call_item(call, totals.time) for call in self._calls])
        self.calls.verticalScrollBar().setValue(position)

    def _show_trend(self, past: dict[datetime, Totals]) -> None:
        self._past = past
        self._draw_tiles()

    def _draw_tiles(self) -> None:
        if not (now := self.totals):
            return
        earlier = [then for time, then in self._past.items() if time < now.time]
        steps = [*(then for then in earlier if then.scope == now.scope), now]
        for key, tile in self.tiles.items():
            tile.show_total(now[key], [(then.time, then[key].value) for then in steps])
        besides = [now[key] for key in _BESIDES if now[key].is_reported]
        self.besides.setText("　　".join(f"{total.label} {total.full_text}" for total in besides))
        self.besides.setVisible(bool(besides) and self.page.currentIndex() == 0)

    def _fail(self, cause: str) -> None:
        self.failure.say(_("These figures are NOT being updated. {cause}").format(cause=cause))

    def _switch_full_screen(self) -> None:
        self.showNormal() if self.isFullScreen() else self.showFullScreen()

    def _reveal(self, subject: Subject) -> None:
        self.session.reveal(subject)
        self.raise_main_window()

    def _on_call(self, item: QTreeWidgetItem) -> None:
        self._reveal(self._calls[self.calls.indexOfTopLevelItem(item)].hospital)


def _call_item(call: HospitalCall, now: datetime) -> QTreeWidgetItem:
    hospital = call.hospital
    is_silent = hospital.state is NOT_REPORTED
    spoke = _(NOT_REPORTED.label) if is_silent else times.age_text(hospital.observed, now)
    area = _(call.area.state.label) if call.area else "—"
    number = call.telephone or _("telephone unknown")
    item = QTreeWidgetItem([f"{hospital.name}\n{number}", f"{area}\n{spoke}"])
    item.setIcon(0, symbols.subject_icon(hospital))
    if call.area:
        item.setIcon(1, symbols.state_icon(call.area.state))
    return item
