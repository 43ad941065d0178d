"""Orders whose recipients are late, or cannot comply."""

from collections.abc import Iterator

from console.i18n import N_, _
from console.operations.alerts.alert import Alert, AlertContext, AlertType, Urgency
from console.operations.command.orders import orders_in

OVERDUE = AlertType("overdue", N_("Response overdue"), Urgency.SOON)
CANNOT_COMPLY = AlertType("cannot-comply", N_("Cannot comply"), Urgency.SOON)


def alerts(context: AlertContext) -> Iterator[Alert]:
    """Yield an alert for each order that needs chasing, naming the recipients."""
    for order in orders_in(context.picture):
        for alert_type, statuses in ((OVERDUE, order.overdue), (CANNOT_COMPLY, order.refusals)):
            if statuses:
                names = _(", ").join(status.recipient for status in statuses)
                cause = " ".join(
                    f"{status.recipient} {status.due and status.due.timestamp()}"
                    for status in statuses
                )
                yield Alert(alert_type, order.kind, order.id, f"{order.name}: {names}", cause)
