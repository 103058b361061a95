"""An equal superposition over any number of values."""

import functools
import itertools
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


@frozen
class Uniform(Stage):
    """Each index below `length` with exactly the same probability; the caller rejects the rest.

    Hadamards alone can waste nearly half the probability. One round of amplification, tuned by a
    rotated coin qubit, recovers it. Rounding the coin's angle changes the waste alone.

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
        """The cheapest one that lands out of range with probability `waste` at most.

        A symbolic length gets a coin that is fine enough for every length.
        """
        if is_expression(length):
            # An error e in the coin's angle wastes (16/27) e² at most, and Hadamards under a half.
            if waste <= 0:
                raise ValueError("No coin wastes nothing at every length; give a positive `waste`.")
            enough = math.ceil(math.log2(math.pi * math.sqrt(16 / 27 / waste)))
            return cls(length, enough if waste < 0.5 else 0)
        choices = (cls(length, bits) for bits in itertools.chain([0], itertools.count(2)))
        return next(uniform for uniform in choices if uniform.waste <= waste)

    @property
    def index_size(self) -> Size:
        return index_bits(self.length)

    @functools.cached_property
    def size(self) -> Size:
        return self.index_size + self._coins

    @property
    def _coins(self) -> Size:
        """1 if there is a coin. A symbolic length has none where it is a power of two."""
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
        if not self.coin_bits:
            return 1 - self._filled
        marked = self._filled * math.cos(radians_of(self._coin_steps, self.coin_bits) / 2) ** 2
        return (1 - self._filled) * (1 - 4 * marked) ** 2

    @property
    def log_outcomes(self) -> float:
        """Minus the logarithm of the probability of each index."""
        return math.log(self.length) - math.log1p(-self.waste)

    @property
    def ancillas(self) -> Size:
        """About the most that it borrows: an angle and its carries, or a comparison."""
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
    """Each index in a seed that holds these end to end, without its coin."""
    parts = split(seed, *(each.size for each in uniforms))
    return [part[: each.index_size] for part, each in zip(parts, uniforms, strict=True)]
