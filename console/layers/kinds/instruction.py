"""Instructions, requests and notices, by how far their recipients have got."""

from datetime import datetime

from console.i18n import N_
from console.layers.bases.orders import RESPONSE_FIELDS, Order, OrderLayer, is_settled
from console.layers.fields import schema_fields
from console.layers.kinds import response
from console.layers.subject import AMBER, BLUE, GREEN, GREY, RED, State
from console.store import Report

OVERDUE = State("overdue", N_("Overdue"), RED, "triangle", "clock-outline", 6)
REFUSED = State("cannot-comply", N_("Cannot comply"), RED, "square", "close-thick", 5)
AWAITED = State("awaited", N_("Response awaited"), AMBER, "diamond", "send", 4)
ISSUED = State("issued", N_("Instruction issued"), BLUE, "square", "send", 3)
UNDER_WAY = State("under-way", N_("Being dealt with"), BLUE, "circle", "run", 2)
DONE = State("done", N_("Dealt with"), GREEN, "circle", "check-bold", 1)
CLOSED = State("closed", N_("No longer followed"), GREY, "hexagon", "check-bold")


class InstructionLayer(OrderLayer):
    """Instructions, requests and notices that await responses."""

    kind = "instruction"
    title = N_("Instructions")
    states = (OVERDUE, REFUSED, AWAITED, ISSUED, UNDER_WAY, DONE, CLOSED)
    drawn = False  # most concern no one place
    defining_fields = ("instructionType", "title", "content")
    fields = (
        *RESPONSE_FIELDS,
        *schema_fields(
            kind,
            columns="recipient",
            details="instructionType content dueAt importance issuingBody issuer reportTo"
            " municipality areaName note",
        ),
    )

    def state_of(self, report: Report, time: datetime) -> State:
        """Return closed or issued, before responses are considered."""
        return CLOSED if report.values.get("closed") else ISSUED

    def state_with(self, order: Order) -> State:
        """Return the state that the recipients' responses give, the worst first."""
        states = {status.state for status in order.standings}
        if order.is_closed or not states:
            return order.state
        if order.overdue:
            return OVERDUE
        if order.refusals:
            return REFUSED
        if response.SILENT in states:
            return AWAITED
        sort = order.values.get("instructionType")
        return DONE if all(is_settled(state, sort) for state in states) else UNDER_WAY
