"""Plans again whenever the picture changes, which it does at least once a minute."""

from collections.abc import Callable
from functools import partial
from typing import Self

from PySide6.QtCore import QTimer
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QCheckBox, QSplitter, QTabWidget, QTreeWidgetItem

from console.dispatch.curfew import solve_with_curfews
from console.dispatch.plan import Plan
from console.i18n import _
from console.layers.kinds import transport
from console.layers.picture import Picture
from console.layers.subject import GREY, RED, State
from console.operations.alerts.listing import all_alerts
from console.operations.medical.dispatching.decisions import routes_of
from console.operations.medical.dispatching.situation import DispatchSituation
from console.operations.medical.dispatching.what_if import what_if_gains
from console.operations.roads.routers import router_for
from console.ui.features.medical import decisions
from console.ui.features.medical.dispatch import charts
from console.ui.features.medical.dispatch.assign import assign
from console.ui.features.medical.dispatch.board import DispatchBoard, PatientRow
from console.ui.forms import open_form
from console.ui.kit import plots, symbols, theme
from console.ui.kit.overlay import MapPin, Overlay, Path
from console.ui.kit.session import Session
from console.ui.kit.widgets import (
    STRETCH,
    button,
    column,
    frame,
    label,
    listing,
    row,
    scrolling,
    show_text,
    tip,
)
from console.ui.kit.working_panel import WorkingPanel
from console.wording import NOT_VALIDATED

_STEP_COLUMN, _PROBLEM_COLUMN = 3, 6


