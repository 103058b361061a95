"""An equal superposition over any number of values."""

import functools
import itertools
import math
from collections.abc import Sequence
from typing import Self

from attrs import frozen

from bloqs.core import Circuit, Shapes, Stage, Wires, split
from bloqs.parts.arithmetic import at_least
from bloqs.parts.iteration import index_bits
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

    length: int
    coin_bits: int = 0

    @classmethod
    @functools.lru_cache(1024)
    def within(cls, length: int, waste: float) -> Self:
        """The cheapest one that lands out of range with probability `waste` at most."""
        choices = (cls(length, bits) for bits in itertools.chain([0], itertools.count(2)))
        return next(uniform for uniform in choices if uniform.waste <= waste)

    @property
    def index_size(self) -> int:
        return index_bits(self.length)

    @property
    def size(self) -> int:
        return self.index_size + bool(self.coin_bits)

    @property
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
    def ancillas(self) -> int:
        """About the most that it borrows: an angle and its carries, or a comparison."""
        return max(2 * self.coin_bits - 3, self.index_size) if self.coin_bits else 0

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


def indices_of(uniforms: Sequence[Uniform], seed: Wires) -> list[Wires]:
    """Each index in a seed that holds these end to end, without its coin."""
    parts = split(seed, *(each.size for each in uniforms))
    return [part[: each.index_size] for part, each in zip(parts, uniforms, strict=True)]
