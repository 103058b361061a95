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
# The wide side of a lopsided interval is used only up to this many times the symmetric error.
WIDEST_SIDE = 3
# A window of twice this many heights stands in for any long window.
_BLOCKS = 64
# The largest product of calls and error that is searched. With the best α it is under 14.
_MOST_PRODUCT = 40


def kaiser_heights(blocks: int, alpha: float) -> NDArray[np.float64]:
    """Compute the heights of one half of a Kaiser window of shape `alpha`, from its centre out.

    There are `blocks` of them, and their squares sum to 1.
    """
    heights = special.i0(math.pi * alpha * np.sqrt(1 - ((np.arange(blocks) + 0.5) / blocks) ** 2))
    return heights / np.linalg.norm(heights)


def _density(heights: NDArray[np.float64], run: int, errors: NDArray[np.float64]) -> np.ndarray:
    """Compute the probability density of the phase error, if each height repeats `run` times."""
    centres = np.arange(len(heights)) + 0.5
    batches = np.array_split(errors * run, len(heights) * len(errors) // 10**6 + 1)
    transform = np.concatenate([np.cos(np.outer(batch, centres)) @ heights for batch in batches])
    one_run = np.sinc(errors * run / math.tau) / np.sinc(errors / math.tau)
    return (transform * one_run) ** 2 * run / math.pi


def density_series(heights: NDArray[np.float64], run: int, reach: float) -> Chebyshev:
    """Fit a Chebyshev series to the probability density of the phase error.

    Args:
        heights: One half of the window.
        run: How often each height is repeated.
        reach: The largest error to cover, in radians. The series' variable is error / reach.
    """
    # It is band-limited, so a short Chebyshev series holds it to rounding error.
    degree = 24 + 2 * math.ceil(reach * len(heights) * run)
    return Chebyshev.interpolate(lambda scaled: _density(heights, run, scaled * reach), degree)


def miss_probability(heights: NDArray[np.float64], run: int, reach: float, grid: float) -> float:
    """Find the probability of a reading that is over `reach` from the phase, for the worst phase.

    Args:
        heights: One half of the window.
        run: How often each height is repeated.
        reach: The largest error that is allowed, in radians.
        grid: The spacing of the possible readings, in radians.
    """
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
    """Find how many calls a long window needs, for an error and a probability of failure.

    Args:
        failure: The largest probability of a larger error.
        alpha: The window's shape α. By default it is the one that needs the fewest calls.

    Returns:
        That α, and the product of the calls and the error in θ, which is the same for any long
        window.

    Raises:
        ValueError: If a window of the given α fails too often, even far out in its tails.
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
    """Find the product for a given α. If α is small, the interval takes in side lobes."""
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
    """Tabulate two ratios to an interval's narrow side: its wide side, and the symmetric error.

    The intervals of the table all fail equally often on one window.
    """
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
    """Estimate the symmetric error that takes as many calls as a lopsided interval does.

    Args:
        narrow: The error that is allowed on the interval's narrow side.
        wide: The error that is allowed on its other side.
        failure: The largest probability of a reading outside the interval.
        interval: What `narrowest_interval` gives for the window. By default it is the best window.
    """
    gains = _lopsided_gains(failure, *(interval or narrowest_interval(failure)))
    return narrow * np.interp(wide / np.maximum(narrow, 1e-300), *gains)
