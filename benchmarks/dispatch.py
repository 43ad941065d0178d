"""Measures the solvers against their targets: python -m benchmarks.dispatch

HONBU_DISPATCH names the folder of problems with proven optima. Exits 1 if a target is missed.
"""

import argparse
import csv
import multiprocessing
import os
import sys
import threading
import time
import tracemalloc
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from console.dispatch.check import faults
from console.dispatch.files import read_problem
from console.dispatch.plan import Plan
from console.dispatch.problem import Problem
from console.dispatch.simulation.experiment import gain_over_dkbfs, run_experiment
from console.dispatch.simulation.settings import CASES, Setting, draw_problem
from console.dispatch.solver import solve

SECONDS = 10
FOLDER = Path(os.environ.get("HONBU_DISPATCH", Path(__file__).parents[2] / "shared" / "dispatch"))


class Target(NamedTuple):
    """A target, the figure measured for it, and whether that meets it."""

    name: str
    measured: str
    is_met: bool


class Timed(NamedTuple):
    """A plan, with the seconds to the first plan and to the last."""

    plan: Plan
    first_plan: float  # seconds
    total: float


def timed(problem: Problem, method: str, seconds: float = SECONDS) -> Timed:
    """Solve a problem and time it."""
    began, moments = time.perf_counter(), []
    plan = solve(
        problem, method, seconds=seconds, on_plan=lambda _: moments.append(time.perf_counter())
    )
    return Timed(plan, moments[0] - began, time.perf_counter() - began)


def known_optima() -> Iterator[Target]:
    """Yield the targets on the problems whose optimum is proven."""
    with (FOLDER / "expected.tsv").open(encoding="utf-8") as file:
        optima = {
            row["file"]: int(row["best_known"]) for row in csv.DictReader(file, delimiter="\t")
        }
    saved, over_dkbfs, over_optimum, first_plans = 0, [], [], []
    for name, optimum in optima.items():
        problem = read_problem(FOLDER / name)
        dkbfs, best = timed(problem, "dkbfs", seconds=600), timed(problem, "best")
        print(
            f"{name}: dkbfs {dkbfs.plan.saved} in {dkbfs.total:.2f} s; best {best.plan.saved}"
            f" in {best.total:.1f} s; bound {best.plan.bound}; optimum {optimum}"
        )
        saved += best.plan.saved
        over_dkbfs.append(best.plan.saved / dkbfs.plan.saved)
        over_optimum.append(best.plan.bound / optimum)
        if len(problem.patients) == 400:
            first_plans.append(best.first_plan / dkbfs.total)

    share = saved / sum(optima.values())
    yield Target("best / optimum in total >= 0.99", f"{share:.4f}", share >= 0.99)
    yield Target("least best / dkbfs >= 1", f"{min(over_dkbfs):.3f}", min(over_dkbfs) >= 1)
    yield Target("least bound / optimum >= 1", f"{min(over_optimum):.3f}", min(over_optimum) >= 1)
    worst = max(first_plans)
    yield Target("first plan for 400 / dkbfs's time < 0.1", f"{worst:.3f}", worst < 0.1)


def large_problem() -> Problem:
    """Return a seeded problem of 4,000 patients and 200 ambulances."""
    setting = Setting(patients=4000, wave=4000, ambulances=200)
    return draw_problem(setting, np.random.default_rng(0), stations=30, hospitals=40, beds=100)


def large_incident() -> list[Target]:
    """Return the targets for validity, time and memory on the large problem."""
    problem = large_problem()
    base, best = timed(problem, "base"), timed(problem, "best")
    gigabytes = peak_bytes(problem) / 1e9
    print(
        f"4,000 patients: base {base.plan.saved}; best {best.plan.saved}; bound {best.plan.bound};"
        f" first plan in {best.first_plan:.2f} s"
    )
    is_valid, ratio = not faults(problem, best.plan), best.plan.saved / base.plan.saved
    return [
        Target("4,000 patients: a valid plan; best / base", f"{ratio:.3f}", is_valid),
        Target(
            "4,000 patients: time / limit <= 1.05",
            f"{best.total / SECONDS:.3f}",
            best.total <= 1.05 * SECONDS,
        ),
        Target("4,000 patients: peak memory < 2 GB", f"{gigabytes:.2f} GB", gigabytes < 2),
    ]


def peak_bytes(problem: Problem) -> int:
    """Return this process's peak memory after solving."""
    if sys.platform == "win32":  # no getrusage; this misses what HiGHS allocates
        tracemalloc.start()
        solve(problem, seconds=SECONDS)
        return tracemalloc.get_traced_memory()[1]
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else peak * 1024


def stopping() -> Iterator[Target]:
    """Yield the target for how soon the solver obeys a stop."""
    problem, delays = large_problem(), []
    for after in (1, 4.5, 7):
        stop = threading.Event()
        threading.Timer(after, stop.set).start()
        began = time.perf_counter()
        solve(problem, seconds=SECONDS, stop=stop)
        delays.append(time.perf_counter() - began - after)
    yield Target("4,000 patients: stops within 1 s", f"{max(delays):.2f} s", max(delays) < 1)


def simulation(runs: int) -> Iterator[Target]:
    """Yield the targets for simulated incidents, against the dkbfs method."""
    results = run_experiment(CASES, runs)
    ahead = sum(gain_over_dkbfs([result]) >= 0 for result in results)
    gain = gain_over_dkbfs(result for result in results if result.case == 4)
    yield Target("settings where best >= dkbfs: all 20", str(ahead), ahead == len(results))
    yield Target("best / dkbfs across CASE4 >= 1.07", f"{1 + gain:.3f}", gain >= 0.07)


def main() -> int:
    """Print every target, and return 1 if any is missed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=0, help="also simulate, this many times")
    runs = parser.parse_args().runs

    targets = [Target("problems with proven optima", f"not found in {FOLDER}", False)]
    if FOLDER.is_dir():
        targets = list(known_optima())
    # In a process of its own, so that the peak memory is this problem's.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        targets += pool.submit(large_incident).result()
    targets += stopping()
    if runs:
        targets += simulation(runs)

    for target in targets:
        print(f"{'met   ' if target.is_met else 'MISSED'}  {target.name}: {target.measured}")
    return 0 if all(target.is_met for target in targets) else 1


if __name__ == "__main__":
    sys.exit(main())
