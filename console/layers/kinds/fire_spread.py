"""How far a simulation expects a fire to spread."""

import shapely
from shapely.geometry.base import BaseGeometry

from console.i18n import N_
from console.layers.bases.simulation import SimulationLayer, predicted, result_fields
from console.layers.layer import LoadContext
from console.store import Report


class FireSpreadLayer(SimulationLayer):
    """Areas that a simulation expects to burn."""

    kind = "fire-spread"
    title = N_("Fire spread (simulated)")
    states = (predicted("fire", N_("Predicted to burn"), "fire"),)
    fields = result_fields(kind, "burningBuildings windSpeed", "windDirection")

    def place_of(self, report: Report, moment: LoadContext) -> tuple[BaseGeometry | None, bool]:
        """Return all that the fire would have reached, whether still burning or not."""
        contours = [
            report.values[path] for path in ("burning", "burntOut") if path in report.values
        ]
        return shapely.union_all(shapely.make_valid(contours)) if contours else None, False
