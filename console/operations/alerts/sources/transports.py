"""Rechecks every open transport: its receiver, its vehicle, its patient and its time."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from console import times
from console.i18n import N_, _
from console.layers.kinds import patient, transport
from console.layers.subject import Subject
from console.operations.alerts.alert import Alert, AlertContext, AlertType, Urgency
from console.operations.medical.demand import Demand, demand_of_patient, head_count
from console.operations.medical.fleet import (
    base_of,
    class_of,
    find_place,
    is_by_daylight,
    is_in_service,
)
from console.operations.medical.itinerary import ExpectedRun
from console.operations.medical.outgoing import lost_transports, patients_to_send
from console.operations.medical.schedule import due_at, open_transports
from console.operations.medical.transports import new_station, transport_text
from console.operations.places.origins import position_of

DESTINATION_UNABLE = AlertType("destination-unable", N_("Destination unable"), Urgency.NOW)
VEHICLE_UNABLE = AlertType("vehicle-unable", N_("Vehicle unable"), Urgency.NOW)
PATIENT_CHANGED = AlertType("patient-changed", N_("Patient has changed"), Urgency.NOW)
DOUBLE_BOOKED = AlertType("double-booked", N_("Booked twice"), Urgency.NOW)
OVERDUE = AlertType("overdue", N_("Transport overdue"), Urgency.SOON)

_GRACE = {transport.CONFIRMED: timedelta(minutes=30), transport.PICKED_UP: timedelta(minutes=15)}

_Problem = tuple[AlertType, str, str]  # with its text and its cause


def alerts(context: AlertContext) -> Iterator[Alert]:
    """Yield what has gone wrong with each transport since it was confirmed."""
    trips = open_transports(context.picture.subjects("transport"))
    bookings = Counter(trip.values["patientId"] for trip in trips if "patientId" in trip.values)
    yield from _planned_twice(context, trips)
    for trip in trips:
        problems = [
            problem
            for check in (_destination, _vehicle, _patient, _lateness)
            for problem in check(context, trip)
        ]
        if bookings[trip.values.get("patientId")] > 1:
            text = _("This patient has another open transport. Cancel one.")
            problems.append((DOUBLE_BOOKED, text, ""))
        yield from (_alert(trip, problem) for problem in problems)
    for runs in context.itineraries:
        yield from _held_up(runs, context.time)
        for run in runs:
            yield from _in_the_dark(context, run)


def _alert(trip: Subject, problem: _Problem) -> Alert:
    alert_type, text, cause = problem
    return Alert(alert_type, trip.kind, trip.id, f"{transport_text(trip)}: {text}", cause)


def _planned_twice(context: AlertContext, trips: Sequence[Subject]) -> Iterator[Alert]:
    """Yield the places whose confirmed evacuation runs hold more patients than they have to send."""
    runs = (trip for trip in trips if trip.state is transport.CONFIRMED and "runId" in trip.values)
    transports = context.picture.subjects("transport")
    lost = lost_transports(context.picture, context.receivers)
    for place_id in dict.fromkeys(trip.values.get("originId") for trip in runs):
        place = find_place(context.picture, place_id)
        if place and (surplus := patients_to_send(place, transports, lost).surplus):
            text = _("{name}: {count} more patient(s) are booked than it has to send.")
            message = text.format(name=place.name, count=surplus)
            yield Alert(DOUBLE_BOOKED, place.kind, place.id, message, cause=str(surplus))


def _destination(context: AlertContext, trip: Subject) -> Iterator[_Problem]:
    runs = (run for itinerary in context.itineraries for run in itinerary)
    arrives = next((run.arrives for run in runs if trip in run.transports), None)
    if not (receiver := context.receivers.destination_of(trip)):
        yield DESTINATION_UNABLE, _("The destination is in no list of hospitals."), "unknown"
    elif objections := receiver.objections(trip, arrives):
        causes = _(", ").join(reason.text for reason in objections)
        text = _("Find another destination: {cause}").format(cause=causes)
        yield DESTINATION_UNABLE, text, " ".join(reason.code for reason in objections)


def _vehicle(context: AlertContext, trip: Subject) -> Iterator[_Problem]:
    picture = context.picture
    if not (vehicle := picture.find(("ambulance", trip.values.get("ambulanceId", "")))):
        return
    if not is_in_service(vehicle):
        yield VEHICLE_UNABLE, _("{name} is out of service.").format(name=vehicle.name), "service"


def _in_the_dark(context: AlertContext, run: ExpectedRun) -> Iterator[Alert]:
    picture, values = context.picture, run.transports[0].values
    vehicle = picture.find(("ambulance", values["ambulanceId"]))
    receiver = find_place(picture, values.get("hospitalId"))
    if not (vehicle and is_in_service(vehicle) and receiver):
        return
    base, end = base_of(picture, vehicle), position_of(receiver)
    if base and end and not is_by_daylight(class_of(vehicle), base, end, run.arrives):
        text = _("{name} cannot fly this between the start of its hours and sunset.").format(
            name=vehicle.name
        )
        yield from (_alert(trip, (VEHICLE_UNABLE, text, "daylight")) for trip in run.transports)


def _held_up(runs: Sequence[ExpectedRun], now: datetime) -> Iterator[Alert]:
    """Yield a vehicle's first run that is bound to be overdue, saying who else is delayed."""
    late = [
        (run.departs, run.transports)
        for run in runs
        if run.is_held_up
        and run.departs
        and now <= due_at(run.transports[0]) + _GRACE[transport.CONFIRMED] < run.departs
    ]
    if not late:
        return
    departs, first = late[0]
    text = _("Its vehicle cannot leave with them before {time}. Tell both ends.")
    text = text.format(time=times.clock_text(departs))
    if later := [trip for _departs, load in late[1:] for trip in load]:
        severe = sum(head_count(trip) for trip in later if Demand.of(trip).severity == "severe")
        more = _("{count} patient(s) on its later runs are delayed too, {severe} of them severe.")
        text += " " + more.format(count=sum(map(head_count, later)), severe=severe)
    yield _alert(first[0], (OVERDUE, text, "held-up"))


def _patient(context: AlertContext, trip: Subject) -> Iterator[_Problem]:
    if not (subject := context.picture.find(("patient", trip.values.get("patientId", "")))):
        return
    now, booked = demand_of_patient(subject), Demand.of(trip)
    if trip.state is transport.CONFIRMED and not patient.is_waiting(subject):
        text = _("No longer waiting, but a bed is still held: cancel the transport.")
        yield PATIENT_CHANGED, text, "not-waiting"
    elif station := new_station(context.picture, trip):
        text = _("The patient is now at {name}. Tell the crew, and confirm the trip again.")
        yield PATIENT_CHANGED, text.format(name=station.name), f"at {station.id}"
    elif now.needs != booked.needs or booked.severity not in (None, now.severity):
        text = _("The patient's severity or needs have changed: confirm the trip again.")
        yield PATIENT_CHANGED, text, " ".join((now.resources[0], *sorted(now.needs)))


def _lateness(context: AlertContext, trip: Subject) -> Iterator[_Problem]:
    if context.time > (due := due_at(trip)) + _GRACE[trip.state]:
        if trip.state is transport.PICKED_UP:
            text = _("Due at {time}. Ask the crew, and mark the arrival.")
        else:
            text = _("Not picked up by {time}. Its beds stay held until it is marked or cancelled.")
        yield OVERDUE, text.format(time=times.clock_text(due)), trip.state.key
