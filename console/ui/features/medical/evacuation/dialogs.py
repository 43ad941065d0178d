"""The dialogs that confirm a whole plan, and cancel a run."""

from collections.abc import Sequence

from PySide6.QtWidgets import QCheckBox, QTreeWidgetItem, QWidget

from console.i18n import _
from console.operations.medical import transports
from console.operations.medical.evacuation.decisions import confirm_runs
from console.operations.medical.evacuation.proposal import ProposedRun
from console.operations.medical.evacuation.runs import BookedRun
from console.operations.medical.evacuation.situation import EvacuationSituation
from console.operations.medical.receiver import Receiver
from console.operations.roads.routers import router_for
from console.ui.features.medical.evacuation.board import EvacuationBoard
from console.ui.kit.dialogs.decision import DecisionDialog, Write
from console.ui.kit.session import Session
from console.ui.kit.widgets import listing, show_text, tip


def confirming_runs(
    session: Session, situation: EvacuationSituation, runs: Sequence[ProposedRun]
) -> Write:
    """Return the write that confirms runs on the newest roads."""
    picture, slowdown = session.picture, session.settings.slowdown
    assert picture
    return lambda name: confirm_runs(picture, router_for(picture, slowdown), situation, runs, name)


class PlanDialog(DecisionDialog):
    """Shows what each receiver is about to be promised, and confirms the runs."""

    def __init__(self, parent: QWidget, session: Session, board: EvacuationBoard) -> None:
        super().__init__(parent, session, _("Confirm the plan and hold the beds"))
        self._board = board
        self.only_next = QCheckBox(_("Only each vehicle's next run"))
        self.totals = listing(_("Receiver"), _("Head count"), _("Telephone"), _("Caution"))
        self.form.addRow(self.only_next)
        self.form.addRow(self.totals)
        self.resize(760, 480)
        self.only_next.toggled.connect(self._sum_up)
        self._sum_up()

    def prepare(self) -> Write:
        """Return the write that confirms the runs that are summed up."""
        return confirming_runs(self.session, self._board.situation, self._runs)

    @property
    def _runs(self) -> Sequence[ProposedRun]:
        proposal = self._board.proposal
        return proposal.next_runs if self.only_next.isChecked() else proposal.runs

    def _sum_up(self) -> None:
        by_receiver: dict[Receiver, list[ProposedRun]] = {}
        for run in self._runs:
            by_receiver.setdefault(run.receiver, []).append(run)
        self.totals.clear()
        for receiver, runs in by_receiver.items():
            cautions = dict.fromkeys(caution.text for run in runs for caution in run.cautions)
            patients = str(sum(run.patients for run in runs))
            cells = [
                receiver.name,
                patients,
                receiver.telephone or _("unknown"),
                " · ".join(cautions),
            ]
            QTreeWidgetItem(self.totals, cells).setToolTip(3, tip(*cautions))
        for index in range(self.totals.columnCount()):
            self.totals.resizeColumnToContents(index)
        text = _("{runs} run(s) carry {patients} patient(s). The last arrives at {time}.").format(
            runs=len(self._runs),
            patients=sum(run.patients for run in self._runs),
            time=self._board.clock(max(run.arrives for run in self._runs)),
        )
        lines = [text, *self._board.notes]
        if left := sum(left.patients for left in self._board.proposal.left_behind):
            lines.insert(1, _("{count} patient(s) remain unplaced.").format(count=left))
        show_text(self.summary, "\n".join(lines))


def cancel_run(parent: QWidget, session: Session, run: BookedRun) -> None:
    """Open the dialog that cancels a confirmed run, whose patients then return to the plan."""
    picture, slowdown = session.picture, session.settings.slowdown
    assert picture

    def write(operator: str) -> None:
        router, ids = router_for(picture, slowdown), [trip.id for trip in run.transports]
        transports.confirm(picture, router, [], operator, cancel=ids)

    summary = "\n".join(map(transports.transport_text, run.transports))
    DecisionDialog(
        parent, session, _("Cancel the run and free its beds"), summary, lambda: write
    ).open()
