"""What a panel adds to the map."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray
from shapely import Point
from shapely.geometry.base import BaseGeometry

from console.layers.subject import State


@dataclass(frozen=True)
class Path:
    """One line drawn over the map, such as a route."""

    line: BaseGeometry  # longitude, latitude
    colour: str
    width: float = 3
    dashed: bool = False


@dataclass(frozen=True)
class MapPin:
    """A ring with a caption that points out a place."""

    point: Point
    text: str
    colour: str


@dataclass(frozen=True, eq=False)
class Stroke:
    """Many lines in one style. They go into the backdrop, and their state into the map's key."""

    lines: NDArray[Any]  # in the map's plane
    state: State


@dataclass(frozen=True)
class Overlay:
    """The paths, pins and strokes that one panel shows on the map."""

    paths: tuple[Path, ...] = ()
    pins: tuple[MapPin, ...] = ()
    strokes: tuple[Stroke, ...] = ()
