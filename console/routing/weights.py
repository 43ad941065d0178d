"""The weight of driving each edge, under the obstructions of one moment.

A weight is the minutes at normal speed, plus a large constant for each thing that should be avoided.
The constants decide the choice of way, and are taken off again by a remainder.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from weakref import WeakKeyDictionary

from console.ragged import Floats
from console.routing.links import Trait
from console.routing.matching import RoadMatch, match_roads
from console.routing.network import RoadNetwork
from console.routing.obstructions import EdgeSpan, Effect, Obstruction
from console.routing.snapping import Anchor

AVOIDANCE = 1e6
_SLOWED_SPOT_METRES = 500  # how long a slow stretch is taken to be, if reported as a point
_MOST_REMEMBERED = 20_000
_known_matches: WeakKeyDictionary[RoadNetwork, dict[Obstruction, RoadMatch]] = WeakKeyDictionary()


class RoadWeights:
    """The weights of one network's edges and arcs."""

    def __init__(
        self, network: RoadNetwork, obstructions: Sequence[Obstruction], *, is_large: bool = False
    ) -> None:
        self.network = network
        self._is_large = is_large
        self.unmatched: list[Obstruction] = []
        self.ambiguous: list[Obstruction] = []  # closures that may be on either of two levels
        self.on_edge: dict[int, list[tuple[EdgeSpan, Obstruction]]] = defaultdict(list)
        for obstruction in obstructions:
            certain, possible, guessed = _matches(network, obstruction)
            if not certain and not possible:
                self.unmatched.append(obstruction)
            is_closure = obstruction.effect is Effect.CLOSED
            if possible and is_closure:
                self.ambiguous.append(obstruction)
            doubted = replace(obstruction, effect=Effect.AVOIDED) if is_closure else obstruction
            for spans, cause in ((certain, obstruction), (possible + guessed, doubted)):
                for span in spans:
                    self.on_edge[span.edge].append((span, cause))

    @cached_property
    def of_edges(self) -> Floats:
        """The weight of driving each whole edge."""
        weights: Floats = self.network.edges["minutes"].copy()
        for edge in self.on_edge:
            weights[edge] = self.along(edge, 0, 1)
        if self._is_large:
            weights[self.network.having(Trait.TIGHT)] = math.inf
        return weights

    @cached_property
    def of_arcs(self) -> Floats:
        """The weight of each arc."""
        return self.network.arc_weights(self.of_edges)

    def along(self, edge: int, start: float, end: float) -> float:
        """Return the weight of driving along an edge from one fraction of it to another."""
        if start == end and start in (0, 1):
            return 0.0
        if end < start and self.network.has(edge, Trait.ONE_WAY):
            return math.inf
        if self._is_large and self.network.has(edge, Trait.TIGHT):
            return math.inf
        low, high = sorted((start, end))
        minutes = float(self.network.edges["minutes"][edge])
        weight, delay = minutes * (high - low), 0.0
        for span, obstruction in self.met(edge, start, end):
            if obstruction.effect is Effect.CLOSED:
                return math.inf
            if obstruction.effect is Effect.AVOIDED:
                weight += AVOIDANCE
            share = min(high, span.end) - max(low, span.start)
            if span.start == span.end:
                share = _SLOWED_SPOT_METRES / max(float(self.network.edges["metres"][edge]), 0.01)
            delay = max(delay, minutes * share * (obstruction.factor - 1))
        return weight + delay

    def met(self, edge: int, start: float, end: float) -> list[tuple[EdgeSpan, Obstruction]]:
        """Return the obstructions between two fractions of an edge."""
        low, high = sorted((start, end))
        found = self.on_edge.get(edge, ())
        return [(span, cause) for span, cause in found if span.start <= high and span.end >= low]

    def exits(self, anchor: Anchor) -> dict[int, tuple[float, int]]:
        """Return the nodes next to a place: the weight to each, and which end of the edge it is."""
        edge, ways = self.network.edges[anchor.edge], []
        for end in (0, 1):
            node = edge["ends"][end] if anchor.fraction == end else edge["arrivals"][1 - end]
            ways.append((self.along(anchor.edge, anchor.fraction, end), end, int(node)))
        ways.sort(reverse=True)  # both ends of a loop are one node, and the lighter way stays
        return {node: (weight, end) for weight, end, node in ways if weight < math.inf}

    def entries(self, anchor: Anchor) -> list[tuple[int, float, int]]:
        """Return the nodes that lead to a place, each with its weight and its end of the edge."""
        network, ways = self.network, []
        for end, junction in enumerate(network.edges["ends"][anchor.edge].tolist()):
            if anchor.fraction == end:
                approaches = network.approaches[network.approaches[:, 1] == junction, 0]
            else:
                approaches = network.turns[network.turns[:, 1] == 2 * anchor.edge + end, 0]
            weight = self.along(anchor.edge, end, anchor.fraction)
            ways += [(node, weight, end) for node in (junction, *approaches.tolist())]
        return ways


def _matches(network: RoadNetwork, obstruction: Obstruction) -> RoadMatch:
    """Match a report only once, since each new closure brings all the older ones with it."""
    known = _known_matches.setdefault(network, {})
    if (found := known.get(obstruction)) is None:
        if len(known) > _MOST_REMEMBERED:
            known.clear()
        found = known[obstruction] = match_roads(network, obstruction)
    return found
