"""Ambulances and helicopters, where each was last known to be."""

import functools
from dataclasses import replace
from datetime import datetime, timedelta

from shapely.geometry.base import BaseGeometry

from console.i18n import N_
from console.layers.fields import Field
from console.layers.kinds import transport
from console.layers.layer import Layer, LoadContext, latest_by_subject
from console.layers.subject import BLUE, GREY, PURPLE, Doubt, State, Subject
from console.store import Report

AVAILABLE = State("available", N_("Available"), BLUE, "hexagon", "ambulance", 1)
CARRYING = State("carrying", N_("Carrying a patient"), PURPLE, "circle", "ambulance", 2)
OUT_OF_SERVICE = State("out-of-service", N_("Out of service"), GREY, "square", "ambulance")

VEHICLES = {"road": N_("Road ambulance"), "helicopter": N_("Helicopter")}
PLACE_KINDS = ("hospital", "aid-station", "heliport")


class AmbulanceLayer(Layer):
    """Vehicles that carry patients, placed by their reports and their transports."""

    kind = "ambulance"
    title = N_("Ambulances")
    states = (AVAILABLE, CARRYING, OUT_OF_SERVICE)
    stale_after = timedelta(hours=12)
    fields = (
        Field("vehicle", N_("Vehicle"), column=True, words=VEHICLES),
        Field("placeId", N_("Stands at (ID)")),
        Field("place/telephone", N_("Telephone"), key="telephone"),
        Field("note", N_("Note")),
    )

    @property
    def sources(self) -> tuple[str, ...]:
        """The types that it reads, including the places where a vehicle may stand."""
        return *PLACE_KINDS, "transport", "ambulance"

    def state_of(self, report: Report, time: datetime) -> State:
        """Return out of service if the report says so, and otherwise available."""
        return OUT_OF_SERVICE if report.values.get("inService") is False else AVAILABLE

    def load(self, moment: LoadContext) -> list[Subject]:
        """Return the vehicles, updated by their latest pick-up or arrival."""

        @functools.cache
        def places() -> dict[str, BaseGeometry | None]:
            found = (latest_by_subject(moment, kind) for kind in reversed(PLACE_KINDS))
            return {
                place: reports[0].geometry for latest in found for place, reports in latest.items()
            }

        trips = [
            trip
            for trip in transport.transports_at(moment)
            if trip.state is not transport.CONFIRMED
        ]
        trips.sort(key=lambda trip: trip.state is transport.PICKED_UP)
        last_trips = {trip.values.get("ambulanceId"): trip for trip in trips}
        ambulances = []
        for ambulance in super().load(moment):
            if trip := last_trips.get(ambulance.id):
                ambulance = _after(ambulance, trip)
            if ambulance.geometry is None and "placeId" in ambulance.values:
                ambulance = replace(ambulance, geometry=places().get(ambulance.values["placeId"]))
            ambulances.append(ambulance)
        return ambulances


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
