"""Areas that were seen to be flooded or burnt."""

from datetime import datetime

from console.i18n import N_, _
from console.layers.fields import schema_fields
from console.layers.layer import Ending, Layer
from console.layers.subject import BLUE, GREY, ORANGE, PURPLE, RED, State
from console.store import Report

TSUNAMI = State("tsunami", N_("Flooded by the tsunami"), PURPLE, "patch", severity=4)
BURNT = State("burnt", N_("Burnt area"), RED, "patch", severity=3)
FLOODED = State("flooded", N_("Flooded area"), BLUE, "patch", severity=2)
AFFECTED = State("affected", N_("Affected, cause not given"), ORANGE, "patch", severity=1)
ENDED = State("ended", N_("Drained or cleared"), GREY, "patch")

_BY_HAZARD = {"tsunami": TSUNAMI, "fire": BURNT, "flood": FLOODED}


class AffectedAreaLayer(Layer):
    """Observed extents of flooding, tsunami run-up and fire."""

    kind = "affected-area"
    title = N_("Affected areas")
    states = (TSUNAMI, BURNT, FLOODED, AFFECTED, ENDED)
    ending = Ending(ENDED, {"ended": True})
    timeless = True
    fields = schema_fields(kind, columns="hazard depthMetres", details="note")

    def state_of(self, report: Report, time: datetime) -> State:
        """Return the state for the area's hazard, until it is reported to have ended."""
        if report.values.get("ended"):
            return ENDED
        return _BY_HAZARD.get(report.values.get("hazard", ""), AFFECTED)

    def name_of(self, report: Report) -> str:
        """Return its name, or else what happened there."""
        return report.values.get("name") or _(self.state_of(report, report.time).label)
