"""The panel in which staff plan an evacuation, confirm its runs and follow them to arrival."""

from collections.abc import Callable
from dataclasses import astuple
from functools import partial
from typing import Self

import shapely
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QCheckBox, QComboBox, QSplitter, QTabWidget, QTreeWidgetItem

from console.dispatch.evacuation.plan import EvacuationPlan
from console.dispatch.evacuation.solver import plan_evacuation
from console.i18n import _
from console.layers.kinds import transport
from console.layers.picture import Picture
from console.layers.subject import BLUE, State, Subject
from console.operations.medical.demand import RESOURCES
from console.operations.medical.evacuation.proposal import LeftBehind, Proposal, ProposedRun
from console.operations.medical.evacuation.request import EvacuationRequest
from console.operations.medical.evacuation.runs import BookedRun
from console.operations.medical.evacuation.situation import EvacuationSituation
from console.operations.medical.transports import next_steps
from console.operations.roads.routers import router_for
from console.ui.features.medical import decisions
from console.ui.features.medical.evacuation import dialogs
from console.ui.features.medical.evacuation.board import (
    EvacuationBoard,
    EvacuationChoices,
    EvacuationRow,
    headings,
)
from console.ui.features.medical.evacuation.run_dialog import change_run
from console.ui.features.medical.evacuation.tick_list import TickList
from console.ui.kit import theme
from console.ui.kit.overlay import Overlay, Path
from console.ui.kit.session import Session
from console.ui.kit.widgets import (
    STRETCH,
    button,
    column,
    frame,
    label,
    listing,
    row,
    set_tone,
    show_text,
    tip,
)
from console.ui.kit.working_panel import WorkingPanel
from console.ui.printing.saving import SaveBanner

