"""Ambulances, buses and helicopters, where each was last known to be."""

from dataclasses import replace
from datetime import datetime, timedelta

from console.dispatch.vehicles import VEHICLE_CLASSES
from console.i18n import N_
from console.layers.fields import Field
from console.layers.kinds import transport
from console.layers.layer import Ending, Layer, LoadContext
from console.layers.subject import BLUE, GREY, PURPLE, Doubt, State, Subject
from console.store import Report

AVAILABLE = State("available", N_("Available"), BLUE, "hexagon", "ambulance", 1)
CARRYING = State("carrying", N_("Carrying a patient"), PURPLE, "circle", "ambulance", 2)
OUT_OF_SERVICE = State("out-of-service", N_("Out of service"), GREY, "square", "ambulance")

VEHICLES = {key: vehicle_class.label for key, vehicle_class in VEHICLE_CLASSES.items()}


class AmbulanceLayer(Layer):
    """Vehicles that carry patients, placed by their reports and their transports."""

    kind = "ambulance"
    title = N_("Ambulances")
    states = (AVAILABLE, CARRYING, OUT_OF_SERVICE)
    ending = Ending(OUT_OF_SERVICE, {"inService": False})
    stale_after = timedelta(hours=12)
    fields = (
        Field("vehicle", N_("Vehicle"), column=True, words=VEHICLES),
        Field("stretchers", N_("Stretchers"), column=True),
        Field("seats", N_("Seats for patients"), column=True),
        Field("placeId", N_("Stands at (ID)")),
        Field("place/telephone", N_("Telephone"), key="telephone"),
        Field("note", N_("Note")),
    )

    @property
    def sources(self) -> tuple[str, ...]:
        """The types that it reads, including the places where a vehicle may stand."""
        return *transport.MEDICAL_PLACES, "transport", "ambulance"

    def state_of(self, report: Report, time: datetime) -> State:
        """Return out of service if the report says so, and otherwise available."""
        return OUT_OF_SERVICE if report.values.get("inService") is False else AVAILABLE

    def load(self, moment: LoadContext) -> list[Subject]:
        """Return the vehicles, updated by their latest pick-up or arrival."""
        trips = [
            trip
            for trip in transport.transports_at(moment)
            if trip.state is not transport.CONFIRMED
        ]
        trips.sort(key=lambda trip: trip.state is transport.PICKED_UP)
        last_trips = {trip.values.get("ambulanceId"): trip for trip in trips}
        ambulances = [
            _with_places(_after(unit, last_trips[unit.id]) if unit.id in last_trips else unit)
            for unit in super().load(moment)
        ]
        place_ids = (unit.values["placeId"] for unit in ambulances if "placeId" in unit.values)
        places = transport.latest_of(transport.MEDICAL_PLACES, place_ids, moment)
        return [
            replace(unit, geometry=place.geometry)
            if unit.geometry is None and (place := places.get(unit.values.get("placeId", "")))
            else unit
            for unit in ambulances
        ]


def _with_places(ambulance: Subject) -> Subject:
    """Fill in the stretchers and seats that a report leaves out, from the vehicle's class."""
    usual = VEHICLE_CLASSES[ambulance.values.get("vehicle", "road")]
    places = {"stretchers": usual.stretchers, "seats": usual.seats}
    return replace(ambulance, values={**places, **ambulance.values})


def _after(ambulance: Subject, trip: Subject) -> Subject:
    """Move an ambulance to its trip's pick-up or arrival, unless it has reported since."""
    is_carrying = trip.state is transport.PICKED_UP
    if is_carrying:
        ambulance = replace(ambulance, state=CARRYING)
    if ambulance.observed and (not trip.observed or ambulance.observed > trip.observed):
        return ambulance
    if not (place := trip.values.get("originId" if is_carrying else "hospitalId")):
        return ambulance
    return replace(
        ambulance,
        geometry=None,
        observed=trip.observed,
        values={**ambulance.values, "placeId": place},
        doubts=trip.doubts + (Doubt.APPROXIMATE,) * is_carrying,
    )
