"""Finds the stretches of road that a report is about."""

import math
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from console.geo import mercator
from console.routing.network import RoadNetwork
from console.text import fold

TOLERANCE_METRES = 50
_CARRIAGEWAYS_METRES = 40  # how far apart the two sides of one road may be
_SAME_SPOT_METRES = {"nearby": 12, "vertices": 1, "ends": 1}
_PARALLEL = math.cos(math.radians(30))


class Effect(Enum):
    """What an obstruction does to the traffic on its stretch."""

    CLOSED = auto()
    AVOIDED = auto()  # used only where there is no other way, and then named
    SLOWED = auto()


@dataclass(frozen=True)
class Obstruction:
    """A closure, damage or jam, as routing sees it."""

    id: str
    name: str
    effect: Effect
    geometry: BaseGeometry | None
    road_id: str = ""
    road_name: str = ""
    factor: float = 1  # how many times longer a slowed stretch takes


class EdgeSpan(NamedTuple):
    """A part of one edge."""

    edge: int
    start: float  # fractions of the edge; equal for a spot
    end: float


def stretches_of(network: RoadNetwork, obstruction: Obstruction) -> list[EdgeSpan]:
    """Return the stretches that an obstruction affects: none if it matches no road."""
    own = network.edges_of(obstruction.road_id) if obstruction.road_id else []
    if obstruction.geometry is None:
        return [EdgeSpan(edge, 0, 1) for edge in own]
    stretches = []
    for part in shapely.get_parts(shapely.get_parts(mercator.projected(obstruction.geometry))):
        site = _Site(network, part, own, fold(obstruction.road_name))
        if isinstance(part, shapely.Polygon):
            stretches += site.under()
        else:
            found = site.alongside() if isinstance(part, shapely.LineString) else []
            stretches += found or site.at(
                shapely.line_interpolate_point(part, 0.5, normalized=True)
                if part.length
                else part.centroid
            )
    return stretches


class _Site:
    def __init__(
        self, network: RoadNetwork, shape: BaseGeometry, own: list[int], road_name: str
    ) -> None:
        self._network = network
        self._shape = shape
        self._own = own
        self._road_name = road_name
        self._metre = 1 / mercator.metres_per_unit(shape.centroid.y)

    def at(self, point: shapely.Point) -> list[EdgeSpan]:
        network = self._network
        near = self._within(point, TOLERANCE_METRES)
        named = [e for e in near if self._road_name and self._name(e) == self._road_name]
        if not (likely := self._own or named or near):
            return []
        nearest = min(likely, key=lambda edge: (network.lines[edge].distance(point), edge))
        spot = self._spot(nearest, point)
        on_road = network.lines[nearest].interpolate(spot.start, normalized=True)
        return [
            self._spot(edge, on_road)
            for edge in self._within(on_road, _CARRIAGEWAYS_METRES)
            if edge == nearest or self._is_same_road(spot, on_road, edge)
        ]

    def alongside(self) -> list[EdgeSpan]:
        """Return the roads that run with the line.

        Those that only cross it stay open.
        """
        stretches = []
        reach = TOLERANCE_METRES / 2
        corridor = self._shape.buffer(reach * self._metre, cap_style="flat")
        for stretch in self._inside(corridor):
            middle = EdgeSpan(stretch.edge, *[(stretch.start + stretch.end) / 2] * 2)
            point = self._network.lines[stretch.edge].interpolate(middle.start, normalized=True)
            direction = _direction(self._shape, self._shape.project(point, normalized=True))
            is_long = (stretch.end - stretch.start) * self._network.metres[stretch.edge] > 6 * reach
            if is_long or abs(self._direction(middle) @ direction) > _PARALLEL:
                stretches.append(_pulled_in(stretch))
        # A report that says which road it means spares another that runs beside or above it.
        names = {self._road_name, *map(self._name, self._own)} - {""}
        meant = [
            stretch
            for stretch in stretches
            if stretch.edge in self._own or self._name(stretch.edge) in names
        ]
        return meant or stretches

    def under(self) -> list[EdgeSpan]:
        return self._inside(self._shape)

    def _inside(self, area: BaseGeometry) -> list[EdgeSpan]:
        stretches = []
        for edge in sorted(self._network.tree.query(area, predicate="intersects").tolist()):
            line = self._network.lines[edge]
            for piece in shapely.get_parts(line.intersection(area)):
                if piece.length > self._metre / 2:
                    points = shapely.points(shapely.get_coordinates(piece))
                    along = shapely.line_locate_point(line, points, normalized=True)
                    stretches.append(EdgeSpan(edge, float(along.min()), float(along.max())))
        return stretches

    def _is_same_road(self, spot: EdgeSpan, on_road: shapely.Point, edge: int) -> bool:
        """Whether the edge is the same tarmac drawn twice, or the opposite carriageway."""
        network, other = self._network, self._spot(edge, on_road)
        alignment = float(self._direction(spot) @ self._direction(other))
        is_abreast = 0 < other.start < 1
        joins = network.links[network.link[edge]].joins
        if network.lines[edge].distance(on_road) <= _SAME_SPOT_METRES[joins] * self._metre:
            # With true topology, what crosses overhead is another road.
            return joins == "nearby" or not is_abreast or abs(alignment) > _PARALLEL
        if not is_abreast or abs(alignment) < _PARALLEL:
            return False
        is_opposite = network.one_way[edge] and network.one_way[spot.edge] and alignment < 0
        names = {self._name(edge), self._name(spot.edge)}
        return len(names) == 1 and bool(is_opposite or (joins == "nearby" and all(names)))

    def _within(self, shape: BaseGeometry, metres: float) -> list[int]:
        found = self._network.tree.query(shape, predicate="dwithin", distance=metres * self._metre)
        return sorted(found.tolist())

    def _spot(self, edge: int, point: shapely.Point) -> EdgeSpan:
        fraction = float(
            np.nan_to_num(
                shapely.line_locate_point(self._network.lines[edge], point, normalized=True)
            )
        )
        return EdgeSpan(edge, fraction, fraction)

    def _direction(self, spot: EdgeSpan) -> mercator.Points:
        return _direction(self._network.lines[spot.edge], spot.start)

    def _name(self, edge: int) -> str:
        return fold(self._network.links[self._network.link[edge]].name)


def _pulled_in(stretch: EdgeSpan) -> EdgeSpan:
    """Shorten a stretch very slightly, so that the junctions at its ends stay usable."""
    margin = (stretch.end - stretch.start) * 1e-6
    return EdgeSpan(stretch.edge, stretch.start + margin, stretch.end - margin)


def _direction(line: BaseGeometry, fraction: float) -> mercator.Points:
    around = shapely.line_interpolate_point(
        line, [max(fraction - 1e-3, 0), fraction + 1e-3], normalized=True
    )  # type: ignore[call-overload]
    before, after = shapely.get_coordinates(around)
    return np.asarray((after - before) / (np.hypot(*(after - before)) or 1))
