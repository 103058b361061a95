"""What direct estimation, a table of cliques and shots each add to the error budget."""

import math
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from bloqs.estimation.kaiser_window import KaiserWindow
from bloqs.walk.step import WalkPrice
from tda_circuits.errors import LimitError

_MOST_LENGTHS = 24


@dataclass(frozen=True)
class NonzeroSpectrum:
    """The nonzero eigenvalues lie from `gap` to `top`, with at least this harmonic mean.

    Attributes:
        bins: Where they are counted: a lower edge, an upper edge and a count for each range.
    """

    gap: float
    top: float
    harmonic_mean: float
    bins: tuple[tuple[float, float, float], ...] = ()


def _phase(eigenvalue: NDArray[np.float64] | float, walk: WalkPrice, side: int) -> NDArray:
    """The walk's phase, moved by its rounding down (`side` -1) or up (1)."""
    return np.arcsin(np.clip(np.sqrt(eigenvalue) / walk.normalisation + side * walk.drift, 0, 1))


def mark_lengths(spectrum: NonzeroSpectrum, walk: WalkPrice) -> NDArray[np.int64]:
    """The even numbers of steps worth trying: those that turn no eigenvalue right round."""
    most = max(math.ceil(math.pi / float(_phase(spectrum.top, walk, 1)) - 1e-9) - 1, 1)
    return 2 * np.unique(np.linspace(max(most / 8, 1), most, _MOST_LENGTHS).round().astype(int))


def turns(spectrum: NonzeroSpectrum, walk: WalkPrice, steps: int) -> tuple[float, float]:
    """An upper bound on the mean of cot² x, and a lower bound on every sin² x.

    The steps turn each nonzero eigenvector by 2x. Both the bias and the leak of direct estimation
    are at most P(one clique) Σ cot² x / (1 - sin²θ/min sin² x), for the measured θ.
    """
    bins = spectrum.bins or ((spectrum.gap, spectrum.top, 1),)
    lower, upper, counts = np.array(bins, dtype=float).T
    first, last = steps * _phase(lower, walk, -1) / 2, steps * _phase(upper, walk, 1) / 2
    # Between 0 and π, sin² x is least at an end.
    sines = np.maximum(np.minimum(np.sin(first), np.sin(np.minimum(last, np.pi))) ** 2, 1e-100)
    by_bins = float(counts @ (1 / sines - 1) / counts.sum())
    # Up to π/2, cot² x <= 1/x², whose mean the harmonic mean bounds. Past it, the top is worst.
    slope = steps * max(1 / walk.normalisation - walk.drift / math.sqrt(spectrum.gap), 1e-50) / 2
    wrapped = 1 / math.tan(min(last.max(), math.pi)) ** 2 if last.max() > math.pi / 2 else 0
    by_mean = 1 / (slope**2 * spectrum.harmonic_mean) + wrapped
    return min(by_bins, by_mean), float(sines.min())


CURVATURE = 0.5
"""About the best C for a Kaiser window, with x in units of the room to the nearer end."""

_CURVATURES = np.geomspace(0.1, 2, 16)
_SLOPES = np.linspace(-0.2, 0.2, 9)
# In units of the angle error: where the failure is sampled, from each end of the interval inward.
_INWARD = np.linspace(-1.5, 3, 37)


def table_failures(
    window: KaiserWindow, angle_error: float, angles: NDArray[np.float64], rows: int
) -> NDArray[np.float64]:
    """The most failure, given the true angle and the two ends of the accepted interval.

    A table's mean is right on average, with a variance of p(1 - p)/rows at most. So any parabola
    a + bx + Cx² above the estimation's failure, as a function of the table's error x, bounds the
    whole by a + C × variance.
    """
    true, bottom, top = (each[..., None] for each in angles)
    between = bottom + (top - bottom) * np.linspace(0, 1, 11)
    near_ends = bottom + angle_error * _INWARD, top - angle_error * _INWARD
    wanted = np.concatenate([*near_ends, between, true], axis=-1)
    met = wanted.clip(0, np.pi / 2)
    failures = window.failures(np.stack([met - bottom, top - met]), angle_error).clip(0, 1)
    # Past the outermost samples the failure is taken as certain.
    failures[(np.minimum(met - bottom, top - met) < 0.99 * _INWARD[0] * angle_error)] = 1
    mean = np.sin(true) ** 2
    room = np.maximum(np.minimum(true - bottom, top - true), 1e-12)
    unit = np.maximum(*(abs(np.sin(true + side * room) ** 2 - mean) for side in (-1, 1))) + 1e-30
    errors, variance = (np.sin(met) ** 2 - mean) / unit, mean * (1 - mean) / rows / unit**2
    bounds = [
        (failures - slope * errors - curvature * (errors**2 - variance)).max(axis=-1)
        for slope in _SLOPES
        for curvature in _CURVATURES
    ]
    return np.min(bounds, axis=0)


MOST_SHOTS = 10**15


def shot_failures(shots: ArrayLike, chances: NDArray[np.float64]) -> NDArray[np.float64]:
    """The most probability that the share of successes is not strictly inside an interval.

    `chances` holds the least and the largest chance of success, and the interval's two ends. The
    probability of an interval has one peak, so the worst chance is one of those two.
    """
    (least, largest, floor, ceiling), binom = chances, scipy.stats.binom  # loaded on first use
    too_few, enough = np.floor(floor * shots), np.ceil(ceiling * shots) - 1
    return np.maximum(
        *(
            binom.cdf(too_few, shots, chance) + binom.sf(enough, shots, chance)
            for chance in (least.clip(0, 1), largest.clip(0, 1))
        )
    )


def fewest_shots(guess: float, chances: NDArray[np.float64], failure: float) -> int:
    """The least number, to within 1%, that fails this rarely. More need not fail less."""
    shots = max(int(guess / 4), 1)
    while shot_failures(shots, chances).max() > failure:
        shots += 1 + shots // 100
        if shots > MOST_SHOTS:
            raise LimitError(
                f"The tolerance needs over {MOST_SHOTS:.0e} shots, the limit; give a larger one, "
                "or leave out --estimation shots."
            )
    return shots
