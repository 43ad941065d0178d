"""Travel on a network under the obstructions of one moment."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Point

from console.geo.distance import metres_between
from console.ragged import Floats, Integers, Mask
from console.routing.links import Trait
from console.routing.network import FORBIDDEN_TURN_WEIGHT, RoadNetwork
from console.routing.obstructions import Effect, Obstruction
from console.routing.snapping import OFF_NETWORK_METRES, Anchor
from console.routing.tracing import Route, RouteTracer
from console.routing.weights import AVOIDANCE, RoadWeights

__all__ = ["OFF_NETWORK_METRES", "STRAIGHT_LINE_KMH", "Reach", "Route", "Router", "Travel"]

STRAIGHT_LINE_KMH = 25  # as the crow flies, so it allows for bends
_BESIDE_THE_ROAD_METRES = 300  # of a main road beyond the atlas's area
_LONGEST_DRIVEWAY_METRES = 1000  # further from any road, the way there is a guess


@dataclass(frozen=True)
class Travel:
    """The travel time between two places, and how far it can be trusted."""

    minutes: float  # infinite where unreachable
    estimated: bool = False  # some or all of it is a straight line, for lack of road data
    risky: bool = False
    unconnected: bool = False  # unreachable even undamaged: an island, or a gap in the road data
    route: Callable[[], Route | None] = field(default=lambda: None, compare=False)

    @property
    def reachable(self) -> bool:
        """Whether there is any way to get there."""
        return math.isfinite(self.minutes)


class _Goal(NamedTuple):
    point: Point
    anchor: Anchor
    entries: list[tuple[int, float, int]]


class Router:
    """Travel times and routes under one set of obstructions."""

    def __init__(
        self,
        network: RoadNetwork | None,
        obstructions: Sequence[Obstruction] = (),
        slowdown: float = 1,
        *,
        is_large: bool = False,
    ) -> None:
        """Match the obstructions to the roads. With no network, every trip is a straight line."""
        self.network = network
        self.obstructions = tuple(obstructions)
        self.slowdown = slowdown
        self.is_large = is_large  # it routes a bus or a truck, and not an ambulance
        self.weights = RoadWeights(network, obstructions, is_large=is_large) if network else None
        self.unmatched = self.weights.unmatched if self.weights else []
        self.ambiguous = self.weights.ambiguous if self.weights else []

    def for_large_vehicles(self) -> "Router":
        """Return a router that also keeps off roads too low, narrow or weak for a bus or a truck."""
        return self._large or self

    @cached_property
    def _large(self) -> "Router | None":
        if self.is_large or not (self.network and self.network.having(Trait.TIGHT).any()):
            return None
        return Router(self.network, self.obstructions, self.slowdown, is_large=True)

    def under(self, obstructions: Sequence[Obstruction]) -> "Router":
        """Return a router for the same vehicles, with these obstructions in place of its own."""
        return Router(self.network, obstructions, self.slowdown, is_large=self.is_large)

    def without(self, obstruction: Obstruction) -> "Router":
        """Return a router as if one obstruction were lifted."""
        return self.under([other for other in self.obstructions if other != obstruction])

    def at_worst(self) -> "Router":
        """Return a router as if all that is avoided were closed."""
        worst = tuple(
            replace(other, effect=Effect.CLOSED) if other.effect is Effect.AVOIDED else other
            for other in self.obstructions
        )
        return self if worst == self.obstructions else self.under(worst)

    def reach(self, origin: Point) -> "Reach":
        """Return the quickest ways from one origin to everywhere."""
        return self._reaches([origin])[0]

    def table(self, origins: Sequence[Point], destinations: Sequence[Point]) -> list[list[Travel]]:
        """Return the travel from every origin (rows) to every destination (columns)."""
        reaches, weights = self._reaches(origins), self.weights
        if not weights or not destinations:
            return [reach.travels(destinations) for reach in reaches]
        goals, network = _goals(weights, destinations), weights.network
        nodes = np.unique([node for goal in goals for node, _weight, _end in goal.entries])
        tracers = [reach.tracer for reach in reaches if reach.tracer]
        if network.hierarchy and len(origins) > 1:
            starts = [tracer.entrances for tracer in tracers]
            rows = network.hierarchy.table(network.arcs, weights.of_arcs, starts, nodes)
        else:
            rows = [tracer.search()[nodes] for tracer in tracers]
        found = (dict(zip(nodes.tolist(), row.tolist(), strict=True)) for row in rows)
        return [reach.by_road(goals, row) for reach, row in zip(reaches, found, strict=True)]

    @cached_property
    def is_connected(self) -> Mask:
        """By node: whether it still belongs to the largest part of what it belonged to undamaged."""
        assert self.weights
        network = self.weights.network
        now = network.arcs.components(self.weights.of_arcs, "strong")
        tails, heads = now[network.edges["ends"].T]
        is_open = np.isfinite(self.weights.of_edges) & (tails == heads)
        length = np.bincount(tails, network.edges["metres"] * is_open, network.node_count)
        _pieces, members = np.unique(now, return_index=True)  # a node of each piece
        members = members[np.argsort(length[now[members]], kind="stable")]
        largest = np.zeros(network.node_count, np.intp)
        largest[network.regions[members]] = now[members]  # the last, and so the longest, stays
        return np.asarray(now == largest[network.regions])

    def are_beyond_roads(
        self, places: Sequence[Point], metres: float = OFF_NETWORK_METRES
    ) -> list[bool]:
        """Return whether each place lies too far from any known road to be judged."""
        if not self.network or not len(places):
            return [True] * len(places)
        return [anchor.metres_away > metres for anchor in self.network.anchors(places)]

    def are_cut_off(
        self, places: Sequence[Point], metres: float = OFF_NETWORK_METRES
    ) -> list[bool]:
        """Return whether closures have cut off each place.

        A place goes by its nearest road, and the answer is False if that is over `metres` away.
        """
        weights = self.weights
        if not weights or not len(places) or not weights.on_edge:
            return [False] * len(places)

        def is_cut_off(anchor: Anchor) -> bool:
            ends = enumerate(weights.network.edges["ends"][anchor.edge])
            return not any(
                self.is_connected[node]
                and weights.along(anchor.edge, anchor.fraction, end) < math.inf
                for end, node in ends
            )

        return [
            anchor.metres_away <= metres
            and not anchor.is_offshore
            and weights.network.has(anchor.edge, Trait.MAIN)
            and not weights.network.has(anchor.edge, Trait.OUTLYING)
            and is_cut_off(anchor)
            for anchor in weights.network.anchors(places)
        ]

    def _reaches(self, origins: Sequence[Point]) -> list["Reach"]:
        if not self.weights or not origins:
            return [Reach(self, origin, None) for origin in origins]
        anchors = self.weights.network.anchors(origins)
        return [
            Reach(self, origin, RouteTracer(self.weights, origin, anchor))
            for origin, anchor in zip(origins, anchors, strict=True)
        ]


class Reach:
    """The quickest ways from one origin to everywhere."""

    def __init__(self, router: Router, origin: Point, tracer: RouteTracer | None) -> None:
        self.tracer = tracer
        self._weights, self._slowdown, self._origin = router.weights, router.slowdown, origin
        self._are_cut_off = router.are_cut_off

    def travel(self, destination: Point) -> Travel:
        """Return the travel to one destination."""
        return self.travels([destination])[0]

    def travels(self, destinations: Sequence[Point]) -> list[Travel]:
        """Return the travel to each destination, in order."""
        if not self._weights or not destinations:
            return list(map(self._straight, destinations))
        return self.by_road(_goals(self._weights, destinations), self._everywhere)

    def by_road(self, goals: list[_Goal], found: Floats | Mapping[int, float]) -> list[Travel]:
        """Return the travel to each goal, given the least weight to the nodes that lead to it."""
        return [self._travel(goal, found) for goal in goals]

    def edge_minutes(self) -> Floats | None:
        """Return the time to the middle of each edge, or None if the origin is off the network."""
        if not self._weights or not self.tracer:
            return None
        network, start = self._weights.network, self.tracer.anchor
        if start.metres_away > OFF_NETWORK_METRES or start.is_offshore:
            return None
        arcs, weights = network.arcs, np.full(len(network.edges) + 1, np.inf)
        np.minimum.at(weights, arcs.labels >> 1, self._everywhere[arcs.tails])
        weights = weights[:-1]  # the last took the forbidden turns
        weights[start.edge] = 0
        is_reached = np.isfinite(weights + self._weights.of_edges)
        weights = np.where(is_reached, weights, 0) % FORBIDDEN_TURN_WEIGHT
        minutes = (weights + network.edges["minutes"] / 2) * self._slowdown
        return np.where(is_reached, minutes + _straight_minutes(start.metres_away), np.inf)

    @cached_property
    def _everywhere(self) -> Floats:
        assert self.tracer
        return self.tracer.search()

    def _straight(self, destination: Point) -> Travel:
        metres, origin = metres_between(self._origin, destination), self._origin
        return Travel(
            _straight_minutes(metres),
            estimated=True,
            route=lambda: Route(shapely.LineString([origin, destination]), metres),
        )

    def _differ(self, pieces: Integers, end: Anchor) -> bool:
        """Return whether the origin and a destination lie in different pieces of the network."""
        assert self._weights
        assert self.tracer
        nodes = self._weights.network.edges["ends"][[self.tracer.anchor.edge, end.edge], 0]
        return bool(pieces[nodes[0]] != pieces[nodes[1]])

    def _travel(self, goal: _Goal, found: Floats | Mapping[int, float]) -> Travel:
        assert self._weights
        assert self.tracer
        network, start, end = self._weights.network, self.tracer.anchor, goal.anchor
        access = start.metres_away + end.metres_away
        is_partial = max(start.metres_away, end.metres_away) > OFF_NETWORK_METRES
        if start.is_offshore != end.is_offshore:
            return Travel(math.inf, unconnected=True)
        if is_partial or start.is_offshore:
            is_apart = self._differ(network.regions, end)
            if is_apart or metres_between(self._origin, goal.point) <= access:
                return self._straight(goal.point)  # the road data does not cover this trip
        ways: list[tuple[float, tuple[int, int] | None]] = [
            (float(found[node]) + weight, (node, side)) for node, weight, side in goal.entries
        ]
        if start.edge == end.edge:
            ways.insert(0, (self._weights.along(end.edge, start.fraction, end.fraction), None))
        weight, entry = min(ways, key=lambda way: way[0])
        if math.isinf(weight):
            # That the road nearest to a far place is closed says nothing about the way there.
            is_unknown = is_partial and not any(self._are_cut_off([self._origin, goal.point]))
            return Travel(math.inf, unconnected=is_unknown or self._differ(network.islands, end))
        lacks_streets = any(
            anchor.metres_away > _BESIDE_THE_ROAD_METRES
            if network.has(anchor.edge, Trait.OUTLYING)
            else anchor.metres_away > _LONGEST_DRIVEWAY_METRES
            for anchor in (start, end)
        )
        return Travel(
            weight % FORBIDDEN_TURN_WEIGHT * self._slowdown + _straight_minutes(access),
            estimated=start.is_offshore or lacks_streets,
            risky=weight >= AVOIDANCE,
            route=partial(self.tracer.route, goal.point, end, entry, weight),
        )


def _goals(weights: RoadWeights, destinations: Sequence[Point]) -> list[_Goal]:
    anchors = weights.network.anchors(destinations)
    return list(map(_Goal, destinations, anchors, map(weights.entries, anchors)))


def _straight_minutes(metres: float) -> float:
    return metres / STRAIGHT_LINE_KMH * 0.06
