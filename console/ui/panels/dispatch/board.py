"""A plan as the lines that staff read."""

import math
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

from console import times
from console.dispatch.plan import Plan, Trip
from console.dispatch.survival import Basis, Estimate
from console.dispatch.what_if import Gain
from console.i18n import N_, _
from console.layers.subject import Subject
from console.operations.dispatching.outlook import Outlook
from console.operations.dispatching.situation import Situation

_BASES = {
    Basis.FITTED: N_("fitted to a decline"),
    Basis.STEADY: N_("steady; default decline"),
    Basis.ONE_READING: N_("one reading; default decline"),
    Basis.COLOUR_ONLY: N_("tag colour only"),
}


@dataclass(frozen=True)
class Line:
    patient: Subject
    estimate: Estimate | None  # None once on board
    trip: Trip | None  # what the plan proposes
    transport: Subject | None  # what staff have confirmed
    problem: str  # why the patient will not arrive in time, or a pin cannot be kept


@dataclass(frozen=True)
class Board:
    situation: Situation
    plan: Plan
    outlook: Outlook | None = None

    @cached_property
    def next_trips(self) -> list[Trip]:
        """Each ambulance's first."""
        return list({trip.ambulance: trip for trip in reversed(self.plan.trips)}.values())

    def lines(self) -> list[Line]:
        """Those who need a clinician's attention first, then by deadline, then those on board."""
        situation, plan = self.situation, self.plan
        trips = {each.patient: each for each in plan.trips}
        problems = {tag: reason.text for tag, reason in {**plan.late, **plan.unassigned}.items()}
        problems |= dict.fromkeys(situation.unlocated, _("The patient's aid station is unknown."))
        for pin, reason in plan.broken_pins.items():
            problems[pin.patient] = _("The confirmed trip is no longer possible: {cause}").format(
                cause=reason.text
            )
        waiting = [
            Line(
                patient,
                situation.estimates[tag],
                trips.get(tag),
                situation.confirmed.get(tag),
                problems.get(tag, ""),
            )
            for tag, patient in situation.patients.items()
        ]
        waiting.sort(
            key=lambda each: (
                not each.problem,
                each.estimate.curve.deadline() if each.estimate else 0,
            )
        )
        carried = (
            (situation.picture.find(("patient", each.values.get("patientId", ""))), each)
            for each in situation.on_board
        )
        return waiting + [
            Line(patient, None, None, trip, "") for patient, trip in carried if patient
        ]

    def cells(self, line: Line) -> list[str]:
        ambulance, hospital = self.assignment(line)
        arrival = self.clock(line.trip.arrive) if line.trip else "—"
        if line.estimate is None and line.transport:
            arrival = self.clock(self.situation.minutes_until_arrival(line.transport))
        step = (
            _("Next")
            if line.trip in self.next_trips
            else _("Later")
            if line.trip
            else _("No transport")
        )
        step = _(line.transport.state.label) if line.transport else step
        return [
            line.patient.name,
            self.clock(line.estimate.curve.deadline()) if line.estimate else "—",
            arrival,
            step,
            line.problem,
            self.name_of("ambulance", ambulance),
            self.name_of("hospital", hospital),
            line.patient.values.get("stationName") or _("unknown"),
            _(_BASES[line.estimate.basis]) if line.estimate else "",
        ]

    def assignment(self, line: Line) -> tuple[str, str]:
        """The ambulance and the hospital."""
        if line.trip:
            return line.trip.ambulance, line.trip.hospital
        values = line.transport.values if line.transport else {}
        return values.get("ambulanceId", ""), values.get("hospitalId", "")

    def name_of(self, kind: str, subject_id: str) -> str:
        found = self.situation.picture.find((kind, subject_id))
        return found.name if found else subject_id or "—"

    def clock(self, minute: float) -> str:
        if math.isinf(minute) or minute > 48 * 60:
            return _("passed") if minute < 0 else "—"
        when, today = (
            times.clock_text(self.situation.time + timedelta(minutes=minute)),
            times.clock_text(self.situation.time),
        )
        return when[-5:] if when[:10] == today[:10] else when[5:]

    def seconds(self, minute: float) -> float:
        return self.situation.time.timestamp() + 60 * minute

    def summary(self) -> list[str]:
        plan, outlook = self.plan, self.outlook
        lines = [_("No plan can save more than {bound}.").format(bound=plan.bound)]
        if plan.dkbfs_saved is not None:
            lines.append(
                _("The published method (DkBFS) saves {count}.").format(count=plan.dkbfs_saved)
            )
        if outlook:
            station = self.name_of("aid-station", outlook.station)
            lines.append(
                _("One more ambulance at {station}: {gain}").format(
                    station=station, gain=_lives(outlook.ambulance_gain)
                )
            )
        if outlook and outlook.road:
            lines.append(
                _("Reopening {road}: {gain}").format(
                    road=outlook.road[0].name, gain=_lives(outlook.road[1])
                )
            )
        return lines


def _lives(gain: Gain) -> str:
    """With its limits, where the search has not proved it."""
    return f"+{gain.lives}" + (
        f" ({gain.at_least}–{gain.at_most})" if gain.at_least < gain.at_most else ""
    )
