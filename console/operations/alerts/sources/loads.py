"""Loads that cannot be as recorded: held twice, too big, or on board along with another."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

from console.i18n import _
from console.layers.kinds.transport import CANCELLED, PICKED_UP
from console.layers.subject import Subject
from console.operations.alerts.alert import Alert, AlertContext
from console.operations.alerts.sources.transports import DOUBLE_BOOKED, VEHICLE_UNABLE
from console.operations.medical.demand import Demand, head_count
from console.operations.medical.fleet import why_no_room
from console.operations.medical.schedule import decided_at, open_transports
from console.operations.medical.transports import transport_text


def alerts(context: AlertContext) -> Iterator[Alert]:
    """Yield the loads that are recorded twice, and those that their vehicle cannot hold."""
    yield from _recorded_twice(context)
    loads: dict[str, dict[Hashable, list[Subject]]] = defaultdict(lambda: defaultdict(list))
    for trip in open_transports(context.picture.subjects("transport")):
        loads[trip.values.get("ambulanceId", "")][_load_of(trip)].append(trip)
    for vehicle_id, own in loads.items():
        if vehicle := context.picture.find(("ambulance", vehicle_id)):
            yield from _on_board_together(vehicle, list(own.values()))
            for load in own.values():
                yield from _too_big(vehicle, load)


def _load_of(trip: Subject) -> Hashable:
    """Return what the transports of one load share, with any copies of them."""
    values = trip.values
    return values.get("runId") or values.get("patientId") or _patients_of(trip) or trip.id


def _too_big(vehicle: Subject, load: Sequence[Subject]) -> Iterator[Alert]:
    patients = {Demand.of(trip): head_count(trip) for trip in load}  # a copy counts once
    stretchers, seats = vehicle.values["stretchers"], vehicle.values["seats"]
    if room := why_no_room(vehicle.name, stretchers, seats, patients):
        text = _("They do not all fit. {room}").format(room=room)
        for trip in load:
            message = f"{transport_text(trip)}: {text}"
            yield Alert(VEHICLE_UNABLE, trip.kind, trip.id, message, f"room {stretchers} {seats}")


def _on_board_together(vehicle: Subject, loads: Sequence[Sequence[Subject]]) -> Iterator[Alert]:
    """Yield the loads that are in one vehicle at once, which only desks apart can record."""
    on_board = [trip for load in loads for trip in load if trip.state is PICKED_UP]
    if (count := len(set(map(_load_of, on_board)))) > 1:
        text = _(
            "Other patients are also recorded on board {name}."
            " Ask the crew who is there: someone may have been left behind."
        ).format(name=vehicle.name)
        for trip in on_board:
            message = f"{transport_text(trip)}: {text}"
            yield Alert(DOUBLE_BOOKED, trip.kind, trip.id, message, f"on board {count}")


def _recorded_twice(context: AlertContext) -> Iterator[Alert]:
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
