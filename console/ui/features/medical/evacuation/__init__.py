"""Emptying hospitals and care homes, and keeping them supplied so that they need not be."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from console.i18n import _
from console.layers.kinds.supplies import PLACE_KINDS
from console.layers.subject import Subject
from console.operations.medical.outgoing import has_patients_to_send
from console.ui.features import Host
from console.ui.features.medical.evacuation.resupply_panel import ResupplyPanel, report_supplies
from console.ui.kit import workspaces
from console.ui.kit.deferred_panel import DeferredPanel
from console.ui.kit.session import ContextAction, Session

if TYPE_CHECKING:
    from console.ui.features.medical.evacuation.panel import EvacuationPanel


def install(host: Host) -> None:
    """Add the evacuation and resupply panels, and their actions, to the window."""
    page = DeferredPanel("evacuation", partial(_evacuation_panel, host.session))
    host.add_bottom_panel(page, _("Hospital evacuation"), workspace=workspaces.MEDICAL, wide=True)
    resupply = DeferredPanel("resupply", partial(ResupplyPanel, host.session))
    host.add_bottom_panel(resupply, _("Resupply"), workspace=workspaces.MEDICAL, wide=True)
    host.session.offers.append(partial(_offers, host, page))


def _evacuation_panel(session: Session) -> "EvacuationPanel":
    from console.ui.features.medical.evacuation.panel import EvacuationPanel

    return EvacuationPanel(session)


def _offers(
    host: Host, page: "DeferredPanel[EvacuationPanel]", subject: Subject
) -> Iterator[ContextAction]:
    def plan() -> None:
        host.show_panel(page)
        page.panel().include(subject)

    if subject.kind in PLACE_KINDS:
        if has_patients_to_send(subject):
            yield ContextAction(_("Plan its evacuation…"), plan, is_primary=True)
        report = partial(report_supplies, host.widget, host.session, subject)
        yield ContextAction(_("Enter fuel, water and oxygen…"), report, host.session.is_live)
