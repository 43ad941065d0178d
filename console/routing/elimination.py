"""Eliminates nodes from a graph in rounds, joining each one's neighbours by shortcuts."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from console import ragged
from console.ragged import Integers, Mask
from console.routing.graphs import Arcs

_MOST_NEIGHBOURS = 18  # beyond this, an elimination adds more work than it saves
_LEAST_SHARE = 0.01  # of the nodes left, that a round must eliminate to be worth having


class Elimination(NamedTuple):
    """Pairs of joined nodes, in the order of elimination. The core's pairs come last."""

    lows: Integers  # of each pair, the node that is eliminated first
    highs: Integers
    rounds: Integers  # where each round's pairs start, and then where the core's do
    corners: Integers  # two rows of pairs that share a low node, whose high nodes are a pair too


def eliminate_nodes(arcs: Arcs, check: Callable[[], object]) -> Elimination:
    """Eliminate nodes with few neighbours until a dense core is left. `check` may raise."""
    count, dice = arcs.node_count, np.random.default_rng(0)
    keys = _distinct(pair_keys(arcs.tails, arcs.heads)[arcs.tails != arcs.heads])
    pairs, corners, rounds = [], [np.empty((2, 0), np.int32)], [0]
    for most in range(3, _MOST_NEIGHBOURS + 1, 3):
        while len(keys):
            check()
            is_chosen, left = _independent_nodes(keys, count, most, dice)
            if is_chosen.sum() <= left * _LEAST_SHARE:
                break
            keys, removed, new_corners = _eliminate(keys, is_chosen)
            pairs.append(removed.astype(np.int32))
            corners.append((new_corners + rounds[-1]).astype(np.int32))
            rounds.append(rounds[-1] + removed.shape[1])
    lows, highs = np.hstack([*pairs, _nodes_of(keys).astype(np.int32)])
    return Elimination(lows, highs, np.array(rounds), np.hstack(corners))


def pair_keys(some: Integers, others: Integers) -> Integers:
    """Return one number for each unordered pair of nodes."""
    return np.asarray(np.minimum(some, others).astype(np.int64) << 32 | np.maximum(some, others))


def _nodes_of(keys: Integers) -> Integers:
    return np.stack([keys >> 32, keys & 0xFFFFFFFF])


def _distinct(keys: Integers) -> Integers:
    keys = np.sort(keys)
    return np.asarray(keys[np.diff(keys, prepend=-1) != 0])


def _independent_nodes(
    keys: Integers, count: int, most: int, dice: np.random.Generator
) -> tuple[Mask, int]:
    """Choose nodes with few neighbours, no two of them adjacent. Also count the nodes left."""
    some, others = nodes = _nodes_of(keys)
    degrees = np.bincount(nodes.ravel(), minlength=count)
    priority = degrees + dice.random(count)
    is_chosen = (degrees > 0) & (degrees <= most)
    is_chosen[np.where(priority[some] > priority[others], some, others)] = False
    return is_chosen, int(np.count_nonzero(degrees))


def _eliminate(keys: Integers, is_chosen: Mask) -> tuple[Integers, Integers, Integers]:
    """Return the pairs that are left, the pairs removed, and the corners among those."""
    is_removed = is_chosen[_nodes_of(keys)].any(axis=0)
    removed = _nodes_of(keys[is_removed])
    removed = np.where(is_chosen[removed[0]], removed, removed[::-1])
    lows, highs = removed = removed[:, np.argsort(removed[0], kind="stable")]
    positions = np.arange(len(lows))
    later = np.searchsorted(lows, lows, "right") - positions - 1
    first, second = np.repeat(positions, later), ragged.ranges(positions + 1, later)
    left = _distinct(np.r_[keys[~is_removed], pair_keys(highs[first], highs[second])])
    return left, removed, np.stack([first, second])
