"""Landing points for helicopters."""

from datetime import datetime

from console.i18n import N_
from console.layers.fields import Field
from console.layers.layer import Ending, Layer
from console.layers.subject import BLUE, GREY, State
from console.store import Report

LISTED = State("listed", N_("Landing point"), BLUE, "circle", "alpha-h", 1)
UNUSABLE = State("unusable", N_("Not in use"), GREY, "square", "alpha-h")


class HeliportLayer(Layer):
    """Places where a helicopter can land."""

    kind = "heliport"
    title = N_("Landing points")
    states = (LISTED, UNUSABLE)
    ending = Ending(UNUSABLE, {"open": False})
    fields = (
        Field("place/address", N_("Address"), column=True, key="address"),
        Field("heavyHelicopters", N_("Heavy helicopters can land"), column=True),
        Field("note", N_("Note")),
    )

    def state_of(self, report: Report, time: datetime) -> State:
        """Return unusable if the report says so, and otherwise listed."""
        return UNUSABLE if report.values.get("open") is False else LISTED
