"""What has gone wrong with trips since staff confirmed them. The plan never changes those itself."""

from collections.abc import Iterator

from console.dispatch.plan import Plan
from console.i18n import _
from console.layers.kinds import transport
from console.layers.subject import Subject
from console.operations.medical.capacity import Demand, Verdict
from console.operations.medical.dispatching.decisions import booking_for
from console.operations.medical.dispatching.situation import DispatchSituation

_OVERDUE_MINUTES = 15
_LONGER_BY_MINUTES = 5


def trip_alerts(situation: DispatchSituation, plan: Plan) -> dict[str, str]:
    """Return what is wrong with each confirmed trip, by tag number."""
    broken = _("The confirmed trip is no longer possible: {cause}")
    found = {
        pin.patient: broken.format(cause=reason.text) for pin, reason in plan.broken_pins.items()
    }
    for tag, trip in situation.under_way.items():
        causes = (
            _on_board(situation, tag, trip)
            if trip.state is transport.PICKED_UP
            else _waiting(situation, tag, trip)
        )
        if tag not in found and (cause := next(causes, "")):
            found[tag] = cause
    return found


def _waiting(situation: DispatchSituation, tag: str, trip: Subject) -> Iterator[str]:
    if tag not in situation.patients:
        yield _("No longer waiting, but a bed is still held: unpin the trip.")
    elif situation.demand_of(tag) != Demand.of(trip, trip.values.get("severity")):
        yield _("The patient's severity or needs have changed: confirm the trip again.")


def _on_board(situation: DispatchSituation, tag: str, trip: Subject) -> Iterator[str]:
    capacity = situation.capacities.get(trip.values.get("hospitalId", ""))
    patient = situation.picture.find(("patient", tag))
    if capacity and patient and patient.geometry:
        booking = booking_for(
            situation, tag, trip.values.get("ambulanceId", ""), capacity.hospital.id
        )
        option = booking.option
        destination = _("On board, but the destination has changed: {cause}")
        # Its own held bed may be what makes the hospital full.
        has_bed = capacity.hospital.values.get(f"detail/acceptable/{booking.demand.severity}") != 0
        for reason in (*option.reasons, *capacity.hazards):
            is_own_doing = has_bed and reason.code in ("full", "no-ventilator", "no-oxygen")
            is_grave = reason.verdict is Verdict.EXCLUDED or reason in capacity.hazards
            if is_grave and not is_own_doing:
                yield destination.format(cause=reason.text)
        if (
            option.travel
            and option.travel.minutes > trip.values.get("minutes", 0) + _LONGER_BY_MINUTES
        ):
            yield _("On board, and the roads have changed: tell the crew.")
    if situation.minutes_until_arrival(trip) < -_OVERDUE_MINUTES:
        yield _("Overdue: ask the crew, and mark the arrival.")
