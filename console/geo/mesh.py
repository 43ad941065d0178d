"""The standard grid squares of JIS X 0410, by which the census counts people."""

import re

from console.geo.distance import Bounds

KILOMETRE_DIGITS = 8  # each further digit halves the square, down to 125 m

_CODE = re.compile(r"\d{4}[0-7]{2}\d\d[1-4]{0,3}")


def is_mesh_code(code: str) -> bool:
    """Return whether a text is the code of a square of 1 km or less."""
    return code.isascii() and bool(_CODE.fullmatch(code))


def mesh_bounds(code: str) -> Bounds:
    """Return the west, south, east and north of a square of 1 km or less."""
    row = int(code[:2]) * 80 + int(code[4]) * 10 + int(code[6])
    column = (int(code[2:4]) + 100) * 80 + int(code[5]) * 10 + int(code[7])
    across, up = 80, 120  # squares in a degree
    for digit in code[KILOMETRE_DIGITS:]:
        upper, right = divmod(int(digit) - 1, 2)
        row, column, across, up = 2 * row + upper, 2 * column + right, 2 * across, 2 * up
    return column / across, row / up, (column + 1) / across, (row + 1) / up
