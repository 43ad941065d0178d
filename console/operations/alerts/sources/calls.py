"""Calls for rescue that nobody owns."""

from collections.abc import Iterator

from console import times
from console.i18n import N_, _
from console.layers.kinds import call
from console.operations.alerts.alert import Alert, AlertContext, AlertType, Urgency
from console.operations.calls.consequences import district_of

RESCUE = AlertType("awaiting-rescue", N_("Call for rescue"), Urgency.NOW, can_be_signed=False)


def alerts(context: AlertContext) -> Iterator[Alert]:
    """Yield an alert for each call for rescue without an owner. It names no person or house."""
    for subject in context.picture.subjects("call"):
        if subject.state is call.RESCUE:
            taken = subject.values.get("takenAt") or subject.reports[0].time
            message = _("{time} {place}: {incident}. To rescue: {people}. Nobody owns it.").format(
                time=times.clock_text(taken)[5:],
                place=district_of(subject.values, context.picture.moment.boundaries).name
                or _("Place unknown"),
                incident=subject.name,
                people=call.people_text(subject.values, "trapped"),
            )
            yield Alert(RESCUE, subject.kind, subject.id, message)
