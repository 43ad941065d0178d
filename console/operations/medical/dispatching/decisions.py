"""What staff decide about a plan's trips."""

from console.dispatch.plan import Plan, Trip
from console.errors import HonbuError
from console.i18n import _
from console.operations.medical.dispatching.situation import DispatchSituation
from console.operations.medical.fleet import class_of
from console.operations.medical.transports import Booking
from console.operations.places.origins import Origin
from console.routing.router import Route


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


def routes_of(
    situation: DispatchSituation, plan: Plan, trip: Trip
) -> tuple[Route | None, Route | None]:
    """Return the way to fetch the patient, and the way to the hospital."""
    vehicle = class_of(situation.picture.find(("ambulance", trip.ambulance))).key
    station = situation.patients[trip.patient].values["stationId"]
    own = [other for other in plan.trips if other.ambulance == trip.ambulance]
    position = own.index(trip)
    start = (
        situation.to_station[vehicle][own[position - 1].hospital]
        if position
        else situation.from_ambulance[trip.ambulance]
    )
    return start[station].route(), situation.to_hospital[vehicle][station][trip.hospital].route()
