"""The Kaiser window for phase estimation: its state, its exact error, and the shortest one."""

import functools
import math
from typing import Self

import numpy as np
from attrs import frozen
from numpy.polynomial import Chebyshev
from numpy.typing import NDArray
from scipy import optimize, special

from bloqs.core import Circuit, Shapes, Stage, Wire, Wires
from bloqs.parts.iteration import index_bits
from bloqs.parts.real_state import RealState

# The readout grid is this many bits finer than the window needs. Its spacing widens the
# interval, by under 1% here.
PADDING_BITS = 6
# Room on an interval's wide side counts up to this many times the symmetric error.
_WIDEST_SIDE = 3
_OFFSETS = 16


def _kaiser(blocks: int, alpha: float) -> NDArray[np.float64]:
    heights = special.i0(math.pi * alpha * np.sqrt(1 - ((np.arange(blocks) + 0.5) / blocks) ** 2))
    return heights / np.linalg.norm(heights)


def _density(heights: NDArray[np.float64], run: int, errors: NDArray[np.float64]) -> np.ndarray:
    """The probability density of the phase error, for heights that each repeat `run` times."""
    centres = np.arange(len(heights)) + 0.5
    batches = np.array_split(errors * run, len(heights) * len(errors) // 10**6 + 1)
    transform = np.concatenate([np.cos(np.outer(batch, centres)) @ heights for batch in batches])
    one_run = np.sinc(errors * run / math.tau) / np.sinc(errors / math.tau)
    return (transform * one_run) ** 2 * run / math.pi


def _density_series(heights: NDArray[np.float64], run: int, reach: float) -> Chebyshev:
    """The density as a function of error / reach."""
    # It is band-limited, so a short Chebyshev series holds it to rounding error.
    degree = 24 + 2 * math.ceil(reach * len(heights) * run)
    return Chebyshev.interpolate(lambda scaled: _density(heights, run, scaled * reach), degree)


def _miss_probability(heights: NDArray[np.float64], run: int, reach: float, grid: float) -> float:
    """The largest probability, over the true phase, of reading a phase over `reach` away."""
    if reach >= math.pi:
        return 0.0
    density = _density_series(heights, run, reach)
    # The worst phase has a reading just outside the interval: the first of these offsets.
    spacing = grid / reach
    starts = 1 - spacing * np.linspace(1, 0, 8, endpoint=False)
    hits = [grid * density(np.arange(start, -1, -spacing)).sum() for start in starts]
    return 1 - float(min(hits))


@functools.lru_cache(64)
def narrowest_interval(failure: float) -> tuple[float, float]:
    """The best α for a long window, and the product of its calls and its error in θ."""
    blocks = 64

    def product(alpha: float) -> float:
        heights = _kaiser(blocks, alpha)

        def excess(reach: float) -> float:
            return _miss_probability(heights, 1, reach, reach / 250) - failure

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
    reach, sides = _WIDEST_SIDE * product / 64, np.linspace(1, 0, 3000, endpoint=False)
    tails = 0.5 - reach * _density_series(_kaiser(64, alpha), 1, reach).integ(lbnd=0)(sides)
    tails = np.maximum.accumulate(tails)
    even = np.interp(failure / 2, tails, sides)
    wide = np.linspace(even, 1, 40)
    narrow = np.interp(failure - np.interp(-wide, -sides, tails), tails, sides)
    return wide / narrow, even / narrow


def symmetric_equivalent(narrow: np.ndarray, wide: np.ndarray, failure: float) -> np.ndarray:
    """About the error ±e that takes as many calls as an interval with these two sides."""
    return narrow * np.interp(wide / np.maximum(narrow, 1e-300), *_lopsided_gains(failure))


@frozen
class KaiserWindow(Stage):
    """A symmetric window over the powers -steps - 1 .. steps, as a sign and a magnitude.

    Magnitude j stands for the powers j and -1 - j. A long window is a staircase: its low
    `run_bits` are Hadamards, so its table stays short however fine the estimate.

    References:
        Berry et al., arXiv:2209.13581, appendix D.
    """

    heights: RealState
    run_bits: int
    alpha: float

    @classmethod
    def design(cls, steps: int, alpha: float, bits: int, run_bits: int = 0) -> Self:
        """The window for at least `steps` Grover steps, with rotations of `bits` bits."""
        blocks = (steps >> run_bits) + 1
        return cls(RealState.from_amplitudes(_kaiser(blocks, alpha), bits), run_bits, alpha)

    @classmethod
    def shortest(
        cls, angle_error: float, failure: float, sides: NDArray[np.float64] | None = None
    ) -> Self:
        """The one that finds θ to within `angle_error`, failing with probability `failure` at most.

        The check is on the amplitudes that the gates prepare, and on the readout grid. It also
        covers the lopsided intervals in `sides`, as `failures` takes them.
        """
        if not (angle_error > 0 and 0 < failure < 1):
            raise ValueError("Give a positive error, and a failure between 0 and 1.")
        alpha, product = narrowest_interval(failure)
        bits = 8 + math.ceil(math.log2(1 / failure) / 2)
        # A staircase of B blocks leaks about 1/B² of the probability.
        fewest_blocks = max(256, math.ceil(10 / math.sqrt(failure)))
        steps = max(int(product / angle_error / 2) - 1, 0)
        run_bits = max((steps // fewest_blocks).bit_length() - 1, 0)
        while True:
            window = cls.design(steps, alpha, bits, run_bits)
            if window.failure(angle_error) <= failure and (
                sides is None or window.failures(sides, angle_error).max() <= failure
            ):
                return window
            steps = window.steps + 1 + window.steps // 1000

    def lengthened(self, factor: float) -> Self:
        """The same shape over more steps."""
        steps = int(self.steps * factor) + 1
        return self.design(steps, self.alpha, self.heights.bits, self.run_bits)

    @property
    def steps(self) -> int:
        return (self.heights.length << self.run_bits) - 1

    @property
    def phase_bits(self) -> int:
        """The size of the register that is read out."""
        return self.steps.bit_length() + 1 + PADDING_BITS

    def failure(self, angle_error: float) -> float:
        """The worst-case probability of missing θ by more than `angle_error`."""
        grid = math.ldexp(math.tau, -self.phase_bits)
        return _miss_probability(self.heights.amplitudes, 1 << self.run_bits, 2 * angle_error, grid)

    def failures(self, sides: NDArray[np.float64], angle_error: float) -> NDArray[np.float64]:
        """The worst-case probability of reading θ lower than sides[0] allows, or higher than
        sides[1] does. `angle_error` is the symmetric error that the window is meant for.
        """
        reach = min(2 * _WIDEST_SIDE * angle_error, math.pi)
        grid = math.ldexp(math.tau, -self.phase_bits)
        # Row r, column o is reading r for the o-th place of the true phase between two readings.
        rows = math.ceil(reach / grid)
        errors = np.arange(-rows * _OFFSETS, rows * _OFFSETS) * grid / _OFFSETS
        density = _density_series(self.heights.amplitudes, 1 << self.run_bits, rows * grid)
        below = np.cumsum(grid * density(errors / (rows * grid)).reshape(-1, _OFFSETS), axis=0)
        below, offsets = np.vstack([np.zeros(_OFFSETS), below]), np.arange(_OFFSETS)
        # The ends move inward by one place, which covers the phases between the places.
        first = np.searchsorted(errors, -2 * sides[0]) + 1
        stop = np.searchsorted(errors, 2 * sides[1]) - 1
        low, high = (-((offsets - end[..., None]) // _OFFSETS) for end in (first, stop))
        hits = below[high.clip(0), offsets] - below[low.clip(max=2 * rows), offsets]
        covered = sides.min(axis=0) >= angle_error
        return np.minimum(1 - hits.min(axis=-1), np.where(covered, self.failure(angle_error), 1))

    @property
    def shapes(self) -> Shapes:
        return {"magnitude": (self.run_bits + index_bits(self.heights.length),), "sign": ()}

    def build(self, c: Circuit, magnitude: Wires, sign: Wire) -> None:
        c.h(sign, *magnitude[: self.run_bits])
        c.call(self.heights, index=magnitude[self.run_bits :])
