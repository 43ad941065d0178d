"""What the benchmarks share."""

import time
from collections.abc import Callable


def best_of(work: Callable[[], object], runs: int = 3) -> float:
    """In seconds. The least, because other load on the machine only ever adds."""
    durations = []
    for _run in range(runs):
        start = time.perf_counter()
        work()
        durations.append(time.perf_counter() - start)
    return min(durations)


def verdict(target: object, is_met: bool) -> str:
    return f"(target {target}: {'met' if is_met else 'MISSED'})"


def print_ratio(work: str, ours: float, baseline: float, target: float | None = None) -> None:
    ratio = baseline / ours
    end = "" if target is None else f" {verdict(f'{target:g}', ratio >= target)}"
    print(
        f"{work}: {ours * 1000:,.0f} ms against {baseline * 1000:,.0f} ms, {ratio:.1f} times as fast{end}"
    )
