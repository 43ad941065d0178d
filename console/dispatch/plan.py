"""What a solver proposes. Every patient is in a timely trip, or late, or unassigned."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from console.dispatch.problem import Pin
from console.i18n import N_, _


class Method(StrEnum):
    """A way of planning, from the quickest to the one that saves the most."""

    BASE = "base"
    DKBFS = "dkbfs"
    BEST = "best"


class UnplacedReason(StrEnum):
    """Why a patient is not saved, or a pin is not honoured."""

    NO_AMBULANCE = "no_ambulance"
    NO_ABLE_HOSPITAL = "no_able_hospital"
    NO_BED = "no_bed"
    NO_ROUTE = "no_route"
    DEADLINE_PASSED = "deadline_passed"
    DEADLINE_TOO_CLOSE = "deadline_too_close"
    BEDS_TAKEN = "beds_taken"
    AMBULANCES_BUSY = "ambulances_busy"
    NO_DAYLIGHT = "no_daylight"
    PINNED = "pinned"
    NOT_WAITING = "not_waiting"

    @property
    def text(self) -> str:
        """The reason as a sentence for staff, in their language."""
        return _(_TEXTS[self])


_TEXTS = {
    UnplacedReason.NO_AMBULANCE: N_("No ambulance is available"),
    UnplacedReason.NO_ABLE_HOSPITAL: N_("No hospital can give the care needed"),
    UnplacedReason.NO_BED: N_("No suitable hospital has a free bed"),
    UnplacedReason.NO_ROUTE: N_("There is no route"),
    UnplacedReason.DEADLINE_PASSED: N_("The estimated deadline has passed"),
    UnplacedReason.DEADLINE_TOO_CLOSE: N_("The deadline is too close, even for a free ambulance"),
    UnplacedReason.BEDS_TAKEN: N_("The beds within reach go to other patients"),
    UnplacedReason.AMBULANCES_BUSY: N_("The ambulances are busy with other patients"),
    UnplacedReason.NO_DAYLIGHT: N_("The helicopter would not be back before sunset"),
    UnplacedReason.PINNED: N_("The pinned assignment arrives too late"),
    UnplacedReason.NOT_WAITING: N_("The patient is not waiting for transport"),
}


@dataclass(frozen=True)
class Trip:
    """One ambulance carrying one patient to a hospital, with its times in minutes."""

    ambulance: str
    patient: str
    hospital: str
    depart: int  # sets out to fetch the patient
    pickup: int  # reaches the station and begins loading
    arrive: int
    timely: bool


@dataclass(frozen=True)
class Plan:
    """Proposed trips, a reason for everyone not saved, and a bound on what any plan saves."""

    method: Method
    bound: int  # no plan in whole minutes that makes the same pinned trips saves more
    trips: tuple[Trip, ...]  # by departure, the late ones included
    late: Mapping[str, UnplacedReason]  # carried, but not in time; most urgent first
    unassigned: Mapping[str, UnplacedReason]  # not carried; most urgent first
    broken_pins: Mapping[Pin, UnplacedReason]  # their patients are planned as if not pinned
    dkbfs_saved: int | None = None  # for comparison, once that method has run to its end

    @property
    def saved(self) -> int:
        """The number of patients who arrive in time."""
        return sum(trip.timely for trip in self.trips)

    @property
    def is_optimal(self) -> bool:
        """Whether it is proven that no plan saves more."""
        return self.saved == self.bound
