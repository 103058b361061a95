"""The Kaiser window as a state, and the search for the shortest one that meets an error."""

import math
from collections.abc import Mapping
from typing import Self

import numpy as np
import sympy
from attrs import frozen
from numpy.typing import NDArray
from qualtran.drawing import WireSymbol
from sympy.codegen.cfunctions import log2

from bloqs.core import Circuit, Shapes, Stage, Wire, Wires
from bloqs.core.formula import Formula
from bloqs.core.labels import short
from bloqs.core.sizes import (
    Real,
    Size,
    as_real,
    as_size,
    ceiling,
    index_bits,
    is_expression,
    require_numbers,
)
from bloqs.parts.kaiser import (
    PADDING_BITS,
    WIDEST_SIDE,
    density_series,
    kaiser_heights,
    miss_probability,
    narrowest_interval,
)
from bloqs.parts.real_state import RealState

# The true phase is tried at this many places between two readings.
_OFFSETS = 16
# Rounding and the readout grid lengthen a window, by at most this factor in the tests.
_LENGTHENING = sympy.Rational(102, 100)


@frozen
class KaiserWindow(Stage):
    """Prepares a Kaiser window: the weights with which phase estimation is least often far wrong.

    The window covers the 2K + 2 powers from -K - 1 to K, and gives the power t the amplitude

        I₀(πα √(1 - x²)),  normalised,  where x = (t + ½)/(K + 1).

    K is the window's `steps`, and I₀ is the modified Bessel function. The window is symmetric, so
    it is held as a sign and a magnitude: the magnitude j stands for t = j where the sign is 0, and
    for t = -1 - j where it is 1. A long window is a staircase, in which each *run* of neighbouring
    magnitudes shares one height. Hadamards prepare the place within a run, so the table of heights
    stays short however fine the estimate.

    Make one with `shortest` or `design`.

    Cost:
        At most 2(L - m - 1) + m(b - 2) Toffolis, for L heights, m = ⌈log₂ L⌉ and angles of b bits.

    Args:
        heights: The state whose amplitudes are the heights of the runs.
        run_bits: Each run has 2^run_bits magnitudes.
        alpha: The shape α. A larger one fails less often, and has a wider peak.

    Registers:
        magnitude: ⌈log₂(K + 1)⌉ qubits that start at zero and become j, with the lowest bit first.
        sign: A qubit that starts at zero, and becomes |+>.
        phase_grad: The phase gradient, returned unchanged.

    References:
        [Analyzing Prospects for Quantum Advantage in Topological Data
        Analysis](https://arxiv.org/abs/2209.13581). Berry et al. 2024.
        Lemma 4 and appendix D.
    """

    heights: RealState
    run_bits: Size
    alpha: Real
    takes_symbols = True

    @classmethod
    def design(cls, steps: Size, alpha: Real, bits: Size, run_bits: Size = 0) -> Self:
        """Make the window of a given length and shape.

        Args:
            steps: The largest magnitude K, which is rounded up to fill the last run. It may be
                symbolic.
            alpha: The shape α. A larger one fails less often, and has a wider peak.
            bits: The precision, in bits, of the rotations that prepare the heights. It may be
                symbolic.
            run_bits: Each height is repeated 2^run_bits times.

        Returns:
            The window.
        """
        steps, alpha, bits = as_size(steps), as_real(alpha), as_size(bits)
        if is_expression(steps, bits, run_bits):
            runs = sympy.floor(sympy.sympify(steps) / 2**run_bits) if run_bits else steps
            return cls(RealState.of_size(as_size(runs) + 1, bits), run_bits, alpha)
        require_numbers(alpha=alpha)
        blocks = (steps >> run_bits) + 1
        return cls(RealState.from_amplitudes(kaiser_heights(blocks, alpha), bits), run_bits, alpha)

    @classmethod
    def shortest(
        cls,
        angle_error: Real,
        failure: float,
        sides: NDArray[np.float64] | None = None,
        *,
        alpha: float | None = None,
    ) -> Self:
        """Make the shortest window that meets an error and a confidence.

        The check is on the amplitudes that the gates prepare, and on the readout grid.

        Args:
            angle_error: The error in the θ of `AmplitudeEstimation`, in radians. That is half the
                error in a phase. If it is symbolic, the steps are a bound that tests have measured.
            failure: The largest probability of a larger error.
            sides: Lopsided intervals that must hold too, as `failures` takes them.
            alpha: The shape. By default it is the one that gives the shortest window.

        Returns:
            The window.

        Raises:
            ValueError: If the error or the failure is out of range, or if `alpha` is too small for
                so rare a failure.
        """
        angle_error, failure = as_real(angle_error), as_real(failure)
        require_numbers(failure=failure)
        if not ((is_expression(angle_error) or angle_error > 0) and 0 < failure < 1):
            raise ValueError(
                f"The error in θ is {angle_error} and `failure` is {failure}. Give a positive "
                "error, and a failure between 0 and 1."
            )
        alpha, product = narrowest_interval(failure, alpha)
        bits = 8 + math.ceil(math.log2(1 / failure) / 2)
        # A staircase of B blocks leaks about 1/B² of the probability.
        fewest_blocks = max(256, math.ceil(10 / math.sqrt(failure)))
        if is_expression(angle_error):
            # A fraction, as Qualtran's serialiser would round a float to single precision.
            ideal = sympy.Rational(product).limit_denominator(10**4) / angle_error / 2
            run_bits = sympy.floor(log2(sympy.Max((ideal - 1) / fewest_blocks, 1)))
            return cls.design(ceiling(_LENGTHENING * ideal), alpha, bits, run_bits)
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
        """Make a longer window of the same shape and precision.

        Args:
            factor: The number by which to multiply `steps`.

        Returns:
            A window of more than `factor` times the steps.
        """
        steps = int(self.steps * factor) + 1
        return self.design(steps, self.alpha, self.heights.bits, self.run_bits)

    @property
    def steps(self) -> Size:
        """The largest magnitude, K. An estimation with this window makes 2K + 1 calls."""
        return self.heights.length * 2**self.run_bits - 1

    @property
    def magnitude_bits(self) -> Size:
        """The number of qubits in `magnitude`."""
        return self.run_bits + index_bits(self.heights.length)

    @property
    def phase_bits(self) -> Size:
        """The number of qubits in the `readout` of an estimation with this window."""
        return self.magnitude_bits + 1 + PADDING_BITS

    @property
    def amplitudes(self) -> NDArray[np.float64]:
        """The amplitude that the gates give each power from -K - 1 to K, rounding included."""
        upper = np.repeat(self.heights.amplitudes, 1 << self.run_bits)
        return np.concatenate([upper[::-1], upper]) / math.sqrt(2 << self.run_bits)

    def failure(self, angle_error: float) -> float:
        """Compute the probability that amplitude estimation with this window misses θ.

        Args:
            angle_error: The error allowed in θ, in radians. That is half the error in a phase.

        Returns:
            The probability of a larger error, for the worst value of θ.
        """
        grid = math.ldexp(math.tau, -self.phase_bits)
        return miss_probability(self.heights.amplitudes, 1 << self.run_bits, 2 * angle_error, grid)

    def failures(self, sides: NDArray[np.float64], angle_error: float) -> NDArray[np.float64]:
        """Compute the probability of missing each of some lopsided intervals around θ.

        Args:
            sides: How far below θ, in row 0, and how far above it, in row 1, a reading may lie.
                Both are in radians.
            angle_error: The symmetric error that the window is meant for.

        Returns:
            An upper bound on that probability for each interval, at the worst value of θ.
        """
        reach = min(2 * WIDEST_SIDE * angle_error, math.pi)
        grid = math.ldexp(math.tau, -self.phase_bits)
        # Row r, column o is reading r for the o-th place of the true phase between two readings.
        rows = math.ceil(reach / grid)
        errors = np.arange(-rows * _OFFSETS, rows * _OFFSETS) * grid / _OFFSETS
        density = density_series(self.heights.amplitudes, 1 << self.run_bits, rows * grid)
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
        return {"magnitude": (self.magnitude_bits,), "sign": ()}

    @property
    def label_values(self) -> Mapping[str, object]:
        return {"steps": self.steps, "alpha": self.alpha}

    @property
    def wire_labels(self) -> Mapping[str, str | WireSymbol]:
        return {"magnitude": f"Kaiser(α={short(self.alpha)})"}

    @property
    def integer_registers(self) -> tuple[str, ...]:
        return ("magnitude",)

    def cost_formula(self) -> Formula:
        return Formula(calls={self.heights: 1})

    def build(self, c: Circuit, magnitude: Wires, sign: Wire) -> None:
        c.h(sign, *magnitude[: self.run_bits])
        c.call(self.heights, index=magnitude[self.run_bits :])
