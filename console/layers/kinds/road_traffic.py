"""Congestion."""

from datetime import datetime, timedelta

from console.i18n import N_, _
from console.layers.fields import Field
from console.layers.layer import Ending, Layer
from console.layers.subject import AMBER, GREEN, GREY, ORANGE, State
from console.store import Report

JAMMED = State("jammed", N_("Jammed"), ORANGE, "square", "car-multiple", 3)
SLOW = State("slow", N_("Slow"), AMBER, "square", "car", 2)
UNKNOWN = State("unknown", N_("Traffic unknown"), GREY, "square", "help", 1)
CLEAR = State("clear", N_("Flowing"), GREEN, "square", "check-bold")


class RoadTrafficLayer(Layer):
    """Reported congestion on roads."""

    kind = "road-traffic"
    title = N_("Congestion")
    states = (JAMMED, SLOW, UNKNOWN, CLEAR)
    ending = Ending(CLEAR, {"congestion": "clear"})
    stale_after = timedelta(hours=3)
    fields = (Field("roadId", N_("Road ID")), Field("note", N_("Note")))

    def state_of(self, report: Report, time: datetime) -> State:
        """Return the reported degree of congestion."""
        return next((s for s in self.states if s.key == report.values.get("congestion")), UNKNOWN)

    def name_of(self, report: Report) -> str:
        """Return the road's name."""
        return report.values.get("roadName") or _("Unnamed road")
