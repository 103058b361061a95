"""The bias and the leak of direct estimation, and the plans that keep them within bounds.

A *mark* is the run of walk steps that flips the kernel's sign in each Grover step.
docs/explanation/spectral.md derives the bounds.
"""

import math

import numpy as np
from numpy.typing import NDArray

from tda_circuits.compiler.budget import Array
from tda_circuits.compiler.choice import NonzeroSpectrum
from tda_circuits.compiler.methods.support.plans import Errors, Plans, held_below
from tda_circuits.compiler.target import Target

_MOST_LENGTHS = 24


def mark_plans(errors: Errors, target: Target, bias: float) -> Plans:
    """List the plans whose walk is a mark, damped to keep the bias and the leak within `bias`."""
    spectrum = errors.spectrum
    assert spectrum
    steps = mark_lengths(spectrum, errors).tolist()
    mean_cot, least_turn = np.transpose([turns(spectrum, errors, each) for each in steps])
    # Sized for the known value alone, the guarantee would hold for hardly any other.
    ends = np.array([[target.least], [min(2 * target.most, target.cliques)]]) / target.cliques
    load = (1 - ends) * mean_cot / bias + ends / least_turn
    slack = target.count_spread * math.exp(errors.unevenness) * (1 + 1e-9)
    ceilings = 1 / (slack * load.max(axis=0) + 1e-9)
    amplifications = held_below(errors.success, ceilings)
    return Plans(amplifications, steps, [], mean_cot, least_turn, bias, ceilings)


def _phase(eigenvalue: Array | float, walk: Errors, side: int) -> Array:
    """Return the walk's phase at an eigenvalue, moved by rounding down (`side` -1) or up (1)."""
    return np.arcsin(np.clip(np.sqrt(eigenvalue) / walk.normalisation + side * walk.drift, 0, 1))


def mark_lengths(spectrum: NonzeroSpectrum, walk: Errors) -> NDArray[np.int64]:
    """List the even numbers of steps worth trying: those that turn no eigenvalue right round."""
    most = max(math.ceil(math.pi / float(_phase(spectrum.top, walk, 1)) - 1e-9) - 1, 1)
    return 2 * np.unique(np.linspace(max(most / 8, 1), most, _MOST_LENGTHS).round().astype(int))


def turns(spectrum: NonzeroSpectrum, walk: Errors, steps: int) -> tuple[float, float]:
    """Bound how far a mark of so many steps turns the eigenvectors outside the kernel.

    The steps turn each eigenvector outside the kernel by an angle 2x. For the measured angle θ and
    the probability P of any one clique, both the bias and the leak are at most

        P Σ cot² x / (1 - sin²θ / min sin² x).

    Returns:
        An upper bound on the mean of cot² x, and a lower bound on every sin² x.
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
