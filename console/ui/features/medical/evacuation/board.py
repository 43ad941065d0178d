"""An evacuation as the rows, lists and lines that staff read. It is built off the UI thread."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from console import times
from console.i18n import _
from console.layers.kinds.transport import ARRIVED, CONFIRMED, PICKED_UP
from console.operations.medical.demand import RESOURCES, Demand
from console.operations.medical.evacuation.proposal import (
    LeftBehind,
    Proposal,
    ProposedRun,
    load_text,
)
from console.operations.medical.evacuation.request import municipality_of, places_to_evacuate
from console.operations.medical.evacuation.runs import BookedRun, booked_runs
from console.operations.medical.evacuation.situation import EvacuationSituation
from console.operations.medical.fleet import fleet
from console.operations.medical.outgoing import patients_to_send
from console.operations.medical.supplies import endurance_of
from console.ui.features.medical.evacuation.tick_list import TickEntry
from console.ui.features.medical.route_overlay import paths_of
from console.ui.kit.overlay import Path

RowSource = LeftBehind | BookedRun | ProposedRun
_MOST_ROUTES = 40
_PROPOSED = "#00a3b4"  # unlike any road, and unlike a confirmed run's blue


@dataclass(frozen=True)
class EvacuationRow:
    """One line of the table."""

    key: object  # the same for the same row of a later plan
    source: RowSource
    cells: tuple[str, ...]  # the last is what speaks against it
    paths: tuple[Path, ...] = ()


@dataclass(frozen=True)
class EvacuationChoices:
    """What staff can tick: the places to empty, the receivers and the vehicles."""

    places: list[TickEntry]
    receivers: list[TickEntry]
    vehicles: list[TickEntry]

    @classmethod
    def of(cls, situation: EvacuationSituation) -> "EvacuationChoices":
        """List them from the situation's picture, whether or not they are ticked."""
        vehicles = [
            TickEntry(
                vehicle.id,
                vehicle.name,
                _(vehicle.vehicle_class.label),
                _places(vehicle.stretchers, vehicle.seats),
            )
            for vehicle in fleet(situation.picture).vehicles
        ]
        receivers = sorted(_receivers(situation), key=lambda entry: (entry.group, entry.text))
        return cls(list(_origins(situation)), receivers, vehicles)


