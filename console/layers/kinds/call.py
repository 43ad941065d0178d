"""Calls to the headquarters. Each is open, with or without an owner, until someone closes it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from console import times
from console.i18n import N_, _
from console.layers.fields import Field, schema_fields
from console.layers.layer import Layer, LoadContext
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
FURTHER_CALLS = "furtherCalls"  # what its repeats said, a line for each


def has_people(values: Mapping[str, Any], path: str) -> bool:
    """Return whether a call's head count says that there is anyone."""
    return bool(values.get(path, "").lstrip("0"))


def people_text(values: Mapping[str, Any], path: str) -> str:
    """Return a call's head count in words, or nothing if it gave none."""
    count = values.get(path, "")
    return _("number unknown") if count == SOME else str(count)


def taken_at(subject: Subject) -> datetime:
    """Return when a call was taken, or when any other subject was last reported."""
    taken: datetime = subject.values.get("takenAt", subject.reports[0].time)
    return taken


def _in_a_line(repeat: Subject) -> str:
    said = (repeat.values.get(path, "") for path in ("words", "caller", "ringBack"))
    parts = (times.clock_text(taken_at(repeat))[5:], repeat.name, *said)
    return " · ".join(" ".join(part.split()) for part in parts if part)


class CallLayer(Layer):
    """Calls, by whether they need rescue and have an owner."""

    kind = "call"
    title = N_("Calls taken")
    states = (*OPEN_STATES, DONE, REPEAT, MISTAKEN)
    timeless = True
    symbol_scale = 0.85
    fields = (
        *schema_fields(
            kind,
            columns="place/address words owner",
            details="takenAt trapped injured unaccounted caller ringBack outcome",
        ),
        Field(FURTHER_CALLS, N_("Further calls")),
    )

    def load(self, moment: LoadContext) -> list[Subject]:
        """Return the calls, each with what later callers said about the same event."""
        calls, further = super().load(moment), defaultdict(list)
        for repeat in sorted((c for c in calls if c.state is REPEAT), key=taken_at):
            further[repeat.values["repeats"]].append(_in_a_line(repeat))
        return [
            replace(c, values={**c.values, FURTHER_CALLS: "\n".join(further[c.id])})
            if c.id in further
            else c
            for c in calls
        ]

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
