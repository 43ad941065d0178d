"""The panel in which staff plan an evacuation, confirm its runs and follow them to arrival."""

from collections.abc import Callable
from dataclasses import astuple, replace
from functools import partial
from typing import Self

import shapely
from PySide6.QtWidgets import QCheckBox, QComboBox, QSplitter, QTabWidget

from console.dispatch.evacuation.plan import EvacuationPlan
from console.i18n import _
from console.layers.kinds import transport
from console.layers.picture import Picture
from console.layers.subject import State, Subject
from console.operations.medical.demand import RESOURCES
from console.operations.medical.evacuation.proposal import LeftBehind, Proposal, ProposedRun
from console.operations.medical.evacuation.request import EvacuationRequest
from console.operations.medical.evacuation.runs import BookedRun
from console.operations.medical.evacuation.situation import EvacuationSituation
from console.operations.medical.taking_back import can_take_back
from console.operations.medical.transports import next_steps
from console.operations.roads.routers import router_for
from console.ui.features.medical import decisions
from console.ui.features.medical.evacuation import dialogs
from console.ui.features.medical.evacuation.board import (
    EvacuationBoard,
    EvacuationChoices,
    EvacuationRow,
)
from console.ui.features.medical.evacuation.run_dialog import change_run
from console.ui.features.medical.evacuation.run_table import RunTable
from console.ui.features.medical.evacuation.tick_list import TickList
from console.ui.kit.overlay import Overlay, Path
from console.ui.kit.session import Session
from console.ui.kit.widgets import (
    STRETCH,
    button,
    column,
    frame,
    label,
    row,
    set_tone,
    show_text,
)
from console.ui.kit.working_panel import WorkingPanel
from console.ui.printing.saving import SaveBanner


