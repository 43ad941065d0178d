"""An evacuation plan in staff's terms: named places, clock times, cautions and causes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from console import times
from console.dispatch.evacuation.plan import EvacuationPlan, Move, Obstacle, Unplaced
from console.dispatch.evacuation.timetable import NO_ROUTE, Timetable, holds
from console.i18n import N_, _
from console.layers.kinds.supplies import SUPPLIES
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.operations.medical.demand import COUNTED_NEEDS, RESOURCES, Demand, Posture
from console.operations.medical.evacuation.situation import EvacuationSituation
from console.operations.medical.evacuation.travel import FleetTravel
from console.operations.medical.fleet import Vehicle
from console.operations.medical.journeys import closure_cautions, journey_reasons, lines_of
from console.operations.medical.receiver import Receiver
from console.operations.medical.supplies import endurance_of
from console.operations.medical.verdict import Reason, Verdict
from console.routing.router import Travel

Load = Mapping[Demand, int]

_OBSTACLES = {
    Obstacle.NO_BED: N_("No able receiver has a free bed"),
    Obstacle.NO_VEHICLE: N_("No vehicle can carry them"),
    Obstacle.NO_ROAD: N_("No open road leads to a free bed"),
    Obstacle.NO_LANDING: N_("No flight: an end has no landing point, or is too far"),
    Obstacle.OUT_OF_RANGE: N_("Beyond the helicopters' range"),
    Obstacle.NO_DAYLIGHT: N_("Not enough daylight to fly them within three days"),
}
_NO_CAUTION = {"reported", "beds", "held", "throughput", "approximate", *COUNTED_NEEDS}


@dataclass(frozen=True)
class ProposedRun:
    """One vehicle's load from one place to one receiver, which staff have yet to confirm."""

    vehicle: Vehicle
    origin: Subject
    receiver: Receiver
    load: Load
    sets_out: datetime  # to fetch them
    departs: datetime
    arrives: datetime
    travel: Travel
    cautions: tuple[Reason, ...]

    @property
    def patients(self) -> int:
        """The number on board."""
        return sum(self.load.values())


@dataclass(frozen=True)
class LeftBehind:
    """Patients for whom the plan has no run, and why."""

    place: Subject
    demand: Demand | None  # None if the place's counts do not say who they are
    patients: int
    reasons: tuple[Reason, ...]


@dataclass(frozen=True)
class Proposal:
    """A checked plan, with the situation that it was made for."""

    situation: EvacuationSituation
    plan: EvacuationPlan
    runs: tuple[ProposedRun, ...]  # by departure
    left_behind: tuple[LeftBehind, ...]

    @classmethod
    def of(cls, situation: EvacuationSituation, plan: EvacuationPlan) -> "Proposal":
        """Put a plan into words. Call it off the UI thread, since it may trace routes."""
        runs, at = [], {vehicle.id: vehicle.at for vehicle in situation.travel.fleet}
        for move in plan.moves:
            runs.append(proposed_run(situation, situation.travel, move, at[move.vehicle]))
            at[move.vehicle] = move.destination
        return cls(situation, plan, tuple(runs), tuple(_left_behind(situation, plan)))

    @property
    def finishes(self) -> datetime | None:
        """The last arrival, or None if nobody moves."""
        return self.situation.travel.time_of(self.plan.finishes) if self.runs else None

    @property
    def bound(self) -> datetime | None:
        """The time before which no plan could move the same patients."""
        return self.situation.travel.time_of(self.plan.bound) if self.runs else None

    @property
    def next_runs(self) -> list[ProposedRun]:
        """Each vehicle's first run, by departure."""
        first = {run.vehicle.id: run for run in reversed(self.runs)}
        return [run for run in self.runs if first[run.vehicle.id] is run]

    def as_json(self) -> dict[str, Any]:
        """Return the object that `honbu evacuate` prints."""
        return {
            "moves": [_run_json(run) for run in self.runs],
            "unplaced": [_left_json(left) for left in self.left_behind],
            "finishes": self.finishes and times.to_iso(self.finishes),
            "bound": self.bound and times.to_iso(self.bound),
            "notes": self.situation.notes(),
        }


def proposed_run(
    situation: EvacuationSituation, travel: FleetTravel, move: Move, start: str
) -> ProposedRun:
    """Return a move with its places, times and cautions, for a vehicle that comes from `start`."""
    vehicle, receiver = situation.vehicles[move.vehicle], situation.receivers[move.destination]
    load = {situation.groups[key].demand: count for key, count in move.loads.items()}
    legs, origin = travel.legs[vehicle.vehicle_class.key], situation.places[move.origin]
    way = legs[move.origin][move.destination]
    sets_out, departs, arrives = map(travel.time_of, (move.set_out, move.depart, move.arrive))
    cautions = supply_cautions(situation.picture, origin, departs)
    if move.waits_for_daylight:
        cautions.append(Reason("no-daylight", _("Waits for daylight")))
    if not vehicle.vehicle_class.flies:
        lines = lines_of(way, legs.get(start, {}).get(move.origin))
        cautions += closure_cautions(situation.picture, lines, arrives)
    cautions += [*receiver_cautions(receiver, load, arrives), *journey_reasons(way)]
    cautions += situation.outgoing[move.origin].cautions
    return ProposedRun(
        vehicle, origin, receiver, load, sets_out, departs, arrives, way, tuple(cautions)
    )


