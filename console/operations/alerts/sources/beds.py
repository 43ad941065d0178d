"""Receivers that have been promised more patients than they can take."""

from collections.abc import Iterator
from datetime import timedelta

from console.i18n import N_, _
from console.operations.alerts.alert import Alert, AlertContext, AlertType, Urgency
from console.operations.medical.demand import RESOURCES, load_of
from console.operations.medical.receiver import Receiver
from console.operations.medical.schedule import decided_at, open_transports

OVERBOOKED = AlertType("overbooked", N_("Overbooked"), Urgency.NOW)
_HOUR = timedelta(hours=1)


def alerts(context: AlertContext) -> Iterator[Alert]:
    """Yield an alert for each receiver that open transports overfill."""
    trips = open_transports(context.picture.subjects("transport"))
    for receiver in dict.fromkeys(context.receivers.destination_of(trip) for trip in trips):
        if receiver and (excesses := [*_beyond_counts(receiver), *_beyond_throughput(receiver)]):
            details = _(", ").join(
                _("{what}: {promised} promised, room for {room}").format(
                    what=_(label), promised=promised, room=room
                )
                for label, promised, room in excesses
            )
            most = max(promised - room for _label, promised, room in excesses)
            message = _("{name} is overbooked by {count} ({details}).")
            message = message.format(name=receiver.name, count=most, details=details)
            cause = " ".join(f"{label} {promised - room}" for label, promised, room in excesses)
            yield Alert(OVERBOOKED, receiver.place.kind, receiver.id, message, cause)


def _beyond_counts(receiver: Receiver) -> Iterator[tuple[str, int, int]]:
    """Yield the label, the promises and the count of each resource that is overfilled."""
    coming = open_transports(receiver.inbound)
    known, wanted = receiver.as_known_for(min(coming, key=decided_at)), load_of(coming)
    for resource, label in RESOURCES.items():
        room = known.reported(resource)
        if wanted[resource] and room is not None and receiver.held[resource] > room:
            yield label, receiver.held[resource], room


def _beyond_throughput(receiver: Receiver) -> Iterator[tuple[str, int, int]]:
    """Yield a staging unit's busiest hour to come, if that is too busy."""
    if receiver.per_hour is None:
        return
    arrivals = receiver.arrivals
    busiest = max(
        sum(patients for time, patients in arrivals if end - _HOUR < time <= end)
        for end, _patients in arrivals
        if end >= receiver.time
    )
    if busiest > receiver.per_hour:
        yield N_("Within an hour"), busiest, receiver.per_hour
