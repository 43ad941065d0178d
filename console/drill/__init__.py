"""The drill: twelve hours of a fictional earthquake, in Kanagawa or on the user's own ground."""

import importlib
import pkgutil
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

from console.drill import shaking
from console.drill.scene import END, DrillScene
from console.drill.setting import DrillSetting, sample_setting
from console.importers import ImportOptions, import_file
from console.misp.feature import Feature
from console.misp.filters import Query
from console.operations.profiles.opening import bring_preparations
from console.progress import Progress, ignore_progress
from console.store import Store
from console.store.renewal import renewing

AUTHOR = "訓練 (drill)"

# A chapter is a module here with `reports(scene)`. The others may build on these, which come first.
_FIRST_CHAPTERS = ("roads", "hospitals", "incidents", "casualties", "shelters")


def load_drill(store: Store, seed: int = 1) -> None:
    """Fill a drill store with the built-in drill, unless it already holds a drill."""
    if not (store.has_own_clock and store.count(Query("hospital"))):
        _fill(store, sample_setting(), seed)


def begin_drill(
    store: Store, setting: DrillSetting, seed: int = 1, progress: Progress = ignore_progress
) -> None:
    """Replace whatever a drill store holds with a new drill.

    `store` is of no more use afterwards, so open its location again. It keeps no links, since
    other consoles would pour the last drill back in.
    """
    store.set_drill_clock(store.now())  # it refuses a real store
    with renewing(store) as fresh:
        fresh.set_drill_clock(END)
        if setting.is_own_ground:
            bring_preparations(fresh, progress)
        _fill(fresh, setting, seed, progress)


def _fill(
    store: Store, setting: DrillSetting, seed: int, progress: Progress = ignore_progress
) -> None:
    store.set_drill_clock(END)
    scene = DrillScene(setting, store, random.Random(seed))
    features = list(_reports(scene, seed, progress))
    with tempfile.TemporaryDirectory() as folder:
        telegram = Path(folder, f"{AUTHOR}.xml")
        for xml in shaking.telegrams(scene):
            telegram.write_bytes(xml)
            import_file(store, telegram, ImportOptions(is_listed=False))
    with store.writing(AUTHOR) as writer:
        writer.insert_many(features)


def _reports(scene: DrillScene, seed: int, progress: Progress) -> Iterator[Feature]:
    others = {module.name for module in pkgutil.iter_modules(__path__)} - {*_FIRST_CHAPTERS}
    chapters = (*_FIRST_CHAPTERS, *sorted(others))
    for done, name in enumerate(chapters):
        progress(done, len(chapters))
        if name in others:  # its own dice, so that a change to one chapter leaves the rest alone
            scene.random = random.Random(f"{seed} {name}")
        if chapter := getattr(importlib.import_module(f"{__name__}.{name}"), "reports", None):
            yield from chapter(scene)
