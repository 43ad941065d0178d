"""Shelters. One that is merely on a list has not said that it is open."""

from datetime import datetime, timedelta

from console.i18n import N_
from console.layers.fields import Field
from console.layers.layer import Layer
from console.layers.subject import AMBER, GREEN, GREY, State
from console.store import Report

NOT_REPORTED = State("not-reported", N_("Not reported"), GREY, "square", "home", 3)
OPEN = State("open", N_("Open"), GREEN, "circle", "home", 2)
PREPARING = State("preparing", N_("Preparing to open"), AMBER, "diamond", "home", 1)
NOT_OPEN = State("not-open", N_("Not open"), GREY, "hexagon", "home-off")

_BY_OPENING = {
    "開設中": OPEN,
    "閉鎖予定": OPEN,
    "開設準備中": PREPARING,
    "未開設": NOT_OPEN,
    "閉鎖": NOT_OPEN,
}


class ShelterLayer(Layer):
    kind = "shelter"
    title = N_("Shelters")
    states = (NOT_REPORTED, OPEN, PREPARING, NOT_OPEN)
    silence = NOT_REPORTED
    stale_after = timedelta(hours=24)
    fields = (
        Field("evacuees", N_("Evacuees"), column=True, plotted=True),
        Field("capacity", N_("Capacity"), column=True),
        Field("place/address", N_("Address"), column=True, key="address"),
        Field("place/telephone", N_("Telephone"), key="telephone"),
        Field("note", N_("Note")),
    )

    def state_of(self, report: Report, time: datetime) -> State:
        if "opening" in report.values:
            return _BY_OPENING[report.values["opening"]]
        return OPEN if report.values.get("evacuees") else NOT_REPORTED
