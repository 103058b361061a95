"""The walk as sparse linear algebra, once its gates are proved to amount to that."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from bloqs.parts.logic import ones_of
from bloqs.stages.qubitized_walk import Walk
from bloqs.variants.compact.walk import CompactWalk
from tda_circuits.output import progress
from tda_circuits.simulation.mixture import MOST_CLIQUES, Mixture
from tda_circuits.verification.checks.dirac import read_dirac
from tda_circuits.verification.checks.walk import check_odd_step, check_reflection, check_walk
from tda_circuits.verification.context import Context
from tda_circuits.verification.evidence import TooLargeError, require
from tda_circuits.verification.techniques.logic import to_integers

Array = NDArray[np.float64]

# Work is multiplications, of which about 1e9 take a second.
MOST_WORK = 2e12
# Cliques are filtered together in blocks of about this many entries, which stay in the cache.
_BLOCK_ENTRIES = 1 << 16
# An eigenvalue of B² below this is rounding error, which its square root would magnify.
_KERNEL = 1e-13


@dataclass(frozen=True)
class LinearWalk:
    """The walk as a polynomial: between projections P, W^2j is T_j(1 - 2B²), where B = PVP.

    Attributes:
        places: The row of each member of k vertices.
        block: B from those members to the members with one vertex fewer or one more.
    """

    places: dict[int, int]
    block: sparse.csr_array

    @classmethod
    def read(cls, walk: Walk | CompactWalk, steps: int, context: Context) -> Self:
        """Proves the walk, or raises `TooLargeError` if that or `steps` steps are out of reach."""
        if not isinstance(walk, Walk):
            raise TooLargeError
        sizes = range(context.k - 1, context.k + 2)
        fewer, members, more = (context.complex.members(size, 4 * MOST_CLIQUES) for size in sizes)
        entries = context.k * len(members) + (context.k + 1) * len(more)
        if len(members) * entries * steps > MOST_WORK:
            raise TooLargeError
        with progress.task("Proving the walk"):
            gammas, evidence = read_dirac(walk.dirac, context)
            evidence += check_walk(walk) + check_reflection(walk, context)
            if walk.top is not None:
                evidence += check_odd_step(walk, context)
        evidence.require_proof()
        places = {member: place for place, member in enumerate(members)}
        below = {member: place for place, member in enumerate(fewer)}
        up, down = _removals(more, places, gammas), _removals(members, below, gammas)
        return cls(places, sparse.vstack([down.T, up], format="csr"))

    def _rows_of(self, mixture: Mixture) -> tuple[list[int], Array]:
        """The row of each member in the mixture, and its probability."""
        require(np.diff(mixture.parts).all(), "the garbage does not fix the clique")
        cliques = to_integers(mixture.strings)
        require(self.places.keys() >= set(cliques), "the preparation flags a set that is no clique")
        return [self.places[clique] for clique in cliques], np.abs(mixture.amplitudes) ** 2

    def overlaps(self, steps: int, mixture: Mixture, count: int) -> Array:
        """<ψ|G^j|ψ> for each j below `count`, where G = (2|ψ><ψ| - 1) D.

        D is -W^steps on the mixture, and 1 on the rest of ψ. Its eigenvalues come in conjugate
        pairs of equal weight, so only one of each pair is followed.
        """
        rows, probabilities = self._rows_of(mixture)
        squares, vectors = linalg.eigh((self.block.T @ self.block).toarray(), driver="evd")
        phases = np.arcsin(np.sqrt(np.where(squares < _KERNEL, 0, squares).clip(max=1)))
        eigenvalues = np.append(-np.exp(1j * steps * phases), 1)
        weights = np.append(probabilities @ vectors[rows] ** 2, max(1 - probabilities.sum(), 0))
        start, overlaps = np.sqrt(weights), np.ones(count)
        state = start
        for power in range(1, count):
            marked = eigenvalues * state
            overlaps[power] = start @ marked.real
            state = 2 * overlaps[power] * start - marked
        return overlaps

    def kept(self, weights: Array, mixture: Mixture) -> float:
        """The probability that a filter with these weights of W^2j keeps the mixture."""
        members, probabilities = self._rows_of(mixture)
        size, kept = len(self.places), 0.0
        forth, back = self.block, sparse.csr_array(-4 * self.block.T)
        columns = max(_BLOCK_ENTRIES // size, 8)
        with progress.task("Filtering", len(members)) as advance:
            for start in range(0, len(members), columns):
                rows = members[start : start + columns]
                ones = (rows, np.arange(len(rows)))
                # Clenshaw's recurrence in Reinsch's form, which is stable near the kernel.
                total, change = np.zeros((2, size, len(rows)))
                for weight in weights[:0:-1]:
                    change += back @ (forth @ total)
                    change[ones] += weight
                    total += change
                change += back @ (forth @ total) / 2
                change[ones] += weights[0]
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
