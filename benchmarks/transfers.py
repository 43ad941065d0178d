"""A ranking with the national hospital list against one with a prefecture's.

python -m benchmarks.transfers
"""

import random
import resource
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from shapely import LineString, Point

from benchmarks.timing import verdict
from console.layers.picture import PictureLoader
from console.misp.compose import compose
from console.misp.feature import Feature
from console.operations.alerts.listing import open_alerts
from console.operations.medical.demand import Demand
from console.operations.medical.dispatching.situation import DispatchSituation
from console.operations.medical.ranking import rank_receivers
from console.operations.places.origins import Origin
from console.operations.roads.routers import router_for
from console.store import Store

PREFECTURE, NATION, REPORTING = 90, 7_600, 30  # about Ishikawa's hospitals, and Japan's
WEST, SOUTH, SIDE, STEP = 136.5, 36.4, 50, 0.01  # a grid of 4,900 roads
ORIGIN = Origin("origin", Point(WEST + STEP / 2, SOUTH))


def reports(store: Store, hospitals: int) -> Iterator[Feature]:
    """Yield roads, doubtful damage on every way out of the origin, and fictional hospitals."""
    dice = random.Random(0)
    for x in range(SIDE):
        for y in range(SIDE - 1):
            for name, ends in (("n", ((x, y), (x, y + 1))), ("e", ((y, x), (y + 1, x)))):
                line = LineString([(WEST + a * STEP, SOUTH + b * STEP) for a, b in ends])
                yield compose("road", {"roadId": f"{name}{x}-{y}", "roadPath/roadGeometry": line})
    for side in (0.2, 0.8):
        place = {"roadPath/roadGeometry": Point(WEST + side * STEP, SOUTH), "confirmed": False}
        yield compose("road-damage", {"roadDamageId": str(side)} | place)
    for number in range(hospitals):
        if number < PREFECTURE:
            point = Point(WEST + dice.random() * SIDE * STEP, SOUTH + dice.random() * SIDE * STEP)
        else:
            point = Point(dice.uniform(130, 142), dice.uniform(32, 42))
        yield compose("hospital", {"hospitalId": f"h{number}", "place/geometry": point})
        if number < REPORTING:
            status = {"hospitalId": f"h{number}", "observedAt": store.now(), "status": "operating"}
            yield compose("hospital-status", status | {"detail/acceptable/severe": 2})


def processor_seconds(work: Callable[[], object]) -> float:
    """Return the least processor time of five runs."""
    durations = []
    for _run in range(5):
        began = time.process_time()
        work()
        durations.append(time.process_time() - began)
    return min(durations)


def ranking_seconds(path: Path, hospitals: int) -> float:
    """Return the cost of one ranking. It also plans and checks alerts, for their memory."""
    with Store(path) as store:
        with store.writing("benchmark") as writer:
            for report in reports(store, hospitals):
                writer.insert(report)
        picture = PictureLoader(store).load()
        DispatchSituation(picture, router_for(picture, 1.5))
        open_alerts(picture, 1.5)
        return processor_seconds(
            lambda: rank_receivers(picture, router_for(picture, 1.5), ORIGIN, Demand("severe"))
        )


def main() -> None:
    """Print both costs, their ratio and the peak memory."""
    with tempfile.TemporaryDirectory() as folder:
        small, large = (
            ranking_seconds(Path(folder, f"{n}.honbu"), n) for n in (PREFECTURE, NATION)
        )
    print(
        f"A ranking: {large * 1000:.0f} ms with {NATION:,} hospitals, {small * 1000:.0f} ms with"
        f" {PREFECTURE}: {large / small:.2f} times {verdict('2', large <= 2 * small)}"
    )
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9
    print(f"Peak memory, without a window: {peak:.2f} GB {verdict('1 GB', peak < 1)}")


if __name__ == "__main__":
    main()
