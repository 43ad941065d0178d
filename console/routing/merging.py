"""Joins two road graphs where they touch, as a temporary road joins the streets of an atlas."""

import itertools
from collections import defaultdict
from dataclasses import replace

import numpy as np
import shapely
from shapely.ops import substring

from console.geo import mercator
from console.ragged import Floats, Integers, Mask
from console.routing.junctions import JOIN_DEGREES
from console.routing.lines import LineIndex, PackedLines
from console.routing.links import Trait, step_metres
from console.routing.topology import RoadGraph

_NOT_A_STREET = Trait.BRIDGE | Trait.TUNNEL | Trait.LIMITED_ACCESS
_NO_ROAD = Trait.GAP | Trait.REPLACED


def merge_graphs(base: RoadGraph, extra: RoadGraph) -> RoadGraph:
    """Return both graphs as one. The nodes and edges of `base` keep their numbers.

    A junction of `extra`, or a dead end of either, joins the nearest street of the other that it
    touches. That street is cut there.
    """
    graph = _side_by_side(base, extra)
    is_extra = np.arange(len(graph.edges)) >= len(base.edges)
    is_base = _beside(base, extra, len(graph.edges))
    is_road, is_street = ~graph.having(_NO_ROAD), ~graph.having(_NOT_A_STREET | _NO_ROAD)
    ends = graph.edges["ends"]
    degrees = np.bincount(ends[~graph.having(Trait.REPLACED)].ravel(), minlength=graph.node_count)
    joints = []
    for own, other, at_junctions in ((is_extra, is_base, True), (is_base, is_extra, False)):
        rows = np.flatnonzero(own & is_road)
        nodes, xy = ends[rows].ravel(), graph.lines.take(rows).tips().reshape(-1, 2)
        may_join = (degrees[nodes] == 1) | np.repeat(is_street[rows] & at_junctions, 2)
        chosen = np.flatnonzero(may_join & _is_alone(nodes, xy))
        chosen = chosen[np.unique(nodes[chosen], return_index=True)[1]]
        streets = LineIndex(graph.lines, np.flatnonzero(other & is_street))
        found, _away = streets.nearest(xy[chosen], JOIN_DEGREES)
        chosen, found = chosen[found >= 0], found[found >= 0]
        joints.append((nodes[chosen], xy[chosen], found))
    nodes, xy, streets_met = map(np.concatenate, zip(*joints, strict=True))
    return _joined(graph, nodes, xy, streets_met) if len(nodes) else graph


def _side_by_side(base: RoadGraph, extra: RoadGraph) -> RoadGraph:
    edges, shift = extra.edges.copy(), base.node_count
    edges["ends"] += shift
    edges["arrivals"] += shift
    edges["label"] += len(base.labels)
    return RoadGraph(
        np.concatenate([base.edges, edges]),
        base.lines + extra.lines,
        [*base.labels, *extra.labels],
        shift + extra.node_count,
        np.concatenate([base.approaches, extra.approaches + shift]),
        np.concatenate([base.turns, extra.turns + np.array([shift, 2 * len(base.edges)])]),
    )


def _beside(base: RoadGraph, extra: RoadGraph, count: int) -> Mask:
    """Return which edges of `base` are near enough to matter, since an atlas has a million."""
    reach = np.array([-1, -1, 1, 1]) * JOIN_DEGREES
    is_near = np.zeros(count, bool)
    index = LineIndex(base.lines, np.arange(len(base.edges)))
    for start in range(0, len(extra.edges), 10_000):
        is_near[index.meeting(extra.lines.boxes[start : start + 10_000] + reach)[1]] = True
    return is_near


def _is_alone(nodes: Integers, xy: Floats) -> Mask:
    """Return whether no other node shares the position, as one does beyond a barrier."""
    _positions, firsts, place = np.unique(xy, axis=0, return_index=True, return_inverse=True)
    place = place.ravel()
    return np.asarray(np.bincount(place, nodes != nodes[firsts][place])[place] == 0)


def _joined(graph: RoadGraph, nodes: Integers, xy: Floats, streets: Integers) -> RoadGraph:
    shapes = graph.lines.shapes(streets)
    fractions = np.nan_to_num(
        shapely.line_locate_point(shapes, shapely.points(xy), normalized=True)
    )
    slack = 0.5 / np.maximum(graph.edges["metres"][streets], 1)
    fractions = np.where(fractions < slack, 0, np.where(fractions > 1 - slack, 1, fractions))
    feet = shapely.get_coordinates(
        shapely.line_interpolate_point(shapes, fractions, normalized=True)
    )
    gaps = graph.edges[streets]
    graph, cut_nodes = _cut(graph, streets, fractions)
    gap_xy = np.stack([xy, feet], axis=1).reshape(-1, 2)
    metres = step_metres(mercator.unproject(gap_xy))[::2]
    gaps["minutes"] *= metres / np.maximum(gaps["metres"], 0.01)
    gaps["metres"], gaps["traits"] = metres, (Trait.GAP | Trait.LOOSE).value
    gaps["ends"] = np.column_stack([nodes, cut_nodes])
    gaps["arrivals"] = gaps["ends"][:, ::-1]
    lines = graph.lines + PackedLines.of(gap_xy, np.arange(0, len(gap_xy) + 1, 2))
    return replace(graph, edges=np.concatenate([graph.edges, gaps]), lines=lines)


def _cut(graph: RoadGraph, edges: Integers, fractions: Floats) -> tuple[RoadGraph, list[int]]:
    """Replace edges by their pieces, and return the node at each of the spots."""
    nodes_on: dict[int, dict[float, int]] = defaultdict(dict)
    fresh, spots = itertools.count(graph.node_count), []
    for edge, fraction in zip(edges.tolist(), fractions.tolist(), strict=True):
        known = nodes_on[edge]
        known[0], known[1] = graph.edges["ends"][edge].tolist()
        if fraction not in known:
            known[fraction] = next(fresh)
        spots.append(known[fraction])
    pieces, turns = [], graph.turns.copy()
    shapes: list[shapely.LineString] = []
    for edge, known in ((edge, known) for edge, known in nodes_on.items() if len(known) > 2):
        stops, line = sorted(known), shapely.LineString(graph.lines.vertices(edge))
        parts = graph.edges[np.full(len(stops) - 1, edge)]
        parts["metres"] *= np.diff(stops)
        parts["minutes"] *= np.diff(stops)
        parts["ends"] = list(itertools.pairwise(known[stop] for stop in stops))
        parts["arrivals"][:-1, 0], parts["arrivals"][1:, 1] = (parts["ends"][:-1, 1],) * 2
        first = len(graph.edges) + len(shapes)
        turns[graph.turns[:, 1] == 2 * edge, 1] = 2 * first
        turns[graph.turns[:, 1] == 2 * edge + 1, 1] = 2 * (first + len(parts)) - 1
        shapes += [_piece(line, *span) for span in itertools.pairwise(stops)]
        pieces.append(parts)
        graph.edges["traits"][edge] |= Trait.REPLACED.value
    return replace(
        graph,
        edges=np.concatenate([graph.edges, *pieces]),
        lines=graph.lines + PackedLines.of_shapes(shapes),
        node_count=next(fresh),
        turns=turns,
    ), spots


def _piece(line: shapely.LineString, start: float, end: float) -> shapely.LineString:
    xy = shapely.get_coordinates(substring(line, start, end, normalized=True))
    return shapely.LineString(xy if len(xy) > 1 else xy[[0, 0]])
