"""What a closure, damage or a jam is to the router."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from shapely.geometry.base import BaseGeometry

TOLERANCE_METRES = 50  # how far from its road a report may be placed


class Effect(Enum):
    """What an obstruction does to the traffic on its stretch."""

    CLOSED = auto()
    AVOIDED = auto()  # used only where there is no other way, and then named
    SLOWED = auto()


@dataclass(frozen=True)
class Obstruction:
    """A closure, damage or jam, as routing sees it. Geometries are in longitude and latitude."""

    id: str
    name: str
    effect: Effect
    geometry: BaseGeometry | None
    road: BaseGeometry | None = None  # the line of the road that the report names by id
    road_name: str = ""
    factor: float = 1  # how many times longer a slowed stretch takes
    somewhere_in: BaseGeometry | None = None  # for a report that has only a rough position


class EdgeSpan(NamedTuple):
    """A part of one edge."""

    edge: int
    start: float  # fractions of the edge; equal for a spot
    end: float
