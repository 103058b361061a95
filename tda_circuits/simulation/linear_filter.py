"""The filter as sparse linear algebra, once its gates are proved to amount to that."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from bloqs.parts.logic import ones_of
from bloqs.walk.chebyshev_filter import ChebyshevFilter
from bloqs.walk.step import Walk
from tda_circuits.output import progress
from tda_circuits.proofs.checks.dirac import read_dirac
from tda_circuits.proofs.checks.walk import (
    check_odd_step,
    check_reflection,
    check_walk,
    read_filter,
)
from tda_circuits.proofs.context import Context
from tda_circuits.proofs.evidence import TooLargeError, require

Array = NDArray[np.float64]

MOST_CLIQUES = 50_000
# Work is multiplications, of which about 1e9 take a second.
MOST_WORK = 2e12
# Cliques are filtered together in blocks of about this many entries, which stay in the cache.
_BLOCK_ENTRIES = 1 << 16


@dataclass(frozen=True)
class LinearFilter:
    """The filter as a polynomial: between projections P, W^2j is T_j(1 - 2B²), where B = PVP.

    Attributes:
        places: The row of each member of k vertices.
        block: B from those members to the members with one vertex fewer or one more.
        weights: The weight of each j.
    """

    places: dict[int, int]
    block: sparse.csr_array
    weights: Array

    @classmethod
    def read(cls, filter_: ChebyshevFilter, context: Context) -> Self:
        """Proves the filter and reads its weights, or raises `TooLargeError` past a limit."""
        walk, sizes = filter_.walk, range(context.k - 1, context.k + 2)
        if not isinstance(walk, Walk):
            raise TooLargeError
        fewer, members, more = (context.complex.members(size, 4 * MOST_CLIQUES) for size in sizes)
        entries = context.k * len(members) + (context.k + 1) * len(more)
        if len(members) * entries * filter_.length > MOST_WORK:
            raise TooLargeError
        with progress.task("Proving the walk"):
            gammas, of_dirac = read_dirac(walk.dirac, context)
            weights, of_filter = read_filter(filter_, context)
            evidence = of_dirac + of_filter + check_walk(walk) + check_reflection(walk, context)
            if walk.top is not None:
                evidence += check_odd_step(walk, context)
            if not evidence.proved:
                raise TooLargeError
        places = {member: place for place, member in enumerate(members)}
        below = {member: place for place, member in enumerate(fewer)}
        up, down = _removals(more, places, gammas), _removals(members, below, gammas)
        return cls(places, sparse.vstack([down.T, up], format="csr"), weights)

    def kept(self, cliques: list[int], probabilities: Array) -> float:
        """The probability that the filter keeps this mixture of members."""
        require(self.places.keys() >= set(cliques), "the preparation flags a set that is no clique")
        size, kept = len(self.places), 0.0
        forth, back = self.block, sparse.csr_array(-4 * self.block.T)
        columns = max(_BLOCK_ENTRIES // size, 8)
        with progress.task("Filtering", len(cliques)) as advance:
            for start in range(0, len(cliques), columns):
                rows = [self.places[clique] for clique in cliques[start : start + columns]]
                ones = (rows, np.arange(len(rows)))
                # Clenshaw's recurrence in Reinsch's form, which is stable near the kernel.
                total, change = np.zeros((2, size, len(rows)))
                for weight in self.weights[:0:-1]:
                    change += back @ (forth @ total)
                    change[ones] += weight
                    total += change
                change += back @ (forth @ total) / 2
                change[ones] += self.weights[0]
                kept += (change**2).sum(axis=0) @ probabilities[start : start + columns]
                advance(len(rows))
        return float(kept)


def _removals(members: list[int], smaller: dict[int, int], gammas: Array) -> sparse.csr_array:
    """V = Σ gammas[v] Z…Z X_v, between each member and those of `smaller` that it holds."""
    entries = [
        (row, smaller[member ^ 1 << vertex], (-1) ** earlier * gammas[vertex])
        for row, member in enumerate(members)
        for earlier, vertex in enumerate(ones_of(member))
        if member ^ 1 << vertex in smaller
    ]
    rows, columns, values = np.array(entries).reshape(-1, 3).T
    places = (rows.astype(np.int32), columns.astype(np.int32))
    return sparse.csr_array((values, places), shape=(len(members), len(smaller)))
