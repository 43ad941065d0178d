"""Runs every method on the same incidents, in parallel, and sums up."""

import multiprocessing
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import dataclass
from statistics import fmean

from console.dispatch.simulation.incident import Incident
from console.dispatch.simulation.policies import POLICIES
from console.dispatch.simulation.settings import CASES, Setting
from console.progress import Progress, ignore_progress

# The paper's own test, then the same for the method that goes past it.
COMPARISONS = (("dkbfs", "base"), ("best", "dkbfs"))


@dataclass(frozen=True)
class SettingResult:
    """The lives that each method saved in every run of one setting."""

    case: int
    label: str
    saved: dict[str, list[int]]  # by method, then by run

    def spread(self, method: str) -> tuple[int, float, int]:
        """Return the least, mean and most lives that a method saved."""
        runs = self.saved[method]
        return min(runs), fmean(runs), max(runs)

    def p_value(self, better: str, worse: str) -> float:
        """Return p for `better` saving more than `worse`, by Wilcoxon's one-sided test."""
        from scipy.stats import wilcoxon

        pairs = zip(self.saved[better], self.saved[worse], strict=True)
        differences = [ours - theirs for ours, theirs in pairs if ours != theirs]
        if len(differences) < 2:  # too few for SciPy, and a matter of one coin toss or none
            return 0.5 if sum(differences) > 0 else 1.0
        return float(wilcoxon(differences, alternative="greater").pvalue)


def gain_over_dkbfs(results: Iterable[SettingResult]) -> float:
    """Return how much more `best` saves than `dkbfs` over these settings, as a fraction."""
    pairs = [(sum(result.saved["best"]), sum(result.saved["dkbfs"])) for result in results]
    return sum(best for best, _ in pairs) / sum(dkbfs for _, dkbfs in pairs) - 1


def run_experiment(
    cases: Iterable[int],
    runs: int,
    seed: int = 0,
    workers: int | None = None,
    on_progress: Progress = ignore_progress,
) -> list[SettingResult]:
    """Simulate every setting of these cases `runs` times, in worker processes.

    The results depend on the seed alone: not on the workers, nor on the other cases chosen.
    """
    rows = [(case, *labelled) for case in cases for labelled in CASES[case].settings.items()]
    distinct = dict.fromkeys(setting for _, _, setting in rows)  # the cases share some
    # Forking a process that has threads can deadlock, and Windows cannot fork at all.
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))
    try:
        jobs = {
            (setting, run): pool.submit(play, setting, seed, run)
            for run in range(runs)
            for setting in distinct
        }
        on_progress(0, len(jobs))
        for done, job in enumerate(as_completed(jobs.values()), start=1):
            job.result()  # fail now, not after all the other runs
            on_progress(done, len(jobs))
    finally:
        pool.shutdown(cancel_futures=True)

    def saved(setting: Setting, method: str) -> list[int]:
        return [jobs[setting, run].result()[method] for run in range(runs)]

    return [
        SettingResult(case, label, {method: saved(setting, method) for method in POLICIES})
        for case, label, setting in rows
    ]


def play(setting: Setting, seed: int, run: int) -> dict[str, int]:
    """Return the lives that each method saves in one random incident."""
    incident = Incident(setting, seed, run)
    return {method: incident.saved_by(policy) for method, policy in POLICIES.items()}
