"""What the benchmarks share."""

import os
import time
from collections.abc import Callable


def best_of(work: Callable[[], object], runs: int = 3) -> float:
    """Return the least seconds of several runs, because other load only ever adds."""
    durations = []
    for _run in range(runs):
        start = time.perf_counter()
        work()
        durations.append(time.perf_counter() - start)
    return min(durations)


def timed(work: Callable[[], object]) -> tuple[float, float]:
    """Return the seconds by the clock and by the processor, which other load disturbs less."""

    def processor() -> float:
        used = os.times()
        return time.process_time() + used.children_user + used.children_system

    start, start_used = time.perf_counter(), processor()
    work()
    return time.perf_counter() - start, processor() - start_used


def verdict(target: object, is_met: bool) -> str:
    """Return the words that say whether a target was met."""
    return f"(target {target}: {'met' if is_met else 'MISSED'})"


def print_ratio(work: str, ours: float, baseline: float, target: float | None = None) -> None:
    """Print two times and how many times as fast ours is, against a target if given."""
    ratio = baseline / ours
    end = "" if target is None else f" {verdict(f'{target:g}', ratio >= target)}"
    print(
        f"{work}: {ours * 1000:,.0f} ms against {baseline * 1000:,.0f} ms, {ratio:.1f} times as fast{end}"
    )
