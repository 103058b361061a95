"""Rotations and T gates, as additions into the phase gradient.

Qubit j of the gradient holds |0> + exp(-iπ/2^j)|1>, as Qualtran's `PhaseGradientState` makes it.
Adding a to its first b qubits leaves them as they were and gives the phase exp(2πi a/2^b).

References:
    Gidney, Halving the cost of quantum addition, arXiv:1709.06648.
"""

import abc
import math
from typing import Any

from attrs import frozen
from qualtran.bloqs.basic_gates import ZPowGate

from bloqs.core.circuit import (
    Circuit,
    Op,
    Shapes,
    Wire,
    Wires,
    gradient_wire,
    inverted,
    named_wires,
    width_of,
)
from bloqs.core.stage import Inverse, Stage
from bloqs.parts.arithmetic import add, carry_of
from bloqs.parts.logic import ones_of, xor_into


class GradientGadget(Stage):
    """A stage that acts on the phase gradient, and says which ideal rotations it performs."""

    @abc.abstractmethod
    def build_ideal(self, c: Circuit, *args: Any, **kwargs: Any) -> None:
        """Write the same unitary with ideal rotations, in place of gates on the gradient.

        Simulators and native circuits use these. They are never counted as the stage's cost.
        """

    def record_ideal(self) -> list[Op]:
        """Run `build_ideal`, and return the gates that it wrote."""
        circuit = Circuit(width_of(self))
        self.build_ideal(circuit, **named_wires(self.shapes))
        return circuit.ops


def ideal_ops(stage: Stage) -> list[Op] | None:
    """Return the ideal gates of a `GradientGadget` or its inverse, and None for any other stage."""
    if isinstance(stage, GradientGadget):
        return stage.record_ideal()
    if isinstance(stage, Inverse) and (forward := ideal_ops(stage.stage)) is not None:
        return inverted(forward)
    return None


def _ideal_phase(c: Circuit, target: Wire, turns: float) -> None:
    c.call(ZPowGate(2 * turns), q=target)


def _add_into_gradient(c: Circuit, angle: Wires, bits: int, sign: Wires = ()) -> None:
    # The top qubit of the gradient is |->, so a carry into it is a Z and costs nothing.
    lower = [gradient_wire(position) for position in range(bits - 1, 0, -1)]
    for control in sign:
        c.cx(control, *lower)
    add(c, angle[: bits - 1], lower, negate_on_overflow=True)
    for control in sign:
        c.cx(control, *lower)
    for top in angle[bits - 1 :]:
        c.z(top)


@frozen
class PhaseByRegister(GradientGadget):
    """Multiplies the state by exp(2πi a/2^bits), where a is the number in `angle`.

    Where `sign` is 1, the phase is the opposite one. It takes bits - 2 Toffolis.

    Args:
        bits: The precision, 2 or more.
        width: The qubits of `angle`, from 1 to `bits`.
        signed: Whether there is a `sign` qubit.
    """

    bits: int
    width: int
    signed: bool = False

    @property
    def shapes(self) -> Shapes:
        return {"angle": (self.width,), "sign": (int(self.signed),)}

    def gradient_reach(self) -> int:
        return self.bits

    def build(self, c: Circuit, angle: Wires, sign: Wires) -> None:
        _add_into_gradient(c, angle, self.bits, sign)

    def build_ideal(self, c: Circuit, angle: Wires, sign: Wires) -> None:
        # bit * (1 - 2 sign) = (bit XOR sign) - sign
        for control in sign:
            c.cx(control, *angle)
            _ideal_phase(c, control, -((1 << self.width) - 1) / (1 << self.bits))
        for position, bit in enumerate(angle):
            _ideal_phase(c, bit, 2.0 ** (position - self.bits))
        for control in sign:
            c.cx(control, *angle)


@frozen
class Phase(GradientGadget):
    """Applies diag(1, exp(2πi steps/2^bits)) to one qubit, by bits - 2 Toffolis.

    `bits` must be 3 or more.
    """

    steps: int
    bits: int

    @property
    def shapes(self) -> Shapes:
        return {"target": ()}

    def gradient_reach(self) -> int:
        return self.bits

    def build(self, c: Circuit, target: Wire) -> None:
        steps = self.steps % (1 << self.bits)
        angle = c.ancillas(max(1, steps.bit_length()))
        ones = [angle[position] for position in ones_of(steps)]
        c.cx(target, *ones)
        _add_into_gradient(c, angle, self.bits)
        c.cx(target, *ones)
        c.free(*angle)

    def build_ideal(self, c: Circuit, target: Wire) -> None:
        _ideal_phase(c, target, self.steps / (1 << self.bits))


@frozen
class TwoTGates(GradientGadget):
    """Applies a T gate to each of two qubits, by one Toffoli.

    For those qubits a and b, and the gradient's third qubit g,

        a + b + g = (a XOR b XOR g) + 2 carry(a, b, g).

    The XOR takes the place of g, and the carry gets an S gate.
    """

    @property
    def shapes(self) -> Shapes:
        return {"targets": (2,)}

    def gradient_reach(self) -> int:
        return 3

    def build(self, c: Circuit, targets: Wires) -> None:
        catalyst = gradient_wire(2)
        with c.holding(carry_of, [*targets, catalyst]) as carry:
            c.s(carry)
        xor_into(c, targets, catalyst)

    def build_ideal(self, c: Circuit, targets: Wires) -> None:
        for target in targets:
            _ideal_phase(c, target, 1 / 8)


def to_y_basis(c: Circuit, targets: Wires) -> None:
    """Change basis so that a rotation about Z, inside `holding`, is the same one about Y."""
    for target in targets:
        c.s_dag(target)
        c.h(target)


def rotate_y(c: Circuit, target: Wire, steps: int, bits: int) -> None:
    """Apply Ry(2π steps/2^bits), up to a global phase that the inverse gates take back."""
    while bits and steps % 2 == 0:
        steps, bits = steps // 2, bits - 1
    with c.holding(to_y_basis, [target]):
        if bits > 2:
            c.call(Phase(steps % (1 << bits), bits), target=target)
        else:
            for _ in range((steps << 2 - bits) % 4):
                c.s(target)


def nearest_steps(radians: float, bits: int) -> int:
    """Round an angle to the nearest whole number of steps of 2π/2^bits."""
    return round(math.ldexp(radians / math.tau, bits))


def radians_of(steps: int, bits: int) -> float:
    """Convert a number of steps of 2π/2^bits to radians."""
    return math.ldexp(steps * math.tau, -bits)
