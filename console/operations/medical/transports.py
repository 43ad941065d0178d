"""Records transports and their steps. Single patients, groups and evacuations all come here."""

import functools
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

import shapely

from console import times
from console.errors import HonbuError
from console.i18n import _
from console.layers.kinds import transport
from console.layers.picture import Picture, load_subjects
from console.layers.subject import State, Subject
from console.misp.feature import Feature
from console.operations.entry.recording import first_report, follow_up, refuse_the_future, signed
from console.operations.medical.demand import Demand, Posture, demand_of_patient, head_count
from console.operations.medical.fleet import class_of, find_place, is_in_service
from console.operations.medical.journeys import Journeys
from console.operations.medical.ranking import TransferOption, option_for, with_closures_ahead
from console.operations.medical.receiver import Receiver
from console.operations.medical.receivers import Receivers
from console.operations.medical.schedule import decided_at, open_transports
from console.operations.medical.verdict import Verdict
from console.operations.places.origins import Origin, position_of
from console.routing.router import Router, Travel
from console.store import Store

_RECORDED_LATE = timedelta(hours=12)  # the longest that a decision may follow its pick-up
_NEXT = {
    transport.CONFIRMED: (transport.PICKED_UP, transport.CANCELLED),
    transport.PICKED_UP: (transport.ARRIVED, transport.CANCELLED),
}


@dataclass(frozen=True)
class Booking:
    """A transport that staff are about to confirm."""

    origin: Origin
    receiver_id: str
    demand: Demand
    patients: int = 1
    patient_id: str | None = None
    ambulance_id: str | None = None
    departs: datetime | None = None  # when it is planned to leave the origin, loaded
    arrives: datetime | None = None
    run_id: str | None = None  # shared by the groups that travel together in one vehicle
    replaces: str | None = None  # the open transport of the same patients


def assess(
    picture: Picture, router: Router, booking: Booking, receiver: Receiver
) -> TransferOption:
    """Judge a booking's receiver, and the way there for its vehicle."""
    vehicle_class = class_of(picture.find(("ambulance", booking.ambulance_id or "")))
    travel = None
    if receiver.point:
        journeys = Journeys.of(picture, router)
        travel = journeys.travel(vehicle_class, booking.origin.point, receiver.point)
        if vehicle_class.flies and not travel.reachable:
            message = _("{name} is out of range, or one end has no landing point.")
            raise HonbuError(message.format(name=receiver.name))
    departs = booking.departs
    option = option_for(receiver, travel, booking.origin, booking.demand, booking.patients, departs)
    arrives = receiver.arrival_after(travel.minutes, departs) if travel and departs else None
    return option if vehicle_class.flies else with_closures_ahead(picture, option, arrives)


def confirm(
    picture: Picture,
    router: Router,
    bookings: Sequence[Booking],
    operator: str,
    *,
    cancel: Collection[str] = (),
    check: Callable[[], object] = lambda: None,
) -> None:
    """Record transports and hold their beds: all of them, or none if a bed or a way has gone.

    Beds are read anew inside the write. `check` runs there first, and may raise. The confirmed
    transports whose ids are in `cancel` are cancelled in the same transaction.
    """
    store = picture.moment.store
    stored = functools.cache(lambda kind: load_subjects(store, kind))
    with signed(store, operator) as writer:
        check()
        for trip in open_transports(load_subjects(store, "transport")):
            if trip.id in cancel:
                _require_step(trip, transport.PICKED_UP)  # nobody may be on board yet
                writer.insert(_stepped(store, trip, transport.CANCELLED, operator))
        for booking in bookings:
            for report in _reports_for(picture, router, booking, operator, stored):
                writer.insert(report)


def _reports_for(
    picture: Picture,
    router: Router,
    booking: Booking,
    operator: str,
    stored: Callable[[str], list[Subject]],
) -> list[Feature]:
    store = picture.moment.store
    trips = load_subjects(store, "transport")
    earlier = _earlier_trips(booking, trips)
    receivers = Receivers(
        lambda kind: trips if kind == "transport" else stored(kind),
        store.now(),
        ignoring={trip.id for trip in earlier},
    )
    if booking.receiver_id not in receivers:
        raise HonbuError(_("“{name}” is unknown").format(name=booking.receiver_id))
    option = assess(picture, router, booking, receivers[booking.receiver_id])
    if option.verdict is Verdict.EXCLUDED:
        raise HonbuError(f"{option.receiver.name}: {option.reasons[0].text}")
    values = _values(booking, option) | {"decidedAt": store.now(), "decidedBy": operator.strip()}
    vehicles = {vehicle.id: vehicle for vehicle in stored("ambulance")}
    loaded = next((trip for trip in earlier if trip.state is transport.PICKED_UP), None)
    stays = loaded and loaded.values.get("ambulanceId") == booking.ambulance_id
    if not stays and (vehicle := vehicles.get(booking.ambulance_id or "")):
        _require_fit(vehicle, booking)
    if loaded and not stays:
        _require_relief(loaded, booking, vehicles, trips)
    if loaded:  # where they have got to is unknown, so the time is that from the origin, from now
        values |= {"status": "picked-up", "pickedUpAt": loaded.values.get("pickedUpAt")}
    cancelled = (_stepped(store, trip, transport.CANCELLED, operator) for trip in earlier)
    return [*cancelled, first_report(store, "transport", values, operator)]


