"""The drill: twelve hours of a fictional earthquake in Kanagawa, on real geography."""

import importlib
import pkgutil
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

from console.drill import shaking
from console.drill.scene import END, DrillScene
from console.importers import ImportOptions, import_file
from console.misp.feature import Feature
from console.misp.filters import Query
from console.store import Store

AUTHOR = "訓練 (drill)"

# A chapter is a module here with `reports(scene)`. The others may build on these, which come first.
_FIRST_CHAPTERS = ("roads", "hospitals", "incidents", "casualties", "shelters")


def load_drill(store: Store, seed: int = 1) -> None:
    """Fill a drill store, unless it already holds a drill."""
    if store.has_own_clock and store.count(Query("hospital")):
        return
    store.set_drill_clock(END)
    with tempfile.TemporaryDirectory() as folder:
        telegram = Path(folder, f"{AUTHOR}.xml")
        for xml in shaking.telegrams():
            telegram.write_bytes(xml)
            import_file(store, telegram, ImportOptions(is_listed=False))
    features = list(_reports(seed))
    with store.writing(AUTHOR) as writer:
        for feature in features:
            writer.insert(feature)


def _reports(seed: int) -> Iterator[Feature]:
    scene = DrillScene(random.Random(seed))
    others = {module.name for module in pkgutil.iter_modules(__path__)} - {*_FIRST_CHAPTERS}
    for name in (*_FIRST_CHAPTERS, *sorted(others)):
        if name in others:  # its own dice, so that a change to one chapter leaves the rest alone
            scene.random = random.Random(f"{seed} {name}")
        if chapter := getattr(importlib.import_module(f"{__name__}.{name}"), "reports", None):
            yield from chapter(scene)
