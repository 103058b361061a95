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
# Half the length of the window that stands for any long one.
_BLOCKS = 64
# The widest interval that is sought, as calls times error. The best α needs under 14.
_MOST_PRODUCT = 40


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
def narrowest_interval(failure: float, alpha: float | None = None) -> tuple[float, float]:
    """The α of a long window, and the product of its calls and its error in θ.

    The α is the best one, unless it is given.

    Raises:
        ValueError: The window of this α fails too often, even far out in its tails.
    """
    if alpha is not None:
        return alpha, _product_at(alpha, failure)
    blocks = _BLOCKS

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


def _product_at(alpha: float, failure: float) -> float:
    """The product for an α that may be too small, so that the interval takes in side lobes."""
    # A short window has lighter tails than a long one.
    blocks = 8 * _BLOCKS
    heights = kaiser_heights(blocks, alpha)

    def excess(product: float) -> float:
        return miss_probability(heights, 1, product / blocks, product / blocks / 250) - failure

    if excess(_MOST_PRODUCT) > 0:
        raise ValueError(f"A window with α = {alpha:g} fails too often; give a larger α.")
    return optimize.brentq(excess, 1e-6, _MOST_PRODUCT, rtol=1e-4)


@functools.lru_cache(64)
def _lopsided_gains(
    failure: float, alpha: float, product: float
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    reach, sides = WIDEST_SIDE * product / _BLOCKS, np.linspace(1, 0, 3000, endpoint=False)
    density = density_series(kaiser_heights(_BLOCKS, alpha), 1, reach)
    tails = 0.5 - reach * density.integ(lbnd=0)(sides)
    tails = np.maximum.accumulate(tails)
    even = np.interp(failure / 2, tails, sides)
    wide = np.linspace(even, 1, 40)
    narrow = np.interp(failure - np.interp(-wide, -sides, tails), tails, sides)
    return wide / narrow, even / narrow


def symmetric_equivalent(
    narrow: np.ndarray,
    wide: np.ndarray,
    failure: float,
    interval: tuple[float, float] | None = None,
) -> np.ndarray:
    """About the error ±e that takes as many calls as an interval with these two sides.

    `interval` is what `narrowest_interval` gives for the window, which is by default the best one.
    """
    gains = _lopsided_gains(failure, *(interval or narrowest_interval(failure)))
    return narrow * np.interp(wide / np.maximum(narrow, 1e-300), *gains)
