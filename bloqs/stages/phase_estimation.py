"""Kaiser-window phase estimation on a Grover iterate, around a filter or around the walk."""

import math
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from attrs import frozen
from numpy.typing import NDArray
from qualtran import Bloq

from bloqs.core import Circuit, Shapes, Stage, Wire, Wires
from bloqs.core.circuit import shapes_of
from bloqs.parts.fourier import FourierTransform
from bloqs.parts.iteration import index_bits
from bloqs.parts.kaiser import (
    PADDING_BITS,
    WIDEST_SIDE,
    density_series,
    kaiser_heights,
    miss_probability,
    narrowest_interval,
)
from bloqs.parts.logic import negate_if, zeros
from bloqs.parts.powers import SelectedPower
from bloqs.parts.real_state import RealState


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
        return cls(RealState.from_amplitudes(kaiser_heights(blocks, alpha), bits), run_bits, alpha)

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
        return miss_probability(self.heights.amplitudes, 1 << self.run_bits, 2 * angle_error, grid)

    def failures(self, sides: NDArray[np.float64], angle_error: float) -> NDArray[np.float64]:
        """The worst-case probability of reading θ lower than sides[0] allows, or higher than
        sides[1] does. `angle_error` is the symmetric error that the window is meant for.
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
        return {"magnitude": (self.run_bits + index_bits(self.heights.length),), "sign": ()}

    def build(self, c: Circuit, magnitude: Wires, sign: Wire) -> None:
        c.h(sign, *magnitude[: self.run_bits])
        c.call(self.heights, index=magnitude[self.run_bits :])


@frozen
class GroverStep(Stage):
    """U (2|0><0| - I) U† Z_flag, which adds 2θ to the state's angle; nothing where `skip` is 1.

    The arguments are those of `AmplitudeEstimation`.
    """

    preparation: Bloq
    flag: str = "flag"
    lean: bool = False

    @property
    def shapes(self) -> Shapes:
        return {**shapes_of(self.preparation), "skip": ()}

    def build(self, c: Circuit, /, skip: Wire, **system: Any) -> None:
        everything = [(wires,) if isinstance(wires, int) else wires for wires in system.values()]
        with c.holding(Circuit.x, skip):
            self.mark(c, skip, system)
            with c.holding(Circuit.call, self.preparation.adjoint(), **system):
                c.z(skip)
                negate_if(c, {skip: 1, **zeros(*everything)}, self.lean)

    def mark(self, c: Circuit, active: Wire, system: dict[str, Any]) -> None:
        """Write Z_flag, where `active` is 1."""
        c.cz(active, system[self.flag])


@frozen
class AmplitudeEstimation(Stage):
    """Estimates θ, where sin²θ is the probability that `preparation` sets its flag from zero.

    K Grover steps turn the state to the angle (2j + 1)θ for any j up to K, and a CZ on the flag
    negates that angle. So 2K + 1 calls give 2K + 2 consecutive powers, and sin²θ is not confused
    with cos²θ. Measure `readout` and pass its bits to `decode`.

    Args:
        preparation: Any bloq whose registers all pass through. One named `phase_grad` is taken
            to hold the phase gradient; the others start at zero.
        window: Sets the precision and the confidence.
        flag: The name of the preparation's one-qubit register that marks success.
        lean: Reflect about zero on 2√q ancillas in place of q, at twice the Toffolis.

    References:
        Berry et al., arXiv:2209.13581, appendix D.
    """

    preparation: Bloq
    window: KaiserWindow
    flag: str = "flag"
    lean: bool = False

    def __attrs_post_init__(self) -> None:
        shapes = shapes_of(self.preparation)
        if shapes.get(self.flag) != ():
            raise ValueError(f"{self.preparation} has no qubit named {self.flag!r}; set `flag`.")
        if taken := shapes.keys() & {"readout", "power", "skip"}:
            raise ValueError(f"Rename the preparation's register {taken.pop()!r}; it is taken.")

    @classmethod
    def within(
        cls, preparation: Bloq, angle_error: float, failure: float, flag: str = "flag"
    ) -> Self:
        """The shortest estimation that is within `angle_error` of θ, but for `failure`."""
        return cls(preparation, KaiserWindow.shortest(angle_error, failure), flag)

    @property
    def step(self) -> GroverStep:
        return GroverStep(self.preparation, self.flag, self.lean)

    @property
    def calls(self) -> int:
        """The number of calls to the preparation or its inverse."""
        return 2 * self.window.steps + 1

    def decode(self, bits: Sequence[int]) -> float:
        """The estimate of θ, in [0, π/2], from the measured `readout` register."""
        if len(bits) != self.window.phase_bits:
            raise ValueError(f"Give the {self.window.phase_bits} bits of `readout`, lowest first.")
        reading = sum(int(bit) << position for position, bit in enumerate(bits))
        return math.pi * min(reading, (1 << len(bits)) - reading) / (1 << len(bits))

    @property
    def shapes(self) -> Shapes:
        return {**shapes_of(self.preparation), "readout": (self.window.phase_bits,)}

    def build(self, c: Circuit, /, readout: Wires, **system: Any) -> None:
        magnitude, sign = readout[: self.window.steps.bit_length()], readout[-1]
        c.call(self.window, magnitude=magnitude, sign=sign)
        c.call(self.preparation, **system)
        c.call(SelectedPower(self.step, self.window.steps), power=magnitude, **system)
        self.mirror(c, sign, system)
        c.cx(sign, *readout[:-1])  # to two's complement: j becomes -1 - j
        c.call(FourierTransform(len(readout)).adjoint(), index=readout)

    def mirror(self, c: Circuit, sign: Wire, system: dict[str, Any]) -> None:
        """Turn the state after j steps into that after -1 - j, where `sign` is 1."""
        c.cz(sign, system[self.flag])


_OFFSETS = 16
