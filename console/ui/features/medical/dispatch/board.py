"""A dispatch plan as the rows that staff read."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

from console import times
from console.dispatch.plan import Plan, Trip, UnplacedReason
from console.dispatch.survival import Basis, Estimate
from console.dispatch.what_if import Gain
from console.i18n import N_, _
from console.layers.kinds.transport import PICKED_UP
from console.layers.subject import Subject
from console.operations.alerts.alert import Alert
from console.operations.medical.dispatching.decisions import cautions_on, routes_of
from console.operations.medical.dispatching.situation import DispatchSituation
from console.operations.medical.dispatching.what_if import WhatIfGains
from console.operations.medical.ranking import risky_roads_note
from console.operations.medical.transports import transport_text
from console.ui.features.medical.route_overlay import paths_of
from console.ui.kit.overlay import Path

_BASES = {
    Basis.FITTED: N_("fitted to a decline"),
    Basis.STEADY: N_("steady; default decline"),
    Basis.ONE_READING: N_("one reading; default decline"),
    Basis.COLOUR_ONLY: N_("tag colour only"),
}
_STOPPING = ("destination-unable", "vehicle-unable", "patient-changed")
_WANT_OF_VEHICLES = (
    UnplacedReason.AMBULANCES_BUSY,
    UnplacedReason.DEADLINE_TOO_CLOSE,
    UnplacedReason.PINNED,
)
_FINDINGS = {
    "colour": N_("Tag colour"),
    "iss": N_("ISS"),
    "age": N_("Age in years"),
    "injury": N_("Injury"),
}


@dataclass(frozen=True)
class PatientRow:
    """One patient's row: their deadline, their trip, and any problem."""

    patient: Subject
    estimate: Estimate | None  # None once on board
    trip: Trip | None  # what the plan proposes
    transport: Subject | None  # what staff have confirmed
    problem: str  # why the patient will not arrive in time, or a confirmed trip is in trouble
    is_broken: bool = False  # the confirmed trip cannot go ahead as it stands

    @property
    def is_on_board(self) -> bool:
        """Whether the patient has been picked up and has not yet arrived."""
        return self.transport is not None and self.transport.state is PICKED_UP


@dataclass(frozen=True)
class DispatchBoard:
    """A plan with the situation that it was made for, ready to show."""

    situation: DispatchSituation
    plan: Plan
    outlook: WhatIfGains | None
    lines: list[PatientRow]
    loaded_routes: list[Path]

    @classmethod
    def of(
        cls,
        situation: DispatchSituation,
        plan: Plan,
        alerts: Sequence[Alert],
        outlook: WhatIfGains | None = None,
    ) -> "DispatchBoard":
        """Build the rows and trace the next trips' routes.

        Call it off the UI thread: checking the trips under way means routing them.
        """
        picture, slowdown = situation.picture, situation.journeys.router.slowdown
        routes = [path for trip in situation.on_board for path in paths_of(picture, slowdown, trip)]
        board = cls(situation, plan, outlook, _lines(situation, plan, alerts), routes)
        for trip in board.next_trips:
            routes_of(situation, plan, trip)  # so that the map finds them traced
        return board

    @cached_property
    def next_trips(self) -> list[Trip]:
        """Each ambulance's first trip."""
        return list({trip.ambulance: trip for trip in reversed(self.plan.trips)}.values())

    def cells(self, line: PatientRow) -> list[str]:
        """Return the text of each column in a patient's row."""
        ambulance, hospital = self.assignment(line)
        arrival = self.clock(line.trip.arrive) if line.trip and not line.is_broken else "—"
        if line.transport and not (line.trip or line.is_broken):
            arrival = self.clock(self.situation.arrival_minute(line.transport))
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
            self.situation.receivers[hospital].name
            if hospital in self.situation.receivers
            else hospital or "—",
            self.name_of("ambulance", ambulance),
            line.problem,
            line.patient.values.get("stationName") or _("unknown"),
            _basis(line.estimate) if line.estimate else "",
        ]

    @property
    def in_time(self) -> int:
        """How many arrive in time, by the plan or by a confirmed trip that is outside it."""
        outside = _outside_plan(self.situation)
        sound = (line.patient.id for line in self.lines if not line.is_broken)
        return self.plan.saved + sum(outside.get(tag, False) for tag in sound)

    def assignment(self, line: PatientRow) -> tuple[str, str]:
        """Return the ids of the patient's ambulance and hospital."""
        if line.trip and not (line.is_broken and line.transport):
            return line.trip.ambulance, line.trip.hospital
        values = line.transport.values if line.transport else {}
        return values.get("ambulanceId", ""), values.get("hospitalId", "")

    def name_of(self, kind: str, subject_id: str) -> str:
        """Return a subject's name, or its id if it is not in the picture."""
        found = self.situation.picture.find((kind, subject_id))
        return found.name if found else subject_id or "—"

    def clock(self, minute: float) -> str:
        """Return a minute of the plan as a clock time, with the date if it is not today."""
        if math.isinf(minute) or minute > 48 * 60:
            return _("passed") if minute < 0 else "—"
        when = times.clock_text(self.situation.time + timedelta(minutes=minute))
        today = times.clock_text(self.situation.time)
        return when[-5:] if when[:10] == today[:10] else when[5:]

    def seconds(self, minute: float) -> float:
        """Return a minute of the plan as a Unix time, for the charts."""
        return self.situation.time.timestamp() + 60 * minute

    def summary(self) -> list[str]:
        """Return sentences on how good the plan is, and on what would save more."""
        plan, outlook = self.plan, self.outlook
        bound = plan.bound + self.in_time - plan.saved
        lines = [_("No plan can save more than {bound}.").format(bound=bound)]
        if self.situation.problem.ongoing and plan.saved < plan.bound:
            lines.append(_("This plan prefers to leave time for patients who worsen."))
        if plan.dkbfs_saved is not None:
            lines.append(_("A simpler method would save {count}.").format(count=plan.dkbfs_saved))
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
    """Return a gain as text, with its limits where the search has not proved it."""
    return f"+{gain.lives}" + (
        f" ({gain.at_least}–{gain.at_most})" if gain.at_least < gain.at_most else ""
    )


