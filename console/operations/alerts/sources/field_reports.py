"""Reports from phones that the desk has neither accepted nor rejected."""

from collections.abc import Iterator

from console.i18n import N_
from console.layers.kinds.field_report import KIND, UNCONFIRMED, URGENT
from console.operations.alerts.alert import Alert, AlertContext, AlertType, Urgency

_TYPES = {
    URGENT: AlertType(
        "urgent-field-report", N_("Urgent report from a phone"), Urgency.NOW, can_be_signed=False
    ),
    UNCONFIRMED: AlertType("field-report", N_("Report from a phone to check"), Urgency.SOON),
}


def alerts(context: AlertContext) -> Iterator[Alert]:
    """Yield an alert for each report that waits in the inbox."""
    for report in context.picture.subjects(KIND):
        if report.state in _TYPES:
            yield Alert(_TYPES[report.state], KIND, report.id, report.name)