_WIDEST_COLUMN = 210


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
        self.places = TickList(_("Evacuating from"), starts_with_all=False)
        self.receivers = TickList(_("Receivers"), starts_with_all=True)
        self.vehicles = TickList(_("Vehicles to use"), starts_with_all=True)
        self.only = QComboBox()
        self.only.setAccessibleName(_("Patients to plan for"))
        self.only.addItem(_("All patients"), None)
        for key, text in RESOURCES.items():
            self.only.addItem(_("Only: {who}").format(who=_(text)), key)
        self.accept_risk = QCheckBox(_("Use doubtful roads"))
        self.headline, self.progress = label(tone="title"), label(tone="muted")
        self.detail = label(wrap=True)
        self.runs = listing(*headings())
        self.saving = SaveBanner()
        self.change = button(_("Confirm or change…"), self._change, "primary")
        self.confirm_all = button(_("Confirm the plan…"), self._confirm_all)
        self.steps = {
            transport.PICKED_UP: button(
                _("Mark on board…"), partial(self._step, transport.PICKED_UP)
            ),
            transport.ARRIVED: button(_("Mark arrived…"), partial(self._step, transport.ARRIVED)),
        }
        self.cancel = button(_("Cancel the run…"), self._cancel)
        self.sheets = button(_("Print sheets…"), self._print, glyph="printer")
        self._lay_out()
        for ticks in (self.places, self.receivers, self.vehicles):
            ticks.changed.connect(self.ask_again)
        self.only.currentIndexChanged.connect(self.ask_again)
        self.accept_risk.toggled.connect(self.ask_again)
        self.runs.currentItemChanged.connect(lambda: self._on_choice())
        self.runs.itemActivated.connect(lambda: self._look_at_row())
        self.job.progressed.connect(lambda board: self.job.stop.is_set() or self.present(board))
        session.alerts_changed.connect(lambda: self.present(self.board))
        self.present(None)

    def _lay_out(self) -> None:
        self.tabs = QTabWidget(usesScrollButtons=False)
        for ticks in (self.places, self.receivers, self.vehicles):
            self.tabs.addTab(ticks, ticks.accessibleName())
        head = row(self.headline, self.progress, STRETCH, self.status, spacing=12)
        commands = row(
            self.change, self.confirm_all, *self.steps.values(), self.cancel, STRETCH, self.sheets
        )
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(
            frame(column(self.tabs, row(self.only, self.accept_risk, margin=2), spacing=0))
        )
        top = column(head, self.failure, commands, margin=4, spacing=2)
        splitter.addWidget(frame(column(top, self.runs, self.detail, self.saving, spacing=0)))
        splitter.setSizes([290, 1000])
        self.setLayout(column(splitter))
        self.setFocusProxy(self.runs)

    def include(self, place: Subject) -> None:
        """Add a hospital or care home to the places that are being emptied."""
        self.places.tick(f"{place.kind} {place.id}")

    def take_over_from(self, old: Self) -> None:
        """Keep the ticks of the panel that this one replaces."""
        for name in ("places", "receivers", "vehicles"):
            getattr(self, name).chosen = getattr(old, name).chosen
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
            self.receivers.chosen,
            self.vehicles.chosen,
            self.only.currentData(),
            self.accept_risk.isChecked(),
        )
        job, slowdown, seconds = self.job, self.session.settings.slowdown, self.seconds

        def plan() -> EvacuationBoard:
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

    def present(self, board: EvacuationBoard | None) -> None:
        """Show a plan and the runs under way, keeping the same row chosen."""
        before, self.board = self.chosen, board
        self.headline.setText(board.headline if board else "")
        self.progress.setText(board.progress if board else "")
        set_tone(self.headline, "danger" if board and board.proposal.left_behind else "title")
        if board:
            self.places.show_entries(board.choices.places)
            self.receivers.show_entries(board.choices.receivers)
            self.vehicles.show_entries(board.choices.vehicles)
        self._list(before)
        self._on_choice()
        if board and board.proposal.runs and self._looked_at != board.situation.request.places:
            self._looked_at = board.situation.request.places
            self._look_at([path for line in board.rows for path in line.paths])

    @property
    def chosen(self) -> EvacuationRow | None:
        """The row that is selected, if any."""
        index = self.runs.currentIndex().row()
        return self.board.rows[index] if self.board and 0 <= index < len(self.board.rows) else None

    def _list(self, before: EvacuationRow | None) -> None:
        position, colours = self.runs.verticalScrollBar().value(), theme.current()
        self.runs.blockSignals(True)
        self.runs.clear()
        for line in self.board.rows if self.board else ():
            problem, is_grave = self._problem_of(line)
            item = QTreeWidgetItem(self.runs, [*line.cells[:-1], problem])
            last = item.columnCount() - 1
            for index in (0, last) if is_grave else (last,):
                item.setForeground(index, QColor(colours.danger if is_grave else colours.warning))
            for index in range(3, last + 1):
                item.setToolTip(index, tip(item.text(index)))
            if before and before.key == line.key:
                self.runs.setCurrentItem(item)
        for index in range(self.runs.columnCount() - 1):
            self.runs.resizeColumnToContents(index)
            self.runs.setColumnWidth(index, min(self.runs.columnWidth(index), _WIDEST_COLUMN))
        self.runs.verticalScrollBar().setValue(position)
        self.runs.blockSignals(False)

    def _problem_of(self, line: EvacuationRow, *, in_full: bool = False) -> tuple[str, bool]:
        """Return what speaks against a row, and whether it needs a decision."""
        if not isinstance(line.source, BookedRun):
            return line.cells[-1], isinstance(line.source, LeftBehind)
        alerts = line.source.alerts_among(self.session.alerts)
        texts = (alert.message if in_full else _(alert.type.title) for alert in alerts)
        return " · ".join(dict.fromkeys(texts)), bool(alerts)

    def _on_choice(self) -> None:
        board, line, live = self.board, self.chosen, self.session.is_live
        source = line.source if line and live else None
        steps = next_steps(source.transports[0]) if isinstance(source, BookedRun) else ()
        is_known = isinstance(source, LeftBehind) and source.demand is not None
        self.change.setEnabled(bool(steps) or is_known or isinstance(source, ProposedRun))
        self.confirm_all.setEnabled(bool(live and board and board.proposal.runs))
        self.cancel.setEnabled(transport.PICKED_UP in steps)
        for step, step_button in self.steps.items():
            step_button.setEnabled(step in steps)
        self.sheets.setEnabled(bool(board and any(run.is_open for run in board.booked)))
        problem, is_grave = self._problem_of(line, in_full=True) if line else ("", False)
        set_tone(self.detail, "danger" if is_grave else "warning")
        show_text(self.detail, problem or " ".join(board.notes if board else ()))
        self.session.set_overlay(
            self.overlay_name, _overlay(board, line) if board and self.isVisible() else None
        )

    def _look_at_row(self) -> None:
        if line := self.chosen:
            self._look_at(list(line.paths))
            if isinstance(line.source, LeftBehind):
                self.session.reveal(line.source.place)

    def _look_at(self, paths: list[Path]) -> None:
        if paths:
            self.session.look_requested.emit(
                shapely.GeometryCollection([path.line for path in paths]).envelope, True
            )

    def _change(self) -> None:
        if line := self.chosen:
            change_run(self, self.session, line.source)

    def _confirm_all(self) -> None:
        if self.board:
            dialogs.PlanDialog(self, self.session, self.board).open()

    def _step(self, step: State) -> None:
        if (line := self.chosen) and isinstance(line.source, BookedRun):
            decisions.advance(self, self.session, line.source.transports[0], step)

    def _cancel(self) -> None:
        if (line := self.chosen) and isinstance(line.source, BookedRun):
            dialogs.cancel_run(self, self.session, line.source)

    def _print(self) -> None:
        from console.ui.printing.evacuation import print_sheets

        if picture := self.session.picture:
            write = partial(print_sheets, picture=picture, alerts=tuple(self.session.alerts))
            self.saving.ask(_("Evacuation sheets"), (".pdf",), write)


def _overlay(board: EvacuationBoard, chosen: EvacuationRow | None) -> Overlay:
    """Return the proposed routes, under those of open runs, under the chosen row's."""
    paths = list({id(path): path for line in reversed(board.rows) for path in line.paths}.values())
    if chosen and chosen.paths:
        paths.append(
            Path(
                chosen.paths[-1].line,
                BLUE if isinstance(chosen.source, ProposedRun) else chosen.paths[-1].colour,
                6,
                dashed=chosen.paths[-1].dashed,
            )
        )
    return Overlay(tuple(paths))
