"""Settlements that no road reaches."""

from datetime import datetime, timedelta

from console.i18n import N_
from console.layers.fields import schema_fields
from console.layers.layer import Ending, Layer
from console.layers.subject import GREEN, GREY, RED, State
from console.store import Report

ISOLATED = State("isolated", N_("Isolated"), RED, "hexagon", "home-alert", 2)
EMPTIED = State("emptied", N_("Nobody left cut off"), GREY, "square", "home-outline", 1)
REACHED = State("reached", N_("No longer isolated"), GREEN, "circle", "home")


class IsolatedAreaLayer(Layer):
    """Settlements that are cut off, with the people in them."""

    kind = "isolated-area"
    title = N_("Isolated settlements")
    states = (ISOLATED, EMPTIED, REACHED)
    ending = Ending(REACHED, {"reached": True})
    stale_after = timedelta(hours=24)
    fields = schema_fields(
        kind,
        columns="people households place/municipality",
        details="place/address note",
        plotted="people",
    )

    def state_of(self, report: Report, time: datetime) -> State:
        """Return whether the settlement is isolated, emptied or reached."""
        if report.values.get("reached"):
            return REACHED
        return EMPTIED if report.values.get("people") == 0 else ISOLATED
