"""Preparation of a state with given real amplitudes, of any length."""

import math
from typing import Self

import numpy as np
from attrs import field, frozen
from numpy.typing import ArrayLike, NDArray

from bloqs.core.circuit import Circuit, Shapes, Wire, Wires
from bloqs.core.formula import Formula
from bloqs.core.serialisation import storable
from bloqs.core.sizes import Size, index_bits, is_expression, largest
from bloqs.core.stage import Stage
from bloqs.parts.iteration import Lookup
from bloqs.parts.phase_gradient import PhaseByRegister, to_y_basis


@frozen(cache_hash=True)
class TableRotation(Stage):
    """Rotates `target` by an angle that `lookup` gives for `index`, in steps of 2π/2^bits.

    An angle θ takes |0> to cos θ |0> + sin θ |1>, with no global phase.
    """

    lookup: Lookup
    bits: int

    @property
    def shapes(self) -> Shapes:
        return {"index": (self.lookup.index_size,), "target": ()}

    def build(self, c: Circuit, index: Wires, target: Wire) -> None:
        angle = c.ancillas(self.lookup.width)
        c.call(self.lookup, index=index, output=angle)
        with c.holding(to_y_basis, [target]):
            phase = PhaseByRegister(self.bits, len(angle), signed=True)
            c.call(phase.adjoint(), angle=angle, sign=target)
        c.call(self.lookup, index=index, output=angle)
        c.free(*angle)


def rotate_by_table(
    c: Circuit, index: Wires, target: Wire, angles: tuple[int, ...], bits: int, first: int = 0
) -> None:
    """Rotate `target` as `TableRotation` does, by the angle 2π angles[index - first]/2^bits."""
    if width := max(angles).bit_length():
        lookup = Lookup(angles, len(index), width, first)
        c.call(TableRotation(lookup, bits), index=index, target=target)


def rotate_by_table_price(angles: tuple[int, ...], bits: int) -> int:
    """Return the Toffolis of `rotate_by_table`."""
    return 2 * max(len(angles) - 2, 0) + bits - 2 if any(angles) else 0


@frozen(cache_hash=True)
class RealState(Stage):
    """Prepares a state with given real amplitudes, of any length and free of garbage.

        |0> -> Σ_j amplitudes[j] |j>.

    Each qubit, from the top, is rotated by an angle that is looked up from the qubits above it.
    Indices past the length get exactly zero. Make one with `from_amplitudes`.

    Cost:
        At most 2(L - m - 1) + m(b - 2) Toffolis, where m = ⌈log₂ L⌉.

    Args:
        length: The number of amplitudes, L.
        angles: For each qubit from the top, its angle for each value of the qubits above it.
        bits: The precision b. The angles count steps of 2π/2^b.

    Registers:
        index: m qubits that start at zero and become j, with the lowest bit first.
        phase_grad: The phase gradient, returned unchanged. It is absent if no gate needs it.

    References:
        [Trading T gates for dirty qubits in state preparation and unitary
        synthesis](https://arxiv.org/abs/1812.00954). Low, Kliuchnikov and Schaeffer 2024. State
        preparation from looked-up angles.
    """

    length: Size
    angles: tuple[tuple[int, ...], ...] = field(converter=storable, repr=False)
    bits: Size
    takes_symbols = True

    @classmethod
    def of_size(cls, length: Size, bits: Size) -> Self:
        """Make a symbolic stage that stands for any state of this length and precision.

        Args:
            length: The number of amplitudes.
            bits: The precision of the angles, in bits. This or `length` must be symbolic.

        Returns:
            A stage that has a formula for its cost, and no gates.
        """
        if not is_expression(length, bits):
            raise ValueError("Give a symbolic length or precision, or call `from_amplitudes`.")
        return cls(length, (), bits)

    @classmethod
    def from_amplitudes(cls, amplitudes: ArrayLike, bits: int) -> Self:
        """Make the stage that prepares some amplitudes.

        Args:
            amplitudes: Real numbers, not all zero. They may be negative, and are normalised for
                you.
            bits: The precision of the angles, from 2 to 62 bits.

        Returns:
            The stage. Its `amplitudes` are those that it prepares with the rounded angles.
        """
        norms = np.asarray(amplitudes, dtype=float)
        if norms.ndim != 1 or not np.isfinite(norms).all() or not norms.any():
            raise ValueError("Give a list of finite amplitudes, not all zero.")
        if not 2 <= bits <= 62:
            raise ValueError(f"`bits` is {bits}; give a number from 2 to 62.")
        length, levels = len(norms), []
        while len(norms) > 1:
            zero, one = np.append(norms, [0.0] * (len(norms) % 2)).reshape(-1, 2).T
            steps = np.rint(np.ldexp(np.arctan2(one, zero) / math.tau, bits)).astype(np.int64)
            levels.append(tuple((steps % (1 << bits)).tolist()))
            norms = np.hypot(zero, one)
        return cls(length, tuple(reversed(levels)), bits)

    @property
    def amplitudes(self) -> NDArray[np.float64]:
        """The amplitudes that the gates prepare, rounding included."""
        if self.is_symbolic():
            raise ValueError(f"{self} is symbolic, so it has no amplitudes; give it numbers.")
        state = np.ones(1)
        for level in self.angles:
            radians = np.ldexp(np.array(level) * math.tau, -self.bits)
            parents = state[: len(level), None]
            state = (parents * np.stack([np.cos(radians), np.sin(radians)], axis=1)).ravel()
        return state[: self.length]

    @property
    def shapes(self) -> Shapes:
        return {"index": (index_bits(self.length),)}

    @property
    def integer_registers(self) -> tuple[str, ...]:
        return ("index",)

    def cost_formula(self) -> Formula:
        levels = index_bits(self.length)
        return Formula(
            2 * (self.length - levels - 1) + levels * (self.bits - 2),
            ancillas=self.bits + largest(self.bits - 2, levels),
            gradient_bits=self.bits,
        )

    def build(self, c: Circuit, index: Wires) -> None:
        for position, level in zip(reversed(range(len(index))), self.angles, strict=True):
            rotate_by_table(c, index[position + 1 :], index[position], level, self.bits)
