"""The window's stalls and memory. They are parts of python -m benchmarks.window."""

import contextlib
import random
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

import numpy as np
from PySide6.QtCore import QTimer

from benchmarks import prefecture
from benchmarks.staging import console_on, is_settled, megabytes, pause, run_until
from benchmarks.timing import verdict
from console.importers import import_file
from console.layers.picture import Picture
from console.misp.compose import compose
from console.misp.feature import Feature
from console.store import Store
from console.ui.features.medical.dispatch.panel import DispatchPanel
from console.ui.kit.deferred_panel import DeferredPanel
from console.ui.kit.jobs import Job
from console.ui.shell.window import MainWindow

_STALL_SECONDS = 0.1
_SERVER = """
import sys
from console.server import Server
from console.store import Store
with Store(sys.argv[1]) as store, Server(store, port=0, tcp_port=0) as server:
    print(server.http_url, flush=True), sys.stdin.read()
"""


@contextlib.contextmanager
def _heartbeat(work: str) -> Iterator[None]:
    """Print the UI thread's longest pause during the block, by the clock and our own share.

    Our share leaves out time in which this process did not run or waited for a core.
    """
    beats = []
    timer = QTimer(interval=5)
    timer.timeout.connect(
        lambda: beats.append((time.perf_counter(), time.process_time(), _seconds_kept_waiting()))
    )
    timer.start()
    yield
    timer.stop()
    clock, ran, waited = np.diff(beats, axis=0).T
    own, seen = np.minimum(ran, clock - waited).max(), clock.max()
    print(
        f"longest stall during {work} ({clock.sum():.0f} s): {own * 1000:,.0f} ms of our own,"
        f" {seen * 1000:,.0f} ms by the clock {verdict('100 ms', own <= _STALL_SECONDS)}"
    )


def _seconds_kept_waiting() -> float:
    """Return how long this thread has waited for a processor. Only Linux says."""
    try:
        return int(Path("/proc/thread-self/schedstat").read_bytes().split()[1]) / 1e9
    except OSError:
        return 0.0


def stalls(shared: Path, home: Path, scale: float) -> None:
    """Measure the window's longest stall during an import, a sync and a solve."""
    count = max(round(20_000 * scale), 1_000)
    with console_on(shared, home, drill=True) as window:
        store, job = window.session.store, Job(window)
        shelters = _shelter_list(home / "shelters.csv", count)
        with _heartbeat(f"an import of {count:,} rows"):
            job.submit(lambda: import_file(store, shelters))
            _settle(window)
        assert len(window.session.picture.subjects("shelter")) >= count
        statuses = _statuses(store, count, random.Random(1))
        with _serving(home / "remote.honbu", statuses) as url:
            del statuses
            link = store.links.add(url)
            with _heartbeat(f"a sync of {count:,} reports"):
                run_until(
                    lambda: _fresh(window.session.picture) >= min(count, prefecture.SUBJECTS), 500
                )
                _settle(window)
            store.links.remove(link.name)
            pause(2)
        with _heartbeat("solving, with the road graph built first"):
            window.show_panel(window.findChild(DeferredPanel, "dispatch"))
            run_until(
                lambda: (
                    window.findChild(DispatchPanel).board
                    or window.findChild(DispatchPanel).failure.isVisible()
                )
            )
            _settle(window)
        assert window.findChild(DispatchPanel).board, window.findChild(DispatchPanel).failure.text()
        peak = megabytes("VmHWM")
        print(f"peak memory through all that: {peak:,.0f} MB {verdict('1,000 MB', peak < 1000)}")


def memory(shared: Path, home: Path, scale: float) -> None:
    """Measure memory over 72 simulated hours of reports, panning, selecting and replay."""
    dice, sizes = random.Random(1), []
    with console_on(shared, home, drill=True) as window:
        session, store, whole = window.session, window.session.store, window.map.viewport
        for hour in range(72):
            store.set_drill_clock(store.now() + timedelta(hours=1))
            for _batch in range(2):
                with store.writing("benchmark") as writer:
                    writer.insert_many(_statuses(store, round(500 * scale) + 1, dice))
                session.refresh()
                _settle(window)
            window.map.move_to(whole.zoomed(hour % 6, dice.randrange(900), dice.randrange(600)))
            session.select(dice.choice(session.picture.subjects("hospital")))
            _settle(window)
            for at in [store.now() - timedelta(hours=3), None] * (hour % 6 == 0):
                session.set_time(at)
                _settle(window)
            sizes.append(megabytes("VmRSS"))
    first, second, third = (statistics.median(sizes[day : day + 24]) for day in (0, 24, 48))
    print(
        f"memory over 72 hours, by day: {first:,.0f}, {second:,.0f} and {third:,.0f} MB, peak"
        f" {megabytes('VmHWM'):,.0f} MB {verdict('under 2% more on the last day', third < 1.02 * second)}"
    )


def _settle(window: MainWindow) -> None:
    pause(0.02)
    run_until(lambda: is_settled(window))


def _statuses(store: Store, count: int, dice: random.Random) -> list[Feature]:
    """Return status reports from the hospitals in turn, oldest first."""
    first, now = dice.randrange(prefecture.SUBJECTS), store.now()
    return [
        compose(
            "hospital-status",
            {
                "hospitalId": str((first + number) % prefecture.SUBJECTS),
                "status": "needs-support" if dice.random() < 0.1 else "operating",
                "observedAt": now - timedelta(seconds=(count - number) / 100),
                "note": "fresh" if number >= count - prefecture.SUBJECTS else None,
            },
        )
        for number in range(count)
    ]


def _fresh(picture: Picture) -> int:
    return sum("note" in hospital.values for hospital in picture.subjects("hospital"))


def _shelter_list(path: Path, count: int) -> Path:
    dice = random.Random(1)
    rows = [
        f"{n},架空避難所{n},{dice.uniform(35.35, 35.6):.5f},{dice.uniform(139.2, 139.6):.5f},200"
        for n in range(count)
    ]
    path.write_text(
        "\n".join(["避難所ID,避難所名,緯度,経度,想定収容人数", *rows]), encoding="utf-8"
    )
    return path


@contextlib.contextmanager
def _serving(path: Path, features: list[Feature]) -> Iterator[str]:
    """Serve these reports from another process on this computer, and yield its address."""
    with Store(path, drill=True) as remote, remote.writing("benchmark") as writer:
        writer.insert_many(features)
    command = [sys.executable, "-c", _SERVER, str(path)]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as server:
        yield server.stdout.readline().strip()
