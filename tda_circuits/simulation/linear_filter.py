"""The probability that a filter keeps a mixture of members, from the moments of the walk.

On the members the filter acts as f(L) = Σ w_j T_j(1 - 2L), where w_j is the weight of 2j steps of
the walk. So that probability is the sum of f(λ)² over the eigenvalues, each by its weight in the
mixture.
"""

import math
from functools import partial

import numpy as np

from tda_circuits.simulation.moments import Laplacian, member_starts
from tda_circuits.simulation.recurrence import Array

# What the terms that are left out may add to each half, as a share of the mixture's probability.
_MOST_ERROR = 1e-13


class LinearFilter:
    """A filter as a polynomial in the Laplacian.

    L is the sum of two halves, one through the larger cliques and one through the smaller. They
    multiply to zero, as a boundary has no boundary. So each is followed alone, over its own,
    shorter range of eigenvalues.

    Args:
        laplacian: L.
        weights: The w_j, which are not negative and sum to 1 at most.
    """

    def __init__(self, laplacian: Laplacian, weights: Array) -> None:
        up, down = laplacian.up, laplacian.down
        halves = Laplacian(up, down[:, :0]), Laplacian(up[:0], down)
        self._halves, self._weights = [half for half in halves if half.block.nnz], weights
        self._laplacian = laplacian
        self._steps_for = partial(_steps_for, len(weights) - 1)

    @property
    def work(self) -> int:
        """About the most multiplications that `kept` takes."""
        return sum(
            half.work(_fewest_starts(half), self._steps_for(half.likely_top))
            for half in self._halves
        )

    def kept(self, probabilities: Array) -> float:
        """Find the probability that a mixture passes, from that of each member."""
        whole = math.fsum(probabilities)
        changes = (self._change_by(half, probabilities) for half in self._halves if whole)
        return max(whole * float(self._weights.sum()) ** 2 + sum(changes), 0.0)

    def kept_by_member(self, probabilities: Array) -> Array:
        """Find the probability that a mixture passes and is then each member, by dense algebra."""
        block = self._laplacian.block
        eigenvalues, vectors = np.linalg.eigh((block.T @ block).toarray())
        passed = np.polynomial.chebyshev.chebval(1 - 2 * eigenvalues.clip(0, 1), self._weights)
        return np.square((vectors * passed) @ vectors.T) @ probabilities

    def _change_by(self, half: Laplacian, probabilities: Array) -> float:
        """Find the weighted sum of f(λ)² - f(0)² over the eigenvalues of one half."""
        least, starts = float(probabilities.min()), member_starts(probabilities)
        if starts.shape[1] <= _fewest_starts(half):
            ones = np.ones(len(probabilities))
            return half.enclosing_moments(starts, ones, least, self._steps_for).sum_of(self._change)
        # The columns of `down` are fewer than the members, and give each eigenvalue λ times its
        # weight.
        starts, least = half.down.tocsc(), least * half.likely_top
        moments = half.enclosing_moments(starts, probabilities, least, self._steps_for)
        return moments.sum_of(lambda points: self._change(points) / points)

    def _change(self, points: Array) -> Array:
        """Find f(λ)² - f(0)² by Clenshaw's recurrence, in Reinsch's form, as it is stable at 0."""
        total, step = np.zeros((2, len(points)))
        fall, at_zero = np.zeros(len(points)), self._weights.sum()
        for weight in self._weights[:0:-1]:
            fall -= (drop := 4 * points * total)
            step += weight - drop
            total += step
        fall -= 2 * points * total
        return fall * (fall + 2 * at_zero)


def _fewest_starts(half: Laplacian) -> int:
    """Count the members, or the smaller cliques if this is the lower half and they are fewer."""
    return half.down.shape[0] if half.up.nnz else min(half.down.shape)


def _steps_for(degree: int, top: float) -> int:
    """Count the steps for the moments on [0, top] to give the sum of f² to within `_MOST_ERROR`.

    On the Bernstein ellipse of that interval whose half axes sum to e^t, |f²| is at most
    M = exp(4 degree asinh(√top sinh(t/2))). So a polynomial through n + 1 Chebyshev points is
    within 4M e^-nt / (e^t - 1) of it. Dividing f² - f(0)² by λ costs a factor 2 / sinh²(t/2).

    References:
        Trefethen, Approximation Theory and Approximation Practice, Theorem 8.2.
    """
    t = np.geomspace(1e-4, 10, 200)
    log_size = 4 * degree * np.arcsinh(math.sqrt(top) * np.sinh(t / 2))
    factor = 4 * (1 + 2 / np.sinh(t / 2) ** 2) / np.expm1(t)
    least = ((log_size + np.log(factor / _MOST_ERROR)) / t).min()
    return max(min(math.ceil(least / 2), degree), 1)
