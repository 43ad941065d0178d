"""Cuts road lines into edges between numbered nodes, and applies turn restrictions."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from console import ragged
from console.geo import mercator
from console.osm.sections import TurnRestriction
from console.ragged import Floats, Integers, Mask
from console.routing import junctions
from console.routing.lines import PackedLines
from console.routing.links import FOREIGN_NODES, RoadLines, Trait, step_metres

EDGE = np.dtype(
    [
        ("metres", "<f8"),
        ("minutes", "<f8"),
        ("ends", "<i4", 2),  # its first and last node
        ("arrivals", "<i4", 2),  # the node reached by driving it forward, and backward
        ("label", "<i4"),
        ("source", "<u4"),
        ("traits", "<u2"),
        ("level", "i1"),
    ],
)
_SAME_NODE_DEGREES = 0.005  # further apart, equal node ids come from unrelated sources


@dataclass(frozen=True, eq=False)
class RoadGraph:
    """Edges from junction to junction, with their lines in the map's plane.

    Edge e driven forward is the drive 2e, and driven backward 2e + 1. A drive after which some turns
    are forbidden arrives at an approach: an extra node, from which only the allowed drives leave.
    """

    edges: NDArray[Any]  # of EDGE
    lines: PackedLines
    labels: Sequence[str]
    node_count: int
    approaches: Integers  # rows of an approach and its junction
    turns: Integers  # rows of an approach and a drive that may follow it

    def having(self, traits: Trait) -> Mask:
        """Return whether each edge has any of the traits."""
        return np.asarray(self.edges["traits"] & traits.value > 0)

    def has(self, edge: int, traits: Trait) -> bool:
        """Return whether one edge has any of the traits."""
        return bool(self.edges["traits"][edge] & traits.value)

    def name_and_number(self, edge: int) -> tuple[str, str]:
        """Return the name and the route number of an edge's road. Either may be empty."""
        name, _separator, number = self.labels[self.edges["label"][edge]].rpartition("\x1f")
        return name, number


def build_graph(roads: RoadLines) -> RoadGraph:
    """Join lines where their source means them to meet."""
    line = ragged.owners_of(roads.offsets)
    tips = np.column_stack([roads.offsets[:-1], roads.offsets[1:] - 1])
    spot, gaps = _meetings(roads, line, tips)
    is_start = np.bincount(spot)[spot] > 1
    is_start[gaps.ravel()] = True
    is_end = is_start.copy()
    is_start[tips[:, 0]], is_start[tips[:, 1]] = True, False
    is_end[tips[:, 0]], is_end[tips[:, 1]] = False, True
    spans = np.column_stack([np.flatnonzero(is_start), np.flatnonzero(is_end)])
    # A gap is bridged by a short edge of its own. Merging its two ends instead would let a
    # chain of close vertices collapse a whole street into one point.
    sizes = spans[:, 1] - spans[:, 0] + 1
    xy = roads.xy[np.r_[ragged.ranges(spans[:, 0], sizes), gaps.ravel()]]
    offsets = ragged.offsets_of(np.r_[sizes, np.full(len(gaps), 2)])
    ends = np.concatenate([spans, gaps])
    table = roads.table[line[ends[:, 0]]]
    edges = _edges(table, xy, offsets, is_gap=np.arange(len(ends)) >= len(spans))
    lines = PackedLines.of(mercator.project(xy), offsets)
    del xy
    order = lines.spatial_order()
    edges, lines, ends = edges[order], lines.take(order), ends[order]
    edges["ends"] = _numbered(spot[ends])
    edges["arrivals"] = edges["ends"][:, ::-1]
    none = np.empty((0, 2), np.int32)
    graph = RoadGraph(edges, lines, roads.labels, int(edges["ends"].max()) + 1, none, none)
    return _restricted(graph, table["way"][order], table["nodes"][order], roads.restrictions)


