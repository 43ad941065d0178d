"""People awaiting rescue whom nobody has taken in hand."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from console import times
from console.i18n import N_, _
from console.layers.kinds import call, casualty
from console.operations.alerts.alert import Alert, AlertContext, AlertType, Urgency
from console.operations.calls.consequences import call_behind

RESCUE = AlertType("awaiting-rescue", N_("Call for rescue"), Urgency.NOW, can_be_signed=False)
REPORTED = replace(RESCUE, can_be_signed=True)  # it has no call here to own, so staff sign for it


def alerts(context: AlertContext) -> Iterator[Alert]:
    """Yield an alert for each rescue that nobody has taken in hand. It names no person or house."""
    picture = context.picture
    for subject in picture.subjects("call"):
        if subject.state is call.RESCUE:
            # Its report has the district already; the gazetteer would slow the window's start.
            report = picture.find(("casualty", f"{subject.id}-trapped"))
            place = report.name if report else ""
            message = _message(
                _("{place}. To rescue: {people}. Waiting for an owner since {time}."),
                f"{place or _('Place unknown')} {subject.name}",
                call.people_text(subject.values, "trapped"),
                subject.values.get("takenAt") or subject.reports[0].time,
            )
            yield Alert(RESCUE, subject.kind, subject.id, message)
    for subject in picture.subjects("casualty"):
        has_a_call = picture.find(("call", call_behind(subject.id)))
        if subject.state is casualty.AWAITING_RESCUE and not has_a_call:
            people = str(subject.values.get("people", ""))
            message = _message(  # the desk that has the call may have given it an owner
                _("{place}. To rescue: {people}. Reported at {time}. Ask who has it in hand."),
                subject.name,
                people or _("number unknown"),
                subject.reports[0].time,
            )
            yield Alert(REPORTED, subject.kind, subject.id, message, cause=people)


def _message(text: str, place: str, people: str, since: datetime) -> str:
    return text.format(place=place, people=people, time=times.clock_text(since)[5:])
