"""Evacuation orders. The levels abolished in 2021 are shown as those that replaced them."""

from datetime import datetime

from console.i18n import N_, _
from console.layers.bases.orders import RESPONSE_FIELDS, OrderLayer
from console.layers.fields import schema_fields
from console.layers.municipality import place_name
from console.layers.subject import AMBER, GREEN, GREY, State
from console.store import Report

# The national colours of the alert levels, but for a black that shows on a dark map.
LEVEL_5 = State("emergency-safety", N_("Emergency safety measures"), "#3a2a3a", "square", "run", 5)
LEVEL_4 = State("evacuate", N_("Evacuation order"), "#aa00aa", "hexagon", "run", 4)
UNSTATED = State("level-unknown", N_("Level unknown"), GREY, "diamond", "help", 3)
LEVEL_3 = State("elderly", N_("Evacuation of the elderly"), "#ff2800", "diamond", "human-cane", 2)
VOLUNTARY = State("voluntary", N_("Voluntary evacuation"), AMBER, "circle", "walk", 1)
LIFTED = State("lifted", N_("Lifted"), GREEN, "circle", "check-bold")

_BY_TYPE = {
    "緊急安全確保": LEVEL_5,
    "避難指示": LEVEL_4,
    "避難勧告": LEVEL_4,
    "高齢者等避難": LEVEL_3,
    "避難準備情報": LEVEL_3,
    "自主避難": VOLUNTARY,
    "解除": LIFTED,
}


class EvacuationOrderLayer(OrderLayer):
    """Orders to evacuate, by national alert level."""

    kind = "evacuation-order"
    title = N_("Evacuation orders")
    states = (LEVEL_5, LEVEL_4, UNSTATED, LEVEL_3, VOLUNTARY, LIFTED)
    defining_fields = ("orderType", "municipality", "areaName", "geometry")
    fields = (
        *schema_fields(
            kind,
            columns="cause households people",
            details="orderType municipality areaName recipient importance issuingBody issuer note",
        ),
        *RESPONSE_FIELDS,
    )

    def state_of(self, report: Report, time: datetime) -> State:
        """Return the alert level for the type of order."""
        return _BY_TYPE.get(report.values.get("orderType", ""), UNSTATED)

    def name_of(self, report: Report) -> str:
        """Return the title, or else the area's name."""
        return report.values.get("title") or place_name(report, "areaName") or _("Area not named")
