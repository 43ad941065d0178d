"""Follows a winding road between the points of a report that was sketched in straight lines."""

import itertools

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
_MOST_SKETCHED_POINTS = 6
_JUNCTION_METRES = 10  # a point is on every road that is this little further than the nearest


def along_roads(
    network: RoadNetwork, line: shapely.LineString, name: str
) -> shapely.LineString | None:
    """Return a line whose straight legs follow the road, or None if none of them does.

    A leg whose ends are on different roads, or on another than the one named, stays straight: the
    report may be about a lane that the data lacks, and the way round it must not be closed.
    """
    legs = [shapely.LineString(ends) for ends in itertools.pairwise(line.coords)]
    stretches = [_stretch(network, leg, name, on_one_road=True) for leg in legs]
    if not any(stretches):
        return None
    followed = [stretch or leg for stretch, leg in zip(stretches, legs, strict=True)]
    return shapely.LineString(shapely.get_coordinates(followed))


def likely_way(
    network: RoadNetwork, line: shapely.LineString, name: str
) -> shapely.LineString | None:
    """Return the shortest way between a sketch's ends, unless the report names another road."""
    if len(line.coords) > _MOST_SKETCHED_POINTS:
        return None  # it was traced, along a road that the data lacks
    return _stretch(network, line, name, on_one_road=False)


def _stretch(
    network: RoadNetwork, line: shapely.LineString, name: str, *, on_one_road: bool
) -> shapely.LineString | None:
    """Return the way that joins a line's ends. Both are in the map's plane."""
    ends, metre = np.array(line.coords)[[0, -1]], 1 / mercator.metres_per_unit(line.bounds[1])
    if line.length < 2 * TOLERANCE_METRES * metre:
        return None  # a bar across the road
    if len(set(network.index.around(ends, TOLERANCE_METRES * metre)[0].tolist())) < 2:
        return None
    edges = np.unique(network.index.around(ends, _MOST_WINDING / 2 * line.length)[1])
    keys = [name_keys(*network.name_and_number(edge)) for edge in edges]
    shapes, points = network.lines.shapes(edges), [shapely.Point(end) for end in ends]
    gaps = np.array([shapely.distance(shapes, point) / metre for point in points])
    is_gap = network.having(Trait.GAP)[edges]
    gaps[:, is_gap] = np.inf
    first, last = (
        frozenset[str]().union(*itertools.compress(keys, row <= row.min() + _JUNCTION_METRES))
        for row in gaps
    )
    names, is_meant = name_keys(name), ~is_gap
    if on_one_road:
        names = names or first & last
        is_meant &= np.array([bool(names & own) if names else not own for own in keys])
    elif names and not names & (first | last):
        return None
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