class DispatchPanel(WorkingPanel):
    """The panel that plans transport from aid stations, and lets staff confirm it."""

    overlay_name = "dispatch"
    seconds = 4.0  # for the search; its first plan is shown at once

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.board: DispatchBoard | None = None
        self.lines: list[PatientRow] = []
        self._decisions: object = None
        self.saved, self.summary = label(tone="title"), label(wrap=True)
        self.alert, self.notes = label(tone="danger"), label(tone="warning", wrap=True)
        self.patients = listing(
            _("Tag number"),
            _("Deadline"),
            _("Arrives"),
            _("Step"),
            _("Hospital"),
            _("Ambulance"),
            _("Problem"),
            _("Aid station"),
            _("Estimate"),
        )
        self.curves, self.timeline = plots.time_plot(), plots.time_plot()
        self.pin = button(_("Confirm or change…"), self._pin, "primary")
        self.steps = {
            step: button(text, partial(self._advance, step))
            for step, text in (
                (transport.PICKED_UP, _("Taken on board")),
                (transport.ARRIVED, _("Arrived")),
                (transport.CANCELLED, _("Unpin")),
            )
        }
        self.take_back = button(_("Take back…"), self._take_back)
        self.only_next = QCheckBox(_("Next trips only"))
        self.only_next.toggled.connect(lambda: self.present(self.board))
        self.margins = QCheckBox(_("Keep margins"))
        self.margins.setChecked(True)
        self.margins.setToolTip(
            _("Leave time for patients who worsen or have yet to come. Untick if none will.")
        )
        self.margins.toggled.connect(lambda: self.ask_again())
        self.accept_risk = QCheckBox(_("Accept doubtful roads"))
        self.accept_risk.setToolTip(
            _("Plan through unconfirmed damage where there is no other way.")
        )
        self.accept_risk.toggled.connect(lambda: self.ask_again())
        self.add = button(_("Add…"), lambda: open_form(self, session, "patient"))
        self.problem = label(tone="danger", wrap=True)
        self._chart_soon = QTimer(self, singleShot=True, interval=20)
        self._chart_soon.timeout.connect(self._draw_chart)
        self._lay_out()
        self.patients.currentItemChanged.connect(lambda: self._on_choice())
        self.patients.itemActivated.connect(self._reveal)
        self.job.progressed.connect(self._on_improvement)
        self.present(None)

    def take_over_from(self, old: Self) -> None:
        """Copy whether margins are kept and doubtful roads accepted."""
        self.margins.setChecked(old.margins.isChecked())
        self.accept_risk.setChecked(old.accept_risk.isChecked())

    def _lay_out(self) -> None:
        caveat = label(_(NOT_VALIDATED), "muted", wrap=True)
        headline = row(
            self.saved, self.alert, STRETCH, self.status, self.accept_risk, self.margins, spacing=12
        )
        steps = (*self.steps.values(), self.take_back)
        commands = row(self.pin, *steps, self.add, caveat, self.only_next)
        commands.setStretchFactor(caveat, 1)
        head = column(headline, self.failure, commands, margin=4, spacing=2)
        tabs = QTabWidget(usesScrollButtons=False)
        tabs.setStyleSheet("QTabBar::tab { padding: 4px 6px; }")
        outlook = column(self.notes, self.summary, STRETCH, margin=6, spacing=3)
        tabs.addTab(scrolling(outlook), _("This plan"))
        tabs.addTab(self.timeline, _("Ambulance timeline"))
        tabs.addTab(self.curves, _("Survival curves"))
        tabs.currentChanged.connect(self._draw_chart)
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(frame(column(head, self.patients, self.problem, spacing=0)))
        splitter.addWidget(tabs)
        splitter.setSizes([770, 300])
        self.setLayout(column(splitter))
        self.setFocusProxy(self.patients)

    def renew(self) -> None:
        """Plan again, cancelling the search under way only for a decision or another time."""
        picture = self.session.picture
        trips = (
            frozenset(trip.reports[0].id for trip in picture.views["transport"].subjects)
            if picture
            else None
        )
        if (decided := (trips, self.session.at)) != self._decisions:
            self._decisions = decided
            self.job.cancel()
        super().renew()

    def work(self, picture: Picture) -> Callable[[], DispatchBoard]:
        """Return the job that plans, reporting each better plan as it is found."""
        job, slowdown, seconds = self.job, self.session.settings.slowdown, self.seconds
        margins, accept_risk = self.margins.isChecked(), self.accept_risk.isChecked()

        def plan() -> DispatchBoard:
            situation = DispatchSituation(
                picture, router_for(picture, slowdown), margins=margins, accept_risk=accept_risk
            )
            alerts = all_alerts(picture, slowdown)

            def announce(plan: Plan) -> None:
                job.progressed.emit(DispatchBoard.of(situation, plan, alerts))

            best = solve_with_curfews(
                situation.problem,
                situation.curfews,
                seconds=seconds,
                stop=job.stop,
                on_plan=announce,
            )
            outlook = (
                None if job.is_superseded else what_if_gains(situation, best, seconds / 3, job.stop)
            )
            return DispatchBoard.of(situation, best, alerts, outlook)

        return plan

    def _on_improvement(self, board: DispatchBoard) -> None:
        if not self.job.stop.is_set():
            self.present(board)

    def present(self, board: DispatchBoard | None) -> None:
        """Show a plan, keeping the same patient chosen."""
        before = self.chosen
        self.board, self.lines = board, board.lines if board else []
        waiting = len(board.situation.patients) if board else 0
        if board and waiting:
            self.saved.setText(
                _("{saved} of {total} in time").format(saved=board.in_time, total=waiting)
            )
        else:
            self.saved.setText(_("No patient is waiting for transport.") if board else "")
        stuck = sum(bool(line.problem) for line in self.lines)
        if board and self.only_next.isChecked():
            self.lines = [
                line
                for line in self.lines
                if line.problem or line.transport or line.trip in board.next_trips
            ]
        show_text(
            self.alert,
            _("{count} need a decision: listed first.").format(count=stuck) if stuck else "",
        )
        show_text(self.summary, "\n".join(board.summary()) if board and waiting else "")
        show_text(self.notes, "\n".join(board.situation.notes) if board else "")
        self._list(before)
        self._on_choice()

    def _list(self, before: PatientRow | None) -> None:
        position = self.patients.verticalScrollBar().value()
        self.patients.blockSignals(True)
        self.patients.clear()
        for line in self.lines if self.board else ():
            assert self.board
            item = QTreeWidgetItem(self.patients, self.board.cells(line))
            item.setIcon(0, symbols.subject_icon(line.patient))
            for index in (0, _STEP_COLUMN, _PROBLEM_COLUMN) if line.problem else ():
                item.setForeground(index, QColor(theme.current().danger))
            item.setToolTip(_PROBLEM_COLUMN, tip(line.problem))
            if before and before.patient.id == line.patient.id:
                self.patients.setCurrentItem(item)
        for index in range(self.patients.columnCount()):
            self.patients.resizeColumnToContents(index)
        self.patients.setColumnWidth(
            _PROBLEM_COLUMN, min(self.patients.columnWidth(_PROBLEM_COLUMN), 270)
        )
        self.patients.verticalScrollBar().setValue(position)
        self.patients.blockSignals(False)

    @property
    def chosen(self) -> PatientRow | None:
        """The row that is selected, if any."""
        index = self.patients.currentIndex().row()
        return self.lines[index] if 0 <= index < len(self.lines) else None

    def _on_choice(self) -> None:
        board, line, live = self.board, self.chosen, self.session.is_live
        self.add.setEnabled(live)
        self.accept_risk.setVisible(
            self.accept_risk.isChecked() or bool(board and board.situation.behind_damage)
        )
        self.pin.setEnabled(bool(live and line and (line.estimate or line.is_on_board)))
        has_left = bool(live and line and line.is_on_board)
        self.steps[transport.CANCELLED].setHidden(has_left)  # the two share a place
        self.take_back.setVisible(has_left)
        for step, step_button in self.steps.items():
            step_button.setEnabled(bool(live and line and step in _steps_from(line)))
        show_text(self.problem, line.problem if line else "")
        if board:
            self._chart_soon.start()
        else:
            self.curves.clear()
            self.timeline.clear()
        self.session.set_overlay(
            self.overlay_name, _overlay(board, line) if board and self.isVisible() else None
        )

    def _draw_chart(self) -> None:
        """Draw only the chart on show: drawing both at each better plan stalls the window."""
        if self.board and self.curves.isVisible():
            charts.draw_curves(self.curves, self.board, self.lines, self.chosen)
        elif self.board and self.timeline.isVisible():
            charts.draw_timeline(self.timeline, self.board, self.chosen)

    def _reveal(self) -> None:
        if line := self.chosen:
            self.session.reveal(line.patient)

    def _pin(self) -> None:
        if self.board and (line := self.chosen):
            assign(self, self.session, self.board, line)

    def _take_back(self) -> None:
        if (line := self.chosen) and line.transport:
            decisions.take_back(self, self.session, line.transport)

    def _advance(self, step: State) -> None:
        if (line := self.chosen) and line.transport:
            decisions.advance(self, self.session, line.transport, step)


