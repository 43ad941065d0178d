"""Shows where a damaged hospital's patients could go, and confirms it all at once."""

import functools

from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from console.i18n import _
from console.layers.subject import BLUE, Subject
from console.operations.medical.evacuation import Evacuation, confirm_evacuation, plan_evacuation
from console.operations.roads.routers import router_for
from console.ui.features.medical.decisions import on_newest_roads
from console.ui.kit.dialogs.decision import DecisionDialog, Write
from console.ui.kit.jobs import Job
from console.ui.kit.overlay import Overlay, Path
from console.ui.kit.session import Session
from console.ui.kit.texts import demand_text, minutes_text
from console.ui.kit.widgets import listing, show_text


class EvacuationDialog(DecisionDialog):
    """The dialog that plans and confirms the evacuation of one hospital."""

    def __init__(self, parent: QWidget, session: Session, hospital: Subject) -> None:
        super().__init__(
            parent, session, _("Evacuation of {name}").format(name=hospital.name), _("Working…")
        )
        self._plan = Evacuation((), {}, 0)
        self.rows = listing(_("To"), _("Patients"), _("Who"), _("Travel"))
        self.form.addRow(self.rows)
        self.resize(640, 460)
        self.confirm.setText(_("Confirm all and hold the beds"))
        self.confirm.setEnabled(False)
        self.finished.connect(lambda: session.set_overlay("evacuation", None))
        self._job = Job(self)
        self._job.done.connect(self._show)
        self._job.failed.connect(lambda cause: show_text(self.error, cause))
        picture, slowdown = session.picture, session.settings.slowdown
        assert picture
        self._job.submit(lambda: plan_evacuation(picture, router_for(picture, slowdown), hospital))

    def prepare(self) -> Write:
        """Return the write that books every transfer of the plan."""
        return on_newest_roads(
            self.session, functools.partial(confirm_evacuation, self.session.store, self._plan)
        )

    def _show(self, plan: Evacuation) -> None:
        self._plan = plan
        paths = []
        for booking in plan.bookings:
            option = booking.option
            QTreeWidgetItem(
                self.rows,
                [
                    option.hospital.name,
                    str(booking.patients),
                    demand_text(booking.demand),
                    minutes_text(option.travel),
                ],
            )
            if option.travel and (route := option.travel.route()):
                paths.append(Path(route.geometry, BLUE, dashed=option.travel.estimated))
        for index in range(self.rows.columnCount()):
            self.rows.resizeColumnToContents(index)
        self.session.set_overlay("evacuation", Overlay(tuple(paths)))
        placed = sum(booking.patients for booking in plan.bookings)
        lines = [
            _("{placed} of the {total} patient(s) still to be sent have a bed.").format(
                placed=placed, total=placed + sum(plan.unplaced.values())
            )
        ]
        if plan.beds_unknown:
            lines.append(
                _(
                    "{count} operating hospital(s) gave no recent bed count and are left out: ring them."
                ).format(count=plan.beds_unknown)
            )
        show_text(self.summary, "\n".join(lines))
        left = (
            _("No bed for {count}: {who}").format(count=n, who=demand_text(d))
            for d, n in plan.unplaced.items()
        )
        show_text(self.error, "\n".join(left))
        self.confirm.setEnabled(bool(plan.bookings))
