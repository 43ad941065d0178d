"""The SciPy graph algorithms that routing uses.

SciPy is imported on first use, because importing it would double the console's start-up time.
"""

from collections.abc import Iterator, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indexes = NDArray[np.intp]
Graph = Any  # a square scipy.sparse.csr_array of weights


def graph_of(weights: Floats, columns: NDArray[np.int32], rows: NDArray[np.int32]) -> Graph:
    """Build a graph from compressed sparse rows.

    A weight of zero is no arc.
    """
    from scipy.sparse import csr_array

    graph = csr_array((weights, columns, rows), (len(rows) - 1,) * 2, copy=True)
    graph.eliminate_zeros()
    return graph


def components(graph: Graph, connection: Literal["strong", "weak"]) -> Indexes:
    """Return the number of each node's connected component."""
    from scipy.sparse.csgraph import connected_components

    return np.asarray(connected_components(graph, connection=connection)[1])


def shortest_paths(
    graph: Graph, origins: Sequence[dict[int, float]]
) -> Iterator[tuple[Floats, Indexes]]:
    """Yield each origin's shortest-path tree: by node, its weight and predecessor.

    An origin is given as its ways onto the graph, a weight for each node. It becomes one more node.
    """
    from scipy.sparse import csr_array, vstack
    from scipy.sparse.csgraph import dijkstra

    size, count = graph.shape[0], len(origins)
    arcs = [(w + 1e-9, row, node) for row, ways in enumerate(origins) for node, w in ways.items()]
    costs, *ends = np.array(arcs).reshape(-1, 3).T
    added = csr_array((costs, np.array(ends, dtype=np.int32)), shape=(count, size))
    graph = vstack([graph, added], format="csr")
    graph.resize((size + count,) * 2)
    for origin in range(size, size + count):  # one at a time: SciPy holds up every other thread
        weights, previous = dijkstra(graph, indices=origin, return_predecessors=True)
        yield weights[:size], previous[:size]


def close_pairs(xy: Floats, reach: float) -> Indexes:
    """Return the pairs of points that lie within `reach` of each other."""
    from scipy.spatial import KDTree

    return np.asarray(KDTree(xy, balanced_tree=False).query_pairs(reach, output_type="ndarray"))
