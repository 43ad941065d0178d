"""The drill: twelve hours of a fictional earthquake in Kanagawa, on real geography."""

import random
import tempfile
from pathlib import Path

from console.importers import import_file
from console.misp.filters import Query
from console.operations.drill import casualties, hospitals, incidents, roads, shaking, shelters
from console.operations.drill.scene import END, Scene
from console.store import Store

AUTHOR = "訓練 (drill)"

# Each adds its own kinds of report, and may build on those before it.
_CHAPTERS = (
    roads.reports,
    hospitals.reports,
    incidents.reports,
    casualties.reports,
    shelters.reports,
)


def load_drill(store: Store, seed: int = 1) -> None:
    """Fill a drill store. One that already holds a drill is left as staff left it."""
    if store.has_own_clock and store.count(Query("hospital")):
        return
    store.set_drill_clock(END)
    with tempfile.TemporaryDirectory() as folder:
        telegram = Path(folder, f"{AUTHOR}.xml")
        for xml in shaking.telegrams():
            telegram.write_bytes(xml)
            import_file(store, telegram)
    scene = Scene(random.Random(seed))
    features = [feature for chapter in _CHAPTERS for feature in chapter(scene)]
    with store.writing(AUTHOR) as writer:
        for feature in features:
            writer.insert(feature)
