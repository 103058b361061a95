"""The Kaiser window's heights, and the errors of a phase estimation that uses them."""

import functools
import math

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.typing import NDArray
from scipy import optimize, special

# The readout grid is this many bits finer than the window needs. Its spacing widens the
# interval, by under 1% here.
PADDING_BITS = 6
# Room on an interval's wide side counts up to this many times the symmetric error.
WIDEST_SIDE = 3


def kaiser_heights(blocks: int, alpha: float) -> NDArray[np.float64]:
    heights = special.i0(math.pi * alpha * np.sqrt(1 - ((np.arange(blocks) + 0.5) / blocks) ** 2))
    return heights / np.linalg.norm(heights)


def _density(heights: NDArray[np.float64], run: int, errors: NDArray[np.float64]) -> np.ndarray:
    """The probability density of the phase error, for heights that each repeat `run` times."""
    centres = np.arange(len(heights)) + 0.5
    batches = np.array_split(errors * run, len(heights) * len(errors) // 10**6 + 1)
    transform = np.concatenate([np.cos(np.outer(batch, centres)) @ heights for batch in batches])
    one_run = np.sinc(errors * run / math.tau) / np.sinc(errors / math.tau)
    return (transform * one_run) ** 2 * run / math.pi


def density_series(heights: NDArray[np.float64], run: int, reach: float) -> Chebyshev:
    """The density as a function of error / reach."""
    # It is band-limited, so a short Chebyshev series holds it to rounding error.
    degree = 24 + 2 * math.ceil(reach * len(heights) * run)
    return Chebyshev.interpolate(lambda scaled: _density(heights, run, scaled * reach), degree)


def miss_probability(heights: NDArray[np.float64], run: int, reach: float, grid: float) -> float:
    """The largest probability, over the true phase, of reading a phase over `reach` away."""
    if reach >= math.pi:
        return 0.0
    density = density_series(heights, run, reach)
    # The worst phase has a reading just outside the interval: the first of these offsets.
    spacing = grid / reach
    starts = 1 - spacing * np.linspace(1, 0, 8, endpoint=False)
    readings = [np.arange(start, -1, -spacing) for start in starts]
    # One call for them all, as a series' cost lies in its terms and hardly in its points.
    densities = np.split(density(np.concatenate(readings)), np.cumsum([*map(len, readings)])[:-1])
    return 1 - float(min(grid * each.sum() for each in densities))


@functools.lru_cache(64)
def narrowest_interval(failure: float) -> tuple[float, float]:
    """The best α for a long window, and the product of its calls and its error in θ."""
    blocks = 64

    def product(alpha: float) -> float:
        heights = kaiser_heights(blocks, alpha)

        def excess(reach: float) -> float:
            return miss_probability(heights, 1, reach, reach / 250) - failure

        first_zero = math.pi * math.hypot(1, alpha) / blocks
        if excess(first_zero) > 0:
            return first_zero * blocks * (2 + excess(first_zero) / failure)
        return optimize.brentq(excess, first_zero * 1e-6, first_zero, rtol=1e-4) * blocks

    guess = math.log(1 / failure) / math.tau
    bounds = (max(guess - 0.2, 0), guess + 1)
    best = optimize.minimize_scalar(product, bounds=bounds, options={"xatol": 0.01})
    return float(best.x), float(best.fun)


@functools.lru_cache(64)
def _lopsided_gains(failure: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    alpha, product = narrowest_interval(failure)
    reach, sides = WIDEST_SIDE * product / 64, np.linspace(1, 0, 3000, endpoint=False)
    tails = 0.5 - reach * density_series(kaiser_heights(64, alpha), 1, reach).integ(lbnd=0)(sides)
    tails = np.maximum.accumulate(tails)
    even = np.interp(failure / 2, tails, sides)
    wide = np.linspace(even, 1, 40)
    narrow = np.interp(failure - np.interp(-wide, -sides, tails), tails, sides)
    return wide / narrow, even / narrow


def symmetric_equivalent(narrow: np.ndarray, wide: np.ndarray, failure: float) -> np.ndarray:
    """About the error ±e that takes as many calls as an interval with these two sides."""
    return narrow * np.interp(wide / np.maximum(narrow, 1e-300), *_lopsided_gains(failure))
