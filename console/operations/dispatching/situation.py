"""Turns the picture into a transport problem, and says what had to be left out of it."""

from collections import Counter
from collections.abc import Iterator
from datetime import timedelta

from shapely import Point

from console.dispatch import problem
from console.dispatch.triage import Colour
from console.i18n import _
from console.layers.kinds import ambulance, heliport, transport
from console.layers.kinds.hospital import OPERATING
from console.layers.kinds.patient import AT_HOSPITAL, ON_BOARD, is_waiting
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.operations.capacity import (
    COUNTED_NEEDS,
    Capacity,
    Demand,
    Verdict,
    capacities,
    verdict_of,
)
from console.operations.danger import warnings_among
from console.operations.dispatching.journeys import HELICOPTER, Journeys, Table, minutes_of
from console.operations.dispatching.readings import estimate_of
from console.operations.places import position_of
from console.routing.router import Router

LOADING_MINUTES = 3
HANDOVER_MINUTES = 5


class Situation:
    """Minute 0 of its problem is the picture's time."""

    def __init__(self, picture: Picture, router: Router, *, margins: bool = True) -> None:
        self.picture = picture
        self.time = picture.moment.time
        self.notes: list[str] = []
        waiting = sorted(filter(is_waiting, picture.subjects("patient")), key=lambda each: each.id)
        self.patients = {each.id: each for each in waiting}
        self.estimates = {each.id: estimate_of(each, self.time) for each in waiting}
        self.unlocated = [each.id for each in waiting if each.geometry is None]
        self.stations = {
            each.values["stationId"]: at for each in waiting if (at := position_of(each))
        }
        trips = sorted(
            picture.subjects("transport"), key=lambda each: (each.observed or self.time, each.id)
        )
        self.confirmed = {
            each.values["patientId"]: each
            for each in trips
            if each.state is transport.CONFIRMED and each.values.get("patientId") in self.patients
        }
        self.on_board = [each for each in trips if each.state is transport.PICKED_UP]
        self.under_way = {
            each.values["patientId"]: each
            for each in trips
            if each.state in (transport.CONFIRMED, transport.PICKED_UP)
            and "patientId" in each.values
        }
        # The solver holds the beds of confirmed patients itself.
        others = [each for each in trips if each not in self.confirmed.values()]
        self.capacities = {
            each.hospital.id: each
            for each in capacities(
                picture.subjects("hospital"), others, warnings_among(picture.subjects), self.time
            )
        }
        hospitals = list(self._hospitals())
        self.hospital_points = {
            h.id: at for h in hospitals if (at := position_of(self.capacities[h.id].hospital))
        }
        landings = (
            position_of(each)
            for each in picture.subjects("heliport")
            if each.state is heliport.LISTED
        )
        self.journeys = Journeys(router, list(filter(None, landings)))
        self.to_hospital: dict[str, Table] = {}
        self.to_station: dict[str, Table] = {}
        self.from_ambulance: Table = {}
        ambulances = tuple(self._ambulances())
        travel = {
            vehicle: self._travel(vehicle)
            for vehicle in {problem.ROAD, *(a.vehicle for a in ambulances)}
        }
        self.problem = problem.Problem(
            stations=tuple(self.stations),
            hospitals=tuple(hospitals),
            ambulances=ambulances,
            patients=tuple(self._patients()),
            travel=travel,
            pins=tuple(
                problem.Pin(tag, trip.values.get("ambulanceId"), trip.values.get("hospitalId"))
                for tag, trip in self.confirmed.items()
            ),
            loading=LOADING_MINUTES,
            handover=HANDOVER_MINUTES,
            ongoing=margins,
        )
        self._note_limits(router)

    def demand_of(self, tag: str) -> Demand:
        if tag not in self.patients:
            return Demand.of(trip := self.under_way[tag], trip.values.get("severity"))
        is_severe = self.estimates[tag].colour in (Colour.RED, Colour.BLACK)
        return Demand.of(self.patients[tag], "severe" if is_severe else "moderate")

    def _hospitals(self) -> Iterator[problem.Hospital]:
        """Those known to have beds. One that staff chose without a count gets just those beds."""
        chosen = Counter(
            (trip.values.get("hospitalId"), self.demand_of(tag).severity)
            for tag, trip in self.confirmed.items()
        )
        for hospital_id, capacity in sorted(self.capacities.items()):
            verdict = verdict_of(each for each in capacity.reasons(Demand()) if each.code != "full")
            beds = [
                free
                if verdict is Verdict.CANDIDATE and (free := capacity.free(severity)) is not None
                else chosen[hospital_id, severity]
                for severity in transport.SEVERITIES
            ]
            if any(beds) and verdict is not Verdict.EXCLUDED and capacity.hospital.geometry:
                yield problem.Hospital(hospital_id, *beds)

    def _ambulances(self) -> Iterator[problem.Ambulance]:
        carrying = {each.values.get("ambulanceId"): each for each in self.on_board}
        starts: dict[str, dict[str, Point]] = {problem.ROAD: {}, HELICOPTER: {}}
        free = {}
        for each in self.picture.subjects("ambulance"):
            if each.values.get("inService") is False or each.state is ambulance.OUT_OF_SERVICE:
                continue
            place: Subject | None = each
            if trip := carrying.get(each.id):  # the patient on board is delivered first
                place = self.picture.find(("hospital", trip.values.get("hospitalId", "")))
                free[each.id] = max(self.minutes_until_arrival(trip), 0) + HANDOVER_MINUTES
            if place and (at := position_of(place)) and not each.is_old:
                starts[each.values.get("vehicle", problem.ROAD)][each.id] = at
            else:
                self.notes.append(
                    _("{name} is left out: its position is unknown or old.").format(name=each.name)
                )
        for vehicle, points in starts.items():
            table = self.journeys.table(vehicle, points, self.stations, airborne=True)
            self.from_ambulance |= table
            for name in sorted(table, key=lambda each: (len(each), each)):  # 2 before 10
                yield problem.Ambulance(name, minutes_of(table[name]), free.get(name, 0), vehicle)

    def minutes_until_arrival(self, trip: Subject) -> float:
        left = trip.observed or self.time  # the pick-up, or a diversion since
        arrival = left + timedelta(minutes=trip.values.get("minutes", 0))
        return float((arrival - self.time).total_seconds() / 60)

    def _travel(self, vehicle: str) -> problem.Travel:
        self.to_hospital[vehicle] = self.journeys.table(
            vehicle, self.stations, self.hospital_points
        )
        self.to_station[vehicle] = self.journeys.table(vehicle, self.hospital_points, self.stations)
        tables = (self.to_hospital[vehicle], self.to_station[vehicle])
        return problem.Travel(
            *({start: minutes_of(row) for start, row in table.items()} for table in tables)
        )

    def _patients(self) -> Iterator[problem.Patient]:
        located = [tag for tag in self.patients if tag not in self.unlocated]
        located.sort(
            key=lambda tag: (tag not in self.confirmed, self.estimates[tag].curve.deadline())
        )
        wanted = Counter(need for tag in located for need in self.demand_of(tag).needs)
        taken: Counter[tuple[str, str]] = Counter()
        able: dict[Demand, list[Capacity]] = {}
        for tag in located:
            demand, station = self.demand_of(tag), self.patients[tag].values["stationId"]
            if demand not in able:
                able[demand] = self._able(demand)
            if trip := self.confirmed.get(tag):
                allowed = {trip.values.get("hospitalId", "")} & self.hospital_points.keys()
                taken.update((hospital, need) for hospital in allowed for need in demand.needs)
            else:
                allowed = set()
            allowed |= self._within_equipment(
                able[demand], demand, station, wanted, taken, reserve=not allowed
            )
            yield problem.Patient(
                tag,
                station,
                self.estimates[tag].curve,
                demand.severity == "severe",
                frozenset(allowed),
            )

    def _able(self, demand: Demand) -> list[Capacity]:
        listed = (self.capacities[each] for each in self.hospital_points)
        return [
            each
            for each in listed
            if each.free(demand.severity) is not None
            and verdict_of(r for r in each.reasons(demand) if r.code != "full") is Verdict.CANDIDATE
        ]

    def _within_equipment(
        self,
        able: list[Capacity],
        demand: Demand,
        station: str,
        wanted: Counter[str],
        taken: Counter[tuple[str, str]],
        *,
        reserve: bool,
    ) -> set[str]:
        """The solver counts beds only. So where ventilators or oxygen could run out, a patient may
        go only to the one place that is set aside for them, the most urgent choosing first."""
        needs = [need for need in COUNTED_NEEDS if need in demand.needs]
        plentiful = {
            c.hospital.id for c in able if all((c.free(n) or 0) >= wanted[n] for n in needs)
        }
        spare = [
            c.hospital.id
            for c in able
            if c.free(demand.severity)
            and all((c.free(n) or 0) > taken[c.hospital.id, n] for n in needs)
        ]
        if not (needs and spare and reserve):
            return plentiful
        nearest = min(spare, key=lambda each: self.to_hospital[problem.ROAD][station][each].minutes)
        taken.update((nearest, need) for need in needs)
        return plentiful | {nearest}

    def _note_limits(self, router: Router) -> None:
        if not self.patients:
            return
        uncounted = [
            each
            for each in self.capacities.values()
            if each.hospital.state is OPERATING
            and (each.hospital.is_old or each.free(None) is None)
        ]
        rows = self.to_hospital[problem.ROAD].values()
        staying = [
            each
            for each in self.picture.subjects("patient")
            if each.id not in self.patients and each.state not in (ON_BOARD, AT_HOSPITAL)
        ]
        warned = [
            each
            for each in self.capacities.values()
            if each.hospital.state is OPERATING and each.hazards
        ]
        counts = {
            _("{count} hospital(s) under a tsunami or evacuation warning are left out."): len(
                warned
            ),
            _(
                "{count} operating hospital(s) gave no recent bed count and are left out: ring them."
            ): len(uncounted),
            _(
                "{count} patient(s) are not planned for: tagged green or black, or needing no transport."
            ): len(staying),
            _("{count} road report(s) match no road, and were not taken into account."): len(
                router.unmatched
            ),
        }
        self.notes += [text.format(count=count) for text, count in counts.items() if count]
        if any(travel.estimated for row in rows for travel in row.values()):
            self.notes.append(_("Some times are straight-line estimates, for lack of road data."))
