"""River gauges, against the four levels that flood warnings go by."""

from datetime import datetime, timedelta

from console.i18n import N_
from console.layers.fields import schema_fields
from console.layers.layer import Layer
from console.layers.subject import AMBER, BLUE, GREEN, GREY, PURPLE, RED, State
from console.store import Report

DANGER = State("danger", N_("At the danger level"), PURPLE, "triangle", "waves-arrow-up", 6)
EVACUATION = State("evacuation", N_("At the evacuation level"), RED, "diamond", "waves-arrow-up", 5)
CAUTION = State("caution", N_("At the caution level"), AMBER, "hexagon", "waves-arrow-up", 4)
STANDBY = State("standby", N_("At the standby level"), BLUE, "hexagon", "waves", 3)
NO_READING = State("no-reading", N_("No reading"), GREY, "square", "help", 2)
UNRATED = State("unrated", N_("Too few levels set to judge"), GREY, "circle", "waves", 1)
LOW = State("low", N_("Below the warning levels"), GREEN, "circle", "waves")

_LEVELS = {
    "dangerLevel": DANGER,
    "evacuationLevel": EVACUATION,
    "cautionLevel": CAUTION,
    "standbyLevel": STANDBY,
}


class RiverLevelLayer(Layer):
    """River gauges and their latest readings."""

    kind = "river-level"
    title = N_("River levels")
    states = (DANGER, EVACUATION, CAUTION, STANDBY, NO_READING, UNRATED, LOW)
    stale_after = timedelta(hours=2)
    fields = schema_fields(
        kind,
        columns="river level dangerLevel",
        details="evacuationLevel cautionLevel standbyLevel place/address note",
        plotted="level dangerLevel",
    )

    def state_of(self, report: Report, time: datetime) -> State:
        """Return the highest warning level that the reading has reached."""
        values = report.values
        if "level" not in values:
            return NO_READING
        for path, state in _LEVELS.items():
            if path in values and values["level"] >= values[path]:
                return state
        # Below the danger level may still be far above the caution level.
        return LOW if "standbyLevel" in values or "cautionLevel" in values else UNRATED
