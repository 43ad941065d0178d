"""Loads that are recorded twice, as when two desks each changed the destination or the route."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

from console.i18n import _
from console.layers.kinds.transport import CANCELLED
from console.layers.subject import Subject
from console.operations.alerts.alert import Alert, AlertContext
from console.operations.alerts.sources.transports import DOUBLE_BOOKED
from console.operations.medical.demand import Demand, head_count
from console.operations.medical.schedule import decided_at, open_transports
from console.operations.medical.transports import transport_text


def alerts(context: AlertContext) -> Iterator[Alert]:
    """Yield an alert for each open transport whose patients another transport also holds."""
    alike = defaultdict(list)
    for trip in context.picture.subjects("transport"):
        if trip.state is not CANCELLED and (patients := _patients_of(trip)):
            alike[patients].append(trip)
    for trips in filter(_are_copies, alike.values()):
        for trip in open_transports(trips):
            other = min((t for t in trips if t is not trip), key=lambda t: t.id)
            text = _(
                "The same patients are also recorded for {name} ({state})."
                " Ask the crew, and cancel the wrong record."
            ).format(name=other.values.get("hospitalName", "?"), state=_(other.state.label))
            message = f"{transport_text(trip)}: {text}"
            yield Alert(DOUBLE_BOOKED, trip.kind, trip.id, message, cause=other.id)


def _patients_of(trip: Subject) -> Hashable:
    """Return what stays the same when a transport is replaced, or None if nothing does."""
    values = trip.values
    if not (load := values.get("runId") or values.get("pickedUpAt")):
        return None
    return load, values.get("originId"), values.get("patientId"), Demand.of(trip), head_count(trip)


def _are_copies(trips: Sequence[Subject]) -> bool:
    """Return whether alike transports are one, and not several that left at the same time."""
    values = trips[0].values
    if len(trips) < 2 or ("patientId" in values and len(open_transports(trips)) > 1):
        return False  # a tagged patient's open transports have their own alert
    return "runId" in values or any(decided_at(trip) > values["pickedUpAt"] for trip in trips)
