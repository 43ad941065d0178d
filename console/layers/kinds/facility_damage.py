"""Damage to homes, other buildings and facilities. Each is in one class: its worst."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from console.i18n import N_, _
from console.layers.fields import Field, schema_fields
from console.layers.layer import Layer
from console.layers.subject import AMBER, BLUE, GREY, ORANGE, RED, State
from console.misp.catalogue import built_in
from console.store import Report

DESTROYED = State("destroyed", N_("Destroyed"), RED, "square", "home-remove", 7)
HALF_DESTROYED = State("half-destroyed", N_("Half destroyed"), ORANGE, "hexagon", "home-alert", 6)
ABOVE_FLOOR = State("above-floor", N_("Flooded above the floor"), BLUE, "square", "home-flood", 5)
UNCLASSIFIED = State("unclassified", N_("Damaged, extent unknown"), ORANGE, "diamond", "home", 4)
UNCONFIRMED = State("unconfirmed", N_("Unconfirmed damage"), GREY, "diamond", "home", 3)
PARTLY_DAMAGED = State("partly-damaged", N_("Partly damaged"), AMBER, "circle", "home-alert", 2)
BELOW_FLOOR = State("below-floor", N_("Flooded below the floor"), BLUE, "circle", "home-flood", 1)

_BY_DAMAGE = {
    **dict.fromkeys(("全壊", "全焼", "流失"), DESTROYED),
    **dict.fromkeys(("半壊", "半焼"), HALF_DESTROYED),
    **dict.fromkeys(("一部損壊", "部分焼", "ぼや"), PARTLY_DAMAGED),
    "床上浸水": ABOVE_FLOOR,
    "床下浸水": BELOW_FLOOR,
}


def worst_class(values: Mapping[str, Any]) -> State:
    """Return the worst class of earthquake, flood and fire damage."""
    stated = (values.get(f"{cause}Damage") for cause in ("quake", "flood", "fire"))
    classes = (_BY_DAMAGE[damage] for damage in stated if damage in _BY_DAMAGE)
    return max(classes, key=lambda state: state.severity, default=UNCLASSIFIED)


class FacilityDamageLayer(Layer):
    """Damaged homes, buildings and facilities."""

    kind = "facility-damage"
    title = N_("Building and facility damage")
    states = (
        DESTROYED,
        HALF_DESTROYED,
        ABOVE_FLOOR,
        UNCLASSIFIED,
        UNCONFIRMED,
        PARTLY_DAMAGED,
        BELOW_FLOOR,
    )
    fields = (
        *schema_fields(kind, columns="facilityType place/address"),
        Field.of(built_in(kind).find("count"), column=True, blank=1),
        *schema_fields(
            kind,
            columns="",
            details="quakeDamage floodDamage fireDamage confirmed households residents manager"
            " place/landmark importance note",
        ),
    )

    def state_of(self, report: Report, time: datetime) -> State:
        """Return the worst class of damage, unless it is unconfirmed."""
        return (
            UNCONFIRMED if report.values.get("confirmed") is False else worst_class(report.values)
        )

    def name_of(self, report: Report) -> str:
        """Return the name, or else the type of facility."""
        sort = report.type.find("facilityType").choices.get(report.values.get("facilityType", ""))
        return report.values.get("name") or _(sort or self.title)
