"""What phones have sent. None of it is part of the picture: accepting one makes other reports."""

from datetime import datetime

from console.i18n import N_, _
from console.layers.fields import schema_fields
from console.layers.layer import Layer
from console.layers.subject import AMBER, GREEN, GREY, RED, State
from console.misp.catalogue import built_in
from console.store import Report

KIND = "field-report"
TOPICS = built_in(KIND).find("topic").choices

URGENT = State("urgent", N_("Unconfirmed, urgent"), RED, "triangle", "cellphone", 3)
UNCONFIRMED = State("unconfirmed", N_("Not yet confirmed"), AMBER, "diamond", "cellphone", 2)
ACCEPTED = State("accepted", N_("Accepted by the desk"), GREEN, "circle", "check-bold", 1)
REJECTED = State("rejected", N_("Rejected by the desk"), GREY, "square", "close-thick")
WAITING = (URGENT, UNCONFIRMED)


class FieldReportLayer(Layer):
    """Reports from phones, by what the desk has decided. They are personal, and never drawn."""

    kind = KIND
    title = N_("Reports from phones")
    states = (URGENT, UNCONFIRMED, ACCEPTED, REJECTED)
    drawn = False
    fields = schema_fields(KIND, columns="topic seenAt", details="reporter telephone note reason")

    def state_of(self, report: Report, time: datetime) -> State:
        """Return the desk's decision, or else whether the report cannot wait."""
        values = report.values
        if "accepted" in values:
            return ACCEPTED if values["accepted"] else REJECTED
        is_urgent = values.get("damage/trapped") or values.get("shelter/urgent")
        needs_support = values.get("hospital/status") == "needs-support"
        return URGENT if is_urgent or needs_support else UNCONFIRMED

    def name_of(self, report: Report) -> str:
        """Return the topic and the place, and never the reporter."""
        topic = _(TOPICS.get(report.values.get("topic", ""), self.title))
        return f"{topic} {report.values.get('name', '')}".strip()
