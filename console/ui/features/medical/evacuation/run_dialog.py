"""The dialog in which staff choose one run's patients, vehicle and receiver."""

from functools import partial

from PySide6.QtWidgets import QSpinBox, QWidget

from console import times
from console.errors import HonbuError
from console.i18n import _
from console.layers.kinds.transport import PICKED_UP
from console.layers.subject import Subject
from console.operations.medical.demand import Demand
from console.operations.medical.evacuation.decisions import in_its_turn, own_run, receivers_for
from console.operations.medical.evacuation.proposal import LeftBehind, Load, ProposedRun
from console.operations.medical.evacuation.request import EvacuationRequest
from console.operations.medical.evacuation.runs import BookedRun
from console.operations.medical.evacuation.situation import EvacuationSituation
from console.operations.medical.receiver import Receiver
from console.operations.medical.verdict import Verdict, verdict_of
from console.operations.roads.routers import router_for
from console.ui.features.medical.destination_dialog import redirect
from console.ui.features.medical.evacuation.board import RowSource
from console.ui.features.medical.evacuation.dialogs import confirming_runs
from console.ui.kit.dialogs.decision import DecisionDialog, Write
from console.ui.kit.drop_down import ChoiceBox
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.texts import minutes_text
from console.ui.kit.widgets import label, row, show_text


def change_run(parent: QWidget, session: Session, source: RowSource) -> None:
    """Open the dialog for a row: a new run, a confirmed one, or one that is already on board."""
    if isinstance(source, BookedRun) and source.state is PICKED_UP:
        redirect(parent, session, source.transports[0])
    elif isinstance(source, LeftBehind):
        load = {source.demand: source.patients} if source.demand else {}
        RunDialog(parent, session, source.place, load).open()
    else:
        vehicle, receiver = source.vehicle, source.receiver
        choice = vehicle.id if vehicle else None, receiver.id if receiver else None
        booked = source if isinstance(source, BookedRun) else None
        RunDialog(parent, session, source.origin, source.load, choice, booked).open()


class RunDialog(DecisionDialog):
    """Counts of patients, a vehicle and a receiver, with all that speaks against the choice."""

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        origin: Subject,
        load: Load,
        choice: tuple[str | None, str | None] = (None, None),
        replaces: BookedRun | None = None,
    ) -> None:
        """Start from a load and the ids of a vehicle and a receiver."""
        super().__init__(
            parent, session, _("A run from {name}").format(name=origin.name), _("Working…")
        )
        self._origin, self._load, self._choice, self._replaces = origin, load, choice, replaces
        self._run: ProposedRun | None = None
        self.counts: dict[Demand, QSpinBox] = {}
        self.cautions = label(tone="warning", wrap=True)
        self.confirm.setText(_("Confirm and hold the beds"))
        self.setMinimumWidth(560)
        self._loading, self._weighing = Job(self), Job(self)
        self._loading.done.connect(lambda result: self._ask(*result))
        self._weighing.done.connect(self._show)
        for job in (self._loading, self._weighing):
            job.failed.connect(lambda cause: show_text(self.error, cause))
        picture, slowdown = session.picture, session.settings.slowdown
        assert picture
        request = EvacuationRequest((origin.key,), receivers=frozenset())
        undoing = [trip.id for trip in replaces.transports] if replaces else []

        def look() -> tuple[EvacuationSituation, list[tuple[Receiver, Verdict]]]:
            situation = EvacuationSituation(
                picture, router_for(picture, slowdown), request, undoing
            )
            return situation, receivers_for(situation, origin, next(iter(load), Demand()))

        self._loading.submit(look)

    def prepare(self) -> Write:
        """Return the write that confirms the run that is on show."""
        if self._run is None:
            raise HonbuError(self.error.text() or _("Make a choice in each list."))
        return confirming_runs(self.session, self._situation, [self._run])

    def _ask(
        self, situation: EvacuationSituation, receivers: list[tuple[Receiver, Verdict]]
    ) -> None:
        self._situation = situation
        for _place, demand, left in situation.groups.values():
            self.counts[demand] = count = QSpinBox(maximum=left)
            count.setValue(self._load.get(demand, 0))
            count.setAccessibleName(demand.text)
            count.valueChanged.connect(self._weigh)
            of_all = label(_("of {count} left").format(count=left), "muted")
            self.form.addRow(label(demand.text), row(count, of_all, None))
        places = _("{stretchers} lying, {seats} seated")
        vehicles = {
            key: f"{v.name} ({places.format(stretchers=v.stretchers, seats=v.seats)})"
            for key, v in situation.vehicles.items()
        }
        ring = _("{name} (unconfirmed)")
        names = {r.id: ring.format(name=r.name) if verdict else r.name for r, verdict in receivers}
        self.vehicle = ChoiceBox(vehicles, self._choice[0])
        self.receiver = ChoiceBox(names, self._choice[1])
        for text, box in ((_("Carried by"), self.vehicle), (_("Receiver"), self.receiver)):
            self.form.addRow(text, box)
            box.currentIndexChanged.connect(self._weigh)
        self.form.addRow(self.cautions)
        self._weigh()

    def _weigh(self) -> None:
        self._run = None
        self._weighing.cancel()
        for text in (self.summary, self.cautions, self.error):
            show_text(text, "")
        load = {demand: count.value() for demand, count in self.counts.items() if count.value()}
        if (vehicle := self.vehicle.value()) and (receiver := self.receiver.value()):
            self._weighing.submit(
                partial(own_run, self._situation, self._origin.id, vehicle, receiver, load)
            )

    def _show(self, run: ProposedRun) -> None:
        self._run = run = in_its_turn(self._situation, run, self._replaces)
        text = _("Departs {departs}, arrives {arrives} ({minutes})").format(
            departs=times.clock_text(run.departs)[5:],
            arrives=times.clock_text(run.arrives)[5:],
            minutes=minutes_text(run.travel),
        )
        show_text(
            self.summary, f"{text}\n{_('Telephone')}: {run.receiver.telephone or _('unknown')}"
        )
        lines = [f"• {caution.text}" for caution in run.cautions]
        if verdict_of(run.cautions) is Verdict.UNCONFIRMED:
            lines.append(_("Ring the receiver and tell the crew before you confirm this."))
        show_text(self.cautions, "\n".join(lines))
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))
