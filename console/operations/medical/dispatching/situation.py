"""Turns the picture into a transport problem, and says what had to be left out of it."""

from collections.abc import Iterator
from datetime import datetime

from console import times
from console.dispatch import problem
from console.dispatch.curfew import Curfews
from console.dispatch.daylight import working_hours
from console.dispatch.vehicles import AMBULANCE, HANDOVER_MINUTES, LOADING_MINUTES, VehicleClass
from console.i18n import _
from console.layers.kinds import transport
from console.layers.kinds.hospital import WORKING
from console.layers.kinds.patient import AT_HOSPITAL, ON_BOARD, is_waiting
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.operations.medical.demand import Demand, demand_of_patient
from console.operations.medical.dispatching.admission import (
    WaitingPatient,
    allowed_hospitals,
    hospitals_with_beds,
)
from console.operations.medical.fleet import Vehicle, fleet, last_landing
from console.operations.medical.itinerary import expected_runs
from console.operations.medical.journeys import Journeys, TravelTable, minutes_of
from console.operations.medical.ranking import risky_roads_note
from console.operations.medical.readings import estimate_of
from console.operations.medical.receivers import Receivers
from console.operations.medical.schedule import expected_arrival, open_transports, sent_times
from console.operations.places.origins import position_of
from console.routing.router import Router, Travel


