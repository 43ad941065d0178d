"""What staff decide about a plan's trips."""

from datetime import timedelta

from console.dispatch.plan import Plan, Trip
from console.errors import HonbuError
from console.i18n import _
from console.operations.medical.dispatching.situation import DispatchSituation
from console.operations.medical.fleet import class_of
from console.operations.medical.itinerary import closures_ahead_of
from console.operations.medical.journeys import closure_cautions, lines_of
from console.operations.medical.transports import Booking
from console.operations.places.origins import Origin
from console.routing.router import Route, Travel


def booking_for(
    situation: DispatchSituation, tag: str, ambulance_id: str, hospital_id: str
) -> Booking:
    """Return the booking that pins a patient to an ambulance and a hospital."""
    picture = situation.picture
    patient = picture.find(("patient", tag))
    station = patient and picture.find(("aid-station", patient.values.get("stationId", "")))
    if not station:
        raise HonbuError(_("The patient's aid station is unknown."))
    origin, demand, earlier = (
        Origin.of(station),
        situation.demand_of(tag),
        situation.under_way.get(tag),
    )
    replaces = earlier.id if earlier else None
    departs = None
    if earlier and tag in situation.ahead_of_runs and earlier.values["ambulanceId"] == ambulance_id:
        departs = situation.expected[earlier.id].departs  # so that it keeps its turn
    return Booking(origin, hospital_id, demand, 1, tag, ambulance_id, departs, replaces=replaces)


def cautions_on(situation: DispatchSituation, plan: Plan) -> dict[str, str]:
    """Return, by tag, what will have changed for the worse by the time that each trip is made."""
    picture, found = situation.picture, {}
    for tag, booked in situation.under_way.items():
        run = situation.expected.get(booked.id)
        found[tag] = closures_ahead_of(picture, situation.journeys.router, booked, run)
    for trip in plan.trips:
        arrives = situation.time + timedelta(minutes=trip.arrive)
        cautions = found.setdefault(trip.patient, [])
        if not (cautions or class_of(picture.find(("ambulance", trip.ambulance))).flies):
            cautions += closure_cautions(picture, lines_of(*_legs(situation, plan, trip)), arrives)
        if trip.patient not in situation.under_way:  # a confirmed trip has an alert instead
            receiver, needs = (
                situation.receivers[trip.hospital],
                situation.demand_of(trip.patient).needs,
            )
            shortages = receiver.surroundings.shortages_at(receiver.place, needs, arrives)
            cautions += (shortage for shortage in shortages if shortage.is_risk)
    return {
        tag: " · ".join(c.text for c in cautions) for tag, cautions in found.items() if cautions
    }


def routes_of(
    situation: DispatchSituation, plan: Plan, trip: Trip
) -> tuple[Route | None, Route | None]:
    """Return the way to fetch the patient, and the way to the hospital."""
    fetch, carry = _legs(situation, plan, trip)
    return fetch.route(), carry.route()


def _legs(situation: DispatchSituation, plan: Plan, trip: Trip) -> tuple[Travel, Travel]:
    vehicle = class_of(situation.picture.find(("ambulance", trip.ambulance))).key
    station = situation.patients[trip.patient].values["stationId"]
    own = [other for other in plan.trips if other.ambulance == trip.ambulance]
    position = own.index(trip)
    start = (
        situation.to_station[vehicle][own[position - 1].hospital]
        if position
        else situation.from_ambulance[trip.ambulance]
    )
    return start[station], situation.to_hospital[vehicle][station][trip.hospital]
