"""When a transport is expected to leave and to arrive."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime, timedelta

from console.layers.kinds.transport import CANCELLED, CONFIRMED, PICKED_UP
from console.layers.subject import Subject

# Allowed for a step whose time nobody planned.
_UNPLANNED = timedelta(hours=2)


def open_transports(transports: Iterable[Subject]) -> list[Subject]:
    """Return the transports that are confirmed or on board, oldest first."""
    found = (trip for trip in transports if trip.state in (CONFIRMED, PICKED_UP))
    return sorted(found, key=lambda trip: (trip.reports[0].time, trip.id))


def decided_at(trip: Subject) -> datetime:
    """Return when a transport was decided on, or else last reported."""
    time: datetime = trip.values.get("decidedAt", trip.reports[0].time)
    return time


def sent_times(transports: Iterable[Subject]) -> dict[str, datetime]:
    """Return, by id, when each transport's vehicle was sent for its patients.

    A trip that replaced one with the same patient, vehicle and origin keeps that one's time.
    """
    sent, errands = {}, defaultdict[tuple[object, ...], list[Subject]](list)
    for trip in sorted(transports, key=decided_at):
        sent[trip.id] = decided = decided_at(trip)
        if "patientId" in trip.values:
            same = errands[tuple(map(trip.values.get, ("patientId", "ambulanceId", "originId")))]
            if same and same[-1].state is CANCELLED and same[-1].reports[0].time >= decided:
                sent[trip.id] = sent[same[-1].id]
            same.append(trip)
    return sent


def due_at(trip: Subject) -> datetime:
    """Return when an open transport's next step is due: its pick-up, or else its arrival."""
    if trip.state is PICKED_UP:
        left: datetime = trip.values.get("pickedUpAt", trip.reports[0].time)
        rerouted: datetime = trip.values.get("decidedAt", left)  # a new route is timed afresh
        return max(left, rerouted) + duration_of(trip)
    planned = trip.values.get("departsAt") or trip.values.get("arrivesAt")
    return planned or decided_at(trip) + _UNPLANNED


def expected_arrival(trip: Subject, now: datetime) -> datetime:
    """Return when a transport arrived, or the soonest that it still can."""
    if trip.state is CONFIRMED:
        departure: datetime = max(trip.values.get("departsAt", now), now)
        return max(trip.values.get("arrivesAt", now), departure + duration_of(trip))
    return max(due_at(trip), now) if trip.state is PICKED_UP else trip.reports[0].time


def duration_of(trip: Subject) -> timedelta:
    """Return how long a transport takes, from its origin to its receiver."""
    minutes = trip.values.get("minutes", -1)  # another program may have written anything
    return timedelta(minutes=minutes) if 0 <= minutes < 10_000 else _UNPLANNED
