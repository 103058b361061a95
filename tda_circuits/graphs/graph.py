"""The simple undirected graph that every later step works on."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tda_circuits.errors import InputError
from tda_circuits.graphs.limits import Limits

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


def simple_graph(
    labels: Sequence[Hashable],
    pairs: ArrayLike,
    limits: Limits,
    *,
    dropped: Iterable[str] = (),
    notes: Iterable[str] = (),
) -> Graph:
    """The graph on `labels` with an edge for each pair of positions in `pairs`.

    `dropped` names what the reader has left out already, such as "weights".
    """
    n = len(labels)
    if n == 0:
        raise InputError("the graph has no vertices")
    limits.check_vertices(n)
    ends = np.asarray(pairs).reshape(-1, 2)
    keys = ends.min(axis=1).astype(np.int64) * n + ends.max(axis=1).astype(np.int64)
    keys = keys[ends[:, 0] != ends[:, 1]]
    keys.sort()
    distinct = keys[np.diff(keys, prepend=-1) != 0]
    limits.check_edges(len(distinct))
    edges = np.empty((len(distinct), 2), dtype=np.int32)
    edges[:, 0], edges[:, 1] = distinct // n, distinct % n

    lost = list(dropped)
    if len(keys) > len(edges):
        lost.append(counted(len(keys) - len(edges), "repeated edge"))
    if len(ends) > len(keys):
        lost.append(counted(len(ends) - len(keys), "loop"))
    summary = [f"dropped {', '.join(lost)}"] if lost else []
    return Graph(labels, edges, (*notes, *summary))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
