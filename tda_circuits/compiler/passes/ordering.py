"""The order in which the passes meet a graph's vertices, kept for the last few graphs."""

import functools

from bloqs.graph import Adjacency
from tda_circuits.classical import ordering


@functools.lru_cache(8)
def structural_order(graph: Adjacency) -> tuple[int, ...]:
    """List the vertices in an order that the edges decide, where the graph is small enough."""
    if graph.n > ordering.MOST_ORDERED_VERTICES:
        return tuple(range(graph.n))
    return ordering.structural_order(graph.matrix())
