"""Turns the picture into an evacuation problem, and says what had to be left out of it."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from shapely import Point

from console.dispatch.evacuation.problem import Destination, EvacuationProblem, PatientGroup
from console.dispatch.vehicles import AMBULANCE
from console.geo.distance import metres_between
from console.i18n import _
from console.layers.kinds.patient import is_waiting
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.operations.medical.demand import RESOURCES, Demand, Posture
from console.operations.medical.evacuation.request import (
    EvacuationRequest,
    has_counted,
    uncounted_places,
)
from console.operations.medical.evacuation.travel import FleetTravel
from console.operations.medical.fleet import Vehicle, classes_for, fleet
from console.operations.medical.itinerary import expected_runs
from console.operations.medical.journeys import Journeys, minutes_of
from console.operations.medical.outgoing import (
    has_patients_to_send,
    lost_transports,
    patients_to_send,
)
from console.operations.medical.receiver import Receiver
from console.operations.medical.receivers import Receivers
from console.operations.medical.supplies import endurance_of
from console.operations.medical.verdict import Verdict, verdict_of
from console.operations.places.origins import position_of
from console.routing.router import Router

# Of a national list, each group is offered its nearest receivers until both of these are met.
_FEWEST_RECEIVERS, _BEDS_FOR_EACH_PATIENT = 40, 3
_MOST_NAMED = 5


class WaitingGroup(NamedTuple):
    """Alike patients who still have to leave one place."""

    place: Subject
    demand: Demand
    patients: int


class EvacuationSituation:
    """Who must leave, who can receive them and what can carry them, as of one picture."""

    def __init__(
        self,
        picture: Picture,
        router: Router,
        request: EvacuationRequest,
        undoing: Collection[str] = (),
    ) -> None:
        """Plan afresh for the patients of the confirmed transports whose ids are in `undoing`."""
        self.picture, self.request = picture, request
        self.journeys = Journeys.of(picture, router)
        self.places = {place.id: place for place in filter(None, map(picture.find, request.places))}
        trips = [trip for trip in picture.subjects("transport") if trip.id not in undoing]
        self.lost = lost_transports(picture, Receivers.of(picture))
        self.outgoing = {
            key: patients_to_send(place, trips, self.lost) for key, place in self.places.items()
        }
        # Their patients are planned afresh, so their beds and vehicles are free.
        self.returned = [trip.id for left in self.outgoing.values() for trip in left.returned]
        self.returned += undoing
        self.receivers = Receivers.of(picture, self.returned)
        runs = expected_runs(picture, router, self.returned)
        self._arrivals = {key: run.arrives for key, run in runs.items()}
        self._fleet = fleet(picture, self.returned, self._arrivals)
        self.vehicles = {
            v.id: v for v in self._fleet.vehicles if _is_chosen(v.id, request.vehicles)
        }
        self.groups = {
            f"{key} {number}": WaitingGroup(self.places[key], demand, count)
            for key, left in self.outgoing.items()
            for number, (demand, count) in enumerate(left.groups.items())
            if request.covers(demand)
        }
        self.origins = {key: at for key, place in self.places.items() if (at := position_of(place))}
        self.reporting = [r for r in self.receivers.reporting() if r.id not in self.places]
        self.to_ring: dict[Demand, set[str]] = defaultdict(set)  # unconfirmed, or no count
        self._able = {demand: self._able_for(demand) for _p, demand, _n in self.groups.values()}
        groups = tuple(self._patient_groups())
        used = sorted({key for group in groups for key in group.destinations or ()})
        self.travel = self.travel_for(list(self.vehicles.values()), used)
        self.problem = EvacuationProblem(
            groups,
            tuple(self.destination(self.receivers[key]) for key in used),
            self.travel.fleet,
            self.travel.minutes(request.accept_risk),
            self._running_out(),
        )

    def travel_for(self, vehicles: Sequence[Vehicle], receivers: Sequence[str]) -> FleetTravel:
        """Return the legs between the places to be emptied and these receivers."""
        ends = {key: point for key in receivers if (point := self.receivers[key].point)}
        return FleetTravel(self.journeys, vehicles, self.origins, ends, self.picture.moment.time)

    def destination(self, receiver: Receiver) -> Destination:
        """Return a receiver's limits, as the planner takes them."""
        beds = {name: free for name in RESOURCES if (free := receiver.free(name)) is not None}
        expected: Counter[int] = Counter()
        if receiver.per_hour is not None:
            for time, patients in receiver.arrivals(self._arrivals):
                expected[self.travel.minute_of(time)] += patients
        return Destination(receiver.id, beds, receiver.per_hour, expected)

    @property
    def others(self) -> int:
        """How many patients with no run are left out, because staff plan only for one kind."""
        if not self.request.only:
            return 0
        everyone = sum(
            sum(left.groups.values()) + left.unexplained for left in self.outgoing.values()
        )
        return everyone - sum(group.patients for group in self.groups.values())

    def notes(self) -> list[str]:
        """Return what staff should know about the plan as a whole."""
        if not self.places:
            return [
                _("No hospital or care home reports patients to send."),
                *self.uncounted_notes(),
            ]
        waiting = sum(map(is_waiting, self.picture.subjects("patient")))
        counts = {
            _("{count} other patient(s) to send are not in this plan."): self.others,
            _(
                "{count} receiver(s) with doubts or no count are left out, as are silent ones: ring them."
            ): len(set().union(*self.to_ring.values())),
            _(
                "{count} confirmed transport(s) have lost their receiver or vehicle, and are planned afresh."
            ): len(self.returned),
            _("{count} patient(s) at aid stations need the same vehicles and beds."): waiting,
            _("{count} road report(s) match no road, and were not taken into account."): len(
                self.journeys.router.unmatched
            ),
        }
        notes = [text.format(count=count) for text, count in counts.items() if count]
        for key, place in self.places.items():
            doubts = [caution.text for caution in self.outgoing[key].cautions]
            doubts += [place.doubts_text] if place.is_old or place.is_disputed else []
            if not has_counted(place):
                doubts.append(_("It has not said how many must leave: ring it."))
            elif not has_patients_to_send(place):
                doubts.append(_("It has reported no patients to send."))
            notes += [f"{place.name}: {text}" for text in doubts if text]
        if stranded := _(", ").join(self._stranded()):
            notes.append(_("Cannot reach any of these places: {names}").format(names=stranded))
        return [*notes, *self._fleet.notes, *self.uncounted_notes()]

    def uncounted_notes(self) -> list[str]:
        """Return a note that names the other places that may have patients to send, if any."""
        names = [p.name for p in uncounted_places(self.picture) if p.id not in self.places]
        listed = _(", ").join(names[:_MOST_NAMED])
        if others := len(names[_MOST_NAMED:]):
            listed = _("{names} and {count} more").format(names=listed, count=others)
        text = _("These need support, and have not said how many must leave. Ring them: {names}")
        return [text.format(names=listed)] if names else []

    def _running_out(self) -> tuple[str, ...]:
        """Return the ids of the places that are on reserves, in the Resupply tab's order."""
        found = (endurance_of(self.picture, place) for place in self.places.values())
        on_reserves = [e for e in found if any(reserve.is_in_use for reserve in e.reserves)]
        on_reserves.sort(key=lambda endurance: endurance.urgency(self.picture.moment.time))
        return tuple(endurance.place.id for endurance in on_reserves)

    def _stranded(self) -> Iterator[str]:
        """Yield the names of the chosen vehicles that have no way to any of the places."""
        for vehicle in self.problem.vehicles if self.problem.groups else ():
            start = vehicle.aircraft.base if vehicle.aircraft else vehicle.at
            if self.origins.keys().isdisjoint(self.problem.minutes[vehicle.vehicle_class][start]):
                yield self.vehicles[vehicle.id].name

    def _able_for(self, demand: Demand) -> list[Receiver]:
        """Return the chosen receivers that are confirmed able, and have said how many they take."""
        able = []
        for receiver in self.reporting:
            if not _is_chosen(receiver.id, self.request.receivers):
                continue
            verdict = verdict_of(receiver.can_take(demand))
            has_room = receiver.per_hour or receiver.room(demand)
            if verdict is Verdict.CANDIDATE and has_room and receiver.point:
                able.append(receiver)
            elif verdict is not Verdict.EXCLUDED:
                self.to_ring[demand].add(receiver.id)
        return able

    def _lasting(self, origin: Point, demand: Demand) -> list[Receiver]:
        """Return the able receivers whose reserves will still serve after the drive from a place."""
        able = self._able[demand]
        ends = {r.id: r.point for r in able if r.point and r.surroundings.is_counting_down(r.place)}
        ways = self.journeys.table(AMBULANCE, {"": origin}, ends)[""] if ends else {}
        short = {
            key
            for key, way in ways.items()
            if not self.receivers[key].lasts_for(demand, way.minutes)
        }
        self.to_ring[demand] |= short
        return [receiver for receiver in able if receiver.id not in short]

    def _patient_groups(self) -> Iterator[PatientGroup]:
        for key, (place, demand, count) in self.groups.items():
            if point := self.origins.get(place.id):
                yield PatientGroup(
                    key,
                    place.id,
                    count,
                    priority_of(demand),
                    demand.posture is Posture.STRETCHER,
                    frozenset(demand.resources),
                    frozenset(self._homes(point, demand) or self._nearest(point, demand)),
                    classes_for(demand),
                )

    def _homes(self, origin: Point, demand: Demand) -> list[str]:
        """Return the care homes within reach, if they have room for every resident of the plan.

        Hospital beds are then kept for patients, and for residents who need treatment.
        """
        able = () if demand.needs else self._lasting(origin, demand)
        homes = {r.id: r.point for r in able if r.place.kind == "care-home" and r.point}
        if not homes:
            return []
        ways = self.journeys.table(AMBULANCE, {"": origin}, homes)[""]
        minutes = minutes_of(ways, self.request.accept_risk)
        reached = [key for key in homes if minutes[key] < math.inf]
        room = sum(self.receivers[key].room(demand) or 0 for key in reached)
        residents = sum(g.patients for g in self.groups.values() if g.demand.is_resident)
        return reached if room >= residents else []

    def _nearest(self, origin: Point, demand: Demand) -> Iterator[str]:
        able = sorted(
            self._lasting(origin, demand), key=lambda r: metres_between(origin, r.point or origin)
        )
        wanted = _BEDS_FOR_EACH_PATIENT * sum(group.patients for group in self.groups.values())
        for number, receiver in enumerate(able):
            if number < _FEWEST_RECEIVERS or wanted > 0 or receiver.per_hour:
                wanted -= receiver.room(demand) or 0
                yield receiver.id


def priority_of(demand: Demand) -> int:
    """Return a demand's turn: the ventilated, the severe, those with another need, the rest."""
    is_first = ("ventilator" in demand.needs, demand.severity == "severe", bool(demand.needs), True)
    return is_first.index(True)


def _is_chosen(key: str, chosen: frozenset[str] | None) -> bool:
    return chosen is None or key in chosen