def _basis(estimate: Estimate) -> str:
    text = f"{estimate.curve.at(0):.0%}: {_(_BASES[estimate.basis])}"
    assumed = _(", ").join(_(_FINDINGS[finding]) for finding in estimate.assumed)
    return text + (" " + _("(assumed: {findings})").format(findings=assumed) if assumed else "")


def _outside_plan(situation: DispatchSituation) -> dict[str, bool]:
    """Return whether each waiting patient whose confirmed trip is no pin will be in time."""
    return {
        tag: situation.arrival_minute(trip) <= situation.estimates[tag].curve.deadline()
        for tag, trip in situation.under_way.items()
        if tag in situation.patients and tag not in situation.confirmed
    }


def _plan_problems(situation: DispatchSituation, plan: Plan) -> dict[str, str]:
    """Return why each patient whom the plan does not save is not saved."""
    problems = dict.fromkeys(situation.unlocated, _("The patient's aid station is unknown."))
    for tag, reason in {**plan.late, **plan.unassigned}.items():
        is_behind_damage = situation.patients[tag].values["stationId"] in situation.behind_damage
        is_a_choice = is_behind_damage and reason is UnplacedReason.NO_ROUTE
        problems[tag] = risky_roads_note() if is_a_choice else reason.text
        if reason is UnplacedReason.NO_ABLE_HOSPITAL:  # the plan knows only the candidates
            problems[tag] = _(
                "No hospital is confirmed able to take this patient. Ring the unconfirmed ones."
            )
        if situation.evacuating and reason in _WANT_OF_VEHICLES:
            text = _("Too late, with {count} vehicle(s) on evacuation runs. Consider freeing one.")
            problems[tag] = text.format(count=len(situation.evacuating))
    late = (tag for tag, is_in_time in _outside_plan(situation).items() if not is_in_time)
    problems |= dict.fromkeys(late, UnplacedReason.PINNED.text)
    return problems


def _alerts_on(trip: Subject | None, alerts: Sequence[Alert]) -> list[Alert]:
    """Return the alerts on a transport, and the overbooking of its receiver."""
    return [
        alert
        for alert in alerts
        if trip
        and (
            (alert.kind, alert.id) == trip.key
            or (alert.type.code, alert.id) == ("overbooked", trip.values.get("hospitalId"))
        )
    ]


def _lines(situation: DispatchSituation, plan: Plan, alerts: Sequence[Alert]) -> list[PatientRow]:
    """Return the rows: those who need attention first, then by deadline, then those on board."""
    trips, problems = {trip.patient: trip for trip in plan.trips}, _plan_problems(situation, plan)
    impossible = _("The confirmed trip is no longer possible: {cause}")
    broken = {pin.patient: impossible.format(cause=r.text) for pin, r in plan.broken_pins.items()}
    cautions, lines = cautions_on(situation, plan), []
    for tag in situation.patients | situation.under_way:
        if not (patient := situation.picture.find(("patient", tag))):
            continue
        transport = situation.under_way.get(tag)
        own = _alerts_on(transport, alerts)
        prefix = f"{transport_text(transport)}: " if transport else ""
        problem = " ".join(alert.message.removeprefix(prefix) for alert in own)
        problem = problem or broken.get(tag) or problems.get(tag, "")
        lines.append(
            PatientRow(
                patient,
                situation.estimates.get(tag),
                trips.get(tag),
                transport,
                " ".join(filter(None, (problem, cautions.get(tag)))),
                tag in broken or any(a.type.code in _STOPPING and not a.is_signed for a in own),
            )
        )
    return sorted(
        lines,
        key=lambda line: (
            not line.is_broken,
            not line.problem,
            line.estimate.curve.deadline() if line.estimate else math.inf,
        ),
    )
