"""The Betti numbers of a graph, from the GUDHI library.

GUDHI first *collapses* edges, which removes those that change no homology. It then *eliminates*: it
reduces the boundary matrices modulo a prime.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.cliques.counting import CliqueCounter
from tda_circuits.classical.cliques.skeleton import is_among
from tda_circuits.classical.homology.assurance import Assurance
from tda_circuits.classical.homology.gudhi_calls import betti_numbers
from tda_circuits.classical.homology.limited_calls import collapsed, eliminated
from tda_circuits.classical.splitting import by_rising_degree, component_parts
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Graph, Limits
from tda_circuits.graphs.simplify import simple_graph

_COLLAPSE_WORK_OF_A_PROBE = 1_000_000
_MOST_UNPROMISING_COLLAPSE_WORK = 200_000_000
_EDGES_PROBED = 300
_LOOK_AHEAD_GROWTH = 1.5


class Homology:
    """The Betti numbers of one piece. An elimination gives those of all lower dimensions too."""

    def __init__(
        self, graph: Graph, counter: CliqueCounter, limits: Limits, assurance: Assurance
    ) -> None:
        self._limits, self._assurance = limits, assurance
        self._core, self._counter = graph, counter
        self._betti: list[int] = []
        self._collapse_work = int(np.square(graph.degrees()).sum())
        self._is_collapsed = False
        if self._collapse_work <= _COLLAPSE_WORK_OF_A_PROBE or _seems_collapsible(graph):
            self._collapse()

    def betti(self, dim: int) -> int:
        """Compute the ordinary Betti number, or raise a `LimitError` if it is past the limits."""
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
        """Find the highest dimension that adds little to the cost of `dim`, as it may be next."""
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
            betti_numbers, (n, edges, top_dim), simplices, self._limits, self._assurance
        )
        return np.min(answers, axis=0).tolist()


def _seems_collapsible(graph: Graph) -> bool:
    """Say whether a sampled edge has a common neighbour that is joined to all its other ones."""
    neighbours = _neighbour_lists(graph)
    for u, v in graph.edges[np.random.default_rng(0).integers(graph.n_edges, size=_EDGES_PROBED)]:
        common = apexes = neighbours(u)[is_among(neighbours(u), neighbours(v))]
        for other in common:
            apexes = apexes[is_among(apexes, neighbours(other)) | (apexes == other)]
            if len(apexes) == 0:
                break
        if len(apexes):
            return True
    return False


def _neighbour_lists(graph: Graph) -> Callable[[int], NDArray[np.integer]]:
    """Make a function that lists a vertex's neighbours, in rising order."""
    adjacency = graph.sparse_adjacency()
    return lambda vertex: adjacency.indices[adjacency.indptr[vertex] : adjacency.indptr[vertex + 1]]
