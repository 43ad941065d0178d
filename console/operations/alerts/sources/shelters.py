"""Shelters' urgent requests that nobody has begun to meet."""

from collections.abc import Iterator

from console.i18n import N_
from console.layers.kinds.shelter_request import URGENT
from console.operations.alerts.alert import Alert, AlertContext, AlertType, Urgency

_URGENT_REQUEST = AlertType("urgent-request", N_("Urgent request from a shelter"), Urgency.SOON)


def alerts(context: AlertContext) -> Iterator[Alert]:
    """Yield an alert for each urgent request that is not yet handled."""
    for request in context.picture.subjects("shelter-request"):
        if request.state is URGENT:
            message = f"{request.values.get('shelterName', '')} {request.name}".strip()
            yield Alert(_URGENT_REQUEST, request.kind, request.id, message)
