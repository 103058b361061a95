"""Bounds on all the nonzero eigenvalues of a Laplacian, with or without vertex weights.

With weights w, the boundary map multiplies by √n w_j where it removes vertex j. The Laplacian's
nonzero eigenvalues are the squared singular values of the maps out of and into its size, and
exact homology says how many those are.
"""

import math
import operator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import svds

from tda_circuits.classical.cliques.counting import CliqueCounter
from tda_circuits.classical.complexes import Semiring, convolve
from tda_circuits.classical.facts import clique_size
from tda_circuits.classical.homology.provenance import Provenance
from tda_circuits.classical.persistence.nested_homology import Persistence
from tda_circuits.classical.piece import Piece
from tda_circuits.classical.spectrum.gap import (
    eigenvalues_above,
    least_nonzero_eigenvalue,
    row_sum_bound,
)
from tda_circuits.classical.splitting import degree_ranks, join_parts, subgraphs
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Graph, Limits
from tda_circuits.graphs.limits import DEFAULT_LIMITS
from tda_circuits.graphs.nested import Nested
from tda_circuits.output import progress

# Intervals whose lower edges are within about this share of each other become one.
_BIN_WIDTH = 0.005
_MOST_DENSE_ORDER = 2500  # about two seconds
_MOST_QUICK_SIMPLICES = 50_000
_DENSE_ROUNDING = 1e-12  # as a share of the largest eigenvalue
_INERTIA_COUNTS = 24
_INERTIA_MARGIN = 1e-6


@dataclass(frozen=True)
class Histogram:
    """Interval i holds `counts[i]` eigenvalues, from `lower[i]` to `upper[i]`. They may overlap.

    Attributes:
        certified: False if the least edge rests on Lanczos alone, unchecked by exact ranks.
    """

    lower: tuple[float, ...]
    upper: tuple[float, ...]
    counts: tuple[float, ...]
    certified: bool = True

    @classmethod
    def of(
        cls, lower: ArrayLike, upper: ArrayLike, counts: ArrayLike = 1, certified: bool = True
    ) -> "Histogram":
        """The given intervals in rising order, less the empty ones and with close ones merged."""
        table = np.array(np.broadcast_arrays(lower, upper, counts), dtype=float).reshape(3, -1)
        table = table[:, table[2] > 0]
        lows, highs, numbers = table[:, np.argsort(table[0])]
        with np.errstate(divide="ignore"):
            _, firsts = np.unique(np.floor(np.log(lows) / _BIN_WIDTH), return_index=True)
        merged = lows[firsts], np.maximum.reduceat(highs, firsts), np.add.reduceat(numbers, firsts)
        lower_edges, upper_edges, sums = np.array(merged).tolist()
        return cls(tuple(lower_edges), tuple(upper_edges), tuple(sums), certified)

    @property
    def gap(self) -> float:
        """A lower bound on the least eigenvalue; infinite if there is none."""
        return min(self.lower, default=math.inf)

    @property
    def largest(self) -> float:
        """An upper bound on the largest eigenvalue."""
        return max(self.upper, default=0.0)

    @property
    def harmonic_mean(self) -> float:
        """A lower bound on the harmonic mean; infinite if there is no eigenvalue."""
        shares = np.divide(self.counts, sum(self.counts))
        return float(1 / (shares / self.lower).sum()) if len(shares) else math.inf

    def nonzero(self) -> "Histogram":
        counts = np.where(np.array(self.lower) > 0, self.counts, 0)
        return self.of(self.lower, self.upper, counts, self.certified)

    def __or__(self, other: "Histogram") -> "Histogram":
        """The eigenvalues of both."""
        lower, upper = self.lower + other.lower, self.upper + other.upper
        counts = self.counts + other.counts
        return self.of(lower, upper, counts, self.certified and other.certified)

    def __add__(self, other: "Histogram") -> "Histogram":
        """Every sum of an eigenvalue of each."""
        lower, upper = np.add.outer(self.lower, other.lower), np.add.outer(self.upper, other.upper)
        counts = np.outer(self.counts, other.counts)
        return self.of(lower, upper, counts, self.certified and other.certified)


_EMPTY = Histogram.of([], [])
_SUMS = Semiring[Histogram](_EMPTY, Histogram.of(0, 0), operator.or_, operator.add)


def nonzero_spectrum(
    graph: Graph,
    dim: int,
    *,
    subgraph: Graph | None = None,
    weights: ArrayLike | None = None,
    limits: Limits = DEFAULT_LIMITS,
    quick: bool = False,
) -> Histogram:
    """The nonzero eigenvalues that the walk meets. In dimension 0 the empty clique adds one, n.

    Args:
        subgraph: On the same vertices. Its cliques are left out, as in a relative complex.
        weights: A positive unit vector, as `DiracUnitary.weights`. By default they are equal.
        quick: Refuse whatever would take more than a few seconds.

    Raises:
        LimitError: If the work is past `limits`, or not quick.
    """
    size, n = clique_size(dim), graph.n_vertices
    scales = np.ones(n) if weights is None else math.sqrt(n) * np.asarray(weights)
    if quick:
        limits = replace(limits, simplices=min(limits.simplices, _MOST_QUICK_SIMPLICES))
    if subgraph is not None:
        pair = Persistence(Nested.of(subgraph, graph), dim, limits)
        return _Spectra(graph, scales, limits, quick, pair).of_size(size).nonzero()

    # A join's eigenvalues are sums of its factors', over all ways to share out the size.
    parts, known, factors = join_parts(graph), dict[bytes, _Spectra](), []
    for part, factor in enumerate(subgraphs(graph, parts)):
        own = scales[parts == part]
        key = own.tobytes() + b"|" + factor.edges.tobytes()
        factors.append(known.setdefault(key, _Spectra(factor, own, limits, quick)))
    factors.sort(key=lambda each: each.n_vertices)
    return convolve(factors, size, _Spectra.of_size, _SUMS).nonzero()


