"""What staff decide about a plan's trips."""

from console.dispatch.plan import Plan, Trip
from console.dispatch.problem import ROAD
from console.errors import HonbuError
from console.i18n import _
from console.operations.medical.dispatching.situation import DispatchSituation
from console.operations.medical.transfer import Booking, option_for
from console.operations.places.origins import Origin, position_of
from console.routing.router import Route


def booking_for(
    situation: DispatchSituation, tag: str, ambulance_id: str, hospital_id: str
) -> Booking:
    """Return the booking that pins a patient to an ambulance and a hospital."""
    picture, vehicle = situation.picture, _vehicle(situation, ambulance_id)
    patient = picture.find(("patient", tag))
    station = patient and picture.find(("aid-station", patient.values.get("stationId", "")))
    if not station:
        raise HonbuError(_("The patient's aid station is unknown."))
    origin, capacity = Origin.of(station), situation.capacities[hospital_id]
    travel = None
    if point := position_of(capacity.hospital):
        table = situation.journeys.table(vehicle, {"": origin.point}, {"": point})
        travel = table[""][""]
    demand = situation.demand_of(tag)
    option = option_for(capacity, travel, origin, demand)
    return Booking(origin, option, demand, 1, tag, ambulance_id, by_air=vehicle != ROAD)


def routes_of(
    situation: DispatchSituation, plan: Plan, trip: Trip
) -> tuple[Route | None, Route | None]:
    """Return the way to fetch the patient, and the way to the hospital."""
    vehicle = _vehicle(situation, trip.ambulance)
    station = situation.patients[trip.patient].values["stationId"]
    own = [other for other in plan.trips if other.ambulance == trip.ambulance]
    position = own.index(trip)
    start = (
        situation.to_station[vehicle][own[position - 1].hospital]
        if position
        else situation.from_ambulance[trip.ambulance]
    )
    return start[station].route(), situation.to_hospital[vehicle][station][trip.hospital].route()


def _vehicle(situation: DispatchSituation, ambulance_id: str) -> str:
    ambulance = situation.picture.find(("ambulance", ambulance_id))
    return str(ambulance.values.get("vehicle", ROAD)) if ambulance else ROAD
