"""The window at prefecture scale: python -m benchmarks.window [--scale 0.1] [PART ...]

The parts are frames, report, start, stalls and memory. Each runs in a process of its own.
"""

import argparse
import random
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyqtgraph
import shapely
from PySide6.QtCore import QCoreApplication, QEventLoop

from benchmarks import endurance, prefecture, starting
from benchmarks.staging import console_on, is_settled, pause, private_home, run_until
from benchmarks.timing import best_of, print_ratio, timed
from console.geo import mercator
from console.layers.picture import PictureLoader
from console.misp.compose import compose
from console.ui.map.viewport import Viewport
from console.ui.shell.window import MainWindow


def _print_both(
    work: str, ours: np.ndarray, baseline: np.ndarray, target: float | None = None
) -> None:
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
            ours.append(timed(lambda view=view: (canvas.move_to(view), canvas.repaint())))
            pause(1 / 60)
        for view in tour[::6]:
            run_until(lambda: is_settled(window))
            sharp.append(timed(lambda view=view: _wait_until_sharp(window, view)))
        plot = _plain_plot(window)

    def show(view: Viewport) -> None:
        west, south, east, north = view.bounds
        plot.setRange(xRange=(west, east), yRange=(south, north), padding=0)
        plot.viewport().repaint()

    theirs = [timed(lambda view=view: show(view)) for view in tour]
    _print_both(
        "pan and zoom, 95th percentile", *np.percentile([ours, theirs], 95, axis=1), target=5
    )
    # Every frame of the baseline is sharp, so this is the fair comparison of drawing.
    for title, share in (("median", 50), ("at worst", 100)):
        both = (np.percentile(frames, share, axis=0) for frames in (sharp, theirs[::6]))
        _print_both(f"a sharp frame after a zoom, {title}", *both)


def _wait_until_sharp(window: MainWindow, view: Viewport) -> None:
    window.map.move_to(view)
    run_until(lambda: window.map.frame.scene.viewport.zoom == view.zoom, 2)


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
            (whole if is_whole else ours).append(timed(lambda: _wait_for_screen(window)))
            vars(layer).pop("touched_by", None)
        medians = (np.median(durations, axis=0) for durations in (ours, whole))
        _print_both("one report, from commit to screen", *medians, target=20)
        loader = PictureLoader(store)
        layers = len(loader.load(defer_large=True).views)
        loader.catch_up(loader.load(defer_large=True))
        print(f"  an idle tick, {layers} layers: {best_of(loader.load, runs=20) * 1000:.1f} ms")


PARTS = {
    part.__name__: part
    for part in (frames, report, starting.start, endurance.stalls, endurance.memory)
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
