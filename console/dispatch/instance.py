"""A problem as arrays of whole minutes, which is what the solvers work on."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from console.dispatch.problem import Problem

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]

BARRED = 0  # the ward of a hospital that may not take the patient; it has no beds
NEVER = 1e15  # later than any arrival, yet earlier than the infinity that means no route


class CarryJob(NamedTuple):
    """One patient carried to one hospital, both given by index."""

    patient: int
    hospital: int


Routes = list[list[CarryJob]]  # each ambulance's jobs, in order


@dataclass(frozen=True, eq=False)
class Instance:
    """A problem as arrays, in which an infinite number of minutes means no route.

    An origin is where a vehicle sets out from: first every (class, hospital), then the places of
    the ambulances that are elsewhere. A ward is a set of interchangeable beds.
    """

    problem: Problem
    approach: Floats  # [origin, station]
    carry: Floats  # [class, station, hospital], loading included
    handover: int
    beds: Ints  # [ward]

    vehicle: Ints  # [ambulance], its class
    origin: Ints  # [ambulance]
    free: Floats  # [ambulance]

    station: Ints  # [patient]
    ready: Floats  # [patient], the first minute for pick-up
    due: Floats  # [patient], the last minute for arrival
    ward: Ints  # [patient, hospital]
    waiting: tuple[int, ...]  # the patients to plan for, most urgent first

    @classmethod
    def of(cls, problem: Problem) -> Self:
        """Build the arrays, rounding every duration up so that any plan can be driven."""
        stations, patients = problem.stations, problem.patients
        hospitals = [hospital.id for hospital in problem.hospitals]
        classes, tables = list(problem.travel), problem.travel.values()

        approach = [
            _row(table.to_station.get(hospital, {}), stations)
            for table in tables
            for hospital in hospitals
        ]
        carry = [
            _row(table.to_hospital.get(station, {}), hospitals)
            for table in tables
            for station in stations
        ]
        vehicle = [classes.index(ambulance.vehicle) for ambulance in problem.ambulances]
        origin = []
        for ambulance, its_class in zip(problem.ambulances, vehicle, strict=True):
            if isinstance(ambulance.at, str):
                origin.append(its_class * len(hospitals) + hospitals.index(ambulance.at))
            else:
                origin.append(len(approach))
                approach.append(_row(ambulance.at, stations))

        beds, ward = _wards(problem)
        deadlines = [patient.curve.deadline(problem.alpha) for patient in patients]
        return cls(
            problem,
            approach=np.ceil(approach).reshape(len(approach), len(stations)),
            carry=np.ceil(carry).reshape(len(classes), len(stations), len(hospitals))
            + math.ceil(problem.loading),
            handover=math.ceil(problem.handover),
            beds=beds,
            vehicle=np.array(vehicle, np.intp),
            origin=np.array(origin, np.intp),
            free=np.ceil(
                [float(max(ambulance.free, problem.now)) for ambulance in problem.ambulances]
            ),
            station=np.array([stations.index(patient.station) for patient in patients], np.intp),
            ready=np.ceil([float(patient.curve.since) for patient in patients]),
            due=np.minimum(
                [patient.curve.last_minute(problem.alpha) for patient in patients], NEVER
            ),
            ward=ward,
            waiting=tuple(sorted(range(len(patients)), key=deadlines.__getitem__)),
        )

    @property
    def hospital_count(self) -> int:
        """The length of the arrays' hospital axis."""
        return len(self.problem.hospitals)

    @cached_property
    def start(self) -> float:
        """The first minute at which an ambulance is free."""
        return float(self.free.min(initial=NEVER))

    @cached_property
    def back(self) -> Floats:
        """Minutes from arriving with one patient to reaching the next.

        Indexed by [class, hospital, station].
        """
        classes, stations, hospitals = self.carry.shape
        from_hospitals = self.approach[: classes * hospitals]
        return from_hospitals.reshape(classes, hospitals, stations) + self.handover

    @cached_property
    def first_pickup(self) -> Floats:
        """The earliest minute at which each class can be at each station.

        Indexed by [class, station]. It allows for getting there by way of other trips.
        """
        first = np.full(self.carry.shape[:2], np.inf)
        np.minimum.at(first, self.vehicle, self.free[:, None] + self.approach[self.origin])
        while True:
            arrive = (first[:, :, None] + self.carry).min(axis=1, initial=np.inf)
            again = (arrive[:, :, None] + self.back).min(axis=1, initial=np.inf)
            if (again >= first).all():
                return first
            first = np.minimum(first, again)

    @cached_property
    def savable(self) -> tuple[int, ...]:
        """The waiting patients who could arrive in time if nobody else mattered."""
        arrive = np.full(len(self.due), np.inf)
        for first, carry in zip(self.first_pickup, self.carry, strict=True):
            rides = np.where(self.beds[self.ward] > 0, carry[self.station], np.inf)
            pickup = np.maximum(first[self.station], self.ready)
            arrive = np.minimum(arrive, pickup + rides.min(axis=1, initial=np.inf))
        in_time = arrive <= self.due
        return tuple(patient for patient in self.waiting if in_time[patient])

    def no_routes(self) -> Routes:
        """Return an empty route for each ambulance."""
        return [[] for _ in self.free]

    def beds_left(self, routes: Routes) -> Ints:
        """Return the beds that these routes leave free in each ward."""
        taken = [self.ward[job] for route in routes for job in route]
        return self.beds - np.bincount(np.array(taken, np.intp), minlength=len(self.beds))


def _row(minutes: Mapping[str, float], places: Sequence[str]) -> list[float]:
    return [float(minutes.get(place, math.inf)) for place in places]


def _wards(problem: Problem) -> tuple[Ints, Ints]:
    """Return the beds in each ward, and each patient's ward at each hospital."""
    beds, severe, moderate = [0], [], []
    for hospital in problem.hospitals:
        severe.append(len(beds))
        beds.append(hospital.capacity)
        if hospital.moderate_capacity is not None:
            beds.append(hospital.moderate_capacity)
        moderate.append(len(beds) - 1)

    ward = np.empty((len(problem.patients), len(problem.hospitals)), np.intp)
    for row, patient in zip(ward, problem.patients, strict=True):
        row[:] = severe if patient.severe else moderate
        if patient.hospitals is not None:
            row[[hospital.id not in patient.hospitals for hospital in problem.hospitals]] = BARRED
    # No ward can fill more beds than there are patients, and a huge "unlimited" would overflow.
    return np.array([min(count, len(problem.patients)) for count in beds], np.intp), ward
