"""A graph whose facts are computed directly, each at most once."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.cliques.counting import CliqueCounter, is_among, neighbour_lists
from tda_circuits.classical.homology.limited_calls import betti_numbers, collapsed, eliminated
from tda_circuits.classical.homology.provenance import Provenance
from tda_circuits.classical.splitting import by_rising_degree, component_parts
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Graph, Limits
from tda_circuits.graphs.graph import simple_graph
from tda_circuits.output import progress

_DENSE_ENTRIES_PER_ALLOWED_SIMPLEX = 5
_COLLAPSE_WORK_OF_A_PROBE = 1_000_000
_MOST_UNPROMISING_COLLAPSE_WORK = 200_000_000
_EDGES_PROBED = 300
_LOOK_AHEAD_GROWTH = 1.5


class Piece:
    def __init__(self, graph: Graph, limits: Limits, provenance: Provenance) -> None:
        self._provenance = provenance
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
        """The least nonzero eigenvalue of the boundary maps out of and into this size."""
        if self.cliques(size) == 0:
            return math.inf
        self._counter.check_room(size + 1, "the gap")
        return min(self._boundary_gap(size), self._boundary_gap(size + 1))

    def spectrum(self, size: int) -> NDArray[np.float64]:
        count = self.cliques(size)
        most = math.isqrt(_DENSE_ENTRIES_PER_ALLOWED_SIMPLEX * self._limits.simplices)
        if count > most:
            raise LimitError(
                f"a dense Laplacian on {count:,} cliques is past the limit of {most:,}; "
                "raise --max-simplices"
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
    def _homology(self) -> "_Homology":
        return _Homology(self._graph, self._counter, self._limits, self._provenance)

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
            self._provenance.gap_certified &= certified
        return self._boundary_gaps[size]

    def _boundary_rank(self, size: int) -> int | None:
        """The exact rank of the map out of this size; None if the homology is past the limits."""
        try:
            cycles = [self.cliques(each) - self.holes(each) for each in range(size - 1, 0, -1)]
        except LimitError:
            return None
        return sum((-1) ** step * count for step, count in enumerate([*cycles, 1]))


class _Homology:
    def __init__(
        self, graph: Graph, counter: CliqueCounter, limits: Limits, provenance: Provenance
    ) -> None:
        self._limits, self._provenance = limits, provenance
        self._core, self._counter = graph, counter
        self._betti: list[int] = []
        self._collapse_work = int(np.square(graph.degrees()).sum())
        self._is_collapsed = False
        if self._collapse_work <= _COLLAPSE_WORK_OF_A_PROBE or _seems_collapsible(graph):
            self._collapse()

    def betti(self, dim: int) -> int:
        if dim >= len(self._betti):
            try:
                if self._counter.count(dim + 1) == 0:
                    return 0
                self._counter.check_room(dim + 2, "the Betti number")
            except LimitError:
                # The probe can miss one large clique among many other edges.
                if self._is_collapsed or self._collapse_work > _MOST_UNPROMISING_COLLAPSE_WORK:
                    raise
                self._collapse()
                return self.betti(dim)
            self._betti = self._eliminate(self._look_ahead(dim) if self._betti else dim)
        return self._betti[dim]

    def _collapse(self) -> None:
        n, before = self._core.n_vertices, self._core.edges
        edges, _ = collapsed(n, before, np.zeros(len(before), dtype=int), self._limits)
        self._is_collapsed = True
        if len(edges) < len(before):
            self._core = simple_graph(range(n), edges, Limits(vertices=n, edges=len(before)))
            self._counter = CliqueCounter(self._core, self._limits)

    def _look_ahead(self, dim: int) -> int:
        """The highest dimension that adds little to this one's run, for a caller who climbs."""
        room = min(_LOOK_AHEAD_GROWTH * self._counter.total(dim + 2), self._limits.simplices)
        while self._counter.count(dim + 2) and self._counter.total(dim + 3) <= room:
            dim += 1
        return dim

    def _eliminate(self, top_dim: int) -> list[int]:
        n = self._core.n_vertices
        if self._counter.count(3) == 0:
            components = int(component_parts(self._core).max()) + 1
            return [components, self._core.n_edges - n + components]
        # Taking vertices of high degree first leaves far less fill-in.
        edges = n - 1 - by_rising_degree(self._core).edges
        simplices = self._counter.total(top_dim + 2)
        answers = eliminated(
            betti_numbers, (n, edges, top_dim), simplices, self._limits, self._provenance
        )
        return np.min(answers, axis=0).tolist()


def _seems_collapsible(graph: Graph) -> bool:
    """Whether some sampled edge has a common neighbour that is joined to all the others."""
    neighbours = neighbour_lists(graph)
    for u, v in graph.edges[np.random.default_rng(0).integers(graph.n_edges, size=_EDGES_PROBED)]:
        common = apexes = neighbours(u)[is_among(neighbours(u), neighbours(v))]
        for other in common:
            apexes = apexes[is_among(apexes, neighbours(other)) | (apexes == other)]
            if len(apexes) == 0:
                break
        if len(apexes):
            return True
    return False
