"""Persistent and relative homology of an earlier graph K inside a later graph L.

The *relative* complex is made of the cliques of L that are not cliques of K.
"""

import math
import time
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.cliques.counting import CliqueCounter
from tda_circuits.classical.facts import Facts, Source, clique_size, rounded_gap
from tda_circuits.classical.homology.assurance import Assurance
from tda_circuits.classical.homology.gudhi_calls import bars
from tda_circuits.classical.homology.limited_calls import collapsed, eliminated
from tda_circuits.classical.splitting import component_parts, degree_ranks
from tda_circuits.graphs import Limits
from tda_circuits.graphs.nested import Nested
from tda_circuits.graphs.simplify import simple_graph


class Persistence:
    """The homology of a nested pair up to `top_dim`, computed when first asked for."""

    def __init__(self, pair: Nested, top_dim: int, limits: Limits) -> None:
        self._pair, self._top_size, self._limits = pair, clique_size(top_dim), limits
        self._counter = CliqueCounter(pair.later, limits)
        self.assurance = Assurance(pair.later)

    def betti(self, dim: int) -> int:
        """Count the holes of K that are still open in L."""
        if dim == 0:
            parts = component_parts(self._pair.later)
            return len(np.unique(parts[: self._pair.first_vertices]))
        return self._holes(dim, born=0, dies=math.inf)

    def relative_betti(self, dim: int) -> int:
        """Count L's new holes, and K's holes one dimension down that L fills."""
        filled = self._holes(dim - 1, born=0, dies=1) if dim else 0
        return self._holes(dim, born=1, dies=math.inf) + filled

    def relative_facts(self, dim: int) -> Facts:
        """Compute the facts of the relative complex, for `dim` from 1 up."""
        from tda_circuits.classical.spectrum.gap import least_nonzero_eigenvalue

        started, size = time.perf_counter(), dim + 1
        self._counter.check_room(size + 1, "the relative gap")
        betti, seconds = self.relative_betti(dim), time.perf_counter() - started
        # Every vertex is in K, so nothing new has fewer than two vertices.
        is_new, counts, gaps, rank = self.new_edges(), [], [], 0
        for each in range(3, size + 2):
            counts.append(int(is_new.sum()))
            boundary = self._counter.skeleton.boundary(each)[:, is_new]
            is_new = np.diff(boundary.indptr) > 0
            rank = counts[-1] - self.relative_betti(each - 2) - rank
            if each >= size:
                known_rank = partial(int, rank)
                gaps.append(least_nonzero_eigenvalue(boundary[is_new], self._limits, known_rank))
        gap = rounded_gap(min(value for value, _ in gaps))
        certified = None if gap is None else all(checked for _, checked in gaps)
        primes = tuple(sorted(self.assurance.primes_used))
        own: Source = "computed"
        return Facts(dim, counts[-1], betti, gap, own, own, own, 1, seconds, primes, certified)

    def facts(self, dim: int) -> Facts:
        """Compute the persistent Betti number, with L's clique count and no gap."""
        started = time.perf_counter()
        own: Source = "computed"
        betti, cliques = self.betti(dim), self._counter.count(dim + 1)
        seconds, primes = time.perf_counter() - started, tuple(sorted(self.assurance.primes_used))
        return Facts(int(dim), cliques, betti, None, own, own, own, 1, seconds, primes)

    def new_edges(self) -> NDArray[np.bool_]:
        """Mark the edges of L that K lacks, in the order in which the skeleton lists them."""
        later = self._pair.later
        ends = np.sort(degree_ranks(later)[later.edges], axis=1)
        return self._pair.is_new[np.lexsort(ends.T[::-1])]

    def _holes(self, dim: int, born: float, dies: float) -> int:
        """Count the bars with this birth and death, where level 0 is K and level 1 is L."""
        if dim >= len(self._bars):
            return 0
        return int((self._bars[dim] == (born, dies)).all(axis=1).sum())

    @cached_property
    def _bars(self) -> list[NDArray[np.float64]]:
        graph, limits = self._pair.later, self._limits
        n, size = graph.n_vertices, min(self._top_size, graph.n_vertices)
        edges, levels = collapsed(n, graph.edges, self._pair.is_new, limits)
        core = simple_graph(range(n), edges, Limits(vertices=n, edges=len(edges) + 1))
        counter = CliqueCounter(core, limits)
        counter.check_room(size + 1, "the persistent Betti number")
        arguments = (n, edges, levels, size - 1)
        answers = eliminated(bars, arguments, counter.total(size + 1), limits, self.assurance)
        # Torsion can only add holes.
        return min(answers, key=lambda found: sum(map(len, found)))