def _earlier_trips(booking: Booking, trips: Sequence[Subject]) -> list[Subject]:
    """Return the open transports that a booking takes the place of."""
    own = [
        trip
        for trip in trips
        if trip.id == booking.replaces
        or (booking.patient_id and trip.values.get("patientId") == booking.patient_id)
    ]
    if any(trip.state is transport.ARRIVED for trip in own):
        raise HonbuError(_("This patient has already arrived."))
    for trip in own:
        if trip.id == booking.replaces:  # another desk may have replaced it first
            _require_step(trip, transport.CANCELLED)
    return open_transports(own)


def _require_relief(
    trip: Subject, booking: Booking, vehicles: Mapping[str, Subject], trips: Sequence[Subject]
) -> None:
    """Raise unless patients on board move from a vehicle that is out of service to an empty one."""
    old = vehicles.get(trip.values.get("ambulanceId", ""))
    if booking.replaces != trip.id or old is None or is_in_service(old):
        raise HonbuError(_("This patient is already on board another ambulance."))
    _require_empty(booking.ambulance_id, booking.run_id or trip.id, trips)


def _require_empty(vehicle: str | None, run: str, trips: Sequence[Subject]) -> None:
    """Raise if a vehicle has anyone on board who is not of this run."""
    on_board = (trip.values for trip in trips if trip.state is transport.PICKED_UP)
    if vehicle and any(v.get("ambulanceId") == vehicle and v.get("runId") != run for v in on_board):
        raise HonbuError(_("This ambulance still has a patient on board. Mark that arrival first."))


def _require_fit(vehicle: Subject, booking: Booking) -> None:
    stretchers, seats = vehicle.values["stretchers"], vehicle.values["seats"]
    room = stretchers + seats * (booking.demand.posture is Posture.SEATED)
    if not is_in_service(vehicle):
        raise HonbuError(_("{name} is out of service.").format(name=vehicle.name))
    if booking.patients > room:
        raise HonbuError(_("{name} can take only {count}").format(name=vehicle.name, count=room))


def _values(booking: Booking, option: TransferOption) -> dict[str, Any]:
    risks = [reason.code for reason in option.reasons if reason.is_risk]
    return {
        "status": "confirmed",
        "patientId": booking.patient_id,
        "ambulanceId": booking.ambulance_id,
        "hospitalId": booking.receiver_id,
        "originId": booking.origin.subject and booking.origin.subject[1],
        "originName": booking.origin.name,
        **booking.demand.values,
        "patients": booking.patients,
        "runId": booking.run_id,
        "departsAt": booking.departs,
        "arrivesAt": booking.arrives,
        "reasons": "; ".join(reason.text for reason in option.reasons),
        "basis": [report.id for report in option.receiver.place.reports],
        **_way(option.travel, risks),
    }


def _way(travel: Travel | None, risks: Sequence[str]) -> dict[str, Any]:
    """Return the properties that record a journey, with all the risks that staff accept."""
    route = travel.route() if travel else None
    return {
        "minutes": round(travel.minutes, 1) if travel else None,
        "estimated": travel.estimated if travel else None,
        "route": route.geometry if route else None,
        "acceptedRisk": [*risks, *(risk.id for risk in (route.risks if route else ()))],
    }


def origin_of(picture: Picture, trip: Subject) -> Origin | None:
    """Return where a transport starts: its place of departure, or else the start of its route."""
    if (place := find_place(picture, trip.values.get("originId"))) and position_of(place):
        return Origin.of(place)
    if trip.geometry is None:
        return None
    return Origin(trip.name, shapely.Point(shapely.get_coordinates(trip.geometry)[0]))


