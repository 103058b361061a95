"""Amplitude estimation: Kaiser-window phase estimation on a Grover iterate."""

import math
from collections.abc import Sequence
from typing import Any, Self

from attrs import frozen
from qualtran import Bloq

from bloqs.core.circuit import Circuit, Shapes, Wire, Wires, shapes_of
from bloqs.core.stage import Stage
from bloqs.estimation.kaiser_window import KaiserWindow
from bloqs.parts.fourier import FourierTransform
from bloqs.parts.logic import negate_if, zeros
from bloqs.parts.powers import SelectedPower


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
