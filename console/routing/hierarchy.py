"""A partial, customisable contraction hierarchy, which makes tables of travel times quick.

Nodes with few neighbours are eliminated in rounds, and each one's neighbours are joined by shortcuts.
Which shortcuts exist does not depend on the weights, so that is worked out once, with the atlas.
A closure renews only the shortcuts above it. A search then needs just the core of nodes that were
never eliminated, and the few nodes above its own origins and destinations.
"""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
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
        self._add_ancestors(is_stale)
        return self._renewed(self.slot_weights.copy(), is_stale, arcs, weights)

    def table(
        self, arcs: Arcs, weights: Floats, origins: Sequence[Entrances], targets: Integers
    ) -> list[Floats]:
        """Return, for each origin, the least weight to each target node."""
        unknown = np.flatnonzero(self.slots < 0)
        unknown = unknown[arcs.tails[unknown] != arcs.heads[unknown]]
        is_needed, core = np.zeros(arcs.node_count, bool), self.rounds[-1]
        for nodes in (targets, arcs.tails[unknown], arcs.heads[unknown], *map(list, origins)):
            is_needed[nodes] = True
        pairs = self._add_ancestors(is_needed)
        is_needed[self.lows[core:]] = is_needed[self.highs[core:]] = True
        costs = self.customise(arcs, weights)
        # A slot that its witnesses still beat is on no quickest way.
        is_useful = costs[2 * core :] <= costs[self.witnesses[0]] + costs[self.witnesses[1]]
        slots = np.r_[2 * pairs, 2 * pairs + 1, 2 * core + np.flatnonzero(is_useful)]
        slots = slots[costs[slots] < np.inf]
        tails, heads = self._ends(slots)
        number, costs = np.cumsum(is_needed) - 1, np.r_[costs[slots], weights[unknown]]
        tails, heads = np.r_[tails, arcs.tails[unknown]], np.r_[heads, arcs.heads[unknown]]
        small = Arcs.of(number[tails], number[heads], np.arange(len(costs)), int(is_needed.sum()))
        costs = costs[small.labels]
        starts = ({int(number[node]): cost for node, cost in way.items()} for way in origins)
        return [small.search(costs, start)[0][number[targets]] for start in starts]

    def _weighed(self, arcs: Arcs, weights: Floats) -> Self:
        everything = np.ones(arcs.node_count, bool)
        costs = self._renewed(np.empty(2 * len(self.lows)), everything, arcs, weights)
        return replace(self, arc_weights=weights, slot_weights=costs)

    def _renewed(self, costs: Floats, is_stale: Mask, arcs: Arcs, weights: Floats) -> Floats:
        """Work out afresh the weights of the slots between stale nodes, from the bottom up."""
        pairs = np.flatnonzero(is_stale[self.lows])
        pairs = pairs[is_stale[self.highs[pairs]]]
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
        found = [np.empty(0, np.intp)]
        for start, end in itertools.pairwise(self.rounds.tolist()):
            found.append(start + np.flatnonzero(is_marked[self.lows[start:end]]))
            is_marked[self.highs[found[-1]]] = True
        return np.concatenate(found)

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
