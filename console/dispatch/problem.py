"""What there is to plan with. Times are minutes on any one clock."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Self

from console.dispatch.fields import FieldError, require_minutes, require_number, require_whole
from console.dispatch.survival import ALPHA, Curve
from console.i18n import _

ROAD = "road"

Table = Mapping[str, Mapping[str, float]]


@dataclass(frozen=True)
class TravelTimes:
    """One class of vehicle's minutes, as `table[origin][destination]`.

    A pair that is missing or infinite has no route.
    """

    to_hospital: Table
    to_station: Table

    @classmethod
    def both_ways(cls, to_hospital: Table) -> Self:
        """Build tables in which the way back takes as long as the way there."""
        to_station: dict[str, dict[str, float]] = {}
        for station, row in to_hospital.items():
            for hospital, minutes in row.items():
                to_station.setdefault(hospital, {})[station] = minutes
        return cls(to_hospital, to_station)


@dataclass(frozen=True)
class Hospital:
    """A destination and its free beds."""

    id: str
    capacity: int  # free beds; for severe patients only, if `moderate_capacity` is given
    moderate_capacity: int | None = None

    def __post_init__(self) -> None:
        require_whole("capacity", self.capacity)
        if self.moderate_capacity is not None:
            require_whole("moderate_capacity", self.moderate_capacity)


@dataclass(frozen=True)
class Ambulance:
    """A vehicle that carries one patient at a time, and where and when it is next free."""

    id: str
    at: str | Mapping[str, float]  # a hospital, or its own minutes to each station
    free: float = 0  # when it can set out, after handing over anyone now on board
    vehicle: str = ROAD

    def __post_init__(self) -> None:
        require_minutes("free", self.free)


@dataclass(frozen=True)
class Patient:
    """Someone waiting at a station, with their survival curve."""

    id: str
    station: str
    curve: Curve  # nobody is picked up before its `since`
    severe: bool = True
    hospitals: frozenset[str] | None = None  # those able to treat them; None means all


@dataclass(frozen=True)
class Pin:
    """A decision by staff that fixes a patient's ambulance, hospital or both.

    Patients pinned to an ambulance are its next trips, in the order of the pins. A patient pinned
    to a hospital has a bed held there and goes nowhere else.
    """

    patient: str
    ambulance: str | None = None
    hospital: str | None = None


@dataclass(frozen=True)
class Problem:
    """Everything that a solver needs, validated when it is built."""

    stations: tuple[str, ...]
    hospitals: tuple[Hospital, ...]
    ambulances: tuple[Ambulance, ...]
    patients: tuple[Patient, ...]
    travel: Mapping[str, TravelTimes] = field(repr=False)  # by class of vehicle
    pins: tuple[Pin, ...] = ()
    loading: float = 0  # at the station, before leaving
    handover: float = 0  # at the hospital, after arriving
    now: float = 0  # no trip departs earlier
    alpha: float = ALPHA
    ongoing: bool = False  # patients may yet worsen or arrive, and the plan will be made again

    def __post_init__(self) -> None:
        require_number("alpha", self.alpha, 0, 1)
        require_minutes("loading", self.loading, 0)
        require_minutes("handover", self.handover, 0)
        require_minutes("now", self.now)
        stations = _distinct("stations[{}]", self.stations)
        hospitals = _distinct("hospitals[{}].id", (hospital.id for hospital in self.hospitals))
        _distinct("ambulances[{}].id", (ambulance.id for ambulance in self.ambulances))
        _distinct("patients[{}].id", (patient.id for patient in self.patients))
        _distinct("pins[{}].patient", (pin.patient for pin in self.pins))

        for vehicle, travel in self.travel.items():
            _check_table(f"travel.{vehicle}.to_hospital", travel.to_hospital, stations, hospitals)
            _check_table(f"travel.{vehicle}.to_station", travel.to_station, hospitals, stations)
        for index, ambulance in enumerate(self.ambulances):
            _require_known(f"ambulances[{index}].vehicle", ambulance.vehicle, self.travel)
            if isinstance(ambulance.at, str):
                _require_known(f"ambulances[{index}].at", ambulance.at, hospitals)
            else:
                _check_row(f"ambulances[{index}].at", ambulance.at, stations)
        for index, patient in enumerate(self.patients):
            _require_known(f"patients[{index}].station", patient.station, stations)
            for hospital in sorted(patient.hospitals or ()):
                _require_known(f"patients[{index}].hospitals", hospital, hospitals)


def _distinct(field_pattern: str, names: Iterable[str]) -> set[str]:
    seen: set[str] = set()
    for index, name in enumerate(names):
        if name in seen:
            cause = _("“{name}” is used twice").format(name=name)
            raise FieldError(field_pattern.format(index), cause)
        seen.add(name)
    return seen


def _require_known(field: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise FieldError(field, _("“{name}” is unknown").format(name=name))


def _check_table(field: str, table: Table, origins: set[str], destinations: set[str]) -> None:
    for origin, row in table.items():
        _require_known(field, origin, origins)
        _check_row(f"{field}.{origin}", row, destinations)


def _check_row(field: str, row: Mapping[str, float], destinations: set[str]) -> None:
    for destination, minutes in row.items():
        _require_known(field, destination, destinations)
        if minutes != math.inf:
            require_minutes(f"{field}.{destination}", minutes, 0)
