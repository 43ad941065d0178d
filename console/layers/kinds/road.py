"""The road network. It says nothing of whether a road is passable."""

from datetime import datetime

from console.i18n import N_, _
from console.layers.fields import Field
from console.layers.layer import Layer
from console.layers.subject import State
from console.store import Report

EXPRESSWAY = State("expressway", N_("Expressway"), "#3d6f9e", "line", severity=3, width=2.8)
NATIONAL = State("national", N_("National road"), "#55647a", "line", severity=2, width=2.1)
PREFECTURAL = State("prefectural", N_("Prefectural road"), "#7b8798", "line", severity=1, width=1.4)
LOCAL = State("local", N_("Other road"), "#99a3b0", "line", width=0.8)

_CLASSES = {
    "高速道路": EXPRESSWAY,
    "首都高速道路": EXPRESSWAY,
    "国道": NATIONAL,
    "都道・県道": PREFECTURAL,
    "県道": PREFECTURAL,
}


class RoadLayer(Layer):
    """Imported roads, by class."""

    kind = "road"
    title = N_("Roads")
    states = (EXPRESSWAY, NATIONAL, PREFECTURAL, LOCAL)
    timeless = True
    fields = (
        Field("oneWay", N_("One way")),
        Field("speedLimit", N_("Speed limit (km/h)")),
        Field("forVehicles", N_("For vehicles")),
        Field("roadNumber", N_("Route number")),
        Field("bridgeName", N_("Bridge")),
        Field("roadPath/roadLength", N_("Length (m)"), key="length"),
        Field("roadPath/roadNumLanes", N_("Lanes"), key="lanes"),
        Field("note", N_("Note")),
    )

    def state_of(self, report: Report, time: datetime) -> State:
        """Return the road's class."""
        return _CLASSES.get(report.values.get("roadClassification", ""), LOCAL)

    def precedence(self, report: Report, time: datetime) -> tuple[float, ...]:
        """Let the later extract decide, and else the one that keeps vehicles out."""
        return report.received.timestamp(), report.values.get("forVehicles") is False

    def name_of(self, report: Report) -> str:
        """Return the road's name."""
        return report.values.get("roadName") or _("Unnamed road")