class EvacuationPanel(WorkingPanel):
    """The choices on the left, and on the right a row for each run."""

    overlay_name = "evacuation"
    seconds = 5.0  # for the search; its first plan is shown at once

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.board: EvacuationBoard | None = None
        self._settled: tuple[object, EvacuationPlan] | None = None  # a problem, and its final plan
        self._decisions: object = None
        self._looked_at: object = None
        self.places = TickList(_("Places to empty"), starts_with_all=False)
        self.destinations = TickList(_("Receivers"), starts_with_all=True)
        self.vehicles = TickList(_("Vehicles"), starts_with_all=True)
        self.only = QComboBox()
        self.only.setAccessibleName(_("Patients to plan for"))
        self.only.addItem(_("All patients"), None)
        for key, text in RESOURCES.items():
            self.only.addItem(_("Only: {who}").format(who=_(text)), key)
        self.accept_risk = QCheckBox(_("Use doubtful roads"))
        self.headline, self.progress = label(tone="title"), label(tone="muted")
        self.detail = label(wrap=True)
        self.detail.setContentsMargins(6, 0, 6, 0)
        self.runs = RunTable()
        self.saving = SaveBanner()
        self.change = button(_("Confirm or change…"), self._change, "primary")
        self.confirm_all = button(_("Confirm all…"), self._confirm_all)
        self.steps = {
            transport.PICKED_UP: button(_("Loaded…"), partial(self._step, transport.PICKED_UP)),
            transport.ARRIVED: button(_("Arrived…"), partial(self._step, transport.ARRIVED)),
        }
        self.take_back = button(_("Take back…"), self._take_back)
        self.cancel = button(_("Cancel run…"), self._cancel)
        self.sheets = button(_("Sheets…"), self._print, glyph="printer")
        self._lay_out()
        for ticks in (self.places, self.destinations, self.vehicles):
            ticks.changed.connect(self.ask_again)
        self.only.currentIndexChanged.connect(self.ask_again)
        self.accept_risk.toggled.connect(self.ask_again)
        self.runs.currentItemChanged.connect(lambda: self._on_choice())
        self.runs.itemActivated.connect(lambda: self._look_at_row())
        self.job.progressed.connect(self._on_improvement)
        session.alerts_changed.connect(lambda: self.present(self.board))
        self.present(None)

    def _lay_out(self) -> None:
        self.tabs = QTabWidget(usesScrollButtons=False)
        for ticks in (self.places, self.destinations, self.vehicles):
            self.tabs.addTab(ticks, ticks.accessibleName())
        head = row(self.headline, self.progress, STRETCH, self.status, spacing=12)
        steps = (*self.steps.values(), self.take_back, self.cancel)
        commands = row(self.change, self.confirm_all, *steps, STRETCH, self.sheets)
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(
            frame(column(self.tabs, row(self.only, self.accept_risk, margin=2), spacing=0))
        )
        top = column(head, self.failure, commands, margin=4, spacing=2)
        splitter.addWidget(frame(column(top, self.runs, self.detail, self.saving, spacing=0)))
        splitter.setSizes([310, 770])
        self.setLayout(column(splitter))
        self.setFocusProxy(self.runs)

    def include(self, place: Subject) -> None:
        """Add a hospital or care home to the places that are being emptied."""
        self.places.tick(f"{place.kind} {place.id}")

    def take_over_from(self, old: Self) -> None:
        """Keep the ticks of the panel that this one replaces."""
        self.places.chosen, self.vehicles.chosen = old.places.chosen, old.vehicles.chosen
        self.destinations.chosen = old.destinations.chosen
        self.only.setCurrentIndex(old.only.currentIndex())
        self.accept_risk.setChecked(old.accept_risk.isChecked())

    def renew(self) -> None:
        """Plan again, cancelling the search under way only for a decision or another time."""
        trips = self.session.picture.views["transport"].subjects if self.session.picture else ()
        decided = frozenset(trip.reports[0].id for trip in trips), self.session.at
        if decided != self._decisions:
            self._decisions = decided
            self.job.cancel()
        super().renew()

    def work(self, picture: Picture) -> Callable[[], EvacuationBoard]:
        """Return the job that plans, reporting each better plan as it is found."""
        keys = (key.partition(" ") for key in sorted(self.places.chosen or ()))
        request = EvacuationRequest(
            tuple((kind, place) for kind, _space, place in keys),
            self.destinations.chosen,
            self.vehicles.chosen,
            self.only.currentData(),
            self.accept_risk.isChecked(),
        )
        job, slowdown, seconds = self.job, self.session.settings.slowdown, self.seconds

        def plan() -> EvacuationBoard:
            from console.dispatch.evacuation.solver import plan_evacuation  # HiGHS is slow to load

            situation = EvacuationSituation(picture, router_for(picture, slowdown), request)
            choices, problem = EvacuationChoices.of(situation), astuple(situation.problem)

            def announce(found: EvacuationPlan) -> None:
                job.tell(EvacuationBoard(Proposal.of(situation, found), choices, is_final=False))

            settled = self._settled  # rows must not change under staff's eyes without cause
            if not settled or settled[0] != problem:
                found = plan_evacuation(
                    situation.problem, seconds=seconds, on_plan=announce, stop=job.stop
                )
                settled = problem, found
                self._settled = None if job.stop.is_set() else settled
            return EvacuationBoard(Proposal.of(situation, settled[1]), choices, is_final=True)

        return plan

    def _on_improvement(self, board: EvacuationBoard) -> None:
        if not self.job.stop.is_set():
            self.present(board)

    def present(self, board: EvacuationBoard | None) -> None:
        """Show a plan and the runs under way, keeping the same row chosen."""
        self.board = board
        self.headline.setText(board.headline if board else "")
        self.progress.setText(board.progress if board else "")
        set_tone(self.headline, "danger" if board and board.proposal.left_behind else "title")
        if board:
            self.places.show_entries(board.choices.places)
            self.destinations.show_entries(board.choices.receivers)
            self.vehicles.show_entries(board.choices.vehicles)
        self.runs.show_rows(board.rows if board else (), self.session.all_alerts)
        self._on_choice()
        if (
            board
            and board.proposal.runs
            and board.is_final
            and self._looked_at != board.situation.request
        ):
            self._looked_at = board.situation.request
            self._look_at([path for line in board.rows for path in line.paths])

    def _on_choice(self) -> None:
        board, line, live = self.board, self.runs.chosen, self.session.is_live
        source = line.source if line and live else None
        trip = source.transports[0] if isinstance(source, BookedRun) else None
        steps = next_steps(trip) if trip else ()
        has_left = bool(trip and can_take_back(trip))
        self.cancel.setHidden(has_left)  # the two share a place, as the row is full
        self.take_back.setVisible(has_left)
        is_known = isinstance(source, LeftBehind) and source.demand is not None
        self.change.setEnabled(bool(steps) or is_known or isinstance(source, ProposedRun))
        self.confirm_all.setEnabled(bool(live and board and board.proposal.runs))
        self.cancel.setEnabled(transport.PICKED_UP in steps)
        for step, step_button in self.steps.items():
            step_button.setEnabled(step in steps)
        self.sheets.setEnabled(bool(board and any(run.is_open for run in board.booked)))
        problem, is_grave = self.runs.problem_of(line, in_full=True) if line else ("", False)
        set_tone(self.detail, "danger" if is_grave else "warning")
        show_text(self.detail, problem or " · ".join(board.notes if board else ()))
        self.session.set_overlay(
            self.overlay_name, _overlay(board, line) if board and self.isVisible() else None
        )

    def _look_at_row(self) -> None:
        if line := self.runs.chosen:
            self._look_at(list(line.paths))
            if isinstance(line.source, LeftBehind):
                self.session.reveal(line.source.place)

    def _look_at(self, paths: list[Path]) -> None:
        if paths:
            self.session.look_requested.emit(
                shapely.GeometryCollection([path.line for path in paths]).envelope, True
            )

    def _change(self) -> None:
        if line := self.runs.chosen:
            change_run(self, self.session, line.source)

    def _confirm_all(self) -> None:
        if self.board:
            dialogs.PlanDialog(self, self.session, self.board).open()

    def _step(self, step: State) -> None:
        if (line := self.runs.chosen) and isinstance(line.source, BookedRun):
            decisions.advance(self, self.session, line.source.transports[0], step)

    def _take_back(self) -> None:
        if (line := self.runs.chosen) and isinstance(line.source, BookedRun):
            decisions.take_back(self, self.session, line.source.transports[0])

    def _cancel(self) -> None:
        if (line := self.runs.chosen) and isinstance(line.source, BookedRun):
            dialogs.cancel_run(self, self.session, line.source)

    def _print(self) -> None:
        from console.ui.printing.evacuation import print_sheets

        if picture := self.session.picture:
            write = partial(print_sheets, picture=picture, slowdown=self.session.settings.slowdown)
            self.saving.ask(_("Evacuation sheets"), (".pdf",), write)


def _overlay(board: EvacuationBoard, chosen: EvacuationRow | None) -> Overlay:
    """Return the proposed routes, under those of open runs, under the chosen row's."""
    paths = list({id(path): path for line in reversed(board.rows) for path in line.paths}.values())
    if chosen and chosen.paths:
        paths.append(replace(chosen.paths[-1], width=6))
    return Overlay(tuple(paths))
