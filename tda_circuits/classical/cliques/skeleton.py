"""The cliques of a graph, listed size by size, and the boundary maps between the sizes."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.splitting import by_rising_degree, degree_ranks, ranks_within
from tda_circuits.graphs import Graph

if TYPE_CHECKING:
    from scipy.sparse import csr_array


_PAIRS_AT_ONCE = 1 << 20


def is_among(values: NDArray[np.integer], rising: NDArray[np.integer]) -> NDArray[np.bool_]:
    """Say which `values` are in the sorted array `rising`, which must not be empty."""
    return rising.take(np.searchsorted(rising, values), mode="clip") == values


class Skeleton:
    """The cliques of a graph, listed as far as they are asked for.

    The n vertices are renumbered by rising degree. A clique's *parent* is the clique without its
    last vertex, and it is stored as the key n * (index of its parent) + that vertex. The keys of
    each size are sorted, so a face is found by bisection.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph, self._n = graph, graph.n_vertices
        u, v = by_rising_degree(graph).edges.astype(np.int64).T
        self._keys = [np.zeros(1, dtype=np.int64), np.arange(self._n), u * self._n + v]

    @property
    def counts(self) -> list[int]:
        """The number of cliques listed in each size from 0. If the last is 0, all are listed."""
        return [len(keys) for keys in self._keys]

    def count(self, size: int) -> int:
        """List the cliques up to `size` vertices, and count those of that size."""
        self.grow(size)
        return len(self._keys[size]) if size < len(self._keys) else 0

    def grow(self, size: int, most_trials: float = np.inf) -> bool:
        """List the cliques up to `size`, and say whether `most_trials` edge look-ups sufficed."""
        while len(self._keys) <= size and len(self._keys[-1]):
            parent, last = np.divmod(self._keys[-1], self._n)
            later_siblings = np.searchsorted(parent, parent, "right") - np.arange(len(parent)) - 1
            most_trials -= int(later_siblings.sum())
            if most_trials < 0:
                return False
            self._keys.append(self._merge_siblings(last, later_siblings))
        return True

    def _merge_siblings(
        self, last: NDArray[np.int64], later_siblings: NDArray[np.int64]
    ) -> NDArray[np.int64]:
        """Make the next size's keys, from cliques of one parent whose last vertices are joined."""
        batch = np.cumsum(later_siblings) // _PAIRS_AT_ONCE
        found = []
        for cliques in np.split(np.arange(len(last)), np.flatnonzero(np.diff(batch)) + 1):
            first = np.repeat(cliques, later_siblings[cliques])
            added = last[first + 1 + ranks_within(later_siblings[cliques])]
            joined = is_among(last[first] * self._n + added, self._keys[2])
            found.append(first[joined] * self._n + added[joined])
        return np.concatenate(found)

    def rows(self, size: int) -> NDArray[np.int32]:
        """List the cliques of `size` >= 1 vertices, each as a rising row of the graph's numbers."""
        rows = np.empty((self.count(size), size), dtype=np.int32)
        if len(rows):
            vertices, parent = np.argsort(degree_ranks(self._graph)), np.arange(len(rows))
            for level in range(size, 0, -1):
                parent, last = np.divmod(self._keys[level][parent], self._n)
                rows[:, level - 1] = vertices[last]
        return np.sort(rows, axis=1)

    def boundary(self, size: int) -> "csr_array":
        """Build the boundary map: a row for each clique of `size` >= 1, with its faces' signs."""
        from scipy.sparse import csr_array

        shape = (self.count(size), self.count(size - 1))
        if shape[0] == 0:
            return csr_array(shape)
        faces = np.zeros((self._n, 1), dtype=np.int32)
        for level in range(2, size + 1):
            parent, last = np.divmod(self._keys[level], self._n)
            parents_faces, faces = faces, np.empty((len(parent), level), dtype=np.int32)
            faces[:, -1] = parent
            for omitted in range(level - 1):
                keys = parents_faces[parent, omitted].astype(np.int64) * self._n + last
                faces[:, omitted] = np.searchsorted(self._keys[level - 1], keys)
        signs = np.tile((-1.0) ** np.arange(size), shape[0])
        return csr_array((signs, faces.ravel(), np.arange(shape[0] + 1) * size), shape=shape)
