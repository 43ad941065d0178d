"""The experiment's results as SVG: a panel for each case, with each method's mean and range."""

import math
from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby

from console.dispatch.simulation.experiment import SettingResult
from console.dispatch.simulation.tables import caption, case_title

_WIDTH, _HEIGHT, _HEADER = 480, 300, 56
_LEFT, _RIGHT, _TOP, _BOTTOM = 48, 464, 36, 264
_GRID = 50  # lives

# Shapes as well as colours, for print and for colour-blind readers.
_MARKS = {
    "greedy": ("#767676", "M0-4 4 3H-4Z"),
    "jotshi": ("#cc79a7", "M0 4 4-3H-4Z"),
    "base": ("#009e73", "M-3-3H3V3H-3Z"),
    "dkbfs": ("#0072b2", "M0-5 4 0 0 5-4 0Z"),
    "best": ("#d55e00", "M-4 0A4 4 0 0 0 4 0A4 4 0 0 0-4 0Z"),
}


def as_svg(results: Sequence[SettingResult], seed: int) -> str:
    """Return an SVG document with a panel for each case."""
    panels = [list(group) for _, group in groupby(results, key=lambda result: result.case)]
    columns = min(len(panels), 2)
    width, height = columns * _WIDTH, _HEADER + math.ceil(len(panels) / columns) * _HEIGHT
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}"'
        f' width="{width}" height="{height}" font-family="sans-serif" font-size="12">',
        f'<rect width="{width}" height="{height}" fill="white"/>',
        _text(_LEFT, 20, caption(results, seed)),
    ]
    for number, method in enumerate(_MARKS):
        x = _LEFT + 5 + 80 * number
        parts += [_mark(method, x, 40), _text(x + 10, 44, method)]
    for number, panel in enumerate(panels):
        row, column = divmod(number, columns)
        shift = f"translate({column * _WIDTH} {_HEADER + row * _HEIGHT})"
        parts += [f'<g transform="{shift}">', *_panel(panel), "</g>"]
    return "\n".join([*parts, "</svg>\n"])


def _panel(results: Sequence[SettingResult]) -> Iterator[str]:
    counts = [count for result in results for runs in result.saved.values() for count in runs]
    low = min(counts) // _GRID * _GRID
    high = max(math.ceil(max(counts) / _GRID) * _GRID, low + _GRID)

    def y(lives: float) -> float:
        return round(_BOTTOM - (lives - low) / (high - low) * (_BOTTOM - _TOP), 1)

    yield _text(_LEFT, _TOP - 14, case_title(results[0].case))
    for lives in range(low, high + 1, _GRID):
        yield f'<path d="M{_LEFT} {y(lives)}H{_RIGHT}" stroke="#ddd"/>'
        yield _text(_LEFT - 6, y(lives) + 4, str(lives), anchor="end")
    for place, result in enumerate(results):
        centre = round(_LEFT + (place + 0.5) * (_RIGHT - _LEFT) / len(results))
        yield _text(centre, _BOTTOM + 18, result.label, anchor="middle")
        for offset, (method, (colour, _)) in enumerate(_MARKS.items(), start=-(len(_MARKS) // 2)):
            x, (least, mean, most) = centre + 12 * offset, result.spread(method)
            yield f'<path d="M{x} {y(least)}V{y(most)}" stroke="{colour}"/>'
            yield _mark(method, x, y(mean))


def _mark(method: str, x: float, y: float) -> str:
    colour, outline = _MARKS[method]
    return f'<path d="{outline}" fill="{colour}" transform="translate({x} {y})"/>'


def _text(x: float, y: float, text: str, anchor: str = "start") -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}">{escape(text)}</text>'
