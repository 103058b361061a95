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
    """The facts of one dimension that are known in closed form for a built-in family.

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
    """A simple undirected graph, whose n vertices are numbered from 0 to n - 1.

    `load_graph` and `as_graph` make one. Simple means that it has no loops and no repeated edges.

    Attributes:
        labels: The user's name for each vertex, in the order of the vertices' numbers.
        edges: An array with one row (u, v) of vertex numbers for each edge, with u < v. The rows
            are sorted, and none is repeated.
        notes: What reading the input dropped or assumed. They are plain strings in a graph from
            `load_graph` or `as_graph`.
        formula: The clique count, Betti number and gap of one dimension, if a built-in family gives
            them in closed form, and else None. They then need not be computed. The passes that
            build the circuit never see them.
        origin: The input's name and the options that read it, for the provenance of results. It is
            None in a graph from `load_graph` or `as_graph`.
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
        """Count the neighbours of each vertex.

        Returns:
            An array of n counts, in the order of the vertices' numbers.
        """
        return np.bincount(self.edges.ravel(), minlength=self.n_vertices)

    def dense_adjacency(self) -> NDArray[np.bool_]:
        """Build the adjacency matrix as a NumPy array.

        Returns:
            A symmetric n by n array of booleans, which is True where two vertices share an edge.
        """
        matrix = np.zeros((self.n_vertices, self.n_vertices), dtype=bool)
        u, v = self.edges.T
        matrix[u, v] = matrix[v, u] = True
        return matrix

    def sparse_adjacency(self) -> "csr_array":
        """Build the adjacency matrix as a SciPy sparse array.

        Returns:
            A symmetric n by n CSR array of booleans, with each row's columns in rising order.
        """
        from scipy.sparse import coo_array

        entries = (np.ones(self.n_edges, dtype=bool), tuple(self.edges.T))
        upper = coo_array(entries, shape=(self.n_vertices, self.n_vertices)).tocsr()
        return (upper + upper.T).sorted_indices()


def counted(count: int, noun: str) -> str:
    """Write a count with its noun, such as "1 loop" or "1,200 loops"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
