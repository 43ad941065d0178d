"""Travel on a network under the obstructions of one moment."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Point
from shapely.ops import substring

from console.geo import mercator
from console.geo.distance import metres_between
from console.routing.graphs import Floats, Graph, Indexes, shortest_paths
from console.routing.network import Anchor, RoadNetwork
from console.routing.obstructions import EdgeSpan, Effect, Obstruction, stretches_of

STRAIGHT_LINE_KMH = 25  # as the crow flies, so it allows for bends
OFF_NETWORK_METRES = 3000

# Added to the weight of what should be avoided, and taken off again by a remainder.
_AVOIDANCE = 100_000.0
_SLOWED_SPOT_METRES = 500  # how long a slow stretch is taken to be, if reported as a point


@dataclass(frozen=True)
class Route:
    """The line that a trip follows."""

    geometry: shapely.LineString
    metres: float
    risks: tuple[Obstruction, ...] = ()  # what it would have avoided, had there been another way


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


class Router:
    """Travel times and routes under one set of obstructions."""

    def __init__(
        self,
        network: RoadNetwork | None,
        obstructions: Sequence[Obstruction] = (),
        slowdown: float = 1,
    ) -> None:
        """Match the obstructions to the roads.

        With no network, every trip is a straight-line estimate.
        """
        self.network = network
        self.obstructions = tuple(obstructions)
        self.slowdown = slowdown
        self.unmatched: list[Obstruction] = []
        self.on_edge: dict[int, list[tuple[EdgeSpan, Obstruction]]] = defaultdict(list)
        if network is None:
            return
        for obstruction in obstructions:
            if not (stretches := stretches_of(network, obstruction)):
                self.unmatched.append(obstruction)
            for stretch in stretches:
                self.on_edge[stretch.edge].append((stretch, obstruction))
        self.weights: Floats = network.minutes * slowdown
        for edge in self.on_edge:
            self.weights[edge] = self.weight(edge, 0, 1)

    def without(self, obstruction: Obstruction) -> "Router":
        """Return a router as if one obstruction were lifted."""
        others = [other for other in self.obstructions if other != obstruction]
        return Router(self.network, others, self.slowdown)

    def reach(self, origin: Point) -> "Reach":
        """Return the quickest ways from one origin to everywhere."""
        return next(self._reaches([origin]))

    def table(self, origins: Sequence[Point], destinations: Sequence[Point]) -> list[list[Travel]]:
        """Return the travel from every origin (rows) to every destination (columns)."""
        anchors = self.network.anchors(destinations) if self.network and destinations else None
        return [reach.travels(destinations, anchors) for reach in self._reaches(origins)]

    def _reaches(self, origins: Sequence[Point]) -> Iterator["Reach"]:
        if self.network is None or not origins:
            yield from (Reach(self, origin, None) for origin in origins)
            return
        anchors = self.network.anchors(origins)
        trees = shortest_paths(self._graph, [self.exits(start) for start in anchors])
        for origin, anchor, (weights, previous) in zip(origins, anchors, trees, strict=True):
            tracer = _Tracer(self, origin, anchor, previous)
            yield Reach(self, origin, _Tree(anchor, weights, tracer))

    def weight(self, edge: int, start: float, end: float) -> float:
        """Return the weight of driving along an edge from one fraction of it to another."""
        assert self.network
        if start == end and start in (0, 1):
            return 0.0
        if end < start and self.network.one_way[edge]:
            return math.inf
        low, high = sorted((start, end))
        minutes = float(self.network.minutes[edge]) * self.slowdown
        weight, delay = minutes * (high - low), 0.0
        for stretch, obstruction in self.met(edge, start, end):
            if obstruction.effect is Effect.CLOSED:
                return math.inf
            if obstruction.effect is Effect.AVOIDED:
                weight += _AVOIDANCE
            share = min(high, stretch.end) - max(low, stretch.start)
            if stretch.start == stretch.end:
                share = _SLOWED_SPOT_METRES / max(float(self.network.metres[edge]), 0.01)
            delay = max(delay, minutes * share * (obstruction.factor - 1))
        return weight + delay

    def met(self, edge: int, start: float, end: float) -> list[tuple[EdgeSpan, Obstruction]]:
        """Return the obstructions between two fractions of an edge."""
        low, high = sorted((start, end))
        return [
            hit for hit in self.on_edge.get(edge, ()) if hit[0].start <= high and hit[0].end >= low
        ]

    def exits(self, anchor: Anchor) -> dict[int, float]:
        """Return, by node, the weight of getting there from the anchor."""
        assert self.network
        exits: dict[int, float] = {}
        for end, nodes in enumerate((self.network.tail, self.network.head)):
            node, weight = int(nodes[anchor.edge]), self.weight(anchor.edge, anchor.fraction, end)
            if weight < exits.get(node, math.inf):
                exits[node] = weight
        return exits

    @cached_property
    def _graph(self) -> Graph:
        assert self.network
        return self.network.graph(self.weights)

    @cached_property
    def is_connected(self) -> NDArray[np.bool_]:
        """By node: whether it still belongs to the largest part of what it belonged to undamaged."""
        assert self.network
        network, now = self.network, self.network.regions(self.weights)
        is_open = np.isfinite(self.weights) & (now[network.tail] == now[network.head])
        length = np.bincount(now[network.tail], network.metres * is_open, network.node_count)
        order = np.lexsort((now, length[now]))
        largest = np.zeros(network.node_count, dtype=np.intp)
        largest[network.intact_regions[order]] = now[order]  # the last, and so the longest, stays
        return np.asarray(now == largest[network.intact_regions])

    def are_cut_off(self, places: Sequence[Point]) -> list[bool]:
        """Return whether closures have cut off each place.

        The answer is False where the network says nothing about a place.
        """
        if self.network is None or not places or not self.on_edge:
            return [False] * len(places)
        return [
            anchor.metres_away <= OFF_NETWORK_METRES
            and bool(self.network.is_main[anchor.edge])
            and not any(self.is_connected[node] for node in self.exits(anchor))
            for anchor in self.network.anchors(places)
        ]


@dataclass(frozen=True)
class _Tree:
    anchor: Anchor
    weights: Floats
    tracer: "_Tracer"


class Reach:
    """The quickest ways from one origin to everywhere."""

    def __init__(self, router: Router, origin: Point, tree: _Tree | None) -> None:
        self._router = router
        self._origin = origin
        self._tree = tree

    def travel(self, destination: Point) -> Travel:
        """Return the travel to one destination."""
        return self.travels([destination])[0]

    def travels(
        self, destinations: Sequence[Point], anchors: Sequence[Anchor] | None = None
    ) -> list[Travel]:
        """Return the travel to each destination, in order."""
        network, tree = self._router.network, self._tree
        if network is None or tree is None or not destinations:
            return [self._straight(destination) for destination in destinations]
        anchors = anchors or network.anchors(destinations)
        return [
            self._by_road(network, tree, *pair) for pair in zip(destinations, anchors, strict=True)
        ]

    def edge_minutes(self) -> Floats | None:
        """Return the time to the middle of each edge, or None if the origin is off the network."""
        network, tree = self._router.network, self._tree
        if network is None or tree is None or tree.anchor.metres_away > OFF_NETWORK_METRES:
            return None
        from_head = np.where(network.one_way, np.inf, tree.weights[network.head])
        nearest = np.minimum(tree.weights[network.tail], from_head)
        total: Floats = np.where(np.isfinite(self._router.weights), nearest, np.inf)
        finite = total < np.inf
        total[finite] %= _AVOIDANCE
        half = network.minutes * self._router.slowdown / 2
        return np.asarray(total + half + _straight_minutes(tree.anchor.metres_away))

    def _straight(self, destination: Point) -> Travel:
        metres = metres_between(self._origin, destination)
        return Travel(
            _straight_minutes(metres),
            estimated=True,
            route=lambda: Route(shapely.LineString([self._origin, destination]), metres),
        )

    def _by_road(
        self, network: RoadNetwork, tree: _Tree, destination: Point, goal: Anchor
    ) -> Travel:
        start = tree.anchor
        access = start.metres_away + goal.metres_away
        is_partial = max(start.metres_away, goal.metres_away) > OFF_NETWORK_METRES
        if is_partial:
            regions = {
                network.intact_regions[network.tail[anchor.edge]] for anchor in (start, goal)
            }
            if len(regions) > 1 or metres_between(self._origin, destination) <= access:
                return self._straight(destination)  # the road data does not cover this trip
        ends = (network.tail[goal.edge], network.head[goal.edge])
        ways: list[tuple[float, int | None]] = [
            (float(tree.weights[node]) + self._router.weight(goal.edge, end, goal.fraction), end)
            for end, node in enumerate(ends)
        ]
        if start.edge == goal.edge:
            ways.insert(0, (self._router.weight(goal.edge, start.fraction, goal.fraction), None))
        weight, entry = min(ways, key=lambda way: way[0])
        if math.isinf(weight):
            islands = {network.islands[network.tail[anchor.edge]] for anchor in (start, goal)}
            return Travel(math.inf, unconnected=len(islands) > 1)
        return Travel(
            weight % _AVOIDANCE + _straight_minutes(access),
            estimated=is_partial,
            risky=weight >= _AVOIDANCE,
            route=partial(tree.tracer.route, destination, goal, entry),
        )


class _Tracer:
    """Routes from one origin. A table of travels keeps this, and lets go of the far larger weights."""

    def __init__(self, router: Router, origin: Point, anchor: Anchor, previous: Indexes) -> None:
        self._router = router
        self._origin = origin
        self._anchor = anchor
        self._previous = previous
        self._routes: dict[Point, Route] = {}

    def route(self, destination: Point, goal: Anchor, entry: int | None) -> Route:
        network = self._router.network
        assert network
        if destination not in self._routes:
            legs = self._legs(network, goal, entry)
            access = self._anchor.metres_away + goal.metres_away
            self._routes[destination] = self._route(network, legs, destination, access)
        return self._routes[destination]

    def _legs(self, network: RoadNetwork, goal: Anchor, entry: int | None) -> list[EdgeSpan]:
        start = self._anchor
        if entry is None:
            return [EdgeSpan(goal.edge, start.fraction, goal.fraction)]
        legs = [EdgeSpan(goal.edge, entry, goal.fraction)]
        node = int((network.tail, network.head)[entry][goal.edge])
        while (before := int(self._previous[node])) < network.node_count:
            edge = network.edge_between(before, node, self._router.weights)
            legs.append(
                EdgeSpan(edge, 0, 1) if network.head[edge] == node else EdgeSpan(edge, 1, 0)
            )
            node = before
        exits = [
            end
            for end, nodes in enumerate((network.tail, network.head))
            if nodes[start.edge] == node
        ]
        end = min(exits, key=lambda end: self._router.weight(start.edge, start.fraction, end))
        return [EdgeSpan(start.edge, start.fraction, end), *reversed(legs)]

    def _route(
        self, network: RoadNetwork, legs: list[EdgeSpan], destination: Point, access: float
    ) -> Route:
        pieces = []
        for edge, start, end in legs:
            line = network.lines[edge]
            if abs(end - start) == 1:
                pieces.append(shapely.get_coordinates(line)[:: 1 if end else -1])
            elif line.length:
                pieces.append(shapely.get_coordinates(substring(line, start, end, normalized=True)))
        on_road = mercator.unproject(np.concatenate(pieces)) if pieces else np.empty((0, 2))
        points = np.concatenate([self._origin.coords, on_road, destination.coords]).round(7)
        metres = access + sum(
            float(network.metres[leg.edge]) * abs(leg.end - leg.start) for leg in legs
        )
        met = (obstruction for leg in legs for _stretch, obstruction in self._router.met(*leg))
        risks = tuple(dict.fromkeys(risk for risk in met if risk.effect is Effect.AVOIDED))
        return Route(shapely.remove_repeated_points(shapely.LineString(points)), metres, risks)


def _straight_minutes(metres: float) -> float:
    return metres / STRAIGHT_LINE_KMH * 0.06
