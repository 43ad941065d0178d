"""What an evacuation has to work with. Times are whole minutes from the start of the plan."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from console.dispatch.fields import FieldError, require_whole
from console.i18n import _

MinutesTable = Mapping[str, Mapping[str, int]]  # [from][to]; a missing pair has no route


@dataclass(frozen=True, eq=False)
class PatientGroup:
    """Patients at one place who are alike in every way that the plan cares about."""

    id: str
    origin: str
    count: int
    priority: int = 0  # the lowest is the most dependent, and goes first
    lying: bool = True  # those who can sit may take a seat or a stretcher
    uses: frozenset[str] = frozenset()  # each patient takes one of each of a destination's `beds`
    destinations: frozenset[str] | None = None  # those able to care for them; None means all
    classes: frozenset[str] | None = None  # of the vehicles fit to carry them; None means all

    def __post_init__(self) -> None:
        require_whole("count", self.count)


@dataclass(frozen=True)
class Destination:
    """A place that receives patients, up to its beds or its hourly throughput."""

    id: str
    beds: Mapping[str, int] = field(default_factory=dict)  # what is not named has no limit
    per_hour: int | None = None  # arrivals within any 60 minutes
    expected: Mapping[int, int] = field(
        default_factory=dict
    )  # already booked, by minute of arrival

    def __post_init__(self) -> None:
        for name, count in self.beds.items():
            require_whole(f"beds.{name}", count)


@dataclass(frozen=True)
class Aircraft:
    """The limits on a vehicle that must return to its base for fuel and for the night."""

    base: str
    shifts: tuple[tuple[int, int], ...]  # when it may be away from its base, in order
    endurance: int  # minutes of flight on one tank
    refuelling: int = 20


@dataclass(frozen=True)
class FleetVehicle:
    """A vehicle, what it holds, and where and when it is next free."""

    id: str
    vehicle_class: str
    at: str
    free: int = 0
    stretchers: int = 1
    seats: int = 0
    loading: int = 0
    handover: int = 0
    aircraft: Aircraft | None = None

    def __post_init__(self) -> None:
        for name in ("free", "stretchers", "seats", "loading", "handover"):
            require_whole(name, getattr(self, name))

    @property
    def kind(self) -> tuple[str, int, int, int, int]:
        """What it shares with the vehicles that are interchangeable with it."""
        return self.vehicle_class, self.stretchers, self.seats, self.loading, self.handover


@dataclass(frozen=True)
class EvacuationProblem:
    """Who must leave, who can receive them, and what can carry them."""

    groups: tuple[PatientGroup, ...]
    destinations: tuple[Destination, ...]
    vehicles: tuple[FleetVehicle, ...]
    minutes: Mapping[str, MinutesTable] = field(repr=False)  # by class of vehicle
    running_out: tuple[str, ...] = ()  # the origins that live on reserves, the first to fail first

    def __post_init__(self) -> None:
        for name in ("groups", "destinations", "vehicles"):
            for repeated, count in Counter(item.id for item in getattr(self, name)).items():
                if count > 1:
                    raise FieldError(name, _("“{name}” is used twice").format(name=repeated))
        for vehicle in self.vehicles:
            if vehicle.vehicle_class not in self.minutes:
                cause = _("“{name}” is unknown").format(name=vehicle.vehicle_class)
                raise FieldError("vehicles", cause)