def supply_cautions(picture: Picture, origin: Subject, departs: datetime) -> list[Reason]:
    """Return a caution for each of a place's supplies that will run out before a departure."""
    text = _("{supply} at {name} runs out at {time}, before they leave")
    return [
        Reason(
            "supply-runs-out",
            text.format(
                supply=_(SUPPLIES[reserve.supply]), name=origin.name, time=times.clock_text(end)[5:]
            ),
        )
        for reserve in endurance_of(picture, origin).reserves
        if (end := reserve.runs_out) and picture.moment.time < end < departs
    ]


def receiver_cautions(receiver: Receiver, load: Load, arrives: datetime) -> list[Reason]:
    """Return what speaks against sending a load to a receiver, the worst first."""
    found = [
        reason
        for demand, count in load.items()
        for reason in receiver.can_take(demand, count, arrives)
    ]
    for need in sorted({need for demand in load for need in demand.resources[1:]}):
        if receiver.free(need) is None and any(reason.code == need for reason in found):
            text = _("{need}: no count given").format(need=_(RESOURCES[need]))
            found.append(Reason(f"{need}-uncounted", text))
    cautions = (reason for reason in dict.fromkeys(found) if reason.code not in _NO_CAUTION)
    return sorted(cautions, key=lambda reason: -reason.verdict)


def load_text(load: Load) -> str:
    """Return who is on board. A mixed load's total comes first, where no column can cut it off."""
    groups = " + ".join(
        f"{count} × {demand.text or _('unknown')}" for demand, count in load.items()
    )
    return f"{sum(load.values())} = {groups}" if len(load) > 1 else groups


def _left_behind(situation: EvacuationSituation, plan: EvacuationPlan) -> Iterator[LeftBehind]:
    for left in plan.unplaced:
        place, demand, _count = situation.groups[left.group]
        texts = {obstacle: _(text) for obstacle, text in _OBSTACLES.items()}
        if to_ring := situation.to_ring.get(demand):
            text = _("No bed is confirmed: ring the {count} unconfirmed receiver(s)")
            texts[Obstacle.NO_BED] = text.format(count=len(to_ring))
        if demand.posture is Posture.STRETCHER:
            text = _("They need a stretcher, and no vehicle that has one can carry them")
            texts[Obstacle.NO_VEHICLE] = text
        reasons = [Reason(obstacle.value, texts[obstacle]) for obstacle in left.obstacles]
        if Obstacle.NO_ROAD in left.obstacles and _has_doubtful_way(situation, left):
            text = _("Every road passes doubtful damage: accept the risk, or fly")
            reasons.insert(0, Reason("risky-route", text, Verdict.UNCONFIRMED))
        yield LeftBehind(place, demand, left.patients, tuple(reasons))
    for place, demand, count in situation.groups.values():
        if place.id not in situation.origins:
            yield LeftBehind(place, demand, count, (Reason("unlocated", _("Position unknown")),))
    for key, outgoing in situation.outgoing.items():
        if outgoing.unexplained and situation.request.only is None:
            yield LeftBehind(situation.places[key], None, outgoing.unexplained, outgoing.cautions)


def _has_doubtful_way(situation: EvacuationSituation, left: Unplaced) -> bool:
    """Return whether accepting doubtful roads would open a way that is now shut to a group."""
    problem = situation.problem
    group = next(group for group in problem.groups if group.id == left.group)
    strict = Timetable(problem)
    for vehicle in problem.vehicles:
        legs = situation.travel.legs[vehicle.vehicle_class]
        for end in (group.destinations or ()) if holds(vehicle, group) else ():
            ways = ((vehicle.at, group.origin), (group.origin, end))
            is_shut = any(strict.leg(vehicle, *way) == NO_ROUTE for way in ways)
            if is_shut and all(legs[start][stop].reachable for start, stop in ways):
                return True
    return False


def _run_json(run: ProposedRun) -> dict[str, Any]:
    return {
        "from": run.origin.id,
        "hospital": run.receiver.id,
        "vehicle": run.vehicle.id,
        "patients": run.patients,
        "groups": [
            _demand_json(demand) | {"patients": count} for demand, count in run.load.items()
        ],
        "setOut": times.to_iso(run.sets_out),
        "depart": times.to_iso(run.departs),
        "arrive": times.to_iso(run.arrives),
        "cautions": [caution.text for caution in run.cautions],
        "cautionCodes": [caution.code for caution in run.cautions],
    }


def _left_json(left: LeftBehind) -> dict[str, Any]:
    return {
        "from": left.place.id,
        "patients": left.patients,
        **(_demand_json(left.demand) if left.demand else {}),
        "reasons": [reason.text for reason in left.reasons],
        "reasonCodes": [reason.code for reason in left.reasons],
    }


def _demand_json(demand: Demand) -> dict[str, Any]:
    return {"severity": demand.severity, "needs": sorted(demand.needs), "posture": demand.posture}
