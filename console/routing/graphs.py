"""What routing asks of SciPy. Importing that would double the console's start, so it waits."""

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indexes = NDArray[np.intp]
Graph = Any  # a square scipy.sparse.csr_array of weights


def graph_of(weights: Floats, columns: NDArray[np.int32], rows: NDArray[np.int32]) -> Graph:
    """From compressed rows. A weight of zero is no arc."""
    from scipy.sparse import csr_array

    graph = csr_array((weights, columns, rows), (len(rows) - 1,) * 2, copy=True)
    graph.eliminate_zeros()
    return graph


def components(graph: Graph, connection: Literal["strong", "weak"]) -> Indexes:
    from scipy.sparse.csgraph import connected_components

    return np.asarray(connected_components(graph, connection=connection)[1])


def shortest_paths(graph: Graph, exits: dict[int, float]) -> tuple[Floats, Indexes]:
    """By node, its weight and the node before it, from a place that has these ways onto the graph.

    One origin at a time, because SciPy holds up every other thread until it is done.
    """
    from scipy.sparse import csr_array, vstack
    from scipy.sparse.csgraph import dijkstra

    size = graph.shape[0]
    arcs = [each + 1e-9 for each in exits.values()], ([0] * len(exits), list(exits))
    graph = vstack([graph, csr_array(arcs, shape=(1, size))], format="csr")
    graph.resize((size + 1,) * 2)
    weights, previous = dijkstra(graph, indices=size, return_predecessors=True)
    return weights[:size], previous[:size]


def close_pairs(xy: Floats, reach: float) -> Indexes:
    from scipy.spatial import KDTree

    return np.asarray(KDTree(xy, balanced_tree=False).query_pairs(reach, output_type="ndarray"))
