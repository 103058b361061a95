"""Bounds on all the nonzero eigenvalues of a Laplacian, with or without vertex weights.

With weights w on the n vertices, the boundary map multiplies by √n w_j where it removes vertex j.
The Laplacian's nonzero eigenvalues are the squared singular values of the maps out of and into its
clique size, and exact homology says how many those are.
"""

import math
import operator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import svds

from tda_circuits.classical.cliques.counting import CliqueCounter
from tda_circuits.classical.complexes import Semiring, convolve
from tda_circuits.classical.facts import clique_size
from tda_circuits.classical.homology.assurance import Assurance
from tda_circuits.classical.persistence.nested_homology import Persistence
from tda_circuits.classical.piece import Piece
from tda_circuits.classical.spectrum.gap import least_nonzero_eigenvalue, row_sum_bound
from tda_circuits.classical.spectrum.histogram import Histogram
from tda_circuits.classical.spectrum.inertia import eigenvalues_above
from tda_circuits.classical.splitting import degree_ranks, join_parts, subgraphs
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Graph, Limits
from tda_circuits.graphs.limits import DEFAULT_LIMITS
from tda_circuits.graphs.nested import Nested
from tda_circuits.output import progress

_MOST_DENSE_ORDER = 2500  # about two seconds
_MOST_QUICK_SIMPLICES = 50_000
_DENSE_ROUNDING = 1e-12  # as a share of the largest eigenvalue
_INERTIA_COUNTS = 24
_INERTIA_MARGIN = 1e-6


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
    """Bound every nonzero eigenvalue of the Laplacian that the circuit's walk meets.

    In dimension 0 the empty clique adds one eigenvalue, which is the number of vertices.

    Args:
        graph: The graph whose clique complex is meant.
        dim: The homology dimension.
        subgraph: A graph on the same vertices, whose cliques are left out to make a relative
            complex.
        weights: The vertices' weights as a positive unit vector, like `DiracUnitary.weights`. By
            default they are equal.
        limits: The most that the work may take.
        quick: Whether to refuse whatever would take more than a few seconds.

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
        self._piece = Piece(graph, limits, Assurance(graph))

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
        """Build the weighted boundary maps out of the sizes from 2 to `largest`.

        In a relative complex, the subgraph's cliques are left out.
        """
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
    """Bound the `rank` nonzero squared singular values of a boundary map."""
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
    """Bound the largest eigenvalue of BᵀB, where B is `boundary`.

    The bound is just past Lanczos's value if no eigenvalue is counted above that, and else a row
    sum.
    """
    start = np.random.default_rng(0).standard_normal(min(boundary.shape))
    [singular] = svds(boundary, 1, tol=0.03, v0=start, return_singular_vectors=False)
    if eigenvalues_above(boundary, guess := 1.02 * float(singular) ** 2, limits) == 0:
        return guess
    return row_sum_bound(boundary)
