"""A graph in the form that a bloq can hold: immutable, quick to hash, and storable."""

import functools
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Protocol, Self, TypeAlias, cast, runtime_checkable

import numpy as np
import sympy
from numpy.typing import ArrayLike, DTypeLike, NDArray
from qualtran.protos.sympy_pb2 import Term
from qualtran.serialization.sympy_to_proto import sympy_expr_from_proto, sympy_expr_to_proto
from scipy.sparse import issparse, sparray

from bloqs.core.formula import Placeholder
from bloqs.core.sizes import Size, as_size, half, is_expression

Classes = tuple[tuple[int, ...], ...]
"""The vertices of each class of a proper colouring, in which no edge lies inside a class."""


@runtime_checkable
class NetworkxGraph(Protocol):
    """What we read of a networkx graph."""

    @property
    def adj(self) -> Mapping[Any, Iterable[Any]]: ...

    def is_directed(self) -> bool: ...


@runtime_checkable
class LoadedGraph(Protocol):
    """What we read of a graph from `tda_circuits.graphs.load_graph`."""

    def dense_adjacency(self) -> NDArray[np.bool_]: ...


def mask_of(vertices: Iterable[int]) -> int:
    """Return the bit mask of some vertices: the number whose bit v is 1 for each vertex v."""
    return sum(1 << vertex for vertex in vertices)


# Both kinds of graph are tuples, as Qualtran's serialiser stores no other kind of record.
class Adjacency(tuple[int, ...]):
    """An undirected graph on the vertices 0 to n - 1, as one bit mask for each vertex.

    A bloq that takes a graph makes one of these from a networkx graph or a matrix by itself.

    Args:
        rows: A whole number for each vertex. Bit v of `rows[u]` is 1 if u and v are joined.
    """

    def __new__(cls, rows: Iterable[int]) -> Self:
        return super().__new__(cls, rows)

    @classmethod
    def from_matrix(cls, matrix: ArrayLike) -> Self:
        """Make the graph whose edges are the nonzero entries of a matrix.

        Args:
            matrix: A dense symmetric matrix with a zero diagonal. Row i is vertex i.

        Returns:
            The graph.

        Raises:
            ValueError: If the matrix is not symmetric, or has a nonzero diagonal entry.
        """
        dense = np.asarray(matrix, dtype=bool)
        if dense.ndim != 2 or not np.array_equal(dense, dense.T) or dense.diagonal().any():
            raise ValueError(
                "This is not the matrix of an undirected graph without self-loops. Give a "
                "symmetric adjacency matrix with a zero diagonal."
            )
        return cls._from_dense(dense)

    @classmethod
    def from_networkx(cls, graph: NetworkxGraph) -> Self:
        """Convert a networkx graph.

        Weights, self-loops and repeated edges do not change a clique complex, and are ignored.

        Args:
            graph: An undirected graph.

        Returns:
            The graph whose vertex i is `list(graph)[i]`.

        Raises:
            ValueError: If the graph is directed.
        """
        if graph.is_directed():
            raise ValueError("A clique complex needs an undirected graph; call `to_undirected()`.")
        number: dict[Hashable, int] = {node: place for place, node in enumerate(graph.adj)}
        return cls(
            mask_of(number[other] for other in others) & ~(1 << number[node])
            for node, others in graph.adj.items()
        )

    @classmethod
    def _from_dense(cls, dense: NDArray[np.bool_]) -> Self:
        packed = np.packbits(dense, axis=1, bitorder="little")
        return cls(int.from_bytes(row.tobytes(), "little") for row in packed)

    @functools.cached_property
    def rows(self) -> tuple[int, ...]:
        """The bit mask of each vertex's neighbours, as a plain tuple."""
        return tuple(self)

    @property
    def n(self) -> int:
        """The number of vertices."""
        return len(self)

    @functools.cached_property
    def n_edges(self) -> int:
        """The number of edges."""
        return sum(row.bit_count() for row in self) // 2

    @property
    def n_missing(self) -> int:
        """The number of pairs of vertices that are not joined."""
        return self.n * (self.n - 1) // 2 - self.n_edges

    def missing(self, vertex: int) -> int:
        """Find the other vertices to which a vertex is not joined.

        Args:
            vertex: The vertex's number.

        Returns:
            Their bit mask, in which bit v is 1 for each such vertex v.
        """
        return ((1 << self.n) - 1) ^ self[vertex] ^ (1 << vertex)

    def matrix(self, vertices: Sequence[int] | None = None) -> NDArray[np.bool_]:
        """Write out the dense adjacency matrix, or some of its rows.

        Args:
            vertices: The vertices whose rows are wanted. By default, all are.

        Returns:
            A Boolean array with a row for each of those vertices, and n columns.
        """
        rows = self if vertices is None else [self[vertex] for vertex in vertices]
        data = b"".join(row.to_bytes((self.n + 7) // 8, "little") for row in rows)
        packed = np.frombuffer(data, dtype=np.uint8).reshape(len(rows), -1)
        return np.unpackbits(packed, axis=1, count=self.n, bitorder="little").view(bool)

    def induced(self, vertices: Sequence[int]) -> Self:
        """Make the subgraph on some vertices, with every edge between them.

        Args:
            vertices: The vertices to keep.

        Returns:
            The graph whose vertex i is `vertices[i]`.
        """
        return self._from_dense(self.matrix(vertices).take(vertices, axis=1))

    def join_factors(self) -> list[int]:
        """Split the graph into its factors: the smallest parts with every edge between them.

        These are the connected components of the complement, so each missing edge lies inside one.

        Returns:
            The bit mask of each factor's vertices.
        """
        factors, unseen = [], (1 << self.n) - 1
        while unseen:
            factor = frontier = unseen & -unseen
            while frontier:
                vertex = frontier.bit_length() - 1
                reached = self.missing(vertex) & ~factor
                factor |= reached
                frontier = frontier ^ (1 << vertex) | reached
            factors.append(factor)
            unseen ^= factor
        return factors

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.asarray(self.matrix(), dtype)

    @functools.cached_property
    def _hash(self) -> int:
        return tuple.__hash__(self)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Adjacency) and tuple.__eq__(self, other))

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("An Adjacency cannot be changed; make a new one.")

    def __repr__(self) -> str:
        return f"Adjacency(rows=<{self.n} vertices>)"


