"""Building and routing on a million road sections: python -m benchmarks.atlas FOLDER [PART...]

The parts are build, cut, route and table. The folder keeps the inputs and the atlas between runs.
It needs the corpus (HONBU_CORPUS) and a Unix; `build` also needs Routino's planetsplitter.
"""

import functools
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from benchmarks.stitching import Stitcher
from benchmarks.timing import print_ratio, verdict

SIDE, LARGER_SIDE = 9, 20  # copies each way; the larger input is 4.9 times the size
ROADS = Path(os.environ.get("HONBU_CORPUS", "../shared/corpus")) / "roads"


class Cost(NamedTuple):
    """What a process used, and what it printed."""

    seconds: float  # of processor time
    megabytes: float
    output: bytes


def run(*command: object) -> Cost:
    """Run a command to its end."""
    process = subprocess.Popen([str(word) for word in command], stdout=subprocess.PIPE)
    output = process.stdout.read()
    _pid, status, used = os.wait4(process.pid, 0)
    assert status == 0, command
    megabytes = used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return Cost(used.ru_utime + used.ru_stime, megabytes, output)


honbu = functools.partial(run, sys.executable, "-m", "console")
stitcher = functools.cache(lambda: Stitcher(ROADS / "kumamoto_overpass.json"))


def extract(folder: Path, side: int) -> Path:
    """Return a stitched extract, making it if it is not there yet."""
    if not (path := folder / f"stitched-{side}.osm.pbf").exists():
        stitcher().write(side, path)
    return path


def build(folder: Path) -> None:
    """Build the whole extract, beside Routino."""
    source, whole = extract(folder, SIDE), "--bounds=-180,-85,180,85"
    ours = honbu("atlas", "build", source, whole, "--out", folder / "large.atlas")
    theirs = run("planetsplitter", f"--dir={folder}", "--loggable", source)
    about, ratio = json.loads(ours.output), ours.seconds / theirs.seconds
    print(f"{about['counts']['roads/sections']:,} sections, in {about['bytes'] / 1e6:,.0f} MB")
    print(
        f"build: {ours.seconds:.1f} s against Routino's {theirs.seconds:.1f} s,"
        f" {ratio:.2f} times its time {verdict(2, ratio <= 2)}"
    )
    print(f"build: {ours.megabytes:,.0f} MB {verdict('1,500 MB', ours.megabytes < 1500)}")


def cut(folder: Path) -> None:
    """Cut the same area from an input five times the size."""
    bounds = ",".join(map(str, stitcher().bounds(SIDE)))
    source, out = extract(folder, LARGER_SIDE), folder / "cut.atlas"
    ours = honbu("atlas", "build", source, "--bounds", bounds, "--out", out)
    sections = json.loads(ours.output)["counts"]["roads/sections"]
    print(
        f"cut: {sections:,} sections in {ours.seconds:.1f} s and {ours.megabytes:,.0f} MB"
        f" {verdict('2,000 MB', ours.megabytes < 2000)}"
    )


def route(folder: Path) -> None:
    """Find one route from a new process: right across the atlas, and across 1,000 sections."""
    west, south, east, north = stitcher().bounds(SIDE)
    store, small = folder / "empty.honbu", folder / "small.atlas"
    run(sys.executable, "-c", f"from console.store import Store; Store({str(store)!r}).close()")
    whole = "--bounds=-180,-85,180,85"
    honbu("atlas", "build", ROADS / "shibuya.osm.pbf", whole, "--out", small)

    def best(atlas: Path, start: str, end: str) -> Cost:
        trip = "route", "--store", store, "--atlas", atlas, "--from", start, "--to", end
        cost = min(honbu(*trip) for _run in range(3))
        assert json.loads(cost.output)["reachable"]
        return cost

    ends = f"{west + 0.01},{south + 0.01}", f"{east - 0.01},{north - 0.01}"
    ours = best(folder / "large.atlas", *ends)
    baseline = best(small, "139.696,35.656", "139.707,35.664")
    ratio, kilometres = ours.seconds / baseline.seconds, json.loads(ours.output)["meters"] / 1000
    print(
        f"one route of {kilometres:.0f} km: {ours.seconds:.2f} s against {baseline.seconds:.2f} s,"
        f" {ratio:.2f} times the time {verdict(2, ratio <= 2)}"
    )
    print(f"one route: {ours.megabytes:,.0f} MB {verdict('400 MB', ours.megabytes < 400)}")


def table(folder: Path) -> None:
    """Time a 10 x 100 table after a new closure, beside SciPy's Dijkstra on the plain graph."""
    import numpy as np
    import shapely
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    from console.atlas.file import Atlas
    from console.atlas.roads import road_network
    from console.geo import mercator
    from console.routing.links import Trait
    from console.routing.obstructions import Effect, Obstruction
    from console.routing.router import Router

    network, dice = road_network(Atlas(folder / "large.atlas")), np.random.default_rng(1)
    is_street = network.having(Trait.MAIN) & ~network.having(Trait.BRIDGE | Trait.TUNNEL)
    edges = dice.choice(np.flatnonzero(is_street), 110, replace=False)
    points = list(shapely.points(mercator.unproject(network.lines.take(edges).tips()[:, 0])))
    nodes = [network.edges["ends"][at.edge, int(at.fraction)] for at in network.anchors(points)]
    router, ours, theirs = Router(network), [], []
    for trip in range(3):  # each new closure lies on a route of the table
        line = router.reach(points[trip]).travel(points[10 + trip]).route().geometry
        closure = Obstruction(str(trip), "", Effect.CLOSED, line.interpolate(0.5, normalized=True))
        start = time.process_time()
        router = Router(network, [*router.obstructions, closure])
        rows = router.table(points[:10], points[10:])
        ours.append(time.process_time() - start)
        graph = csr_array(
            (router.weights.of_arcs, network.arcs.heads.copy(), network.arcs.rows.copy())
        )
        start = time.process_time()
        expected = dijkstra(graph, indices=nodes[:10])[:, nodes[10:]]
        theirs.append(time.process_time() - start)
        minutes = [[travel.minutes for travel in row] for row in rows]
        np.testing.assert_allclose(minutes, expected, atol=1e-6)
    print_ratio("10 x 100 table after a new closure", min(ours), min(theirs), target=5)


PARTS: dict[str, Callable[[Path], None]] = {
    part.__name__: part for part in (build, cut, route, table)
}

if __name__ == "__main__":
    (chosen := Path(sys.argv[1])).mkdir(parents=True, exist_ok=True)
    for name in sys.argv[2:] or PARTS:
        PARTS[name](chosen)
