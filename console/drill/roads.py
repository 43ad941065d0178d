"""The drill's roads: the user's own, or a network that joins real towns and follows no real road."""

import itertools
from collections.abc import Iterator

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree
from scipy.spatial import Delaunay, KDTree

from console.atlas.library import current_atlas
from console.drill.scene import DrillScene, fictional
from console.geo import mercator
from console.geo.home_area import is_near
from console.layers.picture import PictureLoader, load_subjects
from console.misp.compose import compose
from console.misp.feature import Feature
from console.operations.roads.routers import router_for

_JUNCTION_SPACING, _HUB_SPACING, _CITY_SPACING = 0.011, 0.05, 0.13  # in the map's plane
_LONGEST_LINK = 0.075
_MOST_OWN = 20_000

UNLISTED_ROAD = "unlisted"  # the id of a line that is no report, and so is named by its position

Pair = tuple[int, int]


def reports(scene: DrillScene) -> Iterator[Feature]:
    """Give the scene the user's own roads, or else yield a network between the towns."""
    scene.roads += _own_roads(scene) if scene.setting.is_own_ground else ()
    if not scene.roads:
        yield from _invented_roads(scene)


def _own_roads(scene: DrillScene) -> Iterator[Feature]:
    """Yield the user's roads in the area, or a sample of them, for the chapters to report on."""
    roads = [
        (road.id, road.values.get("roadName"), road.geometry)
        for road in load_subjects(scene.store, "road")
        if isinstance(road.geometry, shapely.LineString) and road.values.get("forVehicles", True)
    ]
    if current_atlas() and (network := router_for(PictureLoader(scene.store).load(), 1).network):
        main = network.main_roads(scene.area.outline.bounds)
        roads += [(UNLISTED_ROAD, name or None, line) for line, name in main]
    inside = [road for road in roads if is_near(scene.area, road[2])]
    for road_id, name, line in inside[:: len(inside) // _MOST_OWN + 1]:
        yield compose("road", {"roadId": road_id, "roadName": name, "roadPath/roadGeometry": line})


def _invented_roads(scene: DrillScene) -> Iterator[Feature]:
    towns = mercator.project(shapely.get_coordinates([town.point for town in scene.towns]))
    junctions = towns[_spread(scene, towns, _JUNCTION_SPACING * scene.scale)]
    links = _links(scene, junctions)
    routes: dict[Pair, tuple[str, str]] = {}
    for spacing, classification, name in (
        (_CITY_SPACING, "国道", "訓練国道{}号"),
        (_HUB_SPACING, "都道・県道", "訓練県道{}号"),
    ):
        hubs = _spread(scene, junctions, spacing * scene.scale)
        for number, path in enumerate(_trunk_routes(junctions, links, hubs), 1):
            for pair in path:
                routes.setdefault(pair, (classification, name.format(number)))
    for number, pair in enumerate(links, 1):
        classification, name = routes.get(pair, ("その他一般道", f"訓練市道{number}号"))
        values = {
            "roadId": f"drill-{number}",
            "roadName": name,
            "roadClassification": classification,
            "roadPath/startNode": f"drill-{pair[0]}",
            "roadPath/endNode": f"drill-{pair[1]}",
            "roadPath/roadGeometry": _winding(scene, junctions[list(pair)]),
        }
        scene.roads.append(road := fictional("road", values))
        yield road


def _spread(scene: DrillScene, points: mercator.Points, spacing: float) -> list[int]:
    """Return the indices of a random choice of points, no two closer than `spacing`."""
    tree, taken, chosen = KDTree(points), set[int](), []
    for index in scene.random.sample(range(len(points)), len(points)):
        if index not in taken:
            chosen.append(index)
            taken.update(tree.query_ball_point(points[index], spacing))
    return chosen


def _neighbours(points: mercator.Points) -> list[Pair]:
    """Return the Gabriel graph: pairs with no other point in the circle that they span."""
    if len(points) < 4:
        return list(itertools.pairwise(range(len(points))))
    pairs = sorted(
        {
            (int(a), int(b))
            for corners in Delaunay(points).simplices
            for a, b in itertools.combinations(sorted(corners), 2)
        }
    )
    ends = points[np.array(pairs)]
    nearest, _index = KDTree(points).query(ends.mean(axis=1))
    radius = np.hypot(*(ends[:, 0] - ends[:, 1]).T) / 2
    return list(itertools.compress(pairs, nearest > radius * 0.999))


def _lengths(points: mercator.Points, pairs: list[Pair]) -> coo_array:
    a, b = np.array(pairs).T
    return coo_array((np.hypot(*(points[a] - points[b]).T), (a, b)), shape=(len(points),) * 2)


def _links(scene: DrillScene, junctions: mercator.Points) -> list[Pair]:
    land = mercator.projected(scene.area.outline).buffer(0.003)
    pairs = _neighbours(junctions)
    lines = shapely.linestrings(junctions[np.array(pairs)])
    fitting = itertools.compress(
        pairs, shapely.contains(land, lines) & (shapely.length(lines) < _LONGEST_LINK)
    )
    spanning = zip(*minimum_spanning_tree(_lengths(junctions, pairs)).nonzero(), strict=True)
    return sorted({*fitting, *(_pair(a, b) for a, b in spanning)})


def _trunk_routes(
    junctions: mercator.Points, links: list[Pair], hubs: list[int]
) -> Iterator[list[Pair]]:
    graph = _lengths(junctions, links).tocsr()
    _distances, previous = dijkstra(graph, directed=False, indices=hubs, return_predecessors=True)
    for start, end in _neighbours(junctions[hubs]):
        path = [hubs[end]]
        while previous[start, path[-1]] >= 0:
            path.append(previous[start, path[-1]])
        yield list(itertools.starmap(_pair, itertools.pairwise(path)))


def _pair(a: int, b: int) -> Pair:
    return int(min(a, b)), int(max(a, b))


def _winding(scene: DrillScene, ends: mercator.Points) -> shapely.LineString:
    along = np.linspace(0, 1, 7)[:, None]
    direction = ends[1] - ends[0]
    sway = sum(
        scene.random.uniform(-0.06, 0.06) * np.sin(along * np.pi * waves) for waves in (1, 2)
    )
    points = ends[0] + along * direction + sway * direction[::-1] * (1, -1)
    points[-1] = ends[1]
    return shapely.LineString(mercator.unproject(points))
