"""What recipients answer to instructions, evacuation orders and alert postures."""

from datetime import datetime

from console.i18n import N_
from console.layers.fields import schema_fields
from console.layers.layer import Layer
from console.layers.subject import AMBER, BLUE, GREEN, GREY, RED, State
from console.store import Report

REFUSED = State("cannot-comply", N_("Cannot comply"), RED, "square", "close-thick", 4)
SILENT = State("not-acknowledged", N_("Not acknowledged"), GREY, "square", "help", 3)
ACKNOWLEDGED = State("acknowledged", N_("Acknowledged, not begun"), AMBER, "diamond", "eye", 2)
UNDER_WAY = State("under-way", N_("Being dealt with"), BLUE, "circle", "run", 1)
DONE = State("done", N_("Dealt with"), GREEN, "circle", "check-bold")

BY_RESPONSE = {
    "未対応（確認済み）": ACKNOWLEDGED,
    "対応中": UNDER_WAY,
    "対応済み": DONE,
    "対応不可": REFUSED,
    "未確認": SILENT,
}


class ResponseLayer(Layer):
    """Recipients' responses to orders."""

    kind = "response"
    title = N_("Responses")
    states = (REFUSED, SILENT, ACKNOWLEDGED, UNDER_WAY, DONE)
    drawn = False
    fields = schema_fields(
        kind,
        columns="title content",
        details="responsible staff importance reportingBody reporter orderId note",
    )

    def state_of(self, report: Report, time: datetime) -> State:
        """Return the state for the type of response."""
        return BY_RESPONSE.get(report.values.get("responseType", ""), SILENT)
