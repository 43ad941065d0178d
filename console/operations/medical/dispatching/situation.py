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
from console.operations.medical.capacity import (
    COUNTED_NEEDS,
    Capacity,
    Demand,
    Verdict,
    capacities,
    verdict_of,
)
from console.operations.medical.dispatching.journeys import HELICOPTER, Journeys, Table, minutes_of
from console.operations.medical.dispatching.readings import estimate_of
from console.operations.places.danger import warnings_among
from console.operations.places.origins import position_of
from console.routing.router import Router

LOADING_MINUTES = 3
HANDOVER_MINUTES = 5


class DispatchSituation:
    """The dispatch problem that a picture poses, with minute 0 at the picture's time."""

    def __init__(self, picture: Picture, router: Router, *, margins: bool = True) -> None:
        self.picture = picture
        self.time = picture.moment.time
        self.notes: list[str] = []
        waiting = sorted(
            filter(is_waiting, picture.subjects("patient")), key=lambda patient: patient.id
        )
        self.patients = {patient.id: patient for patient in waiting}
        self.estimates = {patient.id: estimate_of(patient, self.time) for patient in waiting}
        self.unlocated = [patient.id for patient in waiting if patient.geometry is None]
        self.stations = {
            patient.values["stationId"]: at for patient in waiting if (at := position_of(patient))
        }
        trips = sorted(
            picture.subjects("transport"), key=lambda trip: (trip.observed or self.time, trip.id)
        )
        self.confirmed = {
            trip.values["patientId"]: trip
            for trip in trips
            if trip.state is transport.CONFIRMED and trip.values.get("patientId") in self.patients
        }
        self.on_board = [trip for trip in trips if trip.state is transport.PICKED_UP]
        self.under_way = {
            trip.values["patientId"]: trip
            for trip in trips
            if trip.state in (transport.CONFIRMED, transport.PICKED_UP)
            and "patientId" in trip.values
        }
        # The solver holds the beds of confirmed patients itself.
        others = [trip for trip in trips if trip not in self.confirmed.values()]
        self.capacities = {
            capacity.hospital.id: capacity
            for capacity in capacities(
                picture.subjects("hospital"), others, warnings_among(picture.subjects), self.time
            )
        }
        hospitals = list(self._hospitals())
        self.hospital_points = {
            h.id: at for h in hospitals if (at := position_of(self.capacities[h.id].hospital))
        }
        landings = (
            position_of(landing)
            for landing in picture.subjects("heliport")
            if landing.state is heliport.LISTED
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
        """Return the severity and needs of a waiting or carried patient."""
        if tag not in self.patients:
            return Demand.of(trip := self.under_way[tag], trip.values.get("severity"))
        is_severe = self.estimates[tag].colour in (Colour.RED, Colour.BLACK)
        return Demand.of(self.patients[tag], "severe" if is_severe else "moderate")

    def _hospitals(self) -> Iterator[problem.Hospital]:
        """Yield the hospitals known to have beds.

        One that staff chose without a count gets just the beds that they booked.
        """
        chosen = Counter(
            (trip.values.get("hospitalId"), self.demand_of(tag).severity)
            for tag, trip in self.confirmed.items()
        )
        for hospital_id, capacity in sorted(self.capacities.items()):
            verdict = verdict_of(
                reason for reason in capacity.reasons(Demand()) if reason.code != "full"
            )
            beds = [
                free
                if verdict is Verdict.CANDIDATE and (free := capacity.free(severity)) is not None
                else chosen[hospital_id, severity]
                for severity in transport.SEVERITIES
            ]
            if any(beds) and verdict is not Verdict.EXCLUDED and capacity.hospital.geometry:
                yield problem.Hospital(hospital_id, *beds)

    def _ambulances(self) -> Iterator[problem.Ambulance]:
        carrying = {trip.values.get("ambulanceId"): trip for trip in self.on_board}
        starts: dict[str, dict[str, Point]] = {problem.ROAD: {}, HELICOPTER: {}}
        free = {}
        for unit in self.picture.subjects("ambulance"):
            if unit.values.get("inService") is False or unit.state is ambulance.OUT_OF_SERVICE:
                continue
            place: Subject | None = unit
            if trip := carrying.get(unit.id):  # the patient on board is delivered first
                place = self.picture.find(("hospital", trip.values.get("hospitalId", "")))
                free[unit.id] = max(self.minutes_until_arrival(trip), 0) + HANDOVER_MINUTES
            if place and (at := position_of(place)) and not unit.is_old:
                starts[unit.values.get("vehicle", problem.ROAD)][unit.id] = at
            else:
                self.notes.append(
                    _("{name} is left out: its position is unknown or old.").format(name=unit.name)
                )
        for vehicle, points in starts.items():
            table = self.journeys.table(vehicle, points, self.stations, airborne=True)
            self.from_ambulance |= table
            for name in sorted(table, key=lambda label: (len(label), label)):  # 2 before 10
                yield problem.Ambulance(name, minutes_of(table[name]), free.get(name, 0), vehicle)

    def minutes_until_arrival(self, trip: Subject) -> float:
        """Return the minutes until a loaded trip is due; negative if it is late."""
        left = trip.observed or self.time  # the pick-up, or a diversion since
        arrival = left + timedelta(minutes=trip.values.get("minutes", 0))
        return float((arrival - self.time).total_seconds() / 60)

    def _travel(self, vehicle: str) -> problem.TravelTimes:
        self.to_hospital[vehicle] = self.journeys.table(
            vehicle, self.stations, self.hospital_points
        )
        self.to_station[vehicle] = self.journeys.table(vehicle, self.hospital_points, self.stations)
        tables = (self.to_hospital[vehicle], self.to_station[vehicle])
        return problem.TravelTimes(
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
        listed = (self.capacities[hospital_id] for hospital_id in self.hospital_points)
        return [
            capacity
            for capacity in listed
            if capacity.free(demand.severity) is not None
            and verdict_of(r for r in capacity.reasons(demand) if r.code != "full")
            is Verdict.CANDIDATE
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
        """Return the hospitals whose ventilators and oxygen cannot run out on this patient.

        The solver counts beds only. So where equipment is scarce, a patient may go only to the one
        place that is set aside for them, the most urgent choosing first.
        """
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
        nearest = min(
            spare,
            key=lambda hospital_id: self.to_hospital[problem.ROAD][station][hospital_id].minutes,
        )
        taken.update((nearest, need) for need in needs)
        return plentiful | {nearest}

    def _note_limits(self, router: Router) -> None:
        if not self.patients:
            return
        uncounted = [
            capacity
            for capacity in self.capacities.values()
            if capacity.hospital.state is OPERATING
            and (capacity.hospital.is_old or capacity.free(None) is None)
        ]
        rows = self.to_hospital[problem.ROAD].values()
        staying = [
            patient
            for patient in self.picture.subjects("patient")
            if patient.id not in self.patients and patient.state not in (ON_BOARD, AT_HOSPITAL)
        ]
        warned = [
            capacity
            for capacity in self.capacities.values()
            if capacity.hospital.state is OPERATING and capacity.hazards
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
