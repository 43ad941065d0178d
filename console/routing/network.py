"""The undamaged road network. It is built once, and closures only change weights."""

import weakref
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np
import shapely

from console.geo import mercator
from console.geo.distance import Bounds
from console.ragged import Floats, Integers, Mask
from console.routing.graphs import Arcs
from console.routing.hierarchy import Hierarchy
from console.routing.lines import LineIndex, Shapes
from console.routing.links import RoadLines, RoadLink, Trait
from console.routing.merging import merge_graphs
from console.routing.snapping import Anchor, Shores, Snapper
from console.routing.topology import RoadGraph, build_graph

FORBIDDEN_TURN = -1  # the label of the arc from an approach to its junction
FORBIDDEN_TURN_WEIGHT = 1e4  # more than any trip's minutes, so the turn is a last resort
MOST_DRAWN = 60_000  # edges, over the map
_MAIN_ROAD_METRES = 2000  # a smaller piece of network is a car park, or a scrap at the data's edge


class RoadSpot(NamedTuple):
    """The point of a road that is nearest to a place."""

    point: shapely.Point
    name: str
    metres_away: float
    section: shapely.LineString  # from junction to junction


@dataclass(frozen=True, eq=False)
class RoadNetwork(RoadGraph):
    """A road graph that is ready for routing. Its arcs are labelled with their drives."""

    arcs: Arcs
    regions: Integers  # nodes with the same number can all reach each other
    islands: Integers  # no road at all joins nodes with different numbers
    shores: Shores | None = None
    hierarchy: Hierarchy | None = None

    @classmethod
    def of(cls, graph: RoadGraph) -> "RoadNetwork":
        """Work out a graph's arcs and its connected pieces."""
        arcs = _arcs(graph)
        weights = np.ones(len(arcs.heads))
        regions, islands = arcs.components(weights, "strong"), arcs.components(weights, "weak")
        _mark_pieces(graph, regions, islands)
        parts = {field.name: getattr(graph, field.name) for field in fields(RoadGraph)}
        return cls(**parts, arcs=arcs, regions=regions, islands=islands)

    @classmethod
    def of_links(cls, links: Sequence[RoadLink]) -> "RoadNetwork":
        """Build the network of one or more links."""
        return cls.of(graph_of_links(links))

    def with_links(self, links: Sequence[RoadLink]) -> "RoadNetwork":
        """Return this network with more roads, joined to it where they touch."""
        merged = RoadNetwork.of(merge_graphs(self, graph_of_links(links)))
        hierarchy = self.hierarchy and self.hierarchy.adapted_to(merged.arcs, merged.arc_weights())
        return replace(merged, shores=self.shores, hierarchy=hierarchy)

    def arc_weights(self, of_edges: Floats | None = None) -> Floats:
        """Return the weight of each arc, given that of each edge, or else its undamaged minutes."""
        of_edges = self.edges["minutes"] if of_edges is None else of_edges
        return np.asarray(np.append(of_edges, FORBIDDEN_TURN_WEIGHT)[self.arcs.labels >> 1])

    @cached_property
    def index(self) -> LineIndex:
        """The spatial index of the edges."""
        return LineIndex(self.lines, np.flatnonzero(~self.having(Trait.REPLACED)))

    def anchors(self, places: Sequence[shapely.Point]) -> list[Anchor]:
        """Return where each place joins the network."""
        return self._snapper.anchors(places)

    def nearest_road(self, place: shapely.Point, aim_metres: float = 0) -> RoadSpot:
        """Return the nearest point of any road, be it on a bridge or in a tunnel.

        Within `aim_metres` a greater road wins, as it is the one that is seen from afar.
        """
        point = mercator.projected(place)
        reach = aim_metres / mercator.metres_per_unit(point.y)
        edges = self._greatest_within(point, reach)
        if not len(edges):
            edges = self.index.nearest(shapely.get_coordinates(point))[0]
        (line,) = self.lines.shapes(edges)
        spot = mercator.unprojected(line.interpolate(line.project(point)))
        name, number = self.name_and_number(edges[0])
        metres = line.distance(point) * mercator.metres_per_unit(point.y)
        return RoadSpot(
            spot, name or (number and f"{number}号"), metres, mercator.unprojected(line)
        )

    def shapes_to_draw(self, mask: Mask) -> Shapes:
        """Return the lines of some edges, or only of the most important where there are too many."""
        edges = np.flatnonzero(mask & ~self.having(Trait.GAP | Trait.REPLACED))
        for is_dropped in (self.having(Trait.MINOR), ~self.having(Trait.MAJOR)):
            if len(edges) > MOST_DRAWN and not is_dropped[edges].all():
                edges = edges[~is_dropped[edges]]
        return self.lines.shapes(edges)

    def main_roads(self, bounds: Bounds) -> list[tuple[shapely.LineString, str]]:
        """Return the line and name of each section of national and prefectural road in a box."""
        box = mercator.project(np.reshape(bounds, (2, 2)).astype(float)).reshape(1, 4)
        edges = np.sort(self.index.meeting(box)[1])
        edges = edges[self.having(Trait.MAJOR)[edges] & ~self.having(Trait.LIMITED_ACCESS)[edges]]
        lines = mercator.unprojected(self.lines.shapes(edges))
        return [(line, self.name_and_number(e)[0]) for line, e in zip(lines, edges, strict=True)]

    def _greatest_within(self, point: shapely.Point, reach: float) -> Integers:
        """Return the nearest edge of the greatest class that is within reach, if any is."""
        box = np.array([[point.x - reach, point.y - reach, point.x + reach, point.y + reach]])
        edges = self.index.meeting(box)[1]
        edges = edges[~self.having(Trait.GAP | Trait.REPLACED)[edges]]
        gaps = shapely.distance(self.lines.shapes(edges), point) if len(edges) else np.empty(0)
        edges, gaps = edges[gaps <= reach], gaps[gaps <= reach]
        ranks = gaps, self.having(Trait.MINOR)[edges], ~self.having(Trait.MAJOR)[edges]
        return edges[np.lexsort(ranks)[:1]]

    @cached_property
    def _snapper(self) -> Snapper:
        # With no cycle, a replaced network is freed at once, and not by a rare full collection.
        return Snapper(weakref.proxy(self), self.shores)