def _meetings(roads: RoadLines, line: Integers, tips: Integers) -> tuple[Integers, Integers]:
    """Return a number for each vertex, shared where they are one node, and the gaps to bridge."""
    traits, barred = roads.table["traits"], tips[roads.table["barred"]]
    is_joinable = (traits & Trait.JOINS_AT_VERTICES.value > 0)[line]
    is_joinable[tips] = True
    is_joinable[barred] = False
    spot = junctions.spots(roads.xy, is_joinable)
    has_id = (roads.table["nodes"] != 0) & ~roads.table["barred"]
    vertices, ids = tips[has_id], roads.table["nodes"][has_id]
    _part_namesakes(spot, vertices[ids < FOREIGN_NODES], ids[ids < FOREIGN_NODES])
    is_loose = (traits & Trait.LOOSE.value > 0)[line] & is_joinable
    _ids, firsts, chosen = np.unique(ids, return_index=True, return_inverse=True)
    by_id = np.column_stack([vertices[firsts][chosen], vertices])
    by_id = by_id[spot[by_id[:, 0]] != spot[by_id[:, 1]]]
    is_near = np.abs(roads.xy[by_id[:, 0]] - roads.xy[by_id[:, 1]]).max(axis=1) < _SAME_NODE_DEGREES
    near = junctions.near_pairs(roads.xy, line, spot, is_loose)
    return spot, np.concatenate([near, by_id[is_near]])


def _part_namesakes(spot: Integers, vertices: Integers, ids: Integers) -> None:
    """Give different OpenStreetMap nodes at one position, as on a double deck, different numbers."""
    lowest = np.full(int(spot.max()) + 1, FOREIGN_NODES)
    np.minimum.at(lowest, spot[vertices], ids)
    is_other = ids != lowest[spot[vertices]]
    pairs = np.column_stack([spot[vertices[is_other]], ids[is_other]])
    spot[vertices[is_other]] = (
        len(lowest) + np.unique(pairs, axis=0, return_inverse=True)[1].ravel()
    )


def _edges(table: NDArray[Any], xy: Floats, offsets: Integers, is_gap: Mask) -> NDArray[Any]:
    steps = np.append(step_metres(xy), 0)
    steps[offsets[1:] - 1] = 0
    edges = np.zeros(len(table), EDGE)
    edges["metres"] = np.add.reduceat(steps, offsets[:-1]) * np.where(is_gap, 1, table["stretch"])
    edges["minutes"] = edges["metres"] / table["kmh"] * 0.06
    for name in ("label", "source", "traits", "level"):
        edges[name] = table[name]
    edges["traits"][is_gap] = edges["traits"][is_gap] & Trait.LOOSE.value | Trait.GAP.value
    return edges


def _numbered(spots: Integers) -> Integers:
    """Number nodes in the order of their edges, so that neighbours lie together in memory."""
    _spots, firsts, chosen = np.unique(spots.ravel(), return_index=True, return_inverse=True)
    return np.asarray(np.argsort(np.argsort(firsts))[chosen].reshape(-1, 2))


def _restricted(
    graph: RoadGraph, ways: Integers, node_ids: Integers, restrictions: Sequence[TurnRestriction]
) -> RoadGraph:
    """Add an approach for each restricted drive. A restriction that is ambiguous is passed over."""
    departures = graph.edges["ends"].ravel()
    is_open = np.column_stack([np.ones(len(ways), bool), ~graph.having(Trait.ONE_WAY)]).ravel()
    is_named = np.isin(node_ids.ravel(), [restriction.node for restriction in restrictions])
    named = np.flatnonzero(is_named & np.repeat(~graph.having(Trait.GAP), 2))
    leaving = defaultdict(list)  # by way and node id, open or not
    at_junction = defaultdict(set)
    for drive, node_id in zip(named.tolist(), node_ids.ravel()[named].tolist(), strict=True):
        leaving[int(ways[drive // 2]), node_id].append(drive)
    for drive in np.flatnonzero(np.isin(departures, departures[named]) & is_open).tolist():
        at_junction[int(departures[drive])].add(drive)
    allowed: dict[int, set[int]] = {}
    for from_way, node_id, to_way, is_only in restrictions:
        arriving = [drive ^ 1 for drive in leaving[from_way, node_id] if is_open[drive ^ 1]]
        onward = {drive for drive in leaving[to_way, node_id] if is_open[drive]}
        if len(arriving) == 1 and (len(onward) == 1 or (onward and is_only)):
            left = allowed.get(arriving[0], at_junction[int(departures[arriving[0] ^ 1])])
            allowed[arriving[0]] = left & onward if is_only else left - onward
    approaches, turns = [], []
    for node, (drive, onward) in enumerate(allowed.items(), graph.node_count):
        graph.edges["arrivals"][drive // 2, drive % 2] = node
        approaches.append((node, departures[drive ^ 1]))
        turns += [(node, following) for following in sorted(onward)]
    return replace(
        graph,
        node_count=graph.node_count + len(approaches),
        approaches=np.array(approaches, np.int32).reshape(-1, 2),
        turns=np.array(turns, np.int32).reshape(-1, 2),
    )
