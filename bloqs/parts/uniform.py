"""An equal superposition over any number of values."""

import functools
import math
from collections.abc import Sequence
from typing import Self

from attrs import frozen

from bloqs.core import Circuit, Shapes, Stage, Wires, split, toffolis
from bloqs.core.formula import Formula
from bloqs.core.sizes import Size, index_bits, is_expression, largest, raggedness, require_numbers
from bloqs.parts.arithmetic import at_least
from bloqs.parts.logic import negate_if, zeros
from bloqs.parts.phase_gradient import nearest_steps, radians_of, rotate_y

# The coin's angle is worked out as a float, so more bits than this cannot bring it any nearer.
_MOST_COIN_BITS = 64


@frozen
class Uniform(Stage):
    """Prepares an index that takes each value below `length` with exactly the same probability.

    The index can also be out of range, and the caller must reject it then. The probability of that
    is the *waste*. Hadamards alone can waste nearly a half. One round of amplification, tuned by a
    rotated qubit called the *coin*, recovers it. Rounding the coin's angle changes only the waste.

    Args:
        length: The number of values.
        coin_bits: The precision of the coin's angle; 0 for Hadamards alone.

    Registers:
        seed: The index, then the coin if there is one.

    References:
        Sanders et al., Compilation of fault-tolerant quantum heuristics for combinatorial
        optimization, arXiv:2007.07391.
    """

    length: Size
    coin_bits: int = 0
    takes_symbols = True

    @classmethod
    @functools.lru_cache(1024)
    def within(cls, length: Size, waste: float) -> Self:
        """Make the cheapest superposition of `length` values that wastes at most `waste`.

        A symbolic length gets a coin that is fine enough for every length.
        """
        if is_expression(length):
            # An error e in the coin's angle wastes (16/27) e² at most, and Hadamards under a half.
            if waste <= 0:
                raise ValueError(
                    f"`waste` is {waste}, which only a size that is a power of two can meet. Give "
                    "a positive `waste` with a symbolic size."
                )
            enough = math.ceil(math.log2(math.pi * math.sqrt(16 / 27 / waste)))
            return cls(length, enough if waste < 0.5 else 0)
        for bits in (0, *range(2, _MOST_COIN_BITS + 1)):
            if (uniform := cls(length, bits)).waste <= waste:
                return uniform
        raise ValueError(
            f"`waste` is {waste}, which no rounded rotation meets in a choice among {length} "
            "values. Give a larger `waste`, such as 1e-12."
        )

    @property
    def index_size(self) -> Size:
        """The number of qubits in the index."""
        return index_bits(self.length)

    @functools.cached_property
    def size(self) -> Size:
        """The number of qubits in `seed`, which holds the index and any coin."""
        return self.index_size + self._coins

    @property
    def _coins(self) -> Size:
        """The number of coins, 0 or 1. A symbolic length has none where it is a power of two."""
        if self.coin_bits and is_expression(self.length):
            return raggedness(self.length)
        return int(self.coin_bits > 0)

    @property
    def price(self) -> Size:
        """The Toffolis, or a bound on them if the length is symbolic."""
        if is_expression(self.length):
            return self._coins * 2 * (self.coin_bits + self.index_size - 3)
        return toffolis(self)

    def cost_formula(self) -> Formula:
        return Formula(
            self.price, ancillas=self.ancillas, gradient_bits=self._coins * self.coin_bits
        )

    @functools.cached_property
    def waste(self) -> float:
        """The probability that the index is out of range."""
        if not self.coin_bits:
            return 1 - self._filled
        marked = self._filled * math.cos(radians_of(self._coin_steps, self.coin_bits) / 2) ** 2
        return (1 - self._filled) * (1 - 4 * marked) ** 2

    @property
    def log_outcomes(self) -> float:
        """The natural logarithm of 1/p, where p is the probability of each index in range."""
        return math.log(self.length) - math.log1p(-self.waste)

    @property
    def ancillas(self) -> Size:
        """About the most qubits that it borrows, for an angle and its carries or a comparison."""
        return self._coins * largest(2 * self.coin_bits - 3, self.index_size)

    @property
    def _filled(self) -> float:
        return self.length / (1 << self.index_size)

    @property
    def _coin_steps(self) -> int:
        return nearest_steps(2 * math.acos(0.5 / math.sqrt(self._filled)), self.coin_bits)

    @property
    def shapes(self) -> Shapes:
        return {"seed": (self.size,)}

    def build(self, c: Circuit, seed: Wires) -> None:
        c.h(*seed[: self.index_size])
        if not self.coin_bits:
            return
        twos = (self.length & -self.length).bit_length() - 1
        upper, coin = seed[twos : self.index_size], seed[-1]
        with (
            c.holding(rotate_y, coin, self._coin_steps, self.coin_bits),
            c.holding(at_least, upper, self.length >> twos) as beyond,
        ):
            negate_if(c, zeros([beyond, coin]))
        c.h(*upper)
        negate_if(c, zeros(upper, [coin]))
        c.h(*upper)


def check_waste(_stage: object, _field: object, waste: float) -> None:
    """Validate a stage's `waste`, which is the argument of `Uniform.within`."""
    require_numbers(waste=waste)
    if not 0 <= waste <= 1:
        raise ValueError(f"`waste` is {waste}; give a probability.")


def indices_of(uniforms: Sequence[Uniform], seed: Wires) -> list[Wires]:
    """Pick out each index, without its coin, from a seed that holds `uniforms` end to end."""
    parts = split(seed, *(each.size for each in uniforms))
    return [part[: each.index_size] for part, each in zip(parts, uniforms, strict=True)]
