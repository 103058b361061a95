"""The facts of a complex that is not split any further, each computed at most once."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.cliques.counting import CliqueCounter
from tda_circuits.classical.homology.assurance import Assurance
from tda_circuits.classical.homology.betti import Homology
from tda_circuits.classical.splitting import component_parts
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Graph, Limits
from tda_circuits.output import progress
from tda_circuits.wording import Message

_DENSE_ENTRIES_PER_ALLOWED_SIMPLEX = 5


class Piece:
    """A clique complex whose facts are computed from its cliques. It implements `Complex`."""

    def __init__(self, graph: Graph, limits: Limits, assurance: Assurance) -> None:
        self._assurance = assurance
        self.n_vertices = graph.n_vertices
        self._graph = graph
        self._limits = limits
        self._counter = CliqueCounter(graph, limits)
        self._boundary_gaps = {1: math.inf}  # the ordinary Laplacian ignores the empty clique

    def cliques(self, size: int) -> int:
        return self._counter.count(size)

    def holes(self, size: int) -> int:
        if self._graph.n_edges == 0:
            return self.n_vertices - 1 if size == 1 else 0
        return self._components - 1 if size == 1 else self._homology.betti(size - 1)

    def gap(self, size: int) -> float:
        """Return the least nonzero eigenvalue, from the boundary maps out of and into this size."""
        if self.cliques(size) == 0:
            return math.inf
        self._counter.check_room(size + 1, "the gap")
        return min(self._boundary_gap(size), self._boundary_gap(size + 1))

    def spectrum(self, size: int) -> NDArray[np.float64]:
        """Compute every eigenvalue of the ordinary Laplacian, in rising order."""
        count = self.cliques(size)
        most = math.isqrt(_DENSE_ENTRIES_PER_ALLOWED_SIMPLEX * self._limits.simplices)
        if count > most:
            raise LimitError(
                f"a dense Laplacian on {count:,} cliques is past the limit of {most:,}",
                Message("raise {--max-simplices}"),
            )
        if count == 0:
            return np.zeros(0)
        self._counter.check_room(size + 1, "the spectrum")
        up, down = (self._counter.skeleton.boundary(each) for each in (size + 1, size))
        laplacian = up.T @ up + down @ down.T if size > 1 else up.T @ up
        with progress.task("Diagonalising the Laplacian"):
            return np.linalg.eigvalsh(laplacian.toarray()).clip(min=0)

    @cached_property
    def _components(self) -> int:
        return int(component_parts(self._graph).max()) + 1

    @cached_property
    def _homology(self) -> "Homology":
        return Homology(self._graph, self._counter, self._limits, self._assurance)

    def _boundary_gap(self, size: int) -> float:
        if self.cliques(size) == 0:
            return math.inf
        if size not in self._boundary_gaps:
            from tda_circuits.classical.spectrum.gap import least_nonzero_eigenvalue

            with progress.task("Listing cliques"):
                boundary = self._counter.skeleton.boundary(size)
            gap, certified = least_nonzero_eigenvalue(
                boundary, self._limits, lambda: self._boundary_rank(size)
            )
            self._boundary_gaps[size] = gap
            self._assurance.gap_certified &= certified
        return self._boundary_gaps[size]

    def _boundary_rank(self, size: int) -> int | None:
        """Return the exact rank of the map out of this size, or None if that is past the limits."""
        try:
            cycles = [self.cliques(each) - self.holes(each) for each in range(size - 1, 0, -1)]
        except LimitError:
            return None
        return sum((-1) ** step * count for step, count in enumerate([*cycles, 1]))
