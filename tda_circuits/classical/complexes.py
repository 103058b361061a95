"""A clique complex, split into joins and disjoint unions of smaller pieces.

In a *join*, every vertex of each *factor* has an edge to every vertex of the other factors.

Everything here is indexed by *size*, the number of a clique's vertices, and counts the empty
clique, of size 0. With that convention a join multiplies: its cliques, its (reduced) homology and
its eigenvalues in size k come from those of the factors in all sizes that add up to k. The part of
k that one factor takes is its *share*.
"""

import functools
import math
import operator
from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from tda_circuits.classical.homology.assurance import Assurance
from tda_circuits.classical.piece import Piece
from tda_circuits.classical.splitting import component_parts, join_parts, subgraphs
from tda_circuits.graphs import Graph, Limits
from tda_circuits.graphs.graph import Formula

# Threshold graphs alternate joins and unions once a vertex, and splitting that deep is quadratic.
_DEEPEST_SPLIT = 8
# Only so many components, the largest, are taken one by one, as each has a fixed cost. The rest
# form one piece.
_MOST_SEPARATE_COMPONENTS = 64


class _HasVertices(Protocol):
    n_vertices: int


_Factor = TypeVar("_Factor", bound=_HasVertices)
_Value = TypeVar("_Value")


class Semiring(NamedTuple, Generic[_Value]):
    """The sum and product with which `convolve` combines the factors of a join."""

    zero: _Value
    one: _Value
    add: Callable[[_Value, _Value], _Value]
    multiply: Callable[[_Value, _Value], _Value]


class _Lowest(NamedTuple):
    """The least eigenvalue of a spectrum, and the least nonzero one."""

    least: float
    nonzero: float


_COUNTS = Semiring[int](0, 1, operator.add, operator.mul)
_SPECTRA = Semiring[_Lowest](
    zero=_Lowest(math.inf, math.inf),
    one=_Lowest(0.0, math.inf),
    add=lambda a, b: _Lowest(min(a.least, b.least), min(a.nonzero, b.nonzero)),
    multiply=lambda a, b: _Lowest(a.least + b.least, min(a.least + b.nonzero, a.nonzero + b.least)),
)


class Complex(Protocol):
    """The facts of a clique complex, each for a clique size of 1 or more."""

    n_vertices: int

    def cliques(self, size: int) -> int:
        """Count the cliques of `size` vertices."""

    def holes(self, size: int) -> int:
        """Return the reduced Betti number, which in size 1 is the components less one."""

    def gap(self, size: int) -> float:
        """Return the ordinary Laplacian's least nonzero eigenvalue, or infinity if it has none."""


def decompose(graph: Graph, limits: Limits, assurance: Assurance) -> Complex:
    """Split the graph's complex into joins and unions of pieces. Equal pieces share their work."""
    known: dict[tuple[int, bytes], Complex] = {}

    def shared(part: Graph, depth: int) -> Complex:
        key = (part.n_vertices, part.edges.tobytes())
        if key not in known:
            known[key] = split(part, depth)
        return known[key]

    def split(whole: Graph, depth: int) -> Complex:
        if whole.n_edges == 0 or depth == _DEEPEST_SPLIT:
            return Piece(whole, limits, assurance)
        if (parts := join_parts(whole)).any():
            return Join([shared(factor, depth + 1) for factor in subgraphs(whole, parts)])
        if not (parts := component_parts(whole)).any():
            return Piece(whole, limits, assurance)
        largest_first = np.argsort(np.argsort(-np.bincount(parts), kind="stable"))
        groups = subgraphs(whole, np.minimum(largest_first, _MOST_SEPARATE_COMPONENTS)[parts])
        separate, rest = groups[:_MOST_SEPARATE_COMPONENTS], groups[_MOST_SEPARATE_COMPONENTS:]
        return Union(
            [shared(each, depth + 1) for each in separate]
            + [Piece(each, limits, assurance) for each in rest]
        )

    whole = split(graph, 0)
    return ByFormula(graph.formula, whole) if graph.formula else whole


class ByFormula:
    """A family's complex, with facts from its formula in one size, and computed in the others."""

    def __init__(self, formula: Formula, computed: Complex) -> None:
        self.n_vertices = computed.n_vertices
        self.size = formula.dim + 1
        self._formula, self._computed = formula, computed

    def cliques(self, size: int) -> int:
        return self._formula.cliques if size == self.size else self._computed.cliques(size)

    def holes(self, size: int) -> int:
        return self._formula.betti if size == self.size else self._computed.holes(size)

    def gap(self, size: int) -> float:
        return self._formula.gap if size == self.size else self._computed.gap(size)