def new_station(picture: Picture, trip: Subject) -> Subject | None:
    """Return the other aid station at which a confirmed transport's patient now waits, if any."""
    patient = picture.find(("patient", trip.values.get("patientId", "")))
    if not patient or trip.state is not transport.CONFIRMED or "originId" not in trip.values:
        return None
    station = picture.find(("aid-station", patient.values.get("stationId", "")))
    return station if station and station.id != trip.values["originId"] else None


def rebooking(
    trip: Subject, origin: Origin, receiver_id: str, relief: str | None = None
) -> Booking:
    """Return the booking that sends an open transport's patients to a receiver by the best way.

    To the same receiver, it records a new route. The vehicle and the departure stay, unless
    the vehicle whose id is `relief` takes over.
    """
    values = trip.values
    is_same = receiver_id == values.get("hospitalId") and not relief
    return Booking(
        origin,
        receiver_id,
        Demand.of(trip),
        head_count(trip),
        values.get("patientId"),
        relief or values.get("ambulanceId"),
        None if relief else values.get("departsAt"),
        values.get("arrivesAt") if is_same else None,
        values.get("runId"),
        replaces=trip.id,
    )


def naming(picture: Picture, booking: Booking, patients: Sequence[Subject]) -> list[Booking]:
    """Return a transfer as a booking for each of these tagged patients, and one for the rest.

    A patient's own record gives the demand. One who has a trip already keeps its vehicle, and
    gives up its bed.
    """
    trips = {t.values.get("patientId"): t for t in open_transports(picture.subjects("transport"))}
    named = []
    for patient in patients:
        own = replace(booking, patients=1, patient_id=patient.id)
        if trip := trips.get(patient.id):
            own = rebooking(trip, booking.origin, booking.receiver_id)
        named.append(replace(own, demand=demand_of_patient(patient)))
    rest = booking.patients - len(patients)
    return [*named, replace(booking, patients=rest)] if rest > 0 else named


def next_steps(trip: Subject) -> tuple[State, ...]:
    """Return the states that a transport can move to next."""
    return _NEXT.get(trip.state, ()) if trip.kind == "transport" else ()


def travelling_with(trip: Subject, transports: Sequence[Subject]) -> list[Subject]:
    """Return a transport, and those that share its vehicle's load, its receiver and its state."""

    def load(member: Subject) -> tuple[object, ...]:
        return member.values.get("runId", member.id), member.values.get("hospitalId"), member.state

    return [other for other in transports if load(other) == load(trip)]


def advance(
    store: Store, trip_id: str, state: State, operator: str, left: datetime | None = None
) -> None:
    """Mark a transport cancelled, or mark it and the rest of its load picked up or arrived.

    `left` is the time of a pick-up that is recorded late.
    """
    with signed(store, operator) as writer:
        trips = load_subjects(store, "transport")
        trip = next(found for found in trips if found.id == trip_id)
        _require_step(trip, state)
        if left:
            _require_credible(store, trip, left)
        if state is transport.PICKED_UP:
            _require_empty(trip.values.get("ambulanceId"), trip.values.get("runId", trip.id), trips)
        for member in [trip] if state is transport.CANCELLED else travelling_with(trip, trips):
            writer.insert(_stepped(store, member, state, operator, left))


def _require_credible(store: Store, trip: Subject, left: datetime) -> None:
    refuse_the_future(store, left)
    if left < decided_at(trip) - _RECORDED_LATE:  # as when a slip is read as yesterday's time
        message = _("{time} is long before this transport was confirmed.")
        raise HonbuError(message.format(time=times.clock_text(left)))


def _require_step(trip: Subject, state: State) -> None:
    if state not in next_steps(trip):
        message = _("This transport is already “{state}”.")
        raise HonbuError(message.format(state=_(trip.state.label)))


def _stepped(
    store: Store, trip: Subject, state: State, operator: str, left: datetime | None = None
) -> Feature:
    changes: dict[str, Any] = {"status": state.key}
    if state is transport.PICKED_UP:
        changes["pickedUpAt"] = left or store.now()
    return follow_up(store, trip, changes, operator)


def transport_text(trip: Subject) -> str:
    """Return a transport in a line: who goes from where to where, and in what."""
    values = trip.values
    who = values.get("patientId") or _("{count} patient(s)").format(count=head_count(trip))
    departs = values.get("departsAt") if "runId" in values else None  # tells its runs apart
    when = departs and _("planned for {time}").format(time=times.clock_text(departs)[5:])
    group = departs and Demand.of(trip).text  # tells a run's groups apart
    details = _(", ").join(filter(None, (who, group, values.get("ambulanceName"), when)))
    return f"{trip.name} → {values.get('hospitalName', '?')} ({details})"
