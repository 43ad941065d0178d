"""Consoles whose clocks disagree."""

from collections.abc import Iterator
from datetime import timedelta

from console.i18n import N_
from console.layers import misdated
from console.operations.alerts.alert import Alert, AlertContext, AlertType, Urgency
from console.operations.entry.conflicts import disputed
from console.store import clock_gaps
from console.sync.clocks import finding_text, is_recent, step_back_text

CLOCK = AlertType("clock", N_("Clocks disagree"), Urgency.SOON)

_RAISED_FOR = timedelta(hours=12)  # a gap that lasts is found again within this time


def alerts(context: AlertContext) -> Iterator[Alert]:
    """Yield an alert for each console whose clock is at odds with another's, or with its past."""
    store = context.store
    sentences = dict(_found_lately(context))
    arrivals = [
        report.received
        for subject in disputed(context.picture)
        for report in subject.reports
        if misdated.arrived_ahead(report, store)
    ]
    if arrivals:
        sentences[store.id] = step_back_text(max(arrivals) - store.now())
    for console, sentence in sentences.items():
        yield Alert(CLOCK, clock_gaps.KIND, console, sentence)


def _found_lately(context: AlertContext) -> Iterator[tuple[str, str]]:
    recent = {
        finding.subject: finding
        for finding in clock_gaps.findings(context.store)
        if -clock_gaps.TOLERANCE < context.time - finding.received < _RAISED_FOR
        and is_recent(finding, context.time)
    }
    for console, finding in recent.items():
        text = finding_text(finding)
        # In Japanese it begins with a computer's name, which keeps its case.
        yield console, text[0].upper() + text[1:] if text.startswith("the ") else text
