"""Follows a winding road between the two ends of a report that was drawn as a straight line."""

import numpy as np
import shapely
from shapely.ops import substring

from console.geo import mercator
from console.ragged import Integers
from console.routing.graphs import Arcs
from console.routing.links import Trait
from console.routing.network import RoadNetwork
from console.routing.obstructions import TOLERANCE_METRES
from console.routing.road_names import name_keys

_MOST_WINDING = 4  # the road's length over that of the straight line


def road_between(
    network: RoadNetwork, line: shapely.LineString, name: str
) -> shapely.LineString | None:
    """Return the stretch of one road that joins a line's ends, in the map's plane.

    Ends on different roads, or on another than the one named, give None: the report may be about
    a lane that the data lacks, and the way round it must stay open.
    """
    ends, metre = np.array(line.coords)[[0, -1]], 1 / mercator.metres_per_unit(line.bounds[1])
    if line.length < 2 * TOLERANCE_METRES * metre:
        return None  # a bar across the road
    edges = np.unique(network.index.around(ends, _MOST_WINDING / 2 * line.length)[1])
    keys = [name_keys(*network.name_and_number(edge)) for edge in edges]
    shapes, points = network.lines.shapes(edges), [shapely.Point(end) for end in ends]
    gaps = np.array([shapely.distance(shapes, point) / metre for point in points])
    is_gap = network.having(Trait.GAP)[edges]
    gaps[:, is_gap] = np.inf
    if gaps.min(axis=1, initial=np.inf).max() > TOLERANCE_METRES:
        return None
    first, last = gaps.argmin(axis=1)
    names = name_keys(name) or keys[first] & keys[last]
    is_meant = np.array([bool(names & own) if names else not own for own in keys])
    gaps[:, ~is_meant] = np.inf
    if gaps.min(axis=1).max() > TOLERANCE_METRES:
        return None
    way = _shortest(network, edges[is_meant | is_gap], edges[gaps.argmin(axis=1)])
    if way is None:
        return None
    stretch = substring(way, way.project(points[0]), way.project(points[1]))
    is_likely = stretch.length <= _MOST_WINDING * line.length
    return stretch if is_likely and isinstance(stretch, shapely.LineString) else None


def _shortest(network: RoadNetwork, edges: Integers, ends: Integers) -> shapely.LineString | None:
    """Return the shortest way over some edges from one edge to another, both included."""
    taken = set(ends.tolist())
    if len(taken) > 1:
        nodes, pairs = np.unique(network.edges["ends"][edges].ravel(), return_inverse=True)
        heads = pairs.reshape(-1, 2)[:, ::-1].ravel()
        arcs = Arcs.of(pairs, heads, np.repeat(edges, 2), len(nodes))
        metres = network.edges["metres"][arcs.labels].astype(float)
        starts, goals = np.searchsorted(nodes, network.edges["ends"][ends])
        found, before = arcs.search(metres, dict.fromkeys(starts.tolist(), 1.0))
        if np.isinf(found[node := int(goals[found[goals].argmin()])]):
            return None
        while (tail := int(before[node])) != arcs.node_count:
            taken.add(int(arcs.labels[arcs.lightest(tail, node, metres)]))
            node = tail
    way = shapely.line_merge(shapely.MultiLineString([*network.lines.shapes(np.array([*taken]))]))
    return way if isinstance(way, shapely.LineString) else None
