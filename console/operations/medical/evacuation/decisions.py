"""What staff decide about an evacuation: runs of their own, and confirming runs."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from console.dispatch.evacuation.plan import Move
from console.dispatch.evacuation.problem import EvacuationProblem
from console.dispatch.evacuation.timetable import Run, Timetable
from console.errors import HonbuError
from console.i18n import _
from console.layers.picture import Picture, load_subjects
from console.layers.subject import Subject
from console.operations.entry.recording import new_id
from console.operations.medical import transports
from console.operations.medical.demand import Demand
from console.operations.medical.evacuation.proposal import (
    Load,
    ProposedRun,
    proposed_run,
    supply_cautions,
)
from console.operations.medical.evacuation.runs import BookedRun
from console.operations.medical.evacuation.situation import EvacuationSituation
from console.operations.medical.fleet import is_by_daylight, why_unfit
from console.operations.medical.outgoing import patients_to_send
from console.operations.medical.ranking import possible_receivers
from console.operations.medical.receiver import Receiver
from console.operations.medical.schedule import open_transports
from console.operations.medical.transports import Booking
from console.operations.medical.verdict import Reason, Verdict, verdict_of
from console.operations.places.origins import Origin
from console.routing.router import Router


def receivers_for(
    situation: EvacuationSituation, origin: Subject, demand: Demand
) -> list[tuple[Receiver, Verdict]]:
    """Return the receivers that staff may choose for a demand, the confirmed and near first."""
    picture, receivers = situation.picture, situation.receivers
    others = (receivers[home.id] for home in picture.subjects("care-home") if home.id != origin.id)
    homes = [(home, verdict_of(home.can_take(demand))) for home in others if home.has_reported]
    hospitals = possible_receivers(picture, receivers, Origin.of(origin), demand, 1)
    found = (pair for pair in (*homes, *hospitals) if pair[1] is not Verdict.EXCLUDED)
    return sorted(found, key=lambda pair: pair[1])


def own_run(
    situation: EvacuationSituation, origin: str, vehicle_id: str, receiver_id: str, load: Load
) -> ProposedRun:
    """Return the run that staff have chosen, as that vehicle's next. Raise if it cannot be made.

    Unlike the plan, staff may choose an unconfirmed receiver or a doubtful road.
    """
    vehicle, receiver = situation.vehicles[vehicle_id], situation.receivers[receiver_id]
    if not load:
        raise HonbuError(_("Say how many patients go."))
    if cause := why_unfit(vehicle, load):
        raise HonbuError(cause)
    if not (receiver.point and origin in situation.origins):
        raise HonbuError(_("Position unknown"))
    travel = situation.travel_for([vehicle], [receiver_id])
    destination = situation.destination(receiver)
    timetable = Timetable(EvacuationProblem((), (destination,), travel.fleet, travel.minutes(True)))
    (planned,), run = travel.fleet, Run(origin, receiver_id, patients=sum(load.values()))
    if receiver.per_hour is not None and run.patients > receiver.per_hour:
        message = _("{name} can take only {count}")
        raise HonbuError(message.format(name=receiver.name, count=receiver.per_hour))
    if not (
        stop := timetable.next_stop(planned, timetable.start(planned), run, timetable.expected)
    ):
        message = _("No open road leads there")
        if vehicle.vehicle_class.is_large:
            message = _("No open road that a bus fits leads there")
        if vehicle.vehicle_class.flies:
            message = _("{name} is out of range, or one end has no landing point.")
        raise HonbuError(message.format(name=receiver.name))
    keys = {g.demand: key for key, g in situation.groups.items() if g.place.id == origin}
    loads = {keys[demand]: count for demand, count in load.items()}
    times = stop.set_out, stop.depart, stop.arrive
    move = Move(
        vehicle_id, origin, receiver_id, loads, *times, stop.via_base, stop.waits_for_daylight
    )
    chosen = proposed_run(situation, travel, move, planned.at)
    if verdict_of(chosen.cautions) is Verdict.EXCLUDED:
        worst = max(chosen.cautions, key=lambda caution: caution.verdict)
        raise HonbuError(f"{receiver.name}: {worst.text}")
    if travel.legs[planned.vehicle_class][planned.at][origin].risky:
        text = _("The vehicle's only way to fetch them passes doubtful damage")
        caution = Reason("risky-approach", text, Verdict.UNCONFIRMED)
        return replace(chosen, cautions=(caution, *chosen.cautions))
    return chosen


def in_its_turn(
    situation: EvacuationSituation, run: ProposedRun, old: BookedRun | None
) -> ProposedRun:
    """Keep a changed run's departure, ahead of its vehicle's later runs, if daylight allows."""
    vehicle, end = run.vehicle, run.receiver.point
    if not (old and old.departs and old.vehicle and old.vehicle.id == vehicle.id and end):
        return run
    sooner = run.departs - max(old.departs, situation.travel.start)
    arrives = run.arrives - sooner
    if arrives >= run.arrives or not is_by_daylight(
        vehicle.vehicle_class, vehicle.base, end, arrives
    ):
        return run
    cautions = supply_cautions(situation.picture, run.origin, run.departs - sooner)
    cautions += (c for c in run.cautions if c.code not in ("no-daylight", "supply-runs-out"))
    return replace(
        run,
        sets_out=run.sets_out - sooner,
        departs=run.departs - sooner,
        arrives=arrives,
        cautions=tuple(cautions),
    )


def confirm_runs(
    picture: Picture,
    router: Router,
    situation: EvacuationSituation,
    runs: Sequence[ProposedRun],
    operator: str,
) -> None:
    """Record runs as transports: all of them, or none if anything that they rest on has changed.

    `picture` and `router` are the newest. Transports that were planned afresh are cancelled.
    """
    bookings = [booking for run in runs for booking in _bookings(run)]

    def check() -> None:
        _require_unchanged(situation, runs)

    transports.confirm(picture, router, bookings, operator, cancel=situation.returned, check=check)


def _bookings(run: ProposedRun) -> list[Booking]:
    origin, run_id = Origin.of(run.origin), new_id()
    return [
        Booking(
            origin,
            run.receiver.id,
            demand,
            count,
            ambulance_id=run.vehicle.id,
            departs=run.departs,
            arrives=run.arrives,
            run_id=run_id,
        )
        for demand, count in run.load.items()
    ]


def _require_unchanged(situation: EvacuationSituation, runs: Sequence[ProposedRun]) -> None:
    """Raise if another desk has meanwhile taken these vehicles or these patients."""
    store = situation.picture.moment.store
    trips = [
        trip for trip in load_subjects(store, "transport") if trip.id not in situation.returned
    ]
    known = {trip.id for trip in situation.picture.subjects("transport")}
    taken = {
        trip.values.get("ambulanceId") for trip in open_transports(trips) if trip.id not in known
    }
    wanted: dict[tuple[str, str], Counter[Demand]] = defaultdict(Counter)
    for run in runs:
        wanted[run.origin.key].update(run.load)
        if run.vehicle.id in taken:
            message = _("{name} has just been given another trip. Plan again.")
            raise HonbuError(message.format(name=run.vehicle.name))
    for place in _stored(situation, {kind for kind, _id in wanted}):
        if place.key in wanted and wanted[place.key] - Counter(
            patients_to_send(place, trips).groups
        ):
            raise HonbuError(
                _("The patients still to be sent have changed. Plan the evacuation again.")
            )


def _stored(situation: EvacuationSituation, kinds: Iterable[str]) -> list[Subject]:
    store = situation.picture.moment.store
    return [place for kind in kinds for place in load_subjects(store, kind)]
