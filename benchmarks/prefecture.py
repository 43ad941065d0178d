"""The store that benchmarks share: 10,000 fictional hospitals, their reports, and a road grid.

It is built once and kept in Honbu's cache folder: python -m benchmarks.prefecture
"""

import math
import random
import tempfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

from shapely import LineString, Point

from console import paths, safe_xml, times
from console.misp.catalogue import built_in
from console.misp.compose import compose
from console.misp.feature import Feature, read_feature
from console.store import Store
from console.store.database import batches

SUBJECTS = 10_000
START = datetime(2024, 1, 1, tzinfo=times.JST)  # each hospital reports once an hour from then
WEST, SOUTH, EAST, NORTH = 139.0, 35.15, 139.75, 35.65


def prefecture_store(reports: int = 1_000_000, roads: int = 200_000) -> Path:
    """Return the path of the store, building it the first time.

    The file is shared, so copy it before writing to it.
    """
    path = paths.cache() / "benchmarks" / f"prefecture-{reports}-{roads}.honbu"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            with Store(draft := Path(folder, path.name)) as store:
                fill(store, reports, roads)
            draft.replace(path)
    return path


def fill(store: Store, reports: int, roads: int) -> None:
    """Write the hospitals, their statuses and the roads. `reports` counts the first two."""
    status = built_in("hospital-status")
    statuses = (read_feature(status, safe_xml.parse(xml)) for xml in status_xml(reports - SUBJECTS))
    for features in (_hospitals(), _roads(roads), statuses):
        for batch in batches(features, 50_000):
            with store.writing("benchmark") as writer:
                writer.insert_many(batch)


def status_xml(count: int) -> Iterator[bytes]:
    """Yield status reports as after an earthquake: a state, and the urgent questions."""
    dice = random.Random(1)
    namespace = built_in("hospital-status").name[1:].partition("}")[0]
    for number in range(count):
        hour, hospital = divmod(number, SUBJECTS)
        observed = START + timedelta(hours=hour, seconds=dice.randrange(3600))
        troubles = {name: dice.random() < 0.03 for name in _URGENT}
        answers = "".join(f"<{k}>{str(v).lower()}</{k}>" for k, v in troubles.items())
        yield (
            f'<HospitalStatus xmlns="{namespace}"><hospitalId>{hospital}</hospitalId>'
            f"<observedAt>{times.to_iso(observed)}</observedAt><name>架空病院{hospital}</name>"
            f"<status>{'needs-support' if any(troubles.values()) else 'operating'}</status>"
            f"<teams>{dice.randrange(4)}</teams><urgent>{answers}</urgent></HospitalStatus>"
        ).encode()


_URGENT = ("collapse", "noPower", "noWater", "noMedicalGas", "manyPatients", "staffShort")


def _hospitals() -> Iterator[Feature]:
    dice = random.Random(2)
    for number in range(SUBJECTS):
        place = Point(dice.uniform(WEST, EAST), dice.uniform(SOUTH, NORTH))
        values = {"hospitalId": str(number), "name": f"架空病院{number}", "place/geometry": place}
        yield compose("hospital", values | {"beds": dice.randrange(20, 800)})


def _roads(count: int) -> Iterator[Feature]:
    """Yield a connected grid of links, each with four crooked segments."""
    dice, side = random.Random(3), math.ceil(math.sqrt(count / 2)) or 1
    across, up = (EAST - WEST) / side, (NORTH - SOUTH) / side
    for number in range(count):
        (row, column), is_northward = divmod(number // 2, side), number % 2
        line = column if is_northward else row
        points = []
        for step in range(5):
            along, aside = step / 4, dice.uniform(-0.1, 0.1) if 0 < step < 4 else 0
            x, y = (aside, along) if is_northward else (along, aside)
            points.append((WEST + (column + x) * across, SOUTH + (row + y) * up))
        grades = [(80, "高速道路"), (20, "国道"), (5, "県道"), (1, "市町村道")]
        values = {
            "roadId": str(number),
            "roadName": f"架空{line}号線",
            "roadClassification": next(name for every, name in grades if line % every == 0),
            "roadPath/roadGeometry": LineString(points),
        }
        yield compose("road", values)


if __name__ == "__main__":
    print(prefecture_store())
