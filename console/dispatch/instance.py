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


class Job(NamedTuple):
    patient: int
    hospital: int


Routes = list[list[Job]]  # each ambulance's jobs, in order


@dataclass(frozen=True, eq=False)
class Instance:
    """Minutes are floats so that infinity can mean no route.

    An origin is where a vehicle sets out from: first every (class, hospital), then the places
    of the ambulances that are elsewhere. A ward is a set of interchangeable beds.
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
        """Every duration is rounded up, so that any plan can be driven."""
        stations, patients = problem.stations, problem.patients
        hospitals = [hospital.id for hospital in problem.hospitals]
        classes, tables = list(problem.travel), problem.travel.values()

        approach = [
            _row(each.to_station.get(h, {}), stations) for each in tables for h in hospitals
        ]
        carry = [_row(each.to_hospital.get(s, {}), hospitals) for each in tables for s in stations]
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
            free=np.ceil([float(max(each.free, problem.now)) for each in problem.ambulances]),
            station=np.array([stations.index(each.station) for each in patients], np.intp),
            ready=np.ceil([float(each.curve.since) for each in patients]),
            due=np.minimum([each.curve.last_minute(problem.alpha) for each in patients], NEVER),
            ward=ward,
            waiting=tuple(sorted(range(len(patients)), key=deadlines.__getitem__)),
        )

    @property
    def hospital_count(self) -> int:
        return len(self.problem.hospitals)

    @cached_property
    def start(self) -> float:
        """The first minute at which an ambulance is free."""
        return float(self.free.min(initial=NEVER))

    @cached_property
    def back(self) -> Floats:
        """[class, hospital, station]: from arriving with one patient to reaching the next."""
        classes, stations, hospitals = self.carry.shape
        from_hospitals = self.approach[: classes * hospitals]
        return from_hospitals.reshape(classes, hospitals, stations) + self.handover

    @cached_property
    def first_pickup(self) -> Floats:
        """[class, station]: no vehicle can be there sooner, even by way of other trips."""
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
        return [[] for _ in self.free]

    def beds_left(self, routes: Routes) -> Ints:
        taken = [self.ward[job] for route in routes for job in route]
        return self.beds - np.bincount(np.array(taken, np.intp), minlength=len(self.beds))


def _row(minutes: Mapping[str, float], places: Sequence[str]) -> list[float]:
    return [float(minutes.get(place, math.inf)) for place in places]


def _wards(problem: Problem) -> tuple[Ints, Ints]:
    """The beds in each ward, and the ward that each patient would enter at each hospital."""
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
            row[[each.id not in patient.hospitals for each in problem.hospitals]] = BARRED
    # No ward can fill more beds than there are patients, and a huge "unlimited" would overflow.
    return np.array([min(count, len(problem.patients)) for count in beds], np.intp), ward
