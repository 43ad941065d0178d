"""Draws the line that a trip follows."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Point
from shapely.ops import substring

from console.geo import mercator
from console.i18n import _
from console.ragged import Floats, Integers
from console.routing.network import FORBIDDEN_TURN
from console.routing.obstructions import EdgeSpan, Effect, Obstruction
from console.routing.snapping import Anchor
from console.routing.weights import RoadWeights


@dataclass(frozen=True)
class Route:
    """The line that a trip follows."""

    geometry: shapely.LineString
    metres: float
    risks: tuple[Obstruction, ...] = ()  # what it would have avoided, had there been another way


class RouteTracer:
    """Routes from one origin. It searches no further than the routes asked for need."""

    def __init__(self, weights: RoadWeights, origin: Point, anchor: Anchor) -> None:
        self.anchor = anchor
        self.exits = weights.exits(anchor)
        self._weights, self._network, self._origin = weights, weights.network, origin
        self._tree: tuple[float, Integers] = (-1, np.empty(0, np.int32))
        self._routes: dict[Point, Route] = {}

    @property
    def entrances(self) -> dict[int, float]:
        """By node, the weight of getting there from the origin."""
        return {node: weight for node, (weight, _end) in self.exits.items()}

    def search(self, limit: float = math.inf) -> Floats:
        """Return the least weight to each node, and keep the paths for later routes."""
        found, before = self._network.arcs.search(self._weights.of_arcs, self.entrances, limit)
        self._tree = limit, before
        return found

    def route(
        self, destination: Point, goal: Anchor, entry: tuple[int, int] | None, weight: float
    ) -> Route:
        """Return the route that reaches the goal's edge at `entry`, a node and an end.

        With no entry, the route stays on the one edge.
        """
        if destination not in self._routes:
            legs = [EdgeSpan(goal.edge, self.anchor.fraction, goal.fraction)]
            is_lawful = True
            if entry:
                legs, is_lawful = self._legs(entry[0], weight)
                legs.append(EdgeSpan(goal.edge, entry[1], goal.fraction))
            self._routes[destination] = self._drawn(legs, is_lawful, destination, goal)
        return self._routes[destination]

    def _legs(self, node: int, weight: float) -> tuple[list[EdgeSpan], bool]:
        if self._tree[0] < weight + 1e-3:
            self.search(1.5 * weight + 1)
        arcs, previous, drives = self._network.arcs, self._tree[1], []
        while (before := int(previous[node])) < arcs.node_count:
            drives.append(int(arcs.labels[arcs.lightest(before, node, self._weights.of_arcs)]))
            node = before
        legs = [EdgeSpan(d >> 1, d & 1, 1 - (d & 1)) for d in drives[::-1] if d != FORBIDDEN_TURN]
        first = EdgeSpan(self.anchor.edge, self.anchor.fraction, self.exits[node][1])
        return [first, *legs], FORBIDDEN_TURN not in drives

    def _drawn(
        self, legs: list[EdgeSpan], is_lawful: bool, destination: Point, goal: Anchor
    ) -> Route:
        on_road = mercator.unproject(np.concatenate([self._vertices(*leg) for leg in legs]))
        points = np.concatenate([self._origin.coords, on_road, destination.coords]).round(7)
        lengths = self._network.edges["metres"]
        metres = sum(float(lengths[leg.edge]) * abs(leg.end - leg.start) for leg in legs)
        driven = (leg for leg in legs if leg.start != leg.end or 0 < leg.start < 1)
        met = (cause for leg in driven for _span, cause in self._weights.met(*leg))
        risks = list(dict.fromkeys(cause for cause in met if cause.effect is Effect.AVOIDED))
        if not is_lawful:
            risks.append(Obstruction("turn:", _("a prohibited turn"), Effect.AVOIDED, None))
        return Route(
            shapely.remove_repeated_points(shapely.LineString(points)),
            metres + self.anchor.metres_away + goal.metres_away,
            tuple(risks),
        )

    def _vertices(self, edge: int, start: float, end: float) -> Floats:
        xy = self._network.lines.vertices(edge)
        if abs(end - start) == 1 or not np.ptp(xy, axis=0).any():
            return xy[:: 1 if end else -1]
        return shapely.get_coordinates(substring(shapely.LineString(xy), start, end, True))
