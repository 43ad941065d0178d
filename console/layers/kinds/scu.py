"""Staging care units (SCU), through which patients leave the prefecture."""

from datetime import datetime, timedelta

from console.i18n import N_
from console.layers.fields import schema_fields
from console.layers.layer import Layer
from console.layers.subject import GREEN, GREY, State
from console.store import Report

OPEN = State("open", N_("Receiving patients"), GREEN, "diamond", "airplane", 1)
CLOSED = State("closed", N_("Not in use"), GREY, "square", "airplane")


class StagingUnitLayer(Layer):
    """Staging units at airports and bases, which receive by the hour and have no beds."""

    kind = "scu"
    title = N_("Staging units (SCU)")
    states = (OPEN, CLOSED)
    symbol_scale = 1.0
    stale_after = timedelta(hours=24)
    fields = schema_fields(
        kind, columns="patientsPerHour", details="place/address place/telephone note"
    )

    def state_of(self, report: Report, time: datetime) -> State:
        """Return closed if the report says so, and otherwise open."""
        return CLOSED if report.values.get("open") is False else OPEN