def _steps_from(line: PatientRow) -> tuple[State, ...]:
    if line.transport is None:
        return ()
    if line.is_on_board:
        return (transport.ARRIVED,)
    return (transport.CANCELLED,) if line.is_broken else (transport.PICKED_UP, transport.CANCELLED)


def _overlay(board: DispatchBoard, chosen: PatientRow | None) -> Overlay:
    """Return the routes of the next trips and those under way, with the chosen one on top."""
    situation, plan = board.situation, board.plan
    paths = list(board.loaded_routes)
    pins = []
    for trip in [*board.next_trips, *([chosen.trip] if chosen and chosen.trip else [])]:
        is_chosen = chosen is not None and trip is chosen.trip
        fetch, carry = routes_of(situation, plan, trip)
        paths += [Path(fetch.geometry, GREY, 4 if is_chosen else 2, dashed=True)] if fetch else []
        paths += (
            [Path(carry.geometry, charts.IN_TIME if trip.timely else RED, 6 if is_chosen else 2.5)]
            if carry
            else []
        )
        if is_chosen:
            pins = [
                MapPin(
                    situation.hospital_points[trip.hospital],
                    f"{board.name_of('hospital', trip.hospital)} {board.clock(trip.arrive)}",
                    charts.IN_TIME,
                )
            ]
    return Overlay(tuple(paths), tuple(pins))
