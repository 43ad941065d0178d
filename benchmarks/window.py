"""The window at prefecture scale: python -m benchmarks.window [--scale 0.1] [PART ...]

The parts are frames, report, start, stalls and memory. Each runs in a process of its own.
"""

import argparse
import os
import random
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pyqtgraph
import shapely
from PySide6.QtCore import QCoreApplication, QEventLoop

from benchmarks import endurance, prefecture
from benchmarks.staging import console_on, is_settled, pause, private_home, run_until
from benchmarks.timing import best_of, print_ratio, verdict
from console.geo import mercator
from console.layers.picture import PictureLoader
from console.misp.compose import compose
from console.settings import Settings, profile_store
from console.ui.map.viewport import Viewport
from console.ui.shell.window import MainWindow

_PYQTGRAPH = """
import os, pyqtgraph
application, plot = pyqtgraph.mkQApp(), pyqtgraph.PlotWidget()
plot.resize(1600, 950), plot.show(), application.processEvents(), plot.repaint()
os._exit(0)
"""
# The real command. It ends as soon as markers have been painted.
_HONBU = """
import os, sqlite3, sys
from console.cli import main
def connect(*arguments, connect=sqlite3.connect, **options):  # by now, a real start has the map loaded
    sqlite3.connect, canvas = connect, sys.modules["console.ui.map.canvas"].MapCanvas
    def paint(self, event, paint=canvas.paintEvent):
        paint(self, event)
        if self.frame and self.frame.markers:
            os._exit(0)
    canvas.paintEvent = paint
    return connect(*arguments, **options)
sqlite3.connect = connect
main([])
"""


def _timed(work: Callable[[], object]) -> tuple[float, float]:
    """Return the seconds by the clock and by the processor, which other load disturbs less."""

    def now() -> np.ndarray:
        used = os.times()
        return np.array(
            [time.perf_counter(), time.process_time() + used.children_user + used.children_system]
        )

    start = now()
    work()
    return tuple(now() - start)


def _print_both(work: str, ours: np.ndarray, baseline: np.ndarray, target: float) -> None:
    print_ratio(work, ours[0], baseline[0], target)
    print_ratio("  in processor time", ours[1], baseline[1])


def _tour(start: Viewport) -> Iterator[Viewport]:
    """Yield views from the whole prefecture down to streets and back, with a drag at each zoom."""
    view = start
    for step in (*[0.5] * 10, *[-0.5] * 10):
        view = view.zoomed(step, view.width / 2, view.height / 2)
        yield view
        for _move in range(5):
            view = view.panned(60 * step, 20 * step)
            yield view


def frames(shared: Path, home: Path, scale: float) -> None:
    """Time the frames of panning and zooming, against plain pyqtgraph items."""
    with console_on(shared, home) as window:
        canvas, ours, sharp = window.map, [], []
        tour = list(_tour(canvas.viewport))
        for view in tour:  # the drawing thread is at work meanwhile, as in a real drag
            ours.append(_timed(lambda view=view: (canvas.move_to(view), canvas.repaint())))
            pause(1 / 60)
        for view in tour[::6]:
            run_until(lambda: is_settled(window))
            start = time.perf_counter()
            canvas.move_to(view)
            run_until(lambda view=view: canvas.frame.scene.viewport.zoom == view.zoom, 2)
            sharp.append(time.perf_counter() - start)
        plot = _plain_plot(window)

    def show(view: Viewport) -> None:
        west, south, east, north = view.bounds
        plot.setRange(xRange=(west, east), yRange=(south, north), padding=0)
        plot.viewport().repaint()

    theirs = [_timed(lambda view=view: show(view)) for view in tour]
    _print_both(
        "pan and zoom, 95th percentile", *np.percentile([ours, theirs], 95, axis=1), target=5
    )
    print(
        f"  sharp again after a zoom: median {np.median(sharp) * 1000:,.0f} ms,"
        f" at worst {max(sharp) * 1000:,.0f} ms"
    )


