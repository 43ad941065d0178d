"""How long a new process takes to show a usable map. It is a part of python -m benchmarks.window."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import prefecture
from benchmarks.atlas import ROADS, SIDE
from benchmarks.stitching import Stitcher
from benchmarks.timing import timed, verdict
from console import paths
from console.atlas import library
from console.atlas.build import build_atlas
from console.settings import Settings, profile_store

_PYQTGRAPH = """
import os, pyqtgraph
application, plot = pyqtgraph.mkQApp(), pyqtgraph.PlotWidget()
plot.resize(1600, 950), plot.show(), application.processEvents(), plot.repaint()
os._exit(0)
"""
# The real command. It ends as soon as it has painted markers, in a frame that meets the condition.
_HONBU = """
import os, sqlite3, sys
from console.cli import main
def connect(*arguments, connect=sqlite3.connect, **options):  # by now, a real start has the map loaded
    sqlite3.connect, canvas = connect, sys.modules["console.ui.map.canvas"].MapCanvas
    def paint(self, event, paint=canvas.paintEvent):
        paint(self, event)
        if (frame := self.frame) and frame.markers and eval(sys.argv[1]):
            os._exit(0)
    canvas.paintEvent = paint
    return connect(*arguments, **options)
sqlite3.connect = connect
main(sys.argv[2:])
"""
_HAS_ROAD_REPORTS = "not any(view.is_loading for view in frame.scene.views)"
_HAS_STREETS = "frame.scene.streets.kept.cache_info().currsize"


def start(shared: Path, home: Path, scale: float) -> None:
    """Time the start without an atlas and with one, against an empty pyqtgraph plot."""
    store = shutil.copy(shared, profile_store(Settings.profile))
    Settings(language="ja").save()
    _compare(home, "start to a usable map", "True")
    _compare(
        home, "start until the road reports are drawn too", _HAS_ROAD_REPORTS, runs=1, target=None
    )
    if not ROADS.is_dir():
        print("start with an atlas: not measured; set HONBU_CORPUS to the corpus's folder")
        return
    library.adopt(prefecture_atlas())
    _compare(home, "start with an atlas, to markers on its streets", _HAS_STREETS)
    _compare(home, "the same with --store", _HAS_STREETS, "--store", str(store))


def prefecture_atlas() -> Path:
    """Return an atlas of a million road sections under the hospitals, building it the first time."""
    if not (path := paths.cache() / "benchmarks" / "prefecture.atlas").exists():
        stitcher = Stitcher(ROADS / "kumamoto_overpass.json")
        stitcher.move_to(prefecture.WEST + 0.1, prefecture.SOUTH + 0.1)
        with tempfile.TemporaryDirectory() as folder:
            stitcher.write(SIDE, extract := Path(folder, "stitched.osm.pbf"))
            build_atlas([extract], path)
    return path


def _compare(
    home: Path, work: str, *arguments: str, runs: int = 5, target: float | None = 3
) -> None:
    # An installed program has its bytecode compiled, whatever this shell says.
    environment = os.environ | {
        "PYTHONPYCACHEPREFIX": str(home / "bytecode"),
        "HONBU_CACHE": str(home),
    }
    environment.pop("PYTHONDONTWRITEBYTECODE", None)

    def run(*program: str) -> tuple[float, float]:
        command = [sys.executable, "-c", *program]
        return timed(
            lambda: subprocess.run(command, env=environment, check=True, capture_output=True)
        )

    _warming, *rounds = [(run(_HONBU, *arguments), run(_PYQTGRAPH)) for _run in range(runs + 1)]
    (ours, our_work), (theirs, its_work) = np.median(rounds, axis=0)
    end = f" {verdict(target, ours <= target * theirs)}" if target else ""
    print(
        f"{work}: {ours:.2f} s against {theirs:.2f} s, {ours / theirs:.1f} times the time{end}\n"
        f"  in processor time: {our_work:.2f} s against {its_work:.2f} s, {our_work / its_work:.1f} times"
    )