class _Spectra:
    """The spectrum of one complex in each clique size, zeros included."""

    def __init__(
        self,
        graph: Graph,
        scales: NDArray[np.float64],
        limits: Limits,
        quick: bool,
        pair: Persistence | None = None,
    ) -> None:
        self.n_vertices = graph.n_vertices
        self._graph, self._scales, self._pair = graph, scales, pair
        self._limits, self._quick = limits, quick
        self._counter = CliqueCounter(graph, limits)
        self._piece = Piece(graph, limits, Provenance(graph))

    def of_size(self, size: int) -> Histogram:
        if not self._counter.count(size):
            return _EMPTY
        total = self._scales @ self._scales
        of_empty_clique = Histogram.of(total * (1 - _DENSE_ROUNDING), total * (1 + _DENSE_ROUNDING))
        if size == 0:
            return of_empty_clique
        self._counter.check_room(size + 1, "the spectrum")
        boundaries = self._boundaries(size + 1)
        if self._quick and max(min(each.shape) for each in boundaries[-2:]) > _MOST_DENSE_ORDER:
            raise LimitError("the spectrum is too large to find quickly")
        found = of_empty_clique if size == 1 and not self._pair else _EMPTY
        rank = 0 if self._pair else 1
        for below, boundary in enumerate(boundaries, 1):
            holes = self._pair.relative_betti(below - 1) if self._pair else self._piece.holes(below)
            rank = boundary.shape[1] - holes - rank
            if below >= size - 1 and rank:
                found |= _squared_singular_values(boundary, rank, self._limits)
        return found | Histogram.of(0, 0, holes)

    def _boundaries(self, largest: int) -> list[csr_array]:
        """The weighted maps out of the sizes from 2 to `largest`, on the cliques that count."""
        # Each clique's logarithm of the product of its scales, in the skeleton's order.
        logs = np.log(self._scales)[np.argsort(degree_ranks(self._graph))]
        counts, maps = np.full(self.n_vertices, self._pair is None), []
        for size in range(2, largest + 1):
            signs, face_logs, face_counts = self._counter.skeleton.boundary(size), logs, counts
            logs = abs(signs) @ face_logs / (size - 1)
            counts = self._pair.new_edges() if self._pair and size == 2 else abs(signs) @ counts > 0
            weighted = diags_array(np.exp(logs)) @ signs @ diags_array(np.exp(-face_logs))
            maps.append(weighted.tocsr()[counts][:, face_counts])
        return maps


def _squared_singular_values(boundary: csr_array, rank: int, limits: Limits) -> Histogram:
    """The `rank` nonzero ones."""
    if min(boundary.shape) <= _MOST_DENSE_ORDER:
        tall = boundary if boundary.shape[0] >= boundary.shape[1] else boundary.T
        with progress.task("Diagonalising the Laplacian"):
            values = np.linalg.eigvalsh((tall.T @ tall).toarray())
        error = _DENSE_ROUNDING * values[-1]
        if np.count_nonzero(values > 2 * error) != rank:
            raise LimitError("double precision cannot tell the Laplacian's kernel from the rest")
        return Histogram.of(values[-rank:] - error, values[-rank:] + error)
    gap, certified = least_nonzero_eigenvalue(boundary, limits, lambda: rank)
    edges, above = [gap, _largest_eigenvalue(boundary, limits)], [rank, 0]
    with progress.task("Counting eigenvalues", _INERTIA_COUNTS) as advance:
        for _ in range(_INERTIA_COUNTS):
            # Halve the interval that leaves the sum of the reciprocals most in doubt.
            place = int(np.argmax(np.diff(above) * np.diff(np.reciprocal(edges))))
            middle = math.sqrt(edges[place] * edges[place + 1])
            count = eigenvalues_above(boundary, middle, limits)
            if count is None or not above[place + 1] <= count <= above[place]:
                break
            edges.insert(place + 1, middle)
            above.insert(place + 1, count)
            advance(1)
    lower, upper = np.array(edges[:-1]) * (1 - _INERTIA_MARGIN), np.array(edges[1:])
    return Histogram.of(lower, upper * (1 + _INERTIA_MARGIN), -np.diff(above), certified)


def _largest_eigenvalue(boundary: csr_array, limits: Limits) -> float:
    """A bound for BᵀB: just past Lanczos's value if inertia confirms it, and else a row sum."""
    start = np.random.default_rng(0).standard_normal(min(boundary.shape))
    [singular] = svds(boundary, 1, tol=0.03, v0=start, return_singular_vectors=False)
    if eigenvalues_above(boundary, guess := 1.02 * float(singular) ** 2, limits) == 0:
        return guess
    return row_sum_bound(boundary)
