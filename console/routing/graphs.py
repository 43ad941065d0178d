"""Directed arcs, and the SciPy graph algorithms that run on them.

SciPy is imported on first use, because importing it would double the console's start-up time.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self

import numpy as np

from console import ragged
from console.ragged import Floats, Integers

Entrances = Mapping[int, float]
"""The ways onto a graph from a place: by node, the weight of getting there."""


@dataclass(frozen=True, eq=False)
class Arcs:
    """Arcs sorted by the node that they leave. Two nodes may be joined by several."""

    rows: Integers  # where each node's arcs start
    heads: Integers
    labels: Integers  # what each stands for, which picks its weight

    @classmethod
    def of(cls, tails: Integers, heads: Integers, labels: Integers, node_count: int) -> Self:
        """Sort arcs that are given in any order."""
        order = np.argsort(tails, kind="stable")
        rows = ragged.offsets_of(np.bincount(tails, minlength=node_count))
        return cls(*(column.astype(np.int32) for column in (rows, heads[order], labels[order])))

    @property
    def node_count(self) -> int:
        """The number of nodes."""
        return len(self.rows) - 1

    @cached_property
    def tails(self) -> Integers:
        """The node that each arc leaves."""
        return np.repeat(np.arange(self.node_count, dtype=np.int32), np.diff(self.rows))

    def components(self, weights: Floats, connection: Literal["strong", "weak"]) -> Integers:
        """Return the number of each node's connected component. An infinite weight is no arc."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        data = np.isfinite(weights).astype(np.float64)
        graph = csr_array((data, self.heads, self.rows), (self.node_count,) * 2, copy=True)
        graph.eliminate_zeros()
        graph.sum_duplicates()  # SciPy's search for strong components loops on parallel arcs
        return np.asarray(connected_components(graph, connection=connection)[1])

    def search(
        self, weights: Floats, origin: Entrances, limit: float = math.inf
    ) -> tuple[Floats, Integers]:
        """Return each node's least weight from an origin, and the node before it on that path.

        The origin itself is one more node, numbered `node_count`. Nodes beyond `limit` are not reached.
        """
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        data = np.append(weights, list(origin.values()))
        heads = np.append(self.heads, np.array(list(origin), np.int32))
        rows = np.append(self.rows, np.int32(len(heads)))
        graph = csr_array((data, heads, rows), (len(rows) - 1,) * 2)
        found, before = dijkstra(graph, True, self.node_count, True, limit=limit)
        return found[:-1], before[:-1]

    def lightest(self, tail: int, head: int, weights: Floats) -> int:
        """Return the lightest arc from one node to another."""
        arcs = range(self.rows[tail], self.rows[tail + 1])
        return min((arc for arc in arcs if self.heads[arc] == head), key=weights.__getitem__)


def close_pairs(xy: Floats, reach: float) -> Integers:
    """Return the pairs of points that lie within `reach` of each other."""
    from scipy.spatial import KDTree

    return np.asarray(KDTree(xy, balanced_tree=False).query_pairs(reach, output_type="ndarray"))
