"""What direct estimation needs to know of the spectrum."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bloqs.interfaces.walk import WalkPrice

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
