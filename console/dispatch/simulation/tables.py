"""The experiment's results as text and as data."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from console.dispatch.simulation.experiment import COMPARISONS, SettingResult, gain_over_dkbfs
from console.dispatch.simulation.settings import CASES
from console.i18n import _


def caption(results: Sequence[SettingResult], seed: int) -> str:
    """Return the line that says what the figures are, with the runs and the seed."""
    text = _("Lives saved of 400: mean (least–most). Runs: {runs}. Seed: {seed}.")
    return text.format(runs=len(results[0].saved["best"]), seed=seed)


def case_title(case: int) -> str:
    """Return a case's number and what it varies."""
    return f"CASE{case}: {_(CASES[case].varies)}"


def as_markdown(results: Sequence[SettingResult], seed: int) -> str:
    """Return a table for each case, padded so that it also reads well in a terminal."""
    parts = [caption(results, seed)]
    for case, group in groupby(results, key=lambda result: result.case):
        rows = list(group)
        header = ["", *rows[0].saved, *(f"p {better}>{worse}" for better, worse in COMPARISONS)]
        gain = _("best against dkbfs: {gain:+.1%}").format(gain=gain_over_dkbfs(rows))
        parts += [f"{case_title(case)} ({gain})", _table([header, *map(_cells, rows)])]
    return "\n\n".join(parts)


def as_json(results: Sequence[SettingResult]) -> list[dict[str, Any]]:
    """Return the objects that `honbu simulate --json` prints."""
    return [
        {
            "case": result.case,
            "setting": result.label,
            "methods": {
                method: dict(zip(("min", "mean", "max"), result.spread(method), strict=True))
                | {"runs": runs}
                for method, runs in result.saved.items()
            },
            "p": {f"{a}>{b}": result.p_value(a, b) for a, b in COMPARISONS},
        }
        for result in results
    ]


def _cells(result: SettingResult) -> list[str]:
    spreads = map(result.spread, result.saved)
    return [
        result.label,
        *(f"{mean:.1f} ({least}–{most})" for least, mean, most in spreads),
        *(f"{result.p_value(*pair):.2g}" for pair in COMPARISONS),
    ]


def _table(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rule = ["-" * max(width - 1, 1) + ":" for width in widths]
    lines = (" | ".join(map(str.rjust, row, widths)) for row in (rows[0], rule, *rows[1:]))
    return "\n".join(f"| {line} |" for line in lines)
