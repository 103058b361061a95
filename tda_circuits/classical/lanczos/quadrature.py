"""What a vector's Lanczos steps prove of its weight on the kernel, and below the cut-off.

Of all spectra that agree with t steps, Gauss-Radau quadrature with a node at x has the least weight
below x, and the most up to x (Chebyshev, Markov and Stieltjes). So each vector gets its own best
polynomial, and its bounds hold with certainty. Only the choice of vectors is random.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh_tridiagonal

from tda_circuits.classical.sampling.closed_paths import Floats

EXHAUSTED = 1e-10
"""A step shorter than this has reached all that the vector can reach."""

# Rounding smears each eigenvalue, so the nodes stand a little above 0 and below the cut-off.
_ABOVE_ZERO, _BELOW_CUTOFF = 1e-8, 1 - 1e-6


class Steps(NamedTuple):
    """The tridiagonal matrices that Lanczos steps build, with one row for each starting vector.

    NaN fills the steps that were not taken.

    Attributes:
        diagonal: Each step's entry on the diagonal.
        beside: Each step's entry beside the diagonal, which is the norm of what the step left over.
    """

    diagonal: Floats
    beside: Floats

    def shares(self, steps: int, cutoff: float) -> Floats:
        """Bound each vector's weight on the kernel from above, and below `cutoff` from below.

        Only the first `steps` are used. The two rows of the result are called the vector's upper
        and lower *shares*.
        """
        first = Steps(self.diagonal[:, :steps], self.beside[:, :steps])
        most = sum(first._weights(_ABOVE_ZERO))
        return np.array([most, first._weights(cutoff * _BELOW_CUTOFF)[0]])

    def _weights(self, node: float) -> tuple[Floats, Floats]:
        """Return the quadrature's weight below `node`, and its weight on `node`."""
        shifts = np.zeros((len(self.diagonal), self.diagonal.shape[1] + 1))
        with np.errstate(divide="ignore", over="ignore"):
            for step, (diagonal, beside) in enumerate(zip(*map(np.transpose, self), strict=True)):
                shifts[:, step + 1] = beside**2 / (diagonal - node - shifts[:, step])
            pivots = self.diagonal - node - shifts[:, :-1]
            on_node = 1 / (1 + np.nansum(np.cumprod((pivots / self.beside) ** 2, axis=1), axis=1))
        below, n_below = np.zeros(len(shifts)), (pivots < 0).sum(axis=1)
        for row in np.flatnonzero(n_below):
            taken = np.count_nonzero(self.beside[row] >= 0)
            diagonal = np.append(self.diagonal[row, :taken], node + shifts[row, taken])
            lowest = (0, n_below[row] - 1)
            _, vectors = eigh_tridiagonal(diagonal, self.beside[row, :taken], False, "i", lowest)
            below[row] = vectors[0] @ vectors[0]
        return below, on_node

    def forecast(self, width: float, wanted: float, cutoff: float) -> int:
        """Predict the steps that would bring the two shares from `width` apart to `wanted`.

        The width is taken to go on falling as a power of the steps, which benchmarks/lanczos.py
        checks. The limit is the steps in which Chebyshev's polynomial does it for any spectrum.
        """
        taken, top = self.diagonal.shape[1], np.nanmax(self.diagonal + 2 * self.beside)
        needed = max(math.log(4 / wanted) / 4 * math.sqrt(top / cutoff), 1)
        earlier = taken - 1 - taken // 8
        before, now = (np.subtract(*self.shares(t, cutoff)).mean() for t in (earlier, taken))
        if 0 < now < before:
            power = math.log(before / now) / math.log((taken + 1) / (earlier + 1))
            log_factor = min(math.log(width / wanted) / power, math.log(needed))
            needed = min(needed, (taken + 1) * math.exp(log_factor) - 1)
        return max(taken + 1, math.ceil(needed))
