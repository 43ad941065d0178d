"""What the evacuation planner proposes. Every patient is in a move or is unplaced, with a cause."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum


class Obstacle(StrEnum):
    """Why patients have no place in a plan."""

    NO_BED = "no-bed"
    NO_VEHICLE = "no-vehicle"
    NO_ROAD = "no-road"
    NO_LANDING = "no-landing-point"
    OUT_OF_RANGE = "out-of-range"
    NO_DAYLIGHT = "no-daylight"


@dataclass(frozen=True)
class Move:
    """One vehicle's load, from one place to one destination."""

    vehicle: str
    origin: str
    destination: str
    loads: Mapping[str, int]  # patients, by group
    set_out: int  # starts the empty leg
    depart: int  # leaves the origin, loaded
    arrive: int
    via_base: bool = False  # an aircraft goes home first, for fuel or for the night
    waits_for_daylight: bool = False

    @property
    def patients(self) -> int:
        """The number on board."""
        return sum(self.loads.values())


@dataclass(frozen=True)
class Unplaced:
    """The patients of one group whom the plan does not move."""

    group: str
    patients: int
    obstacles: tuple[Obstacle, ...]


@dataclass(frozen=True)
class EvacuationPlan:
    """Proposed moves, those left behind, and a bound on how early any plan could finish."""

    moves: tuple[Move, ...]  # by departure
    unplaced: tuple[Unplaced, ...]
    bound: int = 0  # no plan that moves the same patients has an earlier last arrival

    @property
    def finishes(self) -> int:
        """The minute of the last arrival, or zero if nobody moves."""
        return max((move.arrive for move in self.moves), default=0)

    @property
    def placed(self) -> int:
        """The number of patients whom the plan moves."""
        return sum(move.patients for move in self.moves)
