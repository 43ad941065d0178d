"""Subjects whose reports disagree."""

from collections.abc import Iterator

from console.i18n import N_
from console.operations.alerts.alert import Alert, AlertContext, AlertType, Urgency
from console.operations.entry.conflicts import disputed

CONFLICT = AlertType("conflict", N_("Reports disagree"), Urgency.LATER)


def alerts(context: AlertContext) -> Iterator[Alert]:
    """Yield an alert for each subject that staff must settle."""
    for subject in disputed(context.picture):
        reports = " ".join(sorted(report.id for report in subject.reports))
        message = f"{subject.name}: {subject.doubts_text}"
        yield Alert(CONFLICT, subject.kind, subject.id, message, cause=reports)
