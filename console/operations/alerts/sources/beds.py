"""Receivers that have been promised more patients than they can take."""

from collections.abc import Iterator
from datetime import timedelta
from typing import NamedTuple

from console import times
from console.i18n import N_, _
from console.operations.alerts.alert import Alert, AlertContext, AlertType, Urgency
from console.operations.medical.demand import RESOURCES, load_of
from console.operations.medical.receiver import Receiver
from console.operations.medical.schedule import decided_at, open_transports

OVERBOOKED = AlertType("overbooked", N_("Overbooked"), Urgency.NOW)
_HOUR = timedelta(hours=1)


class _Excess(NamedTuple):
    label: str  # untranslated, and the same while the cause is
    text: str
    promised: int
    room: int


def alerts(context: AlertContext) -> Iterator[Alert]:
    """Yield an alert for each receiver that open transports overfill."""
    trips = open_transports(context.picture.subjects("transport"))
    for receiver in dict.fromkeys(context.receivers.destination_of(trip) for trip in trips):
        if receiver is None:
            continue
        if excesses := [*_beyond_counts(receiver), *_beyond_throughput(context, receiver)]:
            details = _(", ").join(
                _("{what}: {promised} promised, room for {room}").format(
                    what=excess.text, promised=excess.promised, room=excess.room
                )
                for excess in excesses
            )
            most = max(excess.promised - excess.room for excess in excesses)
            message = _("{name} is overbooked by {count} ({details}).")
            message = message.format(name=receiver.name, count=most, details=details)
            cause = " ".join(f"{e.label} {e.promised - e.room}" for e in excesses)
            yield Alert(OVERBOOKED, receiver.place.kind, receiver.id, message, cause)


def _beyond_counts(receiver: Receiver) -> Iterator[_Excess]:
    """Yield each resource that is overfilled."""
    coming = open_transports(receiver.inbound)
    known, wanted = receiver.as_known_for(min(coming, key=decided_at)), load_of(coming)
    for resource, label in RESOURCES.items():
        room = known.reported(resource)
        if wanted[resource] and room is not None and receiver.held[resource] > room:
            yield _Excess(label, _(label), receiver.held[resource], room)


def _beyond_throughput(context: AlertContext, receiver: Receiver) -> Iterator[_Excess]:
    """Yield a staging unit's busiest hour to come, if that is too busy."""
    if receiver.per_hour is None:
        return
    runs = (run for itinerary in context.itineraries for run in itinerary)
    arrivals = receiver.arrivals({trip.id: run.arrives for run in runs for trip in run.transports})
    hours = {
        end: sum(patients for time, patients in arrivals if end - _HOUR < time <= end)
        for end, _patients in arrivals
        if end >= receiver.time
    }
    busiest = max(hours, key=hours.__getitem__)
    if hours[busiest] > receiver.per_hour:
        text = _("In the hour to {time}").format(time=times.clock_text(busiest)[5:])
        yield _Excess("Within an hour", text, hours[busiest], receiver.per_hour)