class DispatchSituation:
    """The dispatch problem that a picture poses, with minute 0 at the picture's time."""

    def __init__(
        self, picture: Picture, router: Router, *, margins: bool = True, accept_risk: bool = False
    ) -> None:
        self.picture, self.time, self.accept_risk = picture, picture.moment.time, accept_risk
        self.journeys = Journeys.of(picture, router)
        self.notes: list[str] = []
        waiting = sorted(filter(is_waiting, picture.subjects("patient")), key=lambda p: p.id)
        self.patients = {patient.id: patient for patient in waiting}
        self.estimates = {patient.id: estimate_of(patient, self.time) for patient in waiting}
        self.unlocated = [patient.id for patient in waiting if patient.geometry is None]
        self.stations = {p.values["stationId"]: at for p in waiting if (at := position_of(p))}
        self._read_transports()

        # The solver holds the beds and vehicles of pinned patients itself.
        pinned = {trip.id for trip in self.confirmed.values()}
        self.receivers = Receivers.of(picture, ignoring=pinned)
        patients = self._waiting()
        hospitals = tuple(hospitals_with_beds(self.receivers, patients))
        self.hospital_points = {h.id: at for h in hospitals if (at := self.receivers[h.id].point)}
        self.vehicles = list(self._vehicles(pinned))
        self.to_hospital: dict[str, TravelTable] = {}
        self.to_station: dict[str, TravelTable] = {}
        self.from_ambulance: TravelTable = {}
        classes = dict.fromkeys([AMBULANCE, *(vehicle.vehicle_class for vehicle in self.vehicles)])
        travel = {vehicle_class.key: self._travel(vehicle_class) for vehicle_class in classes}
        self.problem = problem.Problem(
            stations=tuple(self.stations),
            hospitals=hospitals,
            ambulances=tuple(map(self._ambulance, self.vehicles)),
            patients=tuple(self._patients(patients)),
            travel=travel,
            pins=tuple(
                problem.Pin(tag, trip.values.get("ambulanceId"), trip.values.get("hospitalId"))
                for tag, trip in self.confirmed.items()
            ),
            loading=LOADING_MINUTES,
            handover=HANDOVER_MINUTES,
            ongoing=margins,
        )
        self.curfews: Curfews = dict(self._curfews())
        self.behind_damage = set(filter(self._is_behind_damage, self.stations))
        self.notes += self._limits() if waiting else ()

    def demand_of(self, tag: str) -> Demand:
        """Return the severity and needs of a waiting or carried patient."""
        patient = self.picture.find(("patient", tag))
        return demand_of_patient(patient) if patient else Demand.of(self.under_way[tag])

    def minute_of(self, time: datetime) -> float:
        """Return a time as a minute of the problem."""
        return (time - self.time).total_seconds() / 60

    def arrival_minute(self, trip: Subject) -> float:
        """Return the minute at which a transport is expected, after its vehicle's earlier runs."""
        run = self.expected.get(trip.id)
        return self.minute_of(run.arrives if run else expected_arrival(trip, self.time))

    def _read_transports(self) -> None:
        """Sort open trips into pins, and those outside the problem.

        Those are loaded, on a risky road, or ahead of an evacuation run: a pin would follow it.
        """
        transports = self.picture.subjects("transport")
        sent = sent_times(transports)
        trips = sorted(open_transports(transports), key=lambda trip: sent[trip.id])
        self.under_way = {t.values["patientId"]: t for t in trips if "patientId" in t.values}
        self.on_board = [trip for trip in trips if trip.state is transport.PICKED_UP]
        runs = [trip for trip in trips if "runId" in trip.values]
        self.evacuating = {trip.values.get("ambulanceId") for trip in runs} - {None}
        self.expected = expected_runs(self.picture, self.journeys.router)
        self.ahead_of_runs = {
            tag for tag, trip in self.under_way.items() if self._is_ahead(trip, runs)
        }
        doubtful = {obstruction.id for obstruction in self.journeys.router.obstructions}
        self.confirmed = {
            tag: trip
            for tag, trip in self.under_way.items()
            if tag in self.patients
            and tag not in self.ahead_of_runs
            and (self.accept_risk or doubtful.isdisjoint(trip.values.get("acceptedRisk", ())))
        }

    def _is_ahead(self, trip: Subject, runs: list[Subject]) -> bool:
        """Return whether a trip's vehicle has one of these runs to make after it."""
        return trip.id in self.expected and any(
            self.expected[run.id].arrives > self.expected[trip.id].arrives
            for run in runs
            if run.values.get("ambulanceId") == trip.values["ambulanceId"]
        )

    def _waiting(self) -> list[WaitingPatient]:
        """Return the patients to plan for: the pinned first, then by deadline."""
        outside = {*self.unlocated, *(self.under_way.keys() - self.confirmed.keys())}
        tags = [tag for tag in self.patients if tag not in outside]
        tags.sort(key=lambda tag: (tag not in self.confirmed, self.estimates[tag].curve.deadline()))
        chosen = {tag: trip.values.get("hospitalId") for tag, trip in self.confirmed.items()}
        return [
            WaitingPatient(
                tag, self.patients[tag].values["stationId"], self.demand_of(tag), chosen.get(tag)
            )
            for tag in tags
        ]

    def _patients(self, waiting: list[WaitingPatient]) -> Iterator[problem.Patient]:
        by_road = {s: minutes_of(row, True) for s, row in self.to_hospital[AMBULANCE.key].items()}
        receivers = [self.receivers[receiver_id] for receiver_id in self.hospital_points]
        allowed = allowed_hospitals(waiting, receivers, by_road)
        for patient in waiting:
            curve, is_severe = (
                self.estimates[patient.tag].curve,
                patient.demand.severity == "severe",
            )
            yield problem.Patient(
                patient.tag, patient.station, curve, is_severe, allowed[patient.tag]
            )

    def _vehicles(self, ignoring: set[str]) -> Iterator[Vehicle]:
        """Yield the vehicles that have a stretcher and can still work today."""
        runs = expected_runs(self.picture, self.journeys.router, ignoring)
        found = fleet(self.picture, ignoring, {key: run.arrives for key, run in runs.items()})
        self.notes += found.notes
        today = self.time.astimezone(times.JST).date()
        for vehicle in found.vehicles:
            hours = working_hours(vehicle.vehicle_class, vehicle.base, vehicle.free_at)
            if hours and hours[0].date() > today:
                note = _("{name} is left out: it cannot fly before {time}.")
                self.notes.append(note.format(name=vehicle.name, time=times.clock_text(hours[0])))
            elif vehicle.stretchers:
                yield vehicle

    def _ambulance(self, vehicle: Vehicle) -> problem.Ambulance:
        hours = working_hours(vehicle.vehicle_class, vehicle.base, vehicle.free_at)
        free = self.minute_of(max(vehicle.free_at, hours[0]) if hours else vehicle.free_at)
        minutes = minutes_of(self.from_ambulance[vehicle.id], self.accept_risk)
        pins = (t for t in self.confirmed.values() if t.values.get("ambulanceId") == vehicle.id)
        if (pin := next(pins, None)) and (sets_out := self.expected[pin.id].sets_out):
            driven = -self.minute_of(max(sets_out, hours[0]) if hours else sets_out)
            if driven > 0 and (station := pin.values.get("originId")) in minutes:
                minutes[station] = max(minutes[station] - driven, 0)  # it is on its way there
        return problem.Ambulance(vehicle.id, minutes, free, vehicle.vehicle_class.key)

    def _curfews(self) -> Iterator[tuple[str, dict[str, float]]]:
        for vehicle in self.vehicles:
            limits = {
                hospital: self.minute_of(last)
                for hospital, at in self.hospital_points.items()
                if (last := last_landing(vehicle.vehicle_class, vehicle.base, at, vehicle.free_at))
            }
            if limits:
                yield vehicle.id, limits

    def _travel(self, vehicle_class: VehicleClass) -> problem.TravelTimes:
        table, key = self.journeys.table, vehicle_class.key
        starts = {v.id: v.point for v in self.vehicles if v.vehicle_class is vehicle_class}
        self.from_ambulance |= table(vehicle_class, starts, self.stations, airborne=True)
        self.to_hospital[key] = table(vehicle_class, self.stations, self.hospital_points)
        self.to_station[key] = table(vehicle_class, self.hospital_points, self.stations)
        return problem.TravelTimes(
            *(
                {start: minutes_of(row, self.accept_risk) for start, row in rows.items()}
                for rows in (self.to_hospital[key], self.to_station[key])
            )
        )

    def _is_behind_damage(self, station: str) -> bool:
        """Return whether every road to or from a station passes damage that staff may accept."""
        outward = list(self.to_hospital[AMBULANCE.key][station].values())
        inward = [row[station] for row in self.from_ambulance.values()]
        return not self.accept_risk and any(map(_are_all_risky, (outward, inward)))

    def _limits(self) -> Iterator[str]:
        """Yield a note on each thing that the plan leaves out."""
        operating = [r for r in self.receivers.reporting() if r.place.state in WORKING]
        warned = sum(any(w.is_risk for w in r.surroundings.warnings_at(r.place)) for r in operating)
        uncounted = sum(receiver.free(None) is None for receiver in operating)
        staying = sum(
            patient.id not in self.patients and patient.state not in (ON_BOARD, AT_HOSPITAL)
            for patient in self.picture.subjects("patient")
        )
        counts = {
            _("{count} vehicle(s) are free only after their evacuation runs."): len(
                self.evacuating
            ),
            _("{count} confirmed trip(s) go before evacuation runs, and are not replanned."): len(
                self.ahead_of_runs & self.patients.keys()
            ),
            _("{count} hospital(s) under a tsunami or evacuation warning are left out."): warned,
            _(
                "{count} operating hospital(s) gave no recent bed count and are left out: ring them."
            ): uncounted,
            _(
                "{count} patient(s) are not planned for: tagged green or black, or needing no transport."
            ): staying,
            _("{count} road report(s) match no road, and were not taken into account."): len(
                self.journeys.router.unmatched
            ),
        }
        yield from (text.format(count=count) for text, count in counts.items() if count)
        if self.behind_damage:
            yield risky_roads_note()
        rows = self.to_hospital[AMBULANCE.key].values()
        if any(travel.estimated for row in rows for travel in row.values()):
            yield _("Some times are straight-line estimates, for lack of road data.")


def _are_all_risky(travels: list[Travel]) -> bool:
    possible = [travel for travel in travels if travel.reachable]
    return bool(possible) and all(travel.risky for travel in possible)
