"""Takes back a pick-up or an arrival that was recorded by mistake."""

from console.errors import HonbuError
from console.i18n import _
from console.layers.kinds.transport import ARRIVED, CONFIRMED, PICKED_UP
from console.layers.picture import load_subjects
from console.layers.subject import State, Subject
from console.operations.entry.recording import follow_up, signed
from console.operations.medical.transports import travelling_with
from console.store import Store

_BEFORE: dict[State, dict[str, str | None]] = {
    PICKED_UP: {"status": CONFIRMED.key, "pickedUpAt": None},
    ARRIVED: {"status": PICKED_UP.key},
}


def can_take_back(trip: Subject) -> bool:
    """Return whether a subject is a transport that is on board or has arrived."""
    return trip.kind == "transport" and trip.state in _BEFORE


def take_back(store: Store, seen: Subject, operator: str) -> None:
    """Withdraw the last step of a transport and the rest of its load, so the earlier times return.

    Raises if it has moved on since it was seen, or if its vehicle would then hold two loads.
    """
    with signed(store, operator) as writer:
        trips = load_subjects(store, "transport")
        trip = next((found for found in trips if found.id == seen.id), None)
        if not (trip and trip.state is seen.state and can_take_back(trip)):
            raise HonbuError(_("This transport has changed meanwhile. Look at it again."))
        if trip.state is ARRIVED and any(_is_later_load(other, trip) for other in trips):
            raise HonbuError(_("Its vehicle has taken others on board. Take that back first."))
        for member in travelling_with(trip, trips):
            standing = [r for r in store.history("transport", member.id) if r.stands]
            mistaken = [r for r in standing if r.values.get("status") == trip.state.key]
            if len(mistaken) == len(standing):  # it began so, as when its destination was changed
                writer.insert(follow_up(store, member, _BEFORE[trip.state], operator))
            writer.withdraw_many(report.id for report in mistaken)


def _is_later_load(other: Subject, trip: Subject) -> bool:
    vehicle = trip.values.get("ambulanceId")
    return bool(vehicle) and other.state is PICKED_UP and other.values.get("ambulanceId") == vehicle
