"""Places where residents get water, baths, fuel and the like, and depots for supplies."""

from datetime import datetime, timedelta

from console.i18n import N_, _
from console.layers.fields import Field, schema_fields
from console.layers.layer import Ending, Layer
from console.layers.subject import AMBER, GREEN, GREY, State
from console.layers.vague_time import has_passed, is_ahead
from console.store import Report

OPEN = State("open", N_("In operation"), GREEN, "hexagon", "hand-heart", 3)
PLANNED = State("planned", N_("Not yet begun"), AMBER, "square", "calendar-clock", 2)
NOT_REPORTED = State("not-reported", N_("Not reported"), GREY, "square", "hand-heart", 1)
CLOSED = State("closed", N_("Not in use"), GREY, "cross")


class SupportPointLayer(Layer):
    """Support points. One that is merely on a list has not said that it is open."""

    kind = "support-point"
    title = N_("Support points")
    states = (OPEN, PLANNED, NOT_REPORTED, CLOSED)
    ending = Ending(CLOSED, {"open": False})
    no_report_state = NOT_REPORTED
    stale_after = timedelta(hours=48)
    fields = (
        *schema_fields(kind, columns="service hours", details="opens closes operator note"),
        Field("place/address", N_("Address"), column=True, key="address"),
        Field("place/telephone", N_("Telephone"), key="telephone"),
    )

    def state_of(self, report: Report, time: datetime) -> State:
        """Return the state, going by the dates of opening and closing where they are certain."""
        is_open = report.values.get("open")
        if has_passed(report, "closes", time):
            return CLOSED
        if is_ahead(report, "opens", time):
            return PLANNED
        return NOT_REPORTED if is_open is None else OPEN if is_open else CLOSED

    def name_of(self, report: Report) -> str:
        """Return its name, or else what it provides."""
        service = report.type.properties["service"].choices.get(report.values.get("service", ""))
        return report.values.get("name") or _(service or self.title)
