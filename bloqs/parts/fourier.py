"""The quantum Fourier transform, as additions into the phase gradient."""

from attrs import field, frozen

from bloqs.core.circuit import Circuit, Shapes, Wire, Wires
from bloqs.core.formula import Formula
from bloqs.core.sizes import Size, as_size, excess, no_less_than
from bloqs.core.stage import Stage
from bloqs.parts.phase_gradient import PhaseByRegister


def _masked(c: Circuit, control: Wire, bits: Wires) -> list[Wire]:
    return [c.and_(control, bit) for bit in bits]


@frozen
class FourierTransform(Stage):
    """Applies the quantum Fourier transform, exactly, by additions into the phase gradient.

        |j> -> Σ_m exp(2πi jm/2^b) |m> / √2^b.

    Cost:
        (b - 1)² Toffolis.

    Args:
        bits: The number of qubits, b. It may be symbolic.

    Registers:
        index: b qubits, with the lowest bit first both before and after.
        phase_grad: The phase gradient, returned unchanged. It is absent if no gate needs it.

    References:
        [Halving the cost of quantum addition](https://arxiv.org/abs/1709.06648).
        Gidney 2018. The adder and the phase gradient.
    """

    bits: Size = field(converter=as_size, validator=no_less_than(1))
    takes_symbols = True

    @property
    def shapes(self) -> Shapes:
        return {"index": (self.bits,)}

    @property
    def integer_registers(self) -> tuple[str, ...]:
        return ("index",)

    def cost_formula(self) -> Formula:
        ancillas = excess(2 * self.bits, 3)
        return Formula((self.bits - 1) ** 2, ancillas=ancillas, gradient_bits=self.bits)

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
