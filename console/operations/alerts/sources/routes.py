"""Open transports whose road or landing point has closed, or one of whose ends has moved."""

import math
from collections.abc import Iterator

import shapely

from console.geo.distance import metres_between
from console.i18n import N_, _
from console.layers.kinds.transport import CONFIRMED
from console.layers.subject import Subject
from console.operations.alerts.alert import Alert, AlertContext, AlertType, Urgency
from console.operations.medical.fleet import class_of, find_place
from console.operations.medical.itinerary import ExpectedRun
from console.operations.medical.journeys import Journeys, journey_reasons, obstruction_names
from console.operations.medical.route_check import (
    Blockage,
    blockage_between,
    blockage_of,
    goes_by_road,
)
from console.operations.medical.schedule import open_transports
from console.operations.medical.transports import origin_of, transport_text
from console.operations.places.origins import position_of

ROUTE_BLOCKED = AlertType("route-blocked", N_("Route blocked"), Urgency.NOW)
_MOVED_METRES = 300  # less is a corrected position, which the crew will still find


def alerts(context: AlertContext) -> Iterator[Alert]:
    """Yield an alert for each transport whose crew must be told of a blockage."""
    picture = context.picture
    for trip in open_transports(picture.subjects("transport")):
        if goes_by_road(picture, trip) and (blockage := blockage_of(picture, context.router, trip)):
            message = f"{transport_text(trip)}: {_text(blockage)}"
            yield Alert(ROUTE_BLOCKED, trip.kind, trip.id, message, _cause(blockage))
        for text, cause in _at_its_ends(context, trip):
            yield Alert(ROUTE_BLOCKED, trip.kind, trip.id, f"{transport_text(trip)}: {text}", cause)
    for runs in context.itineraries:
        if run := next((run for run in runs if run.departs), None):
            yield from _on_the_way_there(context, run)


def _at_its_ends(context: AlertContext, trip: Subject) -> Iterator[tuple[str, str]]:
    """Yield what has changed at the places that it has yet to call at, each with its cause."""
    picture, line = context.picture, shapely.get_coordinates(trip.geometry)
    vehicle_class = class_of(picture.find(("ambulance", trip.values.get("ambulanceId", ""))))
    is_own_route = "decidedAt" in trip.values and len(line)  # another's may start anywhere
    ends = {"originId": 0, "hospitalId": -1} if trip.state is CONFIRMED else {"hospitalId": -1}
    for path, index in ends.items():
        place = find_place(picture, trip.values.get(path))
        if not (place and (point := position_of(place))):
            continue
        if is_own_route and metres_between(point, shapely.Point(line[index])) > _MOVED_METRES:
            text = _("{name} has moved. Tell the crew, and change the route.")
            yield text.format(name=place.name), f"moved {point.wkt}"
        if vehicle_class.flies and not Journeys.of(picture, context.router).landing_point(
            vehicle_class, point
        ):
            text = _("{name} has no usable landing point. Tell the crew.")
            yield text.format(name=place.name), f"landing {place.id}"


def _on_the_way_there(context: AlertContext, run: ExpectedRun) -> Iterator[Alert]:
    """Yield what blocks a vehicle's way to fetch its next load."""
    picture, trip, start = context.picture, run.transports[0], run.comes_from
    origin = origin_of(picture, trip)
    if not (start and origin and start != origin.point and goes_by_road(picture, trip)):
        return
    if blockage := blockage_between(picture, context.router, trip, start, origin.point):
        text = _("On the way to fetch them: {problem}").format(problem=_text(blockage))
        message = f"{transport_text(trip)}: {text}"
        yield Alert(ROUTE_BLOCKED, trip.kind, trip.id, message, f"fetching {_cause(blockage)}")


def _cause(blockage: Blockage) -> str:
    return " ".join(sorted(f"{o.id} {o.effect.name}" for o in blockage.obstructions))


def _text(blockage: Blockage) -> str:
    detour = blockage.detour
    if detour.reachable and not detour.risky:
        way = _("By the way round, the whole journey takes {minutes} min")
        way = way.format(minutes=math.ceil(detour.minutes))
    else:
        way = next(journey_reasons(detour, name_risks=False)).text
    if not blockage.obstructions:
        return _("Tell the crew. {way}.").format(way=way)
    text = _("Tell the crew of {names}. {way}.")
    return text.format(names=obstruction_names(blockage.obstructions), way=way)
