"""The summary board: a window of its own, to be put on a wall."""

from collections.abc import Callable, Sequence
from datetime import datetime, timedelta

from PySide6.QtGui import QResizeEvent, QShortcut
from PySide6.QtWidgets import QComboBox, QGridLayout, QTreeWidgetItem, QWidget

from console import times
from console.i18n import N_, _
from console.layers.kinds.hospital import NOT_REPORTED
from console.layers.layer import LoadContext
from console.layers.picture import Picture
from console.operations.command import summary
from console.operations.command.form4.issues import usual_scope
from console.operations.command.form4.tally import tally
from console.operations.command.summary import SummaryFigure
from console.operations.medical.call_list import HospitalCall, calls
from console.ui.features.command.form4.table import cell_text
from console.ui.features.command.picture_view import PictureWindow
from console.ui.features.command.tile import SummaryTile
from console.ui.kit import symbols, theme
from console.ui.kit.alert_banner import AlertBanner
from console.ui.kit.jobs import Job
from console.ui.kit.notices import Notices
from console.ui.kit.session import Session
from console.ui.kit.widgets import STRETCH, Banner, button, column, frame, label, listing, row
from console.wording import DRILL_MARK

_PERIODS = {24: N_("Trend: 24 hours"), 72: N_("Trend: 3 days"), 336: N_("Trend: 2 weeks")}
_TREND_LASTS = timedelta(minutes=1)  # it costs a dozen pictures
_MOST_CALLS, _ACROSS = 200, 3
_DAMAGE = {
    "human/dead": N_("Deaths"),
    "human/missing": N_("Missing people"),
    "human/seriouslyInjured": N_("Seriously injured"),
    "dwellings/destroyed": N_("Homes destroyed"),
}
_TONES = {"needs-support": "danger", "not-reported": "text", "operating": "good"}