class EvacuationBoard:
    """Those left behind, the runs under way, the proposed runs and the arrivals, in that order."""

    def __init__(self, proposal: Proposal, choices: EvacuationChoices, *, is_final: bool) -> None:
        self.proposal, self.choices, self.is_final = proposal, choices, is_final
        self.situation = situation = proposal.situation
        self.notes = situation.notes() if situation.places else situation.uncounted_notes()
        if any(run.receiver.place.kind == "scu" for run in proposal.runs):
            self.notes.append(_("The plan ends at the staging unit: arrange the onward flights."))
        self.booked = booked_runs(self.situation.picture, self.situation.journeys.router)
        by_state = {
            state: [self._booked_row(run) for run in self.booked if run.state is state]
            for state in (PICKED_UP, CONFIRMED, ARRIVED)
        }
        self.rows = [
            *map(_left_row, proposal.left_behind),
            *by_state[PICKED_UP],
            *by_state[CONFIRMED],
            *self._proposed_rows(),
            *by_state[ARRIVED],
        ]

    @property
    def headline(self) -> str:
        """How many have a run and when the last arrives, or else what to do first."""
        proposal = self.proposal
        total = proposal.plan.placed + sum(left.patients for left in proposal.left_behind)
        if not self.choices.places:
            return _("No hospital or care home reports patients to send.")
        if not self.situation.places:
            return _("Tick the places to evacuate.")
        if not total and (others := self.situation.others):
            return _("{count} other patient(s) to send are not in this plan.").format(count=others)
        if not total:
            return _("Nobody is left to plan for.")
        text = _("Planned: {placed} of {total}").format(placed=proposal.plan.placed, total=total)
        if proposal.finishes:
            text += "  " + _("Last arrival {time}").format(time=self.clock(proposal.finishes))
        return text

    @property
    def progress(self) -> str:
        """The patients in each step after confirmation, and how good the plan is."""
        counts = Counter[str]()
        for run in self.booked:
            counts[_(run.state.label)] += run.patients
        parts = [f"{step} {count}" for step, count in counts.items()]
        if self.is_final and self.proposal.plan.bound:  # zero if there was no time to prove one
            text = _("No plan can finish before {time}")
            parts.append(text.format(time=self.clock(self.proposal.bound)))
        return " · ".join(parts)

    def clock(self, time: datetime | None) -> str:
        """Return a clock time, with its date if that is not today's."""
        if time is None:
            return "—"
        text, today = times.clock_text(time), times.clock_text(self.situation.picture.moment.time)
        return text[-5:] if text[:10] == today[:10] else text[5:]

    def _booked_row(self, run: BookedRun) -> EvacuationRow:
        trip, picture = run.transports[0], self.situation.picture
        slowdown = self.situation.journeys.router.slowdown
        cells = (
            _(run.state.label),
            self.clock(run.departs),
            self.clock(run.arrives),
            run.vehicle_name,
            run.origin.name,
            run.receiver_name,
            load_text(run.load),
            " · ".join(run.cautions(picture, self.situation.receivers)),
        )
        paths = () if run.state is ARRIVED else paths_of(picture, slowdown, trip)
        return EvacuationRow(trip.values.get("runId", trip.id), run, cells, paths)

    def _proposed_rows(self) -> Iterator[EvacuationRow]:
        turns = Counter[str]()
        ways: dict[tuple[str, str, bool], tuple[Path, ...]] = {}
        for run in self.proposal.runs:
            turns[run.vehicle.id] += 1
            way = run.origin.id, run.receiver.id, run.vehicle.vehicle_class.flies
            if way not in ways and len(ways) < _MOST_ROUTES and (route := run.travel.route()):
                ways[way] = (Path(route.geometry, _PROPOSED, 3, dashed=run.travel.estimated),)
            cells = (
                _("Proposed"),
                self.clock(run.departs),
                self.clock(run.arrives),
                run.vehicle.name,
                run.origin.name,
                run.receiver.name,
                load_text(run.load),
                " · ".join(caution.text for caution in run.cautions),
            )
            yield EvacuationRow(
                (run.vehicle.id, turns[run.vehicle.id]), run, cells, ways.get(way, ())
            )


def headings() -> Sequence[str]:
    """Return the heading of each of a row's cells."""
    return (
        *(_("Step"), _("Departs"), _("Arrives"), _("Carried by")),
        *(_("Evacuating from"), _("Receiver"), _("Patients on board"), _("Caution")),
    )


def _left_row(left: LeftBehind) -> EvacuationRow:
    who = load_text({left.demand or Demand(): left.patients})
    causes = " · ".join(reason.text for reason in left.reasons)
    cells = (_("Unplaced"), "—", "—", "—", left.place.name, "—", who, causes)
    return EvacuationRow((left.place.id, left.demand), left, cells)


def _origins(situation: EvacuationSituation) -> Iterator[TickEntry]:
    picture = situation.picture
    for place in places_to_evacuate(picture):
        outgoing = patients_to_send(place, picture.subjects("transport"), situation.lost)
        unbooked = sum(outgoing.groups.values()) + outgoing.unexplained
        left = _("{count} left, {unbooked} with no run").format(
            count=unbooked + outgoing.awaiting_pick_up, unbooked=unbooked
        )
        lasts = endurance_of(picture, place).text(picture.moment.time)
        yield TickEntry(
            f"{place.kind} {place.id}", place.name, "", " · ".join(filter(None, (left, lasts)))
        )


def _receivers(situation: EvacuationSituation) -> Iterator[TickEntry]:
    for receiver in situation.reporting:
        counts = (receiver.reported(resource) for resource in RESOURCES)
        if receiver.per_hour or any(counts):
            region = municipality_of(situation.picture, receiver.place)
            room = ""
            if receiver.per_hour:
                room = _("Staging unit: {count} patient(s) an hour").format(count=receiver.per_hour)
            elif (free := receiver.free(None)) is not None:
                room = _("{count} bed(s) free").format(count=free)
            yield TickEntry(
                receiver.id, receiver.name, region.name if region else _("unknown"), room
            )


def _places(stretchers: int, seats: int) -> str:
    return _("{stretchers} lying, {seats} seated").format(stretchers=stretchers, seats=seats)
