"""The simple undirected graph that every later step works on."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tda_circuits.wording import Words

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class Formula(NamedTuple):
    """The facts of one dimension that a family knows in closed form.

    Attributes:
        dim: The dimension, which is 1 or more.
        cliques: The number of cliques of dim + 1 vertices.
        betti: The Betti number.
        gap: The least eigenvalue of the Laplacian that is not zero.
    """

    dim: int
    cliques: int
    betti: int
    gap: float


class Origin(NamedTuple):
    """How an input was read.

    Attributes:
        name: Its file or family, or None for an object in memory.
        options: The options of reading, `until` and the limits, of those that were given.
    """

    name: str | None
    options: Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Graph:
    """A simple undirected graph on the vertices 0 to n - 1.

    Attributes:
        labels: The user's name for each vertex.
        edges: One row (u, v) for each edge, with u < v. The rows are sorted, and none is repeated.
        notes: What reading the input dropped or assumed. They are plain strings in a graph from
            `load_graph` or `as_graph`.
        formula: Facts that are known in closed form, and so need not be computed. The circuit's
            passes never see it.
        origin: How it was read, for the provenance of results. A graph that a user holds has none.
    """

    labels: Sequence[Hashable]
    edges: NDArray[np.int32]
    notes: tuple[Words, ...] = ()
    formula: Formula | None = None
    origin: Origin | None = None

    @property
    def n_vertices(self) -> int:
        """The number of vertices."""
        return len(self.labels)

    @property
    def n_edges(self) -> int:
        """The number of edges."""
        return len(self.edges)

    def degrees(self) -> NDArray[np.int64]:
        """Count the neighbours of each vertex."""
        return np.bincount(self.edges.ravel(), minlength=self.n_vertices)

    def dense_adjacency(self) -> NDArray[np.bool_]:
        """Return the symmetric adjacency matrix, as an n by n array."""
        matrix = np.zeros((self.n_vertices, self.n_vertices), dtype=bool)
        u, v = self.edges.T
        matrix[u, v] = matrix[v, u] = True
        return matrix

    def sparse_adjacency(self) -> "csr_array":
        """Return the symmetric adjacency matrix, with each row's columns in rising order."""
        from scipy.sparse import coo_array

        entries = (np.ones(self.n_edges, dtype=bool), tuple(self.edges.T))
        upper = coo_array(entries, shape=(self.n_vertices, self.n_vertices)).tocsr()
        return (upper + upper.T).sorted_indices()


def counted(count: int, noun: str) -> str:
    """A count with its noun, such as "1 loop" or "1,200 loops"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
