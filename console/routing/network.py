"""The graph of an undamaged road network. It is built once; closures only change weights."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from console.geo import mercator
from console.geo.distance import metres_along
from console.routing import graphs, junctions
from console.routing.graphs import Floats, Graph, Indexes

_SAME_NODE_DEGREES = 0.005  # further apart, equal node ids come from unrelated sources
_ON_THE_ROAD_METRES = 5
_DETOUR_TO_BOARD_METRES = 500
_MAIN_ROAD_METRES = 2000  # a smaller piece of network is a car park, or a scrap at the data's edge


@dataclass(frozen=True, slots=True)
class RoadLink:
    """One road line, as the network is built from it."""

    id: str
    geometry: BaseGeometry
    kmh: float
    name: str = ""
    one_way: bool = False
    joins: Literal["ends", "vertices", "nearby"] = "nearby"
    nodes: tuple[str, str] | None = None
    metres: float | None = None
    limited_access: bool = False  # entered only at interchanges


class Anchor(NamedTuple):
    """Where a place meets the network."""

    edge: int
    fraction: float
    metres_away: float


class RoadNetwork:
    """The graph of an undamaged road network.

    Edges run from junction to junction. Their lines are in the map's plane.
    """

    def __init__(self, links: Sequence[RoadLink]) -> None:
        self.links = tuple(links)
        parts, part_link = junctions.single_lines(self._link_column("geometry", object))
        ways = self._link_column("joins", object)
        is_loose, is_sealed = ways == "nearby", ways == "ends"
        junctions.add_junction_vertices(parts, is_loose[part_link])
        xy, part = junctions.vertices_of(parts)
        link = part_link[part]
        is_first, is_last = np.r_[True, part[1:] != part[:-1]], np.r_[part[1:] != part[:-1], True]
        spot = junctions.spots(xy, joinable=is_first | is_last | ~is_sealed[link])
        gaps = np.concatenate(
            [
                junctions.near_pairs(xy, part, spot, is_loose[link], is_first | is_last),
                self._pairs_by_node_id(xy, link, spot),
            ]
        )
        is_node = is_first | is_last | (np.bincount(spot)[spot] > 1)
        is_node[gaps.ravel()] = True

        starts, ends = np.flatnonzero(is_node & ~is_last), np.flatnonzero(is_node & ~is_first)
        steps = junctions.in_batches(
            lambda i: metres_along(xy[i], xy[i + 1]), np.arange(len(xy) - 1)
        )
        along = np.r_[0, np.cumsum(steps * ~is_last[:-1])]
        measured = self._as_stated(along[ends] - along[starts], link[starts])

        # A gap is bridged by a short edge of its own. Merging its two ends instead would let a
        # chain of close vertices collapse a whole street into one point.
        drawn = [_lines(xy, starts[run], ends[run]) for run in junctions.batch_slices(len(starts))]
        bridges = shapely.linestrings(mercator.project(xy[gaps.ravel()]).reshape(-1, 2, 2))
        self.lines = np.concatenate([*drawn, bridges])
        self.metres: Floats = np.r_[measured, metres_along(xy[gaps[:, 0]], xy[gaps[:, 1]])]
        self.link: Indexes = link[np.r_[starts, gaps[:, 0]]]
        self.is_gap = np.arange(len(self.link)) >= len(starts)
        self.one_way = self._link_column("one_way", bool)[self.link] & ~self.is_gap
        self.minutes: Floats = self.metres / self._link_column("kmh", float)[self.link] * 0.06
        used, numbers = np.unique(
            spot[np.r_[starts, gaps[:, 0], ends, gaps[:, 1]]], return_inverse=True
        )
        self.node_count = len(used)
        self.tail, self.head = numbers.reshape(2, -1)
        self._index_arcs()

    def _link_column(self, name: str, kind: type) -> NDArray[Any]:
        return np.fromiter((getattr(link, name) for link in self.links), kind)

    def _as_stated(self, metres: Floats, link: Indexes) -> Floats:
        """Scale edge lengths to their link's stated length.

        A stated length too far from the drawn one is not in metres, and is ignored.
        """
        drawn = np.bincount(link, metres, len(self.links))
        stated = np.array([link.metres or np.nan for link in self.links])
        ratio = stated / np.maximum(drawn, 0.01)
        return metres * np.where((ratio > 0.5) & (ratio < 5), ratio, 1)[link]

    def _pairs_by_node_id(self, xy: Floats, link: Indexes, spot: Indexes) -> Indexes:
        limits = np.searchsorted(link, np.arange(len(self.links) + 1)).tolist()
        first_seen: dict[str, int] = {}
        pairs = np.array(
            [
                (first_seen.setdefault(node, vertex), vertex)
                for road, (start, stop) in zip(self.links, itertools.pairwise(limits), strict=True)
                if road.nodes
                for node, vertex in zip(road.nodes, (start, stop - 1), strict=True)
            ],
            dtype=np.intp,
        ).reshape(-1, 2)
        a, b = pairs.T
        is_near = np.abs(xy[a] - xy[b]).max(axis=1) < _SAME_NODE_DEGREES
        return np.asarray(pairs[is_near & (spot[a] != spot[b])])

    def _index_arcs(self) -> None:
        """Sort the directed arcs, and note the runs that join the same two nodes."""
        edges = np.arange(len(self.link))
        back = edges[~self.one_way]
        tails, heads = np.r_[self.tail, self.head[back]], np.r_[self.head, self.tail[back]]
        keys = tails * self.node_count + heads
        order = np.argsort(keys, kind="stable")
        self._arc_edge, self._arc_key = np.r_[edges, back][order], keys[order]
        pairs, self._runs = np.unique(self._arc_key, return_index=True)
        self._columns = (pairs % self.node_count).astype(np.int32)
        self._rows = np.searchsorted(
            pairs // self.node_count, np.arange(self.node_count + 1)
        ).astype(np.int32)

    def graph(self, weights: Floats) -> Graph:
        """Return the sparse graph for these edge weights.

        The lightest of parallel edges is kept, and an infinite weight is no edge.
        """
        lightest = np.minimum.reduceat(weights[self._arc_edge], self._runs) + 1e-9
        return graphs.graph_of(np.where(np.isinf(lightest), 0, lightest), self._columns, self._rows)

    def edge_between(self, tail: int, head: int, weights: Floats) -> int:
        """Return the lightest edge from one node to another."""
        key = tail * self.node_count + head
        edges = self._arc_edge[slice(*np.searchsorted(self._arc_key, [key, key + 1]))]
        return int(edges[np.argmin(weights[edges])])

    def regions(self, weights: Floats) -> Indexes:
        """Number the nodes, so that those with the same number can all reach each other."""
        return graphs.components(self.graph(weights), "strong")

    @cached_property
    def intact_regions(self) -> Indexes:
        """The strongly connected component of each node, with no closures."""
        return self.regions(self.minutes)

    @cached_property
    def islands(self) -> Indexes:
        """The weakly connected component of each node: no road joins two of them."""
        return graphs.components(self.graph(self.minutes), "weak")

    @cached_property
    def is_main(self) -> NDArray[np.bool_]:
        """By edge: whether, undamaged, it leads to and from a real part of the network."""
        region = self.intact_regions[self.tail]
        inside = region == self.intact_regions[self.head]
        length = np.bincount(region, self.metres * inside)
        return np.asarray(inside & (length[region] >= min(_MAIN_ROAD_METRES, length.max())))

    @cached_property
    def tree(self) -> shapely.STRtree:
        """The spatial index of the edges' lines."""
        return shapely.STRtree(self.lines)

    @cached_property
    def _boarding(self) -> tuple[Indexes, shapely.STRtree]:
        ordinary = ~self._link_column("limited_access", bool)[self.link]
        edges = np.flatnonzero(ordinary & self.is_main & ~self.is_gap)
        return edges, shapely.STRtree(self.lines[edges])

    def edges_of(self, link_id: str) -> list[int]:
        """Return the edges that a link was split into."""
        is_own = (self._ids == link_id)[self.link] & ~self.is_gap
        return list(np.flatnonzero(is_own).tolist())

    @cached_property
    def _ids(self) -> NDArray[Any]:
        return self._link_column("id", object)

    def anchors(self, places: Sequence[shapely.Point]) -> list[Anchor]:
        """Return where each place joins the network.

        That is the nearest ordinary street, unless the place stands right on another road.
        """
        points = mercator.projected(np.array(places, dtype=object))
        scale = np.array([mercator.metres_per_unit(y) for y in shapely.get_y(points)])
        (_points, edges), away = self.tree.query_nearest(
            points, all_matches=False, return_distance=True
        )
        streets, street_tree = self._boarding
        if len(streets):
            (_points, found), to_street = street_tree.query_nearest(
                points, all_matches=False, return_distance=True
            )
            prefer = (away * scale > _ON_THE_ROAD_METRES) & (
                (to_street - away) * scale < _DETOUR_TO_BOARD_METRES
            )
            edges, away = np.where(prefer, streets[found], edges), np.where(prefer, to_street, away)
        fractions = np.nan_to_num(
            shapely.line_locate_point(self.lines[edges], points, normalized=True)
        )
        # Within half a metre of a junction is at the junction, whichever way its streets run.
        slack = 0.5 / np.maximum(self.metres[edges], 1)
        fractions = np.where(fractions < slack, 0, np.where(fractions > 1 - slack, 1, fractions))
        return list(map(Anchor, edges.tolist(), fractions.tolist(), (away * scale).tolist()))


def _lines(xy: Floats, starts: Indexes, ends: Indexes) -> NDArray[Any]:
    sizes = ends - starts + 1
    vertices = np.arange(sizes.sum()) + np.repeat(starts - (np.cumsum(sizes) - sizes), sizes)
    return np.asarray(
        shapely.linestrings(
            mercator.project(xy[vertices]), indices=np.repeat(np.arange(len(starts)), sizes)
        )
    )
