"""People harmed, counted by municipality. Who they are, and exactly where, are particulars."""

from datetime import datetime

from console.i18n import N_, _
from console.layers.fields import schema_fields
from console.layers.municipality import MunicipalLayer, place_name
from console.layers.subject import AMBER, GREEN, GREY, ORANGE, PURPLE, RED, State
from console.store import Report

MISSING = State("missing", N_("Missing people"), RED, "diamond", "account-question", 5)
DEAD = State("dead", N_("Deaths"), PURPLE, "square", "account", 4)
SERIOUS = State("seriously-injured", N_("Seriously injured"), ORANGE, "triangle", "account", 3)
UNCONFIRMED = State("unconfirmed", N_("Unconfirmed casualties"), GREY, "diamond", "account", 2)
SLIGHT = State("slightly-injured", N_("Slightly injured"), AMBER, "circle", "account", 1)
NOBODY = State("nobody", N_("Nobody harmed"), GREEN, "circle", "check-bold")

_BY_TYPE = {"死者": DEAD, "行方不明者": MISSING, "重傷者": SERIOUS, "軽症者": SLIGHT}


class CasualtyLayer(MunicipalLayer):
    """Counts of the dead, missing and injured."""

    kind = "casualty"
    title = N_("Casualties")
    states = (MISSING, DEAD, SERIOUS, UNCONFIRMED, SLIGHT, NOBODY)
    fields = schema_fields(
        kind,
        columns="casualtyType people",
        details="confirmed municipality district landmark importance",
        plotted="people",
    )

    def state_of(self, report: Report, time: datetime) -> State:
        """Return the state for the type of casualty, unless unconfirmed or zero."""
        if report.values.get("confirmed") is False:
            return UNCONFIRMED
        if report.values.get("people") == 0:
            return NOBODY
        return _BY_TYPE.get(report.values.get("casualtyType", ""), UNCONFIRMED)

    def name_of(self, report: Report) -> str:
        """Return the municipality and district."""
        return place_name(report, "district") or _("Municipality unknown")