def graph_of_links(links: Sequence[RoadLink]) -> RoadGraph:
    """Build lines with a true topology apart from loosely drawn ones, and then join the two."""
    exact = [link for link in links if link.joins != "nearby"]
    loose = [link for link in links if link.joins == "nearby"]
    return reduce(
        merge_graphs, (build_graph(RoadLines.of(some)) for some in (exact, loose) if some)
    )


def _arcs(graph: RoadGraph) -> Arcs:
    is_open = np.repeat(~graph.having(Trait.REPLACED), 2)
    is_open[1::2] &= ~graph.having(Trait.ONE_WAY)
    own = np.flatnonzero(is_open)
    drives = np.r_[own, graph.turns[:, 1]]
    return Arcs.of(
        np.r_[graph.edges["ends"].ravel()[own], graph.turns[:, 0], graph.approaches[:, 0]],
        np.r_[graph.edges["arrivals"].ravel()[drives], graph.approaches[:, 1]],
        np.r_[drives, np.full(len(graph.approaches), FORBIDDEN_TURN)],
        graph.node_count,
    )


def _mark_pieces(graph: RoadGraph, regions: Integers, islands: Integers) -> None:
    """Set the traits MAIN and DETACHED. A piece with a ferry is main, however small."""
    tails, heads = graph.edges["ends"].T
    region, island = regions[tails], islands[tails]
    is_inside = (region == regions[heads]) & ~graph.having(Trait.REPLACED)
    is_street = ~graph.having(Trait.MINOR | Trait.GAP)
    counted = is_inside & is_street if (is_inside & is_street).any() else is_inside
    length = np.bincount(region, graph.edges["metres"] * counted)
    is_long = length[region] >= min(_MAIN_ROAD_METRES, length.max())
    is_main = is_inside & (is_long | _any_in_piece(region, graph.having(Trait.FERRY_LANDING)))
    is_detached = _any_in_piece(island, is_street) & ~_any_in_piece(island, is_main)
    others = graph.edges["traits"] & (~(Trait.MAIN | Trait.DETACHED)).value
    graph.edges["traits"] = others | is_main * Trait.MAIN.value | is_detached * Trait.DETACHED.value


def _any_in_piece(pieces: Integers, mask: Mask) -> Mask:
    return np.asarray(np.bincount(pieces, mask)[pieces] > 0)
