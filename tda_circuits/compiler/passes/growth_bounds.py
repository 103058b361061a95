"""Proven bounds on the common neighbours of a clique, for guided growth."""

import functools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from bloqs import Adjacency

# Both count 64-bit words in sets of common neighbours: a few seconds' work, and 100 MB of memory.
MOST_VISITED = 40_000_000
_MOST_HELD = 12_000_000
_CHUNK_BITS = 1 << 20

_Sets = NDArray[np.uint64]


@functools.lru_cache(4)
def growth_bounds(graph: Adjacency, k: int, search: bool = True) -> tuple[int, ...]:
    """Bound the common neighbours of any clique of j vertices, for each j below k.

    The bounds are exact while those cliques are few enough to visit, or without `search` up to j =
    1. After that each is one less than the last, since a new member leaves the common neighbours.
    """
    bounds = [graph.n, max(row.bit_count() for row in graph.rows)]
    if search and k > 2:
        bounds.extend(_exact_bounds(graph, k - 2))
    bounds.extend(range(bounds[-1] - 1, bounds[-1] - k, -1))
    return tuple(bounds[:k])


def _exact_bounds(graph: Adjacency, levels: int) -> Iterator[int]:
    """Yield the exact bounds for j = 2, 3 and so on: `levels` of them, or as many as are quick."""
    words = (graph.n + 63) // 64

    def packed(masks: list[int]) -> _Sets:
        data = b"".join(mask.to_bytes(8 * words, "little") for mask in masks)
        return np.frombuffer(data, dtype=np.uint64).reshape(-1, words)

    neighbours = packed(list(graph.rows))
    later = packed([(1 << graph.n) - (2 << vertex) for vertex in range(graph.n)])
    chunk = max(_CHUNK_BITS // (64 * words), 1)
    # Each clique is held as its common neighbours and its last vertex.
    level = [(neighbours, np.arange(graph.n, dtype=np.int32))]
    for levels_left in reversed(range(levels)):
        size = words * sum(int(np.bitwise_count(sets & later[last]).sum()) for sets, last in level)
        if size > MOST_VISITED:
            return
        hold = levels_left and size <= _MOST_HELD
        most, next_level = 0, []
        for sets, last in level:
            for start in range(0, len(last), chunk):
                parents = sets[start : start + chunk]
                extensions = (parents & later[last[start : start + chunk]]).view(np.uint8)
                places = np.flatnonzero(np.unpackbits(extensions, bitorder="little").view(bool))
                parent, vertex = np.divmod(places, 64 * words)
                common = parents[parent] & neighbours[vertex]
                most = max(most, int(np.bitwise_count(common).sum(axis=1).max(initial=0)))
                if hold:
                    next_level.append((common, vertex.astype(np.int32)))
        yield most
        if not hold:
            return
        level = next_level
