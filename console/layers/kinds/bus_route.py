"""Bus journeys for evacuees that a simulation proposes."""

from console.i18n import N_
from console.layers.bases.simulation import JOURNEY, SimulationLayer, predicted, result_fields


class BusRouteLayer(SimulationLayer):
    """Simulated bus routes for evacuees."""

    kind = "bus-route"
    title = N_("Bus routes (simulated)")
    states = (predicted("route", N_("Simulated route"), "bus"),)
    fields = result_fields(
        kind, "originName destinationName minutes passengers", f"busId {JOURNEY}"
    )
