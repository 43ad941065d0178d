"""Emptying hospitals and care homes, and keeping them supplied so that they need not be."""

from collections.abc import Iterator
from functools import partial

from console.i18n import _
from console.layers.kinds.supplies import PLACE_KINDS
from console.layers.subject import Subject
from console.operations.medical.outgoing import has_patients_to_send
from console.ui.features import Host
from console.ui.features.medical.evacuation.panel import EvacuationPanel
from console.ui.features.medical.evacuation.resupply_panel import ResupplyPanel, report_supplies
from console.ui.kit import workspaces
from console.ui.kit.session import ContextAction


def install(host: Host) -> None:
    """Add the evacuation and resupply panels, and their actions, to the window."""
    host.add_bottom_panel(
        panel := EvacuationPanel(host.session),
        _("Hospital evacuation"),
        workspace=workspaces.MEDICAL,
        wide=True,
    )
    host.add_bottom_panel(
        ResupplyPanel(host.session), _("Resupply"), workspace=workspaces.MEDICAL, wide=True
    )
    host.session.offers.append(partial(_offers, host, panel))


def _offers(host: Host, panel: EvacuationPanel, subject: Subject) -> Iterator[ContextAction]:
    def plan() -> None:
        host.show_panel(panel)
        panel.include(subject)

    if subject.kind in PLACE_KINDS:
        if has_patients_to_send(subject):
            yield ContextAction(_("Plan its evacuation…"), plan, is_primary=True)
        report = partial(report_supplies, host.widget, host.session, subject)
        yield ContextAction(_("Enter fuel, water and oxygen…"), report, host.session.is_live)
