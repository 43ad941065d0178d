"""A partial, customisable contraction hierarchy, which makes tables of travel times quick.

Nodes with few neighbours are eliminated in rounds, and each one's neighbours are joined by shortcuts.
Which shortcuts exist does not depend on the weights, so that is worked out once, with the atlas.
After a closure only their weights are renewed. A search then needs just the core of nodes that were
never eliminated, and the few nodes above its own origins and destinations.
"""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from console import ragged
from console.ragged import Floats, Integers, Mask
from console.routing.graphs import Arcs, Entrances

_MOST_NEIGHBOURS = 12  # beyond this, an elimination adds more work than it saves
_LEAST_SHARE = 0.01  # of the nodes left, that a round must eliminate to be worth having


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """Pairs of joined nodes, in the order of elimination. Pair p has slot 2p up and 2p + 1 down."""

    lows: Integers  # of each pair, the node that is eliminated first
    highs: Integers
    triangles: Integers  # three rows of slots: into a node, out of it, and the shortcut past it
    rounds: Integers  # where each round's pairs and triangles start; the core's pairs come last
    slots: Integers  # for each arc of the graph; -1 for one that the hierarchy does not know

    @classmethod
    def of(cls, arcs: Arcs, check: Callable[[], object] = lambda: None) -> Self:
        """Eliminate nodes until only a dense core is left. `check` may raise, to cancel."""
        count, dice = arcs.node_count, np.random.default_rng(0)
        keys = np.unique(_keys(arcs.tails, arcs.heads, count)[arcs.tails != arcs.heads])
        pairs, corners = [], []
        for most in range(3, _MOST_NEIGHBOURS + 1, 3):
            while len(keys):
                check()
                is_chosen, left = _independent_nodes(keys, count, most, dice)
                if is_chosen.sum() <= left * _LEAST_SHARE:
                    break
                keys, eliminated, triangles = _eliminate(keys, is_chosen)
                pairs.append(eliminated)
                corners.append(triangles)
        limits = ragged.offsets_of([part.shape[1] for part in pairs])
        sizes = ragged.offsets_of([part.shape[1] for part in corners])
        lows, highs = np.hstack([*pairs, np.divmod(keys, count)]).astype(np.int32)
        shifted = (part + 2 * start for part, start in zip(corners, limits, strict=False))
        first, second = np.hstack([np.empty((2, 0), np.int32), *shifted]).astype(np.int32)
        past = _slots(lows, highs, highs[first // 2], highs[second // 2])
        triangles = np.stack([first ^ 1, second, past])
        slots = _slots(lows, highs, arcs.tails, arcs.heads)
        return cls(lows, highs, triangles, np.column_stack([limits, sizes]), slots)

    def adapted_to(self, arcs: Arcs) -> Self:
        """Return the hierarchy for a graph that has since gained or lost arcs and nodes."""
        return replace(self, slots=_slots(self.lows, self.highs, arcs.tails, arcs.heads))

    def customise(self, weights: Floats) -> Floats:
        """Return the weight of each slot, given the weight of each arc."""
        slots = np.full(2 * len(self.lows) + 1, np.inf)  # the last takes the unknown arcs
        np.minimum.at(slots, self.slots, weights)
        for start, end in itertools.pairwise(self.rounds[:, 1].tolist()):
            into, out, past = self.triangles[:, start:end].astype(np.intp)
            np.minimum.at(slots, past, slots[into] + slots[out])
            np.minimum.at(slots, past ^ 1, slots[out ^ 1] + slots[into ^ 1])
        return slots[:-1]

    def table(
        self,
        arcs: Arcs,
        weights: Floats,
        customised: Floats,
        origins: Sequence[Entrances],
        targets: Integers,
    ) -> list[Floats]:
        """Return, for each origin, the least weight to each target node."""
        unknown = np.flatnonzero(self.slots < 0)
        unknown = unknown[arcs.tails[unknown] != arcs.heads[unknown]]
        is_needed = np.zeros(arcs.node_count, bool)
        for nodes in (targets, arcs.tails[unknown], arcs.heads[unknown], *map(list, origins)):
            is_needed[nodes] = True
        self._add_ancestors(is_needed)
        pairs, number = np.flatnonzero(is_needed[self.lows]), np.cumsum(is_needed) - 1
        lows, highs = self.lows[pairs], self.highs[pairs]
        tails, heads = (
            np.r_[lows, highs, arcs.tails[unknown]],
            np.r_[highs, lows, arcs.heads[unknown]],
        )
        costs = np.r_[customised[2 * pairs], customised[2 * pairs + 1], weights[unknown]]
        usable = np.flatnonzero(costs < np.inf)
        small = Arcs.of(number[tails[usable]], number[heads[usable]], usable, int(is_needed.sum()))
        costs = costs[small.labels]
        starts = ({int(number[node]): cost for node, cost in way.items()} for way in origins)
        return [small.search(costs, start)[0][number[targets]] for start in starts]

    def _add_ancestors(self, is_needed: Mask) -> None:
        limits = self.rounds[:, 0].tolist()
        for start, end in itertools.pairwise(limits):
            is_needed[self.highs[start:end][is_needed[self.lows[start:end]]]] = True
        is_needed[self.lows[limits[-1] :]] = is_needed[self.highs[limits[-1] :]] = True


def _keys(some: Integers, others: Integers, count: int) -> Integers:
    """Return one number for each unordered pair of nodes."""
    return np.asarray(np.minimum(some, others).astype(np.int64) * count + np.maximum(some, others))


def _slots(lows: Integers, highs: Integers, tails: Integers, heads: Integers) -> Integers:
    """Return the slot from each tail to its head, or -1."""
    if not len(lows):
        return np.full(len(tails), -1, np.int32)
    known, wanted = _keys(lows, highs, 2**31), _keys(tails, heads, 2**31)
    order = np.argsort(known)
    pairs = order[np.searchsorted(known[order], wanted).clip(max=len(known) - 1)]
    return np.where(known[pairs] == wanted, 2 * pairs + (lows[pairs] != tails), -1).astype(np.int32)


def _independent_nodes(
    keys: Integers, count: int, most: int, dice: np.random.Generator
) -> tuple[Mask, int]:
    """Choose nodes with few neighbours, no two of them adjacent. Also count the nodes left."""
    some, others = np.divmod(keys, count)
    degrees = np.bincount(some, minlength=count) + np.bincount(others, minlength=count)
    priority = degrees + dice.random(count)
    is_chosen = (degrees > 0) & (degrees <= most)
    is_chosen[np.where(priority[some] > priority[others], some, others)] = False
    return is_chosen, int(np.count_nonzero(degrees))


def _eliminate(keys: Integers, is_chosen: Mask) -> tuple[Integers, Integers, Integers]:
    """Return the pairs left, the pairs removed, and the two up slots of each new triangle."""
    count = len(is_chosen)
    some, others = np.divmod(keys, count)
    is_removed = is_chosen[some] | is_chosen[others]
    removed = np.stack([some[is_removed], others[is_removed]])
    removed = np.where(is_chosen[removed[0]], removed, removed[::-1])
    lows, highs = removed = removed[:, np.argsort(removed[0], kind="stable")]
    positions = np.arange(len(lows))
    later = np.searchsorted(lows, lows, "right") - positions - 1
    first, second = np.repeat(positions, later), ragged.ranges(positions + 1, later)
    left = np.sort(
        np.r_[keys[~is_removed], _keys(highs[first], highs[second], count)], kind="stable"
    )
    is_new = np.diff(left, prepend=-1) != 0
    return left[is_new], removed.astype(np.int32), 2 * np.stack([first, second]).astype(np.int32)