def _plain_plot(window: MainWindow) -> pyqtgraph.PlotWidget:
    """Return a plot with all the roads as one curve, pyqtgraph's quickest way, and a scatter."""
    roads, hospitals = (window.session.picture.subjects(kind) for kind in ("road", "hospital"))
    xy, owner = shapely.get_coordinates([road.geometry for road in roads], return_index=True)
    points = mercator.project(
        shapely.get_coordinates([hospital.geometry for hospital in hospitals])
    )
    brushes = {hospital.state: pyqtgraph.mkBrush(hospital.state.colour) for hospital in hospitals}
    line = pyqtgraph.mkPen("#55647a", width=1)
    plot = pyqtgraph.PlotWidget(background="white")
    plot.addItem(
        pyqtgraph.PlotCurveItem(
            *mercator.project(xy).T,
            connect=np.diff(owner, append=-1) == 0,
            pen=line,
            antialias=True,
        )
    )
    plot.addItem(
        pyqtgraph.ScatterPlotItem(
            pos=points, size=19, pen=line, brush=[brushes[e.state] for e in hospitals]
        )
    )
    plot.resize(window.map.size())
    plot.show()
    pause(0.1)
    return plot


def _wait_for_screen(window: MainWindow) -> None:
    """Wait until the map, table and legend have been painted from the new report."""
    old = window.session.picture.views["hospital"]
    while window.table.shown.view is old or old in window.map.frame.scene.views:
        QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    QCoreApplication.processEvents()


def report(shared: Path, home: Path, scale: float) -> None:
    """Time one report from commit to screen, against reloading its layer."""
    with console_on(shared, home) as window:
        session, store, ours, whole = window.session, window.session.store, [], []
        dice = random.Random(1)
        layer = session.picture.views["hospital"].layer
        for number in range(20):
            pause(0.4)
            run_until(lambda: is_settled(window))
            if is_whole := number % 4 == 3:
                layer.touched_by = lambda *_changes: None
            values = {
                "hospitalId": str(dice.randrange(prefecture.SUBJECTS)),
                "status": "needs-support",
                "observedAt": store.now(),
            }
            with store.writing("benchmark") as writer:
                writer.insert(compose("hospital-status", values))
            (whole if is_whole else ours).append(_timed(lambda: _wait_for_screen(window)))
            vars(layer).pop("touched_by", None)
        medians = (np.median(durations, axis=0) for durations in (ours, whole))
        _print_both("one report, from commit to screen", *medians, target=20)
        loader = PictureLoader(store)
        layers = len(loader.load(defer_large=True).views)
        loader.catch_up(loader.load(defer_large=True))
        print(f"  an idle tick, {layers} layers: {best_of(loader.load, runs=20) * 1000:.1f} ms")


def start(shared: Path, home: Path, scale: float) -> None:
    """Time a new process until its map is usable, against an empty pyqtgraph plot."""
    shutil.copy(shared, profile_store(Settings.profile))
    Settings(language="ja").save()
    # An installed program has its bytecode compiled, whatever this shell says.
    environment = os.environ | {
        "PYTHONPYCACHEPREFIX": str(home / "bytecode"),
        "HONBU_CACHE": str(home),
    }
    environment.pop("PYTHONDONTWRITEBYTECODE", None)

    def run(program: str) -> tuple[float, float]:
        command = [sys.executable, "-c", program]
        return _timed(
            lambda: subprocess.run(command, env=environment, check=True, capture_output=True)
        )

    _warming, *runs = [(run(_HONBU), run(_PYQTGRAPH)) for _run in range(6)]
    ours, theirs = np.median(runs, axis=0)
    print(
        f"start to a usable map: {ours[0] * 1000:,.0f} ms against {theirs[0] * 1000:,.0f} ms,"
        f" {ours[0] / theirs[0]:.1f} times the time {verdict('3', ours[0] <= 3 * theirs[0])}\n"
        f"  in processor time: {ours[1] / theirs[1]:.1f} times"
    )


PARTS = {
    part.__name__: part for part in (frames, report, start, endurance.stalls, endurance.memory)
}


def main() -> None:
    """Run the parts named on the command line, or all of them."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--scale", type=float, default=1.0, help="of the reports and the roads")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(PARTS):
        parser.error(f"there is no part called {min(unknown)}")
    reports = max(round(1_000_000 * given.scale), 2 * prefecture.SUBJECTS)
    shared = prefecture.prefecture_store(reports, round(200_000 * given.scale))
    if len(given.parts) == 1:
        with private_home() as home:
            PARTS[given.parts[0]](shared, home, given.scale)
        return
    for part in given.parts or PARTS:
        command = [sys.executable, "-m", "benchmarks.window", part, f"--scale={given.scale}"]
        subprocess.run(command, check=True)


if __name__ == "__main__":
    main()
