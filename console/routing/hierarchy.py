"""A partial, customisable contraction hierarchy, which makes tables of travel times quick.

Nodes with few neighbours are eliminated in rounds, and each one's neighbours are joined by shortcuts.
Which shortcuts exist does not depend on the weights, so that is worked out once, with the atlas.
A closure renews only the shortcuts above it. A search then needs just the core of nodes that were
never eliminated, and the few nodes above its own origins and destinations.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from console import ragged
from console.ragged import Floats, Integers, Mask
from console.routing.elimination import eliminate_nodes, pair_keys
from console.routing.graphs import Arcs, Entrances

_PAIRS_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """Pairs of joined nodes, in the order of elimination. Pair p has slot 2p up and 2p + 1 down."""

    lows: Integers  # of each pair, the node that is eliminated first
    highs: Integers
    rounds: Integers  # where each round's pairs start, and then where the core's do
    detours: Integers  # rows of two slots that lead up a pair by way of an eliminated node
    detour_offsets: Integers  # where each pair's detours start
    slots: Integers  # for each arc of the graph; -1 for one that the hierarchy does not know
    arc_weights: Floats  # undamaged
    slot_weights: Floats
    witnesses: Integers  # for each slot of the core, two that were quicker; or itself twice

    @classmethod
    def of(cls, arcs: Arcs, weights: Floats, check: Callable[[], object] = lambda: None) -> Self:
        """Build the hierarchy of a graph with its undamaged weights. `check` may raise."""
        lows, highs, rounds, (first, second) = eliminate_nodes(arcs, check)
        finder = _SlotFinder(lows, highs)
        past = finder.between(highs[first], highs[second])
        is_up = past & 1 == 0
        detours = np.empty((len(past), 2), np.int32)
        detours[:, 0] = 2 * np.where(is_up, first, second) + 1
        detours[:, 1] = 2 * np.where(is_up, second, first)
        del first, second
        detours = detours[np.argsort(past >> 1)]
        offsets = ragged.offsets_of(np.bincount(past >> 1, minlength=len(lows))).astype(np.int32)
        slots, none = finder.between(arcs.tails, arcs.heads), np.empty(0)
        made = cls(lows, highs, rounds, detours, offsets, slots, none, none, slots[:0])
        check()
        made = made._weighed(arcs, weights)
        return replace(made, witnesses=made._find_witnesses())

    def adapted_to(self, arcs: Arcs, weights: Floats) -> Self:
        """Return the hierarchy for a graph that has since gained or lost arcs and nodes."""
        slots = _SlotFinder(self.lows, self.highs).between(arcs.tails, arcs.heads)
        return replace(self, slots=slots)._weighed(arcs, weights)

    def customise(self, arcs: Arcs, weights: Floats) -> Floats:
        """Return the weight of each slot, given the weight of each arc."""
        changed = np.flatnonzero(weights != self.arc_weights)
        if not len(changed):
            return self.slot_weights
        is_stale = np.zeros(arcs.node_count, bool)
        is_stale[arcs.tails[changed]] = is_stale[arcs.heads[changed]] = True
        below, core = self._add_ancestors(is_stale), self.rounds[-1]
        in_core = core + np.flatnonzero(is_stale[self.lows[core:]] & is_stale[self.highs[core:]])
        return self._renewed(
            self.slot_weights.copy(), np.r_[below, in_core], is_stale, arcs, weights
        )

    def table(
        self, arcs: Arcs, weights: Floats, origins: Sequence[Entrances], targets: Integers
    ) -> list[Floats]:
        """Return, for each origin, the least weight to each target node."""
        unknown = np.flatnonzero(self.slots < 0)
        unknown = unknown[arcs.tails[unknown] != arcs.heads[unknown]]
        is_needed = np.zeros(arcs.node_count, bool)
        for nodes in (targets, arcs.tails[unknown], arcs.heads[unknown], *map(list, origins)):
            is_needed[nodes] = True
        pairs, costs = self._add_ancestors(is_needed), self.customise(arcs, weights)
        # A slot that its witnesses still beat is on no quickest way.
        in_core = costs.take(self._core[0])
        useful = np.flatnonzero(in_core <= costs.take(self._core[3]) + costs.take(self._core[4]))
        lows, highs = self.lows[pairs], self.highs[pairs]
        tails = np.r_[self._core[1, useful], lows, highs, arcs.tails[unknown]]
        heads = np.r_[self._core[2, useful], highs, lows, arcs.heads[unknown]]
        costs = np.r_[in_core[useful], costs[2 * pairs], costs[2 * pairs + 1], weights[unknown]]
        is_needed[tails] = is_needed[heads] = True
        number = np.cumsum(is_needed, dtype=np.int32) - 1
        small = Arcs.of(number[tails], number[heads], np.arange(len(costs)), int(is_needed.sum()))
        costs = costs[small.labels]
        starts = ({int(number[node]): cost for node, cost in way.items()} for way in origins)
        return [small.search(costs, start)[0][number[targets]] for start in starts]

    def _weighed(self, arcs: Arcs, weights: Floats) -> Self:
        pairs, everything = np.arange(len(self.lows)), np.ones(arcs.node_count, bool)
        costs = self._renewed(np.empty(2 * len(pairs)), pairs, everything, arcs, weights)
        return replace(self, arc_weights=weights, slot_weights=costs)

    def _renewed(
        self, costs: Floats, pairs: Integers, is_stale: Mask, arcs: Arcs, weights: Floats
    ) -> Floats:
        """Work out afresh the weights of the pairs between stale nodes, from the bottom up."""
        costs[2 * pairs] = costs[2 * pairs + 1] = np.inf
        own = ragged.take_rows(arcs.rows, np.flatnonzero(is_stale))[0]
        own = own[is_stale[arcs.heads[own]] & (self.slots[own] >= 0)]
        np.minimum.at(costs, self.slots[own], weights[own])
        for in_round in np.split(pairs, np.searchsorted(pairs, self.rounds)):
            for some in np.array_split(in_round, len(in_round) // _PAIRS_AT_ONCE + 1):
                rows, offsets = ragged.take_rows(self.detour_offsets, some)
                up, (into, out) = np.repeat(2 * some, np.diff(offsets)), self.detours[rows].T
                np.minimum.at(costs, up, costs[into] + costs[out])
                np.minimum.at(costs, up + 1, costs[out ^ 1] + costs[into ^ 1])
        return costs

    def _add_ancestors(self, is_marked: Mask) -> Integers:
        """Mark every node above the marked ones, and return the pairs that lead there."""
        firsts, sizes = self._upward
        found: list[Integers] = [np.empty(0, np.intp)]
        nodes = np.flatnonzero(is_marked[: len(firsts)])
        while len(nodes):
            found.append(ragged.ranges(firsts[nodes], sizes[nodes]))
            above = self.highs[found[-1]]
            nodes = np.unique(above[~is_marked[above]])
            is_marked[nodes] = True
        return np.sort(np.concatenate(found))

    @cached_property
    def _upward(self) -> tuple[Integers, Integers]:
        """By node, where its pairs start and how many they are. A node of the core has none."""
        lows = self.lows[: self.rounds[-1]]
        sizes = np.bincount(lows, minlength=self.highs.max(initial=0) + 1).astype(np.int32)
        firsts, starts = np.zeros_like(sizes), np.flatnonzero(np.diff(lows, prepend=-1))
        firsts[lows[starts]] = starts
        return firsts, sizes

    @cached_property
    def _core(self) -> Integers:
        """Rows of the core's slots, tails, heads and two witnesses, sorted by tail for a search."""
        slots = np.arange(2 * self.rounds[-1], 2 * len(self.lows), dtype=np.int32)
        columns = np.vstack([slots, *self._ends(slots), self.witnesses])
        return np.ascontiguousarray(columns[:, np.argsort(columns[1], kind="stable")])

    def _ends(self, slots: Integers) -> tuple[Integers, Integers]:
        lows, highs, is_down = self.lows[slots >> 1], self.highs[slots >> 1], slots & 1
        return np.where(is_down, highs, lows), np.where(is_down, lows, highs)

    def _find_witnesses(self) -> Integers:
        """Try each slot of the core against the lighter slots that leave the same node."""
        core, costs = self.rounds[-1], self.slot_weights
        slots = np.arange(2 * core, len(costs), dtype=np.int32)
        witnesses, finder = (
            np.stack([slots, slots]),
            _SlotFinder(self.lows[core:], self.highs[core:]),
        )
        slots = slots[np.lexsort((costs[slots], self._ends(slots)[0]))]
        tails, heads = self._ends(slots)
        waiting, tried = np.arange(len(slots)), np.searchsorted(tails, tails)
        while (is_left := tried < waiting).any():
            waiting, tried = waiting[is_left], tried[is_left]
            onward = finder.between(heads[tried], heads[waiting])
            pair = np.stack([slots[tried], 2 * core + onward])
            is_beaten = (onward >= 0) & (costs[pair].sum(axis=0) < costs[slots[waiting]])
            witnesses[:, slots[waiting[is_beaten]] - 2 * core] = pair[:, is_beaten]
            waiting, tried = waiting[~is_beaten], tried[~is_beaten] + 1
        return witnesses


class _SlotFinder:
    """Looks up the slot from one node to another."""

    def __init__(self, lows: Integers, highs: Integers) -> None:
        keys = np.append(pair_keys(lows, highs), 2**63 - 1)
        self._order = np.argsort(keys).astype(np.int32)
        self._keys, self._lows = keys[self._order], np.append(lows, -1)

    def between(self, tails: Integers, heads: Integers) -> Integers:
        """Return the slot from each tail to its head, or -1."""
        slots = np.empty(len(tails), np.int32)
        for start in range(0, len(tails), _PAIRS_AT_ONCE):
            some = slice(start, start + _PAIRS_AT_ONCE)
            wanted = pair_keys(tails[some], heads[some])
            found = np.searchsorted(self._keys, wanted)
            pairs = self._order[found]
            is_down = self._lows[pairs] != tails[some]
            slots[some] = np.where(self._keys[found] == wanted, 2 * pairs + is_down, -1)
        return slots
