"""The quantum Fourier transform, as additions into the phase gradient."""

from attrs import field, frozen, validators

from bloqs.core.circuit import (
    Circuit,
    Shapes,
    Wire,
    Wires,
)
from bloqs.core.stage import Stage
from bloqs.parts.phase_gradient import PhaseByRegister


def _masked(c: Circuit, control: Wire, bits: Wires) -> list[Wire]:
    return [c.and_(control, bit) for bit in bits]


@frozen
class FourierTransform(Stage):
    """|j> -> Σ exp(2πi jm/2^bits) |m> / √2^bits, exactly, at (bits - 1)² Toffolis."""

    bits: int = field(validator=validators.ge(1))

    @property
    def shapes(self) -> Shapes:
        return {"index": (self.bits,)}

    def build(self, c: Circuit, index: Wires) -> None:
        for position in reversed(range(self.bits)):
            c.h(index[position])
            if position:
                with c.holding(_masked, index[position], index[:position]) as angle:
                    c.call(PhaseByRegister(position + 1, position), angle=angle)
        for position in range(self.bits // 2):
            low, high = index[position], index[-1 - position]
            c.cx(low, high)
            c.cx(high, low)
            c.cx(low, high)
