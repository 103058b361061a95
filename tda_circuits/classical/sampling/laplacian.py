"""One row of the combinatorial Laplacian at a time, read from the adjacency matrix.

A clique is the sorted array of its k members. For k > 1, the diagonal entry of its row is k plus
the number of vertices adjacent to every member. Each vertex v adjacent to all members but one, u,
adds an entry ±1 at the clique with u swapped for v. For k = 1 the row is the graph Laplacian's.

The entries that swap the pair {u, v} form one symmetric, one-sparse term of the Laplacian. Terms
are ordered by the key n·max(u, v) + min(u, v), in a graph of n vertices.
"""

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.cliques.bits import ONE, popcount
from tda_circuits.graphs.graph import Graph
from tda_circuits.jit import jit

# Each row is a set of vertices, 64 to a word.
BitRows = NDArray[np.uint64]
Vertices = NDArray[np.int64]

compiled = jit(nogil=True, error_model="numpy")


def pack_adjacency(graph: Graph) -> BitRows:
    """Build the adjacency matrix as bits, with 64 vertices to a word."""
    rows = np.zeros((graph.n_vertices, -(-graph.n_vertices // 64)), dtype=np.uint64)
    for tails, heads in (graph.edges.T, graph.edges.T[::-1]):
        np.bitwise_or.at(rows, (tails, heads // 64), ONE << (heads % 64).astype(np.uint64))
    return rows


def row_sum_bound(adjacency: BitRows, k: int) -> int:
    """Bound each row's sum of magnitudes, and so the largest eigenvalue. The bound is positive."""
    degrees = np.sort(np.bitwise_count(adjacency).sum(axis=1, dtype=np.int64))
    if k == 1:
        return max(1, 2 * int(degrees[-1]))
    # A row's sum counts the vertices adjacent to at least k - 1 members, the members included.
    return max(1, min(len(adjacency), int(degrees[-k:].sum()) // (k - 1)))


@compiled
def _bit(vertex: int) -> np.uint64:
    return ONE << np.uint64(vertex & 63)


@compiled
def contains(sets: BitRows, row: int, vertex: int) -> bool:
    return (sets[row, vertex >> 6] & _bit(vertex)) != 0


@compiled
def read_row(adjacency: BitRows, clique: Vertices, swaps: BitRows) -> tuple[int, int]:
    """Set `swaps[i]` to the vertices that can replace `clique[i]`.

    Returns:
        The row's diagonal entry, and the number of its other nonzero entries.
    """
    k = len(clique)
    n_cofaces = n_swaps = 0
    for word in range(adjacency.shape[1]):
        missing_none, missing_one = ~np.uint64(0), np.uint64(0)
        for place in range(k):
            neighbours = adjacency[clique[place], word]
            missing_one = (missing_one & neighbours) | (missing_none & ~neighbours)
            missing_none &= neighbours
        n_cofaces += popcount(missing_none)
        for place in range(k):
            member = clique[place]
            entering = missing_none if k == 1 else missing_one & ~adjacency[member, word]
            if member >> 6 == word:
                entering &= ~_bit(member)
            swaps[place, word] = entering
            n_swaps += popcount(entering)
    return (n_cofaces if k == 1 else n_cofaces + k), n_swaps


@compiled
def rank_of_swap(clique: Vertices, swaps: BitRows, high: int, low: int) -> int:
    """Count the row's swaps whose terms come before the term of the pair `low` <= `high`."""
    rank = 0
    for place in range(len(clique)):
        member = clique[place]
        if member <= high:
            bound = low if member == high else high
            last_word = bound >> 6
            for word in range(last_word):
                rank += popcount(swaps[place, word])
            below = _bit(bound) - ONE
            if member < low:
                below |= _bit(bound)
            rank += popcount(swaps[place, last_word] & below)
    return rank


@compiled
def swap_of_rank(clique: Vertices, swaps: BitRows, n_vertices: int, rank: int) -> tuple[int, int]:
    """Find the pair (high, low) of the row's swap that has `rank` swaps before it."""
    high, beyond = 0, n_vertices
    while beyond - high > 1:
        middle = (high + beyond) >> 1
        is_before = rank_of_swap(clique, swaps, middle, 0) <= rank
        high, beyond = (middle, beyond) if is_before else (high, middle)
    # A vertex outside the clique can replace only one member.
    for place in range(len(clique)):
        if contains(swaps, place, high):
            return high, clique[place]
    low, beyond = 0, high
    while beyond - low > 1:
        middle = (low + beyond) >> 1
        is_before = rank_of_swap(clique, swaps, high, middle) <= rank
        low, beyond = (middle, beyond) if is_before else (low, middle)
    return high, low


@compiled
def apply_swap(clique: Vertices, high: int, low: int) -> int:
    """Swap whichever of the pair is in `clique` for the other; return the Laplacian's entry."""
    k = len(clique)
    start = 0
    while clique[start] != high and clique[start] != low:
        start += 1
    entering = high + low - clique[start]
    place = start
    while place > 0 and clique[place - 1] > entering:
        clique[place] = clique[place - 1]
        place -= 1
    while place < k - 1 and clique[place + 1] < entering:
        clique[place] = clique[place + 1]
        place += 1
    clique[place] = entering
    return -1 if k == 1 or (place - start) & 1 else 1


@compiled
def copy_clique(source: Vertices, target: Vertices) -> None:
    # Slice assignment takes Numba seconds to compile.
    for place in range(len(source)):
        target[place] = source[place]
