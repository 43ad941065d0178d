"""Calls to the headquarters. Each is open, with or without an owner, until someone closes it."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from console.i18n import N_, _
from console.layers.fields import schema_fields
from console.layers.layer import Layer
from console.layers.subject import AMBER, BLUE, GREEN, GREY, ORANGE, RED, State, Subject
from console.store import Report

RESCUE = State("rescue", N_("Rescue, no owner"), RED, "triangle", "phone", 5)
WAITING = State("waiting", N_("Not handled"), AMBER, "diamond", "phone", 4)
RESCUING = State("rescuing", N_("Rescue under way"), ORANGE, "hexagon", "phone", 3)
IN_HAND = State("in-hand", N_("In hand"), BLUE, "circle", "phone", 2)
DONE = State("done", N_("Call closed"), GREEN, "circle", "check-bold")
REPEAT = State("repeat", N_("Repeat call"), GREY, "circle", "phone")
MISTAKEN = State("mistaken", N_("False or mistaken"), GREY, "square", "close-thick")

OPEN_STATES = (RESCUE, WAITING, RESCUING, IN_HAND)
SOME = "?"  # the head count of people whose number is unknown


def has_people(values: Mapping[str, Any], path: str) -> bool:
    """Return whether a call's head count says that there is anyone."""
    return bool(values.get(path, "").lstrip("0"))


def people_text(values: Mapping[str, Any], path: str) -> str:
    """Return a call's head count in words, or nothing if it gave none."""
    count = values.get(path, "")
    return _("number unknown") if count == SOME else str(count)


class CallLayer(Layer):
    """Calls, by whether they need rescue and have an owner."""

    kind = "call"
    title = N_("Calls taken")
    states = (*OPEN_STATES, DONE, REPEAT, MISTAKEN)
    timeless = True
    symbol_scale = 0.85
    fields = schema_fields(
        kind,
        columns="place/address words owner",
        details="takenAt trapped injured unaccounted caller ringBack outcome",
    )

    def state_of(self, report: Report, time: datetime) -> State:
        """Return how far the call has been dealt with."""
        values = report.values
        if "repeats" in values:
            return REPEAT
        if "ending" in values:
            return MISTAKEN if values["ending"] == "mistaken" else DONE
        if has_people(values, "trapped"):
            return RESCUING if values.get("owner") else RESCUE
        return IN_HAND if values.get("owner") else WAITING

    def name_of(self, report: Report) -> str:
        """Return the incident. It labels the map, which may be on a wall, so it names nobody."""
        incident = report.type.find("incident").choices.get(report.values.get("incident", ""))
        return _(incident or report.type.root.label)

    def shows(self, subject: Subject) -> bool:
        """Return whether the call is open and has a position."""
        return subject.state in OPEN_STATES and super().shows(subject)
