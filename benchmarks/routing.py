"""A travel-time table on 200,000 links, against NetworkX: python -m benchmarks.routing"""

import itertools
import random

import networkx as nx
import numpy as np
import shapely

from benchmarks.timing import best_of, print_ratio
from console.routing.network import RoadLink, RoadNetwork
from console.routing.obstructions import Effect, Obstruction
from console.routing.router import Router

SIDE = 317  # junctions each way, which makes 200,344 links
STEP = 0.002

Junction = tuple[int, int]


def position(junction: Junction) -> tuple[float, float]:
    """Return a junction's longitude and latitude."""
    return 139 + junction[0] * STEP, 35 + junction[1] * STEP


def grid(dice: random.Random) -> dict[tuple[Junction, Junction], RoadLink]:
    """Return a square grid of links with four segments each, by their two junctions."""
    junctions = itertools.product(range(SIDE), repeat=2)
    pairs = [((x, y), b) for x, y in junctions for b in ((x + 1, y), (x, y + 1)) if max(b) < SIDE]
    ends = np.array([[position(a), position(b)] for a, b in pairs])
    lines = shapely.linestrings(np.linspace(ends[:, 0], ends[:, 1], 5, axis=1).round(7))
    return {
        pair: RoadLink(str(number), line, dice.choice([20, 30, 40, 60]), joins="ends")
        for number, (pair, line) in enumerate(zip(pairs, lines, strict=True))
    }


def main() -> None:
    """Check that both give the same table, and print their times."""
    dice = random.Random(1)
    links = grid(dice)
    build = best_of(lambda: RoadNetwork(list(links.values())), runs=1)
    network = RoadNetwork(list(links.values()))
    graph = nx.Graph()
    graph.add_weighted_edges_from(
        (*pair, minutes) for pair, minutes in zip(links, network.minutes.tolist(), strict=True)
    )
    places = dice.sample(sorted(graph), 110)
    points = [shapely.Point(position(place)) for place in places]

    def ours(*closures: Obstruction) -> list[list[float]]:
        table = Router(network, closures).table(points[:10], points[10:])
        return [[travel.minutes for travel in row] for row in table]

    def theirs() -> list[list[float]]:
        reached = (nx.single_source_dijkstra_path_length(graph, origin) for origin in places[:10])
        return [[minutes[destination] for destination in places[10:]] for minutes in reached]

    np.testing.assert_allclose(ours(), theirs(), atol=1e-3)
    baseline = best_of(theirs)
    closure = Obstruction("x", "x", Effect.CLOSED, shapely.Point(139.301, 35.3))
    print(f"{len(links):,} links, built once in {build:.1f} s")
    print_ratio("10 x 100 table", best_of(ours), baseline, target=10)
    print_ratio("the same after a new closure", best_of(lambda: ours(closure)), baseline, target=10)


if __name__ == "__main__":
    main()
