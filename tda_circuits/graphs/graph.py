"""The simple undirected graph that every later step works on."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class Formula(NamedTuple):
    """The facts of one dimension, 1 or more, that a family knows in closed form."""

    dim: int
    cliques: int
    betti: int
    gap: float


@dataclass(frozen=True, eq=False)
class Graph:
    """Vertices 0..n-1 and their edges."""

    labels: Sequence[Hashable]  # the user's name for each vertex
    edges: NDArray[np.int32]  # one row (u, v) an edge, with u < v, sorted and without repeats
    notes: tuple[str, ...] = ()  # what reading the input dropped or assumed
    formula: Formula | None = None  # spares computing those facts; the passes never see it

    @property
    def n_vertices(self) -> int:
        return len(self.labels)

    @property
    def n_edges(self) -> int:
        return len(self.edges)

    def degrees(self) -> NDArray[np.int64]:
        return np.bincount(self.edges.ravel(), minlength=self.n_vertices)

    def dense_adjacency(self) -> NDArray[np.bool_]:
        matrix = np.zeros((self.n_vertices, self.n_vertices), dtype=bool)
        u, v = self.edges.T
        matrix[u, v] = matrix[v, u] = True
        return matrix

    def sparse_adjacency(self) -> "csr_array":
        """Symmetric, with each row's columns in rising order."""
        from scipy.sparse import coo_array

        entries = (np.ones(self.n_edges, dtype=bool), tuple(self.edges.T))
        upper = coo_array(entries, shape=(self.n_vertices, self.n_vertices)).tocsr()
        return (upper + upper.T).sorted_indices()


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
