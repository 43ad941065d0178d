"""Open transports whose road has closed."""

import math
from collections.abc import Iterator

from console.i18n import N_, _
from console.operations.alerts.alert import Alert, AlertContext, AlertType, Urgency
from console.operations.medical.itinerary import ExpectedRun
from console.operations.medical.journeys import journey_reasons, obstruction_names
from console.operations.medical.route_check import (
    Blockage,
    blockage_between,
    blockage_of,
    goes_by_road,
)
from console.operations.medical.schedule import open_transports
from console.operations.medical.transports import origin_of, transport_text

ROUTE_BLOCKED = AlertType("route-blocked", N_("Route blocked"), Urgency.NOW)


def alerts(context: AlertContext) -> Iterator[Alert]:
    """Yield an alert for each transport whose crew must be told of a blockage."""
    picture = context.picture
    for trip in open_transports(picture.subjects("transport")):
        if goes_by_road(picture, trip) and (blockage := blockage_of(picture, context.router, trip)):
            message = f"{transport_text(trip)}: {_text(blockage)}"
            yield Alert(ROUTE_BLOCKED, trip.kind, trip.id, message, _cause(blockage))
    for runs in context.itineraries:
        if run := next((run for run in runs if run.departs), None):
            yield from _on_the_way_there(context, run)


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
        way = _("The way round takes {minutes} min").format(minutes=math.ceil(detour.minutes))
    else:
        way = next(journey_reasons(detour, name_risks=False)).text
    if not blockage.obstructions:
        return _("Tell the crew. {way}.").format(way=way)
    text = _("Tell the crew of {names}. {way}.")
    return text.format(names=obstruction_names(blockage.obstructions), way=way)