class SummaryBoard(PictureWindow):
    """The wall display of totals, trends and hospitals to ring next."""

    def __init__(self, main: QWidget, session: Session, open_feeds: Callable[[], object]) -> None:
        super().__init__(main, session, _("Summary board"))
        self._totals: Sequence[SummaryFigure] = ()
        self._time = session.store.now()
        self._past: dict[datetime, list[SummaryFigure]] = {}
        self._trend_of: tuple[datetime, int, bool] | None = None
        self._calls: Sequence[HospitalCall] = ()
        self.tiles: dict[str, SummaryTile] = {}
        self.clock, self.ringing = label(tone="clock"), label(tone="heading", wrap=True)
        self.damage, self._damage_key = label(tone="damage", wrap=True), label(tone="muted")
        self.failure, self.alerts = Banner("alarm"), AlertBanner(session)
        self.period = QComboBox()
        for hours, text in _PERIODS.items():
            self.period.addItem(_(text), hours)
        self.calls = listing(_("Hospital and telephone"), _("Area and last report"))
        self._lay_out(Notices(session, open_feeds))
        self._figures, self._trend, self._damage = jobs = [
            Job(self, deliver_superseded=True) for _index in range(3)
        ]
        self._figures.done.connect(lambda result: self._show(*result))
        self._trend.done.connect(self._show_trend)
        self._damage.done.connect(self._show_damage)
        for job in jobs:
            job.failed.connect(self._fail)
        self.period.activated.connect(lambda: self.renew())
        for signal in (self.calls.itemClicked, self.calls.itemActivated):
            signal.connect(self._on_call)
        QShortcut("F11", self, self._switch_full_screen)
        QShortcut("Esc", self, lambda: self.showNormal() if self.isFullScreen() else self.close())
        session.ticked.connect(self._tick)

    def _lay_out(self, notices: QWidget) -> None:
        drill = label(_(DRILL_MARK), "drill")
        full = button(_("Full screen"), self._switch_full_screen)
        bar = frame(row(self.clock, drill, STRETCH, self.period, full, margin=8, spacing=12), "bar")
        drill.setVisible(self.session.store.is_drill)
        self._grid = QGridLayout()
        self._grid.setSpacing(8)
        figures = column(self._grid, self.damage, self._damage_key, spacing=2)
        figures.setStretch(0, 1)
        body = row(figures, column(self.ringing, self.calls), margin=8, spacing=10)
        body.setStretch(0, 7)
        body.setStretch(1, 3)
        layout = column(bar, notices, self.failure, self.alerts, body, spacing=0)
        layout.setStretchFactor(body, 1)
        self.setLayout(layout)

    def follow(self, picture: Picture) -> None:
        """Compute the totals, damage and trends of a picture in the background."""
        self.failure.say("")
        self._figures.submit(lambda: (picture, summary.totals(picture), calls(picture)))
        self._damage.submit(lambda: _damage_text(picture.moment))
        time = picture.moment.time
        hours = self.period.currentData()
        is_live = picture.moment.is_live
        last = self._trend_of
        if not (last and last[1:] == (hours, True) and is_live and time - last[0] < _TREND_LASTS):
            self._trend_of = time, hours, is_live
            self._trend.submit(lambda: summary.trend(picture, timedelta(hours=hours)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        unit = max(min(self.height() / 46, self.width() / 84), 11)
        self.setStyleSheet(
            f"QLabel, QTreeView, QHeaderView {{ font-size: {unit * 0.85:.0f}px; }}"
            f'QLabel[tone="heading"] {{ font-size: {unit * 1.1:.0f}px; }}'
            f'QLabel[tone="damage"] {{ font-size: {unit * 1.1:.0f}px; font-weight: bold; }}'
            f'QLabel[tone="clock"] {{ font-size: {unit * 1.6:.0f}px; font-weight: bold; }}'
            f'QLabel[tone="wall"] {{ font-size: {unit * 3:.0f}px; font-weight: bold; }}'
        )
        self.calls.setColumnWidth(0, round(self.width() * 0.15))

    def _tick(self) -> None:
        if picture := self.session.picture:
            self.clock.setText(f"{_('Summary board')}  {times.clock_text(picture.moment.time)}")

    def _show(
        self, picture: Picture, totals: list[SummaryFigure], calls: list[HospitalCall]
    ) -> None:
        self._totals, self._time, self._calls = totals, picture.moment.time, calls[:_MOST_CALLS]
        self._tick()
        self._draw_tiles()
        self.ringing.setText(_("Whom to ring next: {count:,} silent").format(count=len(calls)))
        position = self.calls.verticalScrollBar().value()
        self.calls.clear()
        self.calls.addTopLevelItems([_call_item(call, self._time) for call in self._calls])
        self.calls.verticalScrollBar().setValue(position)

    def _show_trend(self, past: dict[datetime, list[SummaryFigure]]) -> None:
        self._past = past
        self._draw_tiles()

    def _show_damage(self, texts: tuple[str, str]) -> None:
        self.damage.setText(texts[0])
        self._damage_key.setText(texts[1])

    def _draw_tiles(self) -> None:
        for index, total in enumerate(self._totals):
            if total.key not in self.tiles:
                colour = getattr(theme.current(), _TONES.get(total.key, "accent"))
                self.tiles[total.key] = SummaryTile(total, colour, self._open_table)
                self._grid.addWidget(self.tiles[total.key], *divmod(index, _ACROSS))
            past = [(t, totals[index].value) for t, totals in self._past.items() if t < self._time]
            self.tiles[total.key].show_total(total, [*past, (self._time, total.value)])

    def _fail(self, cause: str) -> None:
        self.failure.say(_("These figures are NOT being updated. {cause}").format(cause=cause))

    def _switch_full_screen(self) -> None:
        self.showNormal() if self.isFullScreen() else self.showFullScreen()

    def _open_table(self, kind: str) -> None:
        self.session.table_requested.emit(kind, "")
        self.raise_main_window()

    def _on_call(self, item: QTreeWidgetItem) -> None:
        self.session.reveal(self._calls[self.calls.indexOfTopLevelItem(item)].hospital)
        self.raise_main_window()


def _damage_text(moment: LoadContext) -> tuple[str, str]:
    if (scope := usual_scope(moment)) is None:
        return _("Casualties and homes: no reports"), ""
    totalled = tally(moment, scope)
    count = len(totalled.municipalities)
    totals = {name: totalled.total(path) for path, name in _DAMAGE.items()}
    figures = (
        f"{_(name)} {_('unknown') if total.value is None else cell_text(total, count)}"
        for name, total in totals.items()
    )
    key = _("Form 4 for {area}. In brackets: how many of its municipalities have a figure.")
    return "　".join(figures), key.format(area=scope.area.label)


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
