"""The simplices of one dimension, with the boundary maps into them and out of them."""

import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from tda_circuits.classical.cliques.counting import CliqueCounter
from tda_circuits.graphs import Graph, Limits
from tda_circuits.graphs.complexes.simplices import Simplices
from tda_circuits.graphs.rips import Floats, Integers

Chain = dict[int, int]
"""A sum of simplices, as a map from each simplex's row number to its nonzero coefficient."""


class _Layer(NamedTuple):
    """Distinct simplices of one size, as sorted rows, and the threshold at which each appears."""

    rows: Integers
    values: Floats


@dataclass(frozen=True, eq=False)
class Chains:
    """The simplices of one dimension and their boundary maps: all that its homology depends on.

    The simplices, and those of the next dimension, are in the order in which they appear.

    Attributes:
        simplices: The vertices of each simplex, rising. That order is its orientation.
        births: The threshold at which each appears.
        down: A row for each simplex, which holds the signs of its faces.
        up: A row for each simplex of the next dimension, which holds the signs of its faces.
        fills: The threshold at which each of those appears.
    """

    simplices: Integers
    births: Floats
    down: csr_array
    up: csr_array
    fills: Floats

    @classmethod
    def of_cliques(
        cls,
        graph: Graph,
        size: int,
        limits: Limits,
        lengths: Floats | None = None,
        start: float = 0.0,
    ) -> "Chains":
        """Build the chains of a graph's cliques of `size` vertices.

        Args:
            graph: The graph.
            size: The number of vertices of each simplex.
            limits: A `LimitError` is raised if more than `limits.simplices` would be listed.
            lengths: The threshold at which each edge appears, if they do not all appear at `start`.
            start: The threshold at which the vertices appear.
        """
        counter = CliqueCounter(graph, limits)
        # Going up by sizes, a dense graph is refused before its large cliques are counted.
        for each in range(1, min(size + 1, graph.n_vertices) + 1):
            counter.check_room(each, "finding the holes")
            if not counter.count(each):
                break
        layers = []
        for each in (size, size + 1):
            rows = counter.skeleton.rows(each)
            values = np.full(len(rows), start)
            if lengths is not None and len(rows):
                for ends in itertools.combinations(range(each), 2):
                    values = np.maximum(values, lengths[_places(rows[:, ends], graph.edges)])
            layers.append(_Layer(rows, values))
        return cls._of(*layers)

    @classmethod
    def of_complex(cls, simplices: Simplices, size: int, limits: Limits) -> "Chains":
        """Build the chains of a complex's own faces of `size` vertices, with no subdivision."""
        return cls._of(*(_faces(simplices, each, limits) for each in (size, size + 1)))

    @classmethod
    def _of(cls, own: _Layer, above: _Layer) -> "Chains":
        if not len(own.rows):
            nothing = csr_array((0, 0), dtype=np.int8)
            return cls(own.rows, own.values, nothing, nothing, above.values)
        # With the busiest vertices first, elimination fills in far less.
        uses = np.bincount(np.append(own.rows, above.rows))
        ranks = np.argsort(np.argsort(-uses, kind="stable"))
        own, above = _in_order(own, ranks), _in_order(above, ranks)
        below = _in_order(_distinct(_facets(own.rows), np.zeros(own.rows.size)), ranks)
        down, up = _boundary(own.rows, below.rows), _boundary(above.rows, own.rows)
        return cls(own.rows, own.values, down, up, above.values)

    @property
    def size(self) -> int:
        """The number of vertices of each simplex."""
        return self.simplices.shape[1]

    @property
    def least_betti(self) -> int:
        """A lower bound on the Betti number, from the numbers of simplices alone."""
        return len(self.simplices) - self.down.shape[1] - self.up.shape[0]

    def is_cycle(self, chain: Chain) -> bool:
        """Say whether a chain's boundary is zero, in exact arithmetic."""
        boundary: Chain = {}
        for simplex, coefficient in chain.items():
            for face, sign in chain_at(self.down, simplex).items():
                boundary[face] = boundary.get(face, 0) + sign * coefficient
        return not any(boundary.values())


def chain_at(matrix: csr_array, row: int) -> Chain:
    """Read one row of a matrix of integers."""
    own = slice(matrix.indptr[row], matrix.indptr[row + 1])
    return dict(zip(matrix.indices[own].tolist(), matrix.data[own].tolist(), strict=True))


def as_rows(chains: list[Chain], width: int) -> csr_array:
    """Make a matrix with one row for each chain."""
    places = np.fromiter(itertools.chain.from_iterable(chains), np.int64)
    values = np.array([value for chain in chains for value in chain.values()], dtype=np.int64)
    starts = np.cumsum([0, *map(len, chains)])
    return csr_array((values, places, starts), shape=(len(chains), width))


def _faces(simplices: Simplices, size: int, limits: Limits) -> _Layer:
    found = [each for each in simplices.faces(size, limits) if each[0].shape[1] == size]
    if not found:
        return _Layer(np.zeros((0, size), dtype=np.int32), np.zeros(0))
    layer = _distinct(*map(np.concatenate, zip(*found, strict=True)))
    limits.check_simplices(len(layer.rows))
    return layer


def _distinct(rows: Integers, values: Floats) -> _Layer:
    """Keep one of each set of equal rows, with the least of their values."""
    order = np.lexsort((values, *rows.T))
    is_first = np.diff(rows[order], axis=0, prepend=-1).any(axis=1)
    return _Layer(rows[order[is_first]], values[order[is_first]])


def _in_order(layer: _Layer, ranks: Integers) -> _Layer:
    """Sort by value, and then by the rank of the last vertex, of the one before, and so on."""
    order = np.lexsort((*np.sort(ranks[layer.rows], axis=1).T, layer.values))
    return _Layer(layer.rows[order], layer.values[order])


def _facets(rows: Integers) -> Integers:
    """List each row without its first vertex, without its second, and so on."""
    count, size = rows.shape
    kept = np.array([np.delete(np.arange(size), omitted) for omitted in range(size)])
    return rows[:, kept].reshape(count * size, size - 1)


def _boundary(rows: Integers, faces: Integers) -> csr_array:
    count, size = rows.shape
    if size == 1 or not count:
        return csr_array((count, len(faces)), dtype=np.int8)
    signs = np.tile((-1) ** np.arange(size, dtype=np.int8), count)
    parts = signs, _places(_facets(rows), faces), np.arange(count + 1) * size
    return csr_array(parts, shape=(count, len(faces)))


def _places(rows: Integers, among: Integers) -> Integers:
    """Find the index of each of `rows` in `among`, whose rows are distinct and include them all."""
    base = int(among.max(initial=0)) + 1
    found, own = np.zeros(len(rows), dtype=np.int64), np.zeros(len(among), dtype=np.int64)
    # Numbering the beginnings of the rows, a column at a time, keeps every key within 64 bits.
    for wanted, column in zip(rows.T, among.T, strict=True):
        beginnings, own = np.unique(own * base + column, return_inverse=True)
        found = np.searchsorted(beginnings, found * base + wanted)
    return np.argsort(own)[found]
