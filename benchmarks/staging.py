"""A real console window on a copy of the prefecture's store, with no display and no GPU."""

import contextlib
import os
import shutil
import sqlite3
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEventLoop, QTimer

if TYPE_CHECKING:
    from console.ui.shell.window import MainWindow

SIZE = 1600, 950
_PATIENCE_SECONDS = 600


@contextlib.contextmanager
def private_home() -> Iterator[Path]:
    """Use a temporary home, so that the user's settings, base map and links play no part."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ |= {"HONBU_HOME": folder, "QT_QPA_PLATFORM": "offscreen"}
        yield Path(folder)


@contextlib.contextmanager
def console_on(shared: Path, home: Path, *, drill: bool = False) -> Iterator["MainWindow"]:
    """Yield a loaded window on a copy of a store.

    With `drill`, the drill's incident is added, and its clock is the store's.
    """
    from console.drill import load_drill
    from console.settings import Settings
    from console.store import Store
    from console.ui.kit.startup import qt_application
    from console.ui.shell.application import Console

    path = shutil.copy(shared, home / "copy.honbu")
    if drill:
        with contextlib.closing(sqlite3.connect(path)) as database, database:
            database.execute("UPDATE meta SET value = 'drill' WHERE name = 'purpose'")
    store = Store(path)
    if drill:
        load_drill(store)
    qt_application("light")
    console = Console(Settings(language="ja"))
    console.show(store, None)
    window = console.window
    window.resize(*SIZE)
    window.reset_docks()
    for kind in ("hospital", "road"):
        window.session.set_visible(kind, True)
    run_until(lambda: is_settled(window))
    try:
        yield window
    finally:
        window.close()


def is_settled(window: "MainWindow") -> bool:
    """Return whether every layer is drawn and no job is running."""
    from console.ui.kit.jobs import Job

    frame = window.map.frame
    return bool(frame and not Job.running and not any(v.is_loading for v in frame.scene.views))


def run_until(condition: Callable[[], object], every_milliseconds: int = 10) -> None:
    """Run a real event loop, with its timers and deferred deletions, until a condition holds."""
    loop, timer = QEventLoop(), QTimer(interval=every_milliseconds)
    timer.timeout.connect(lambda: condition() and loop.quit())
    QTimer.singleShot(_PATIENCE_SECONDS * 1000, loop, lambda: loop.exit(1))
    timer.start()
    has_given_up = loop.exec()
    timer.stop()
    if has_given_up:
        raise TimeoutError("the window never got there")


def pause(seconds: float) -> None:
    """Run the event loop for so many seconds."""
    loop = QEventLoop()
    QTimer.singleShot(round(seconds * 1000), loop.quit)
    loop.exec()


def megabytes(field: str) -> float:
    """Return this process's memory: VmRSS is now, and VmHWM the peak. Only Linux says."""
    if sys.platform != "linux":
        return float("nan")
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) * 1024 / 10**6
