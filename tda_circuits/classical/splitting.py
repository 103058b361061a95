"""Splitting a graph into its components or the factors of a join, and renumbering it."""

import numpy as np
from numpy.typing import NDArray

from tda_circuits.graphs import Graph

Parts = NDArray[np.integer]  # for each vertex, the number of its part, counted from 0


def component_parts(graph: Graph) -> Parts:
    """Return the number of each vertex's connected component."""
    from scipy.sparse.csgraph import connected_components

    return connected_components(graph.sparse_adjacency(), directed=False)[1]


def join_parts(graph: Graph) -> Parts:
    """Return the number of each vertex's join factor, which is its component in the complement.

    The complement is never built. Take a vertex of least degree: every vertex that is not its
    neighbour lies in its own part. Only its neighbours remain to be placed, and their adjacency
    matrix has at most two entries for each edge of the graph.
    """
    n = graph.n_vertices
    u, v = graph.edges.T
    degrees = graph.degrees()
    start = degrees.argmin()
    is_open = np.zeros(n, dtype=bool)
    is_open[v[u == start]] = is_open[u[v == start]] = True
    neighbours = np.flatnonzero(is_open)
    position = (np.cumsum(is_open) - 1).astype(np.int32)
    among = is_open[u] & is_open[v]
    adjacent = np.zeros((len(neighbours), len(neighbours)), dtype=bool)
    adjacent[position[u[among]], position[v[among]]] = True
    adjacent |= adjacent.T

    parts = np.zeros(n, dtype=np.int32)
    unplaced = degrees[neighbours] - adjacent.sum(axis=1) == n - len(neighbours)
    frontier = list(np.flatnonzero(~unplaced))
    part = 0
    while unplaced.any():
        if frontier:
            reached = np.flatnonzero(unplaced & ~adjacent[frontier.pop()])
        else:
            part += 1
            reached = np.flatnonzero(unplaced)[:1]
        unplaced[reached] = False
        parts[neighbours[reached]] = part
        frontier.extend(reached)
    return parts


def subgraphs(graph: Graph, parts: Parts) -> list[Graph]:
    """Return the graph induced on each part, with its vertices in their old order."""
    sizes = np.bincount(parts)
    position = np.empty(graph.n_vertices, dtype=np.int32)
    position[np.argsort(parts, kind="stable")] = ranks_within(sizes)
    inner = graph.edges[parts[graph.edges[:, 0]] == parts[graph.edges[:, 1]]]
    owners = parts[inner[:, 0]]
    grouped = position[inner[np.argsort(owners, kind="stable")]]
    ends = np.cumsum(np.bincount(owners, minlength=len(sizes)))
    return [
        Graph(range(size), edges)
        for size, edges in zip(sizes, np.split(grouped, ends[:-1]), strict=True)
    ]


def ranks_within(sizes: NDArray[np.integer]) -> NDArray[np.int64]:
    """Concatenate the ranges 0, 1, ..., size - 1, for each of `sizes` in turn."""
    return np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)


def degree_ranks(graph: Graph) -> NDArray[np.int32]:
    """Return each vertex's place in the order of rising degree, as `by_rising_degree` uses it."""
    return np.argsort(np.argsort(graph.degrees(), kind="stable")).astype(np.int32)


def by_rising_degree(graph: Graph) -> Graph:
    """Renumber the vertices by rising degree, so that none has over √(2 edges) later neighbours."""
    n = graph.n_vertices
    rank = degree_ranks(graph)
    u, v = rank[graph.edges[:, 0]], rank[graph.edges[:, 1]]
    keys = np.minimum(u, v).astype(np.int64) * n + np.maximum(u, v)
    keys.sort()
    edges = np.empty_like(graph.edges)
    edges[:, 0] = keys // n
    edges[:, 1] = keys % n
    return Graph(range(n), edges)