class GraphSize(tuple[Size, Size], Placeholder):
    """Stands for a graph in a stage that is only to be costed, and never decomposed.

    Args:
        vertices: The number of vertices, or a SymPy expression for it.
        edges: The number of edges, or a SymPy expression for it.
    """

    def __new__(cls, vertices: Size, edges: Size) -> Self:
        vertices, edges = as_size(vertices), as_size(edges)
        if not is_expression(vertices) and vertices < 1:
            raise ValueError(f"`vertices` is {vertices}; give 1 or more.")
        if not is_expression(edges) and edges < 0:
            raise ValueError(f"`edges` is {edges}; give 0 or more.")
        if not is_expression(vertices, edges) and edges > (most := vertices * (vertices - 1) // 2):
            raise ValueError(f"`edges` is {edges}; {vertices} vertices have {most} at most.")
        return super().__new__(cls, (vertices, edges))

    @property
    def vertices(self) -> Size:
        """The number of vertices."""
        return self[0]

    @property
    def edges(self) -> Size:
        """The number of edges."""
        return self[1]

    n, n_edges = vertices, edges

    @property
    def n_missing(self) -> Size:
        """The number of pairs of vertices that are not joined."""
        return half(self.n * (self.n - 1)) - self.edges

    def matrix(self) -> NDArray[np.bool_]:
        """Raise a `ValueError`, as a `GraphSize` does not say which vertices are joined."""
        raise ValueError("A GraphSize does not say which vertices are joined; give the graph.")

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        """Write both sizes in the serialiser's own encoding, which `graph_or_size` reads back."""
        terms = (sympy_expr_to_proto(sympy.sympify(size)) for size in self)
        return np.array([term.SerializeToString().hex() for term in terms])

    def __getnewargs__(self) -> tuple[Size, Size]:
        return self.vertices, self.edges

    def __eq__(self, other: object) -> bool:
        return isinstance(other, GraphSize) and tuple.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__

    def __repr__(self) -> str:
        return f"GraphSize(vertices={self.vertices}, edges={self.edges})"


GraphLike: TypeAlias = Adjacency | NetworkxGraph | LoadedGraph | ArrayLike | sparray
"""A graph as a user may give it. An array is its adjacency matrix, dense or sparse."""


def adjacency_of(graph: GraphLike) -> Adjacency:
    """Convert a graph, as a user may give it, to the form that a bloq holds."""
    if isinstance(graph, Adjacency):
        return graph
    if isinstance(graph, GraphSize):
        return Adjacency.from_matrix(graph.matrix())
    if isinstance(graph, NetworkxGraph):
        return Adjacency.from_networkx(graph)
    if isinstance(graph, LoadedGraph):
        return Adjacency.from_matrix(graph.dense_adjacency())
    matrix = cast(sparray, graph).toarray() if issparse(graph) else graph
    if np.ndim(matrix) != 2:
        raise ValueError(
            f"Give a networkx graph or an adjacency matrix, not a {type(graph).__name__}. "
            "`tda_circuits.graphs.load_graph` reads a file or a built-in graph."
        )
    return Adjacency.from_matrix(matrix)


def graph_or_size(graph: GraphLike | GraphSize) -> Adjacency | GraphSize:
    """Convert a graph as `adjacency_of` does, but let a `GraphSize` through.

    It also reads back the array of two strings as which Qualtran's serialiser stores a `GraphSize`.
    """
    if isinstance(graph, np.ndarray) and graph.dtype.kind == "U" and graph.shape == (2,):
        terms = (Term.FromString(bytes.fromhex(text)) for text in graph)
        return GraphSize(*map(sympy_expr_from_proto, terms))
    found = graph if isinstance(graph, GraphSize) else adjacency_of(graph)
    if found.n == 0:
        raise ValueError("The graph has no vertices; give one that has some.")
    return found


def cycle(n: int) -> Adjacency:
    """Make the cycle on n vertices, where n is 3 or more. The stages' examples use it."""
    return Adjacency(mask_of({(vertex - 1) % n, (vertex + 1) % n}) for vertex in range(n))
