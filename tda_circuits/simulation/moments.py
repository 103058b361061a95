"""The spectrum of a Laplacian as a mixture of members sees it, through its Chebyshev moments.

A mixture gives each eigenvalue λ a weight, which is its chance of being found in that eigenvector.
Moment j is the weighted sum of T_j(1 - 2λ/top), where `top` bounds the eigenvalues. Moments up to
2m take m steps from each member, and give the weighted sum of every polynomial up to that degree.
The memory grows only as the number of members does.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft, sparse
from scipy.sparse.linalg import LinearOperator, eigsh

from tda_circuits.output import progress
from tda_circuits.simulation.recurrence import COLUMNS, Array, Recurrence
from tda_circuits.sparse.threads import in_parallel, thread_count

MOST_WORK = 2e13
"""The most multiplications in one set of moments. One core does about 1e10 a second."""

# Below this much work, a step is too short to be worth a thread's waking.
_THREADED_WORK = 1e7
_FEW_MEMBERS = 32


@dataclass(frozen=True)
class Moments:
    """The weighted sums of T_j(1 - 2λ/top), for j from 0 on."""

    top: float
    values: Array

    def sum_of(self, function: Callable[[Array], Array]) -> float:
        """Find the weighted sum of a function of λ, through the polynomial that interpolates it.

        That polynomial agrees with it at as many Chebyshev points as there are moments.
        """
        count = len(self.values)
        points = self.top * np.sin((np.arange(count) + 0.5) * (math.pi / 2 / count)) ** 2
        return math.fsum(fft.dct(self.values, type=3) * function(points)) / count


@dataclass(frozen=True)
class Laplacian:
    """The matrix L = upᵀ up + down downᵀ, whose eigenvalues are at most 1.

    Attributes:
        up: Has a row for each clique of one vertex more, and a column for each member.
        down: Has a row for each member, and a column for each clique of one vertex fewer.
    """

    up: sparse.csr_array
    down: sparse.csr_array

    @cached_property
    def block(self) -> sparse.csr_array:
        """The matrix B for which L = BᵀB."""
        return sparse.vstack([self.down.T, self.up], format="csr")

    @cached_property
    def sure_top(self) -> float:
        """A bound on the eigenvalues, by the largest sum of a row of |B|ᵀ|B|."""
        sizes = abs(self.block)
        return min(float((sizes.T @ sizes.sum(axis=1)).max()), 1.0)

    @cached_property
    def likely_top(self) -> float:
        """A guess, a little above the largest eigenvalue."""
        block, size = self.block, self.block.shape[1]
        if size <= _FEW_MEMBERS or not block.nnz:
            return self.sure_top
        square = LinearOperator((size, size), lambda v: block.T @ (block @ v), dtype=np.float64)
        start = np.random.default_rng(0).normal(size=size)
        [largest] = eigsh(square, 1, v0=start, tol=1e-3, return_eigenvectors=False)
        # The coarse grid hides the last bits, which depend on the threads of BLAS.
        return min(2.0 ** (math.ceil(256 * math.log2(largest) + 1) / 256), self.sure_top)

    def work(self, vectors: int, steps: int) -> int:
        """Count the multiplications in so many steps from so many vectors."""
        return 2 * (self.block.nnz + self.block.shape[1]) * vectors * steps

    def moments(self, starts: sparse.csc_array, weights: Array, top: float, steps: int) -> Moments:
        """Find the moments up to twice `steps`, on [0, top], from the vectors in `starts`.

        Moment a + b comes from the sum of <T_a v| diag(weights) |T_b v> over the columns v. These
        are true moments if `weights` is constant, or if the sum of the |v><v| commutes with L.
        """
        recurrence, total = Recurrence(self.up, self.down, top), np.zeros((steps + 1, 2))
        threads = thread_count() if self.work(COLUMNS, steps) > _THREADED_WORK else 1

        def products(first: int) -> Array:
            return recurrence.products(starts[:, first : first + COLUMNS], weights, steps)

        firsts, group = range(0, starts.shape[1], COLUMNS), 16 * threads
        with progress.task("Walking from each clique", len(firsts)) as advance:
            for at in range(0, len(firsts), group):
                # They are added in one order, so the sum is the same on any number of threads.
                for each in in_parallel(products, firsts[at : at + group], threads):
                    total += each
                    advance(1)
        # 2 T_j T_j = T_2j + T_0, and 2 T_j T_j-1 = T_2j-1 + T_1.
        values = np.empty(2 * steps + 1)
        values[::2], values[1::2] = 2 * total[:, 0] - total[0, 0], 2 * total[1:, 1] - total[1, 1]
        return Moments(top, values)

    def enclosing_moments(
        self,
        starts: sparse.csc_array,
        weights: Array,
        least_weight: float,
        steps_for: Callable[[float], int],
    ) -> Moments:
        """Find moments whose `top` is proved to bound the eigenvalues, and is nearly the least.

        The square of T_m(1 - 2λ/likely_top) sums to the whole weight at most, if the guess holds.
        A single eigenvalue past `top` would bring that sum to four times as much.

        Args:
            starts: As for `moments`.
            weights: As for `moments`.
            least_weight: No eigenvalue past `likely_top` has less weight than this.
            steps_for: The steps that are needed for a given `top`. They rise with it.
        """
        guess, whole = self.likely_top, float(weights @ starts.power(2).sum(axis=1))
        if least_weight > 0:
            degree = steps_for(guess)
            growth = math.acosh(2 * math.sqrt(max(whole / least_weight, 1))) / degree
            if (top := guess * math.cosh(growth / 2) ** 2) < self.sure_top:
                with np.errstate(over="ignore", invalid="ignore"):
                    found = self.moments(starts, weights, top, steps_for(top))

                def square(points: Array) -> Array:
                    return np.cos(degree * np.arccos(1 - 2 * points / guess + 0j)).real ** 2

                if np.abs(found.values).max() < 2 * whole and found.sum_of(square) < 2 * whole:
                    return found
        return self.moments(starts, weights, self.sure_top, steps_for(self.sure_top))


def member_starts(probabilities: Array) -> sparse.csc_array:
    """Make one column for each member of a mixture, with the root of its probability."""
    rows = np.flatnonzero(probabilities)
    entries = np.sqrt(probabilities[rows]), (rows, np.arange(len(rows)))
    return sparse.csc_array(entries, shape=(len(probabilities), len(rows)))
