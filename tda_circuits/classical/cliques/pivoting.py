"""Counting cliques without listing them (Jain and Seshadhri, arXiv:2001.06784).

A search that branches as Bron-Kerbosch does ends in leaves of h held vertices and p pivots. Each
clique is, in exactly one way, the held vertices of a leaf with some of its pivots, so the leaf
stands for C(p, k - h) cliques of size k.
"""

import math

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.cliques.bits import ONE, lowest_bit, popcount
from tda_circuits.classical.splitting import by_rising_degree
from tda_circuits.graphs import Graph
from tda_circuits.jit import jit
from tda_circuits.output import progress

_Bits = NDArray[np.uint64]
_Integers = NDArray[np.int64]

# Compiled code cannot be interrupted, so it is given the roots in this many batches. A clique's
# root is its first vertex.
_BATCHES = 200
_STEPS_PER_EDGE_VISIT = 2
# The count is given up if each of these batches alone takes so many times its share of the steps.
_PROBED_BATCHES = range(0, _BATCHES, 29)
_HOPELESS_SHARES = 4


def count_by_pivoting(graph: Graph, largest: int, most_steps: int) -> list[int] | None:
    """Count the cliques of each size from 0 to `largest`, which must be 3 or more.

    Return None if that would take more than `most_steps`.
    """
    n = graph.n_vertices
    edges = by_rising_degree(graph).edges
    starts = np.searchsorted(edges[:, 0], np.arange(n + 1))
    later = np.ascontiguousarray(edges[:, 1])
    widest = int(np.diff(starts).max())
    leaves = np.zeros((min(largest, widest + 2), widest + 1), dtype=np.int64)
    # The cost of building each root's adjacency is known now, and may settle the matter.
    edge_visits = int(np.diff(starts) @ np.bincount(later, minlength=n))
    steps_left, overcount = min(most_steps, 2**62) - _STEPS_PER_EDGE_VISIT * edge_visits, 0
    if steps_left < 0:
        return None

    def overruns(batch: int) -> bool:
        roots, allowed = np.arange(batch, n, _BATCHES), steps_left // _BATCHES * _HOPELESS_SHARES
        return _search_roots(starts, later, roots, largest, leaves.copy(), allowed)[0] < 0

    # The batches are interleaved, and so alike. With fewer roots, each would be too small a sample.
    if n >= 2 * _BATCHES and all(map(overruns, _PROBED_BATCHES)):
        return None
    with progress.task("Counting cliques", n) as advance:
        for batch in range(min(_BATCHES, n)):
            roots = np.arange(batch, n, _BATCHES)
            steps_left, missing = _search_roots(starts, later, roots, largest, leaves, steps_left)
            if steps_left < 0:
                return None
            overcount += missing
            advance(len(roots))
    counts = [1] + [0] * largest
    for held, pivots in np.argwhere(leaves).tolist():
        for size in range(held, min(largest, held + pivots) + 1):
            counts[size] += int(leaves[held, pivots]) * math.comb(pivots, size - held)
    counts[largest] -= overcount
    return counts


@jit()
def _search_roots(
    starts: _Integers,
    later: NDArray[np.int32],
    roots: _Integers,
    largest: int,
    leaves: _Integers,
    steps_left: int,
) -> tuple[int, int]:
    """Tally the leaves of the cliques whose first vertex is in `roots`.

    `leaves[h, p]` counts the leaves of h held vertices and p pivots. Return the steps that are
    left, which are negative if they ran out, and the overcount that `_search` describes.
    """
    position = np.full(len(starts), -1, dtype=np.int32)
    overcount = 0
    for root in roots:
        members = later[starts[root] : starts[root + 1]]
        adjacent = np.zeros((len(members), (len(members) + 63) // 64), dtype=np.uint64)
        for i in range(len(members)):
            position[members[i]] = i
        for i in range(len(members)):
            for edge in range(starts[members[i]], starts[members[i] + 1]):
                j = position[later[edge]]
                if j >= 0:
                    adjacent[i, j >> 6] |= ONE << np.uint64(j & 63)
                    adjacent[j, i >> 6] |= ONE << np.uint64(i & 63)
        for member in members:
            position[member] = -1
        steps_left, missing = _search(adjacent, largest, leaves, steps_left)
        overcount += missing
        if steps_left < 0:
            break
    return steps_left, overcount


@jit()
def _search(adjacent: _Bits, largest: int, leaves: _Integers, steps_left: int) -> tuple[int, int]:
    """Search depth first among one root's later neighbours.

    With room for two more vertices only, all candidates are tallied as pivots. That counts each
    missing edge among them as a clique of size `largest`. Return the steps that are left, and that
    overcount.
    """
    n, words = adjacent.shape
    candidates = np.zeros((n + 1, words), dtype=np.uint64)
    branches = np.zeros((n + 1, words), dtype=np.uint64)
    pivot = np.zeros(n + 1, dtype=np.int64)
    held = np.ones(n + 1, dtype=np.int64)
    for i in range(n):
        candidates[0, i >> 6] |= ONE << np.uint64(i & 63)
    depth, overcount, is_new = 0, 0, True
    while depth >= 0 and steps_left >= 0:
        if is_new:
            count, degree_sum, best = 0, 0, -1
            for word in range(words):
                bits = candidates[depth, word]
                while bits:
                    vertex = 64 * word + lowest_bit(bits)
                    bits &= bits - ONE
                    degree = 0
                    for other in range(words):
                        degree += popcount(candidates[depth, other] & adjacent[vertex, other])
                    count += 1
                    degree_sum += degree
                    if degree > best:
                        best, pivot[depth] = degree, vertex
            steps_left -= (count + 2) * (words + 2)
            missing = (count * (count - 1) - degree_sum) // 2
            if missing == 0 or held[depth] == largest - 2:
                leaves[held[depth], depth + 1 - held[depth] + count] += 1
                overcount += missing
                depth, is_new = depth - 1, False
                continue
            for word in range(words):
                branches[depth, word] = candidates[depth, word] & ~adjacent[pivot[depth], word]

        word = 0
        while word < words and not branches[depth, word]:
            word += 1
        if word == words:
            depth, is_new = depth - 1, False
            continue
        bit = lowest_bit(branches[depth, word])
        vertex = 64 * word + bit
        branches[depth, word] ^= ONE << np.uint64(bit)
        candidates[depth, word] ^= ONE << np.uint64(bit)
        for other in range(words):
            candidates[depth + 1, other] = candidates[depth, other] & adjacent[vertex, other]
        held[depth + 1] = held[depth] + (vertex != pivot[depth])
        depth, is_new = depth + 1, True
    return steps_left, overcount
