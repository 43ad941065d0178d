"""Random towns, against a search over pairs of ways that knows nothing of the router's graph."""

import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest
import shapely

from console.atlas.build import build_atlas
from console.atlas.roads import road_network
from console.geo.distance import metres_between
from console.routing.lines import LineIndex, PackedLines
from console.routing.links import RoadLink
from console.routing.obstructions import Effect, Obstruction
from console.routing.router import Router
from tests.extracts import p, town

LAST_RESORT = 1e4


def turn_graph(extract, closed):
    """Its nodes are corners, and drives: a way with the nodes that it leaves and reaches."""
    corner = {number: corner for corner, number in extract.nodes.items()}
    drives = {}
    for way, ((a, b), tags) in extract.ways.items():
        minutes = metres_between(p(*corner[a]), p(*corner[b])) / int(tags["maxspeed"]) * 0.06
        for ends in {"no": [(a, b), (b, a)], "yes": [(a, b)], "-1": [(b, a)]}[tags["oneway"]]:
            drives[way, *ends] = minutes
    graph = nx.DiGraph()
    graph.add_nodes_from((side, place) for side in ("from", "to") for place in corner.values())
    for drive in (drive for drive in drives if drive[0] not in closed):
        graph.add_edge(("from", corner[drive[1]]), drive, weight=drives[drive])
        graph.add_edge(drive, ("to", corner[drive[2]]), weight=0)
        onward = [other for other in drives if other[1] == drive[2]]
        allowed = set(onward)
        for members, tags in extract.relations:
            from_way, via, to_way = (member[1] for member in members)
            named = {other for other in onward if other[0] == to_way}
            if (from_way, via) == (drive[0], drive[2]) and named:
                allowed = allowed & named if tags["restriction"][0] == "o" else allowed - named
        for other in (other for other in onward if other[0] not in closed):
            graph.add_edge(
                drive, other, weight=drives[other] + LAST_RESORT * (other not in allowed)
            )
    return graph


@pytest.mark.parametrize("seed", range(4))
def test_tables_single_searches_and_routes_agree_with_the_oracle(tmp_path, seed):
    dice = random.Random(seed)
    extract = town(dice)
    network = road_network(build_atlas([extract.write(tmp_path / "town.osm.pbf")]).atlas)
    corner = {number: corner for corner, number in extract.nodes.items()}
    if seed % 2:  # a road report beside the atlas, which cuts the street that it meets
        x, y = np.mean([corner[node] for node in extract.ways[1][0]], axis=0)
        network = network.with_links(
            [RoadLink("spur", shapely.LineString([p(x, y), p(x + 40, y + 40)]), 30)]
        )
    closed = dice.sample(sorted(extract.ways), 12)
    lines = [
        shapely.LineString([p(*corner[node]) for node in extract.ways[way][0]]) for way in closed
    ]
    closures = [
        Obstruction("x", "x", Effect.CLOSED, dice.choice([None, line.centroid]), line)
        for line in lines
    ]
    router, graph, corners = (
        Router(network, closures, 1.5),
        turn_graph(extract, closed),
        sorted(extract.nodes),
    )
    corners = [
        c
        for c, anchor in zip(corners, network.anchors([p(*c) for c in corners]), strict=True)
        if anchor.metres_away < 1
    ]
    starts, ends = dice.sample(corners, 6), [p(*end) for end in corners]
    for start, row in zip(starts, router.table([p(*start) for start in starts], ends), strict=True):
        found = nx.single_source_dijkstra_path_length(graph, ("from", start)) | {("to", start): 0}
        expected = [
            found["to", end] % LAST_RESORT * 1.5 if ("to", end) in found else math.inf
            for end in corners
        ]
        for travels in (row, router.reach(p(*start)).travels(ends)):
            assert [travel.minutes for travel in travels] == pytest.approx(expected, abs=1e-3)
        for route in filter(None, (travel.route() for travel in row[::7])):
            steps = itertools.pairwise(map(shapely.Point, route.geometry.coords))
            assert sum(itertools.starmap(metres_between, steps)) == pytest.approx(
                route.metres, abs=1
            )
            assert not any(route.geometry.dwithin(line.centroid, 1e-5) for line in lines)


def test_the_index_finds_the_nearest_line_as_shapely_does():
    dice = np.random.default_rng(0)
    shapes = shapely.linestrings(
        dice.random((3000, 1, 2)) / 10 + dice.normal(0, 0.001, (3000, 3, 2))
    )
    lines = PackedLines.of_shapes(shapes)
    lines, xy = lines.take(lines.spatial_order()), dice.random((500, 2)) * 0.12 - 0.01
    _rows, away = LineIndex(lines, np.arange(3000)).nearest(xy)
    expected = shapely.STRtree(shapes).query_nearest(
        shapely.points(xy), return_distance=True, all_matches=False
    )[1]
    assert away == pytest.approx(expected)
