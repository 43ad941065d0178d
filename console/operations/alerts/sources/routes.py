"""Open transports whose road has closed."""

import math
from collections.abc import Iterator

from console.i18n import N_, _
from console.operations.alerts.alert import Alert, AlertContext, AlertType, Urgency
from console.operations.medical.journeys import journey_reasons, obstruction_names
from console.operations.medical.route_check import Blockage, blockage_of, goes_by_road
from console.operations.medical.schedule import open_transports
from console.operations.medical.transports import transport_text

ROUTE_BLOCKED = AlertType("route-blocked", N_("Route blocked"), Urgency.NOW)


def alerts(context: AlertContext) -> Iterator[Alert]:
    """Yield an alert for each transport whose crew must be told of a blockage."""
    picture = context.picture
    for trip in open_transports(picture.subjects("transport")):
        if goes_by_road(picture, trip) and (blockage := blockage_of(picture, context.router, trip)):
            message = f"{transport_text(trip)}: {_text(blockage)}"
            cause = " ".join(sorted(f"{o.id} {o.effect.name}" for o in blockage.obstructions))
            yield Alert(ROUTE_BLOCKED, trip.kind, trip.id, message, cause)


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
