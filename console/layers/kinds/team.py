"""Teams in the field: where each is, and what it is doing."""

from datetime import datetime, timedelta

from console.i18n import N_
from console.layers.fields import schema_fields
from console.layers.layer import Layer
from console.layers.subject import AMBER, BLUE, GREEN, GREY, RED, State
from console.store import Report

NEEDS_HELP = State("needs-help", N_("Team needs help"), RED, "triangle", "account-group", 5)
UNSTATED = State("activity-unknown", N_("Activity unknown"), GREY, "square", "account-group", 4)
WORKING = State("working", N_("Team at work"), BLUE, "hexagon", "account-group", 3)
MOVING = State("moving", N_("Team on the move"), AMBER, "diamond", "account-group", 2)
STANDING_BY = State("standing-by", N_("Team standing by"), GREEN, "circle", "account-group", 1)
WITHDRAWN = State("stood-down", N_("Team stood down"), GREY, "circle", "check-bold")

_BY_ACTIVITY = {
    "要救援": NEEDS_HELP,
    "活動中": WORKING,
    "移動中": MOVING,
    "待機中": STANDING_BY,
    "撤収": WITHDRAWN,
}


class TeamLayer(Layer):
    """Field teams, by activity."""

    kind = "team"
    title = N_("Field teams")
    states = (NEEDS_HELP, UNSTATED, WORKING, MOVING, STANDING_BY, WITHDRAWN)
    stale_after = timedelta(hours=3)
    fields = schema_fields(
        kind,
        columns="organisation members task",
        details="place/address place/landmark place/telephone note",
    )

    def state_of(self, report: Report, time: datetime) -> State:
        """Return the state for the reported activity."""
        return _BY_ACTIVITY.get(report.values.get("activity", ""), UNSTATED)
