"""Sets of vertices as sorted arrays."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from tda_circuits.graphs import Graph


def neighbour_lists(graph: Graph) -> Callable[[int], NDArray[np.integer]]:
    """A function from a vertex to its neighbours, in rising order."""
    adjacency = graph.sparse_adjacency()
    return lambda vertex: adjacency.indices[adjacency.indptr[vertex] : adjacency.indptr[vertex + 1]]


def is_among(values: NDArray[np.integer], rising: NDArray[np.integer]) -> NDArray[np.bool_]:
    """`np.isin` by bisection, for a `rising` that is not empty."""
    return rising.take(np.searchsorted(rising, values), mode="clip") == values
