"""Ways out that a simulation proposes."""

from console.i18n import N_
from console.layers.bases.simulation import JOURNEY, SimulationLayer, predicted, result_fields


class EvacuationRouteLayer(SimulationLayer):
    """Simulated evacuation routes."""

    kind = "evacuation-route"
    title = N_("Evacuation routes (simulated)")
    states = (predicted("route", N_("Simulated route"), "run"),)
    fields = result_fields(kind, "originName destinationName minutes priority", JOURNEY)
