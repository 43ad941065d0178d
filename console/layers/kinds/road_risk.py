"""When a simulation expects roads to become dangerous. Routes take no notice of it."""

from datetime import datetime

from shapely.geometry.base import BaseGeometry

from console.i18n import N_
from console.layers.bases.simulation import SimulationLayer, predicted, result_fields
from console.layers.layer import LoadContext
from console.layers.subject import State
from console.store import Report

_RISKS = {
    "riskA": predicted("a", N_("Risk A predicted by now"), "alpha-a", "triangle", 4),
    "riskB": predicted("b", N_("Risk B predicted by now"), "alpha-b", "diamond", 3),
    "riskC": predicted("c", N_("Risk C predicted by now"), "alpha-c", "hexagon", 2),
}
LATER = predicted("later", N_("Risk predicted later"), "clock-outline", severity=1)
NO_TIME = predicted("no-time", N_("No time of risk given"), "help", "square")


class RoadRiskLayer(SimulationLayer):
    """Simulated grades of risk on roads."""

    kind = "road-risk"
    title = N_("Road risk (simulated)")
    states = (*_RISKS.values(), LATER, NO_TIME)
    fields = result_fields(kind, "riskA riskB riskC", "roadId")

    @property
    def sources(self) -> tuple[str, ...]:
        """The types that it reads: roads give a geometry where a result has none."""
        return "road", "road-risk"

    def state_of(self, report: Report, time: datetime) -> State:
        """Return the grade reached last, whichever way a simulator orders its letters."""
        given = {path: report.values[path] for path in _RISKS if path in report.values}
        reached = [path for path, since in given.items() if since <= time]
        if reached:
            return _RISKS[max(reached, key=given.__getitem__)]
        return LATER if given else NO_TIME

    def place_of(self, report: Report, moment: LoadContext) -> tuple[BaseGeometry | None, bool]:
        """Return the result's geometry, or else that of the road that it names."""
        if report.geometry is not None or "roadId" not in report.values:
            return report.geometry, False
        roads = reversed(moment.store.history("road", report.values["roadId"]))
        return next((road.geometry for road in roads if road.stands), None), False