class Simplex:
    """The complex of a complete graph, whose facts have closed forms."""

    def __init__(self, n_vertices: int) -> None:
        self.n_vertices = n_vertices

    def cliques(self, size: int) -> int:
        return math.comb(self.n_vertices, size)

    def holes(self, size: int) -> int:
        return 0

    def gap(self, size: int) -> float:
        return self.n_vertices if self.n_vertices >= max(size, 2) else math.inf


class Union:
    """The disjoint union of several complexes."""

    def __init__(self, members: list[Complex]) -> None:
        self.members = members
        self.n_vertices = sum(member.n_vertices for member in members)

    def cliques(self, size: int) -> int:
        return sum(member.cliques(size) for member in self.members)

    def holes(self, size: int) -> int:
        between_members = len(self.members) - 1 if size == 1 else 0
        return between_members + sum(member.holes(size) for member in self.members)

    def gap(self, size: int) -> float:
        return min(member.gap(size) for member in self.members)


class Join:
    """The join of several complexes, in which every vertex of each is joined to all the others'."""

    def __init__(self, factors: list[Complex]) -> None:
        self.n_factors = len(factors)
        self.n_vertices = sum(factor.n_vertices for factor in factors)
        # The small factors decide which sizes are asked of the large ones, so they go first.
        rest = sorted((f for f in factors if f.n_vertices > 1), key=lambda f: f.n_vertices)
        points = len(factors) - len(rest)
        self._factors: list[Complex] = [Simplex(points), *rest] if points else rest
        self._counts: dict[int, int] = {}

    def cliques(self, size: int) -> int:
        def term(factor: Complex, share: int) -> int:
            return factor.cliques(share) if share else 1

        if size not in self._counts:
            self._counts[size] = convolve(self._factors, size, term, _COUNTS)
        return self._counts[size]

    def holes(self, size: int) -> int:
        """Return the reduced Betti number, by Künneth's formula. No factor has holes in size 0."""
        return convolve(self._factors, size, lambda factor, share: factor.holes(share), _COUNTS, 1)

    def gap(self, size: int) -> float:
        """Find the gap from each factor's least and least nonzero eigenvalue, as eigenvalues add.

        A factor's eigenvalues in large sizes are costly and seldom matter. They are not computed if
        setting them to 0, and setting them to infinity, give the same answer.
        """
        for known in range(1, size):
            lower, upper = (self._gap_if(size, known, unknown) for unknown in (0.0, math.inf))
            if lower >= upper:
                return lower
        return self._gap_if(size, size, math.inf)

    def _gap_if(self, size: int, largest_known: int, unknown: float) -> float:
        """Find the gap as if all eigenvalues of shares above `largest_known` were `unknown`."""

        def term(factor: Complex, share: int) -> _Lowest:
            if share > largest_known and factor.cliques(share):
                return _Lowest(unknown, unknown)
            return _lowest_eigenvalues(factor, share)

        return convolve(self._factors, size, term, _SPECTRA).nonzero


def convolve(
    factors: Sequence[_Factor],
    size: int,
    term: Callable[[_Factor, int], _Value],
    ring: Semiring[_Value],
    least_share: int = 0,
) -> _Value:
    """Sum, over the ways to share `size` among the factors, the product of their terms.

    `term` gives a factor's value for its share, and `ring` says how values add and multiply. Each
    factor takes at least `least_share`.
    """
    # Equal factors are one object, so their terms are found once.
    cached_term: Callable[..., _Value] = functools.cache(term)
    by_size_used = {0: ring.one}
    room, owed = sum(factor.n_vertices for factor in factors), least_share * len(factors)
    for factor in factors:
        room, owed = room - factor.n_vertices, owed - least_share
        before, by_size_used = by_size_used, {}
        for used in sorted(before):
            most = min(size - used - owed, factor.n_vertices)
            # Largest first: a piece finds the smaller sizes on its way.
            for share in range(most, max(least_share, size - used - room) - 1, -1):
                if (value := cached_term(factor, share)) != ring.zero:
                    by_size_used[used + share] = ring.add(
                        by_size_used.get(used + share, ring.zero),
                        ring.multiply(before[used], value),
                    )
    return by_size_used.get(size, ring.zero)


def _lowest_eigenvalues(factor: Complex, size: int) -> _Lowest:
    """Return the least and least nonzero eigenvalue of the Laplacian that counts the empty clique.

    For a factor of n vertices, that Laplacian has the eigenvalue n in size 0. In size 1 it has n in
    place of one of the ordinary Laplacian's zeros. In larger sizes the two are the same.
    """
    if size == 0:
        return _Lowest(factor.n_vertices, factor.n_vertices)
    if factor.cliques(size) == 0:
        return _SPECTRA.zero
    nonzero = min(factor.gap(size), factor.n_vertices)
    return _Lowest(0.0 if factor.holes(size) else nonzero, nonzero)
