"""Alert postures: how far a prefecture or municipality has mobilised."""

from datetime import datetime

from console.i18n import N_, _
from console.layers.bases.orders import RESPONSE_FIELDS, OrderLayer
from console.layers.fields import schema_fields
from console.layers.municipality import place_name
from console.layers.subject import AMBER, BLUE, GREEN, GREY, ORANGE, PURPLE, State
from console.store import Report

HEADQUARTERS = State("headquarters", N_("Disaster headquarters"), PURPLE, "square", "flag", 5)
ALERT_HEADQUARTERS = State(
    "alert-headquarters", N_("Alert headquarters"), ORANGE, "hexagon", "flag", 4
)
ALERT = State("alert", N_("On alert"), AMBER, "diamond", "flag", 3)
UNSTATED = State("posture-unknown", N_("Posture unknown"), GREY, "square", "help", 2)
PREPARING = State("preparing", N_("Preparing for an alert"), BLUE, "circle", "flag", 1)
NORMAL = State("normal", N_("Normal posture"), GREEN, "circle", "check-bold")

_BY_POSTURE = {
    "災害対策本部": HEADQUARTERS,
    "警戒本部設置": ALERT_HEADQUARTERS,
    "警戒": ALERT,
    "警戒準備": PREPARING,
    "通常体制": NORMAL,
}


class AlertPostureLayer(OrderLayer):
    """The level of mobilisation that each government has declared."""

    kind = "alert-posture"
    title = N_("Alert postures")
    states = (HEADQUARTERS, ALERT_HEADQUARTERS, ALERT, UNSTATED, PREPARING, NORMAL)
    defining_fields = ("posture",)
    fields = (
        *RESPONSE_FIELDS,
        *schema_fields(
            kind,
            columns="",
            details="municipality content areaName recipient importance issuingBody issuer note",
        ),
    )

    def state_of(self, report: Report, time: datetime) -> State:
        """Return the state for the reported posture."""
        return _BY_POSTURE.get(report.values.get("posture", ""), UNSTATED)

    def name_of(self, report: Report) -> str:
        """Return the title, or else the area's name."""
        return report.values.get("title") or place_name(report, "areaName") or _("Area not named")
