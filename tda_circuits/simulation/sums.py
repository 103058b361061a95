"""The distribution of a sum of independent estimates."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from tda_circuits.compiler.decoder import Decoder
from tda_circuits.simulation.distribution import Distribution
from tda_circuits.simulation.recurrence import Array

_STEPS_A_TOLERANCE = 2048
# An estimate more steps than this from its run's median is counted at that distance.
_REACH = 1 << 19
_MOST_PAIRS, _FEWEST_COUNTS = 1 << 24, 256
_DUST = 1e-15


def sum_of(
    terms: Sequence[tuple[int, Decoder, Distribution]], constant: int, tolerance: float
) -> tuple[Array, Array]:
    """Find each value that a sum of estimates can take, rising, and its probability.

    Args:
        terms: The sign, the decoder and the readings of each term.
        constant: The part of the sum that is known classically.
        tolerance: The sum's absolute tolerance. Unless every term is rounded to a whole number, the
            values lie on a grid that is much finer than this.
    """
    from scipy import signal  # It takes half a second to import, which most runs are spared.

    is_whole = all(decoder.rounded for _, decoder, _ in terms)
    # A power of two keeps the whole numbers on the grid.
    step = 1.0 if is_whole else min(2.0 ** math.floor(math.log2(tolerance / _STEPS_A_TOLERANCE)), 1)
    start, total = constant / step, np.ones(1)
    for sign, decoder, distribution in terms:
        angles, probabilities = distribution.estimation
        count = distribution.counting.median if distribution.counting else None
        first = np.rint(sign * decoder.betti(distribution.estimation.median, count) / step) - _REACH
        binned = np.zeros(2 * _REACH + 1)
        for count, weight in _counts(distribution):
            places = np.rint(sign * decoder.betti(angles, count) / step) - first
            np.add.at(binned, places.clip(0, 2 * _REACH).astype(int), weight * probabilities)
        low, high = np.flatnonzero(binned)[[0, -1]]
        start, total = start + first + low, signal.convolve(total, binned[low : high + 1])
    places = np.flatnonzero(total > _DUST)
    return (start + places) * step, total[places]


def _counts(distribution: Distribution) -> Iterator[tuple[float | None, float]]:
    """Yield each reading of the clique count, and its probability. If many, neighbours merge."""
    if not distribution.counting:
        yield None, 1.0
        return
    angles, probabilities = distribution.counting
    most = max(_MOST_PAIRS // len(distribution.estimation.angles), _FEWEST_COUNTS)
    # The groups are lightest in the tails, where the failures are.
    groups = (np.arccos(1 - 2 * np.cumsum(probabilities).clip(0, 1)) / math.pi * most).astype(int)
    weights = np.bincount(groups, probabilities)
    moments = np.bincount(groups, probabilities * angles)
    yield from ((moments[at] / weights[at], weights[at]) for at in np.flatnonzero(weights))
