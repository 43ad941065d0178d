"""Rows of unequal length, kept as one flat array and the offset at which each row starts."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.integer[Any]]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


def offsets_of(sizes: Integers | Sequence[int]) -> Integers:
    """Return where each row starts, followed by where the last one ends."""
    offsets = np.zeros(len(sizes) + 1, np.int64)
    offsets[1:] = sizes
    return offsets.cumsum(out=offsets)


def owners_of(offsets: Integers) -> Integers:
    """Return the row that each item belongs to."""
    return np.arange(len(offsets) - 1).repeat(offsets[1:] - offsets[:-1])


def ranges(starts: Integers, sizes: Integers) -> Integers:
    """Return the ranges that begin at `starts` and have these sizes, laid end to end."""
    offsets = offsets_of(sizes)
    items: Integers = (starts - offsets[:-1]).repeat(sizes)
    items += np.arange(len(items))
    return items


def take_rows(offsets: Integers, rows: Integers) -> tuple[Integers, Integers]:
    """Return the indexes of some rows' items, and those rows' new offsets."""
    sizes = offsets[rows + 1] - offsets[rows]
    return ranges(offsets[rows], sizes), offsets_of(sizes)


def boxes_of(xy: Floats, offsets: Integers) -> Floats:
    """Return west, south, east and north of each row of points. No row may be empty."""
    if len(offsets) < 2:
        return np.empty((0, 4))
    starts = offsets[:-1]
    return np.hstack([np.minimum.reduceat(xy, starts), np.maximum.reduceat(xy, starts)])


def overlap(boxes: NDArray[Any], others: NDArray[Any]) -> Mask:
    """Return whether each box meets its counterpart, or the one box given."""
    ours, theirs = boxes.T, others.T
    return np.asarray(
        (ours[0] <= theirs[2])
        & (ours[1] <= theirs[3])
        & (ours[2] >= theirs[0])
        & (ours[3] >= theirs[1])
    )
