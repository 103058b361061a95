"""Stage 1: sample k vertices by keeping those whose random numbers reach a threshold."""

import math

import numpy as np
from attrs import field, frozen, validators

from bloqs.core import Circuit, Shapes, Stage, Wire, Wires, split
from bloqs.interfaces.preparation import Preparation, PreparationPrice
from bloqs.parts.arithmetic import (
    at_least,
    at_least_price,
    carry_of,
    count_ones,
    count_ones_ancillas,
    count_ones_price,
)
from bloqs.parts.iteration import index_bits
from bloqs.parts.logic import equals, flip_if


def _reach(c: Circuit, numbers: list[Wires], upper: Wires) -> list[Wire]:
    """For each number, whether it is at least the threshold whose bits are `upper`.

    A number with one bit more is compared with `upper` followed by a 1.
    """
    c.x(*upper)  # number >= threshold is the carry out of number + NOT threshold + 1
    results = []
    for number in numbers:
        if len(number) > len(upper):
            carry, *rest = number
        else:
            carry, rest = c.ancilla(), list(number)
            c.x(carry)
        for bit, inverted in zip(rest, upper, strict=True):
            carry = carry_of(c, [bit, inverted, carry])
        results.append(carry)
    return results


@frozen
class ThresholdBit(Stage):
    """One step of the binary search: bit ^= k or more numbers reach `upper` followed by a 1."""

    n: int
    k: int
    known: int
    self_inverse = True

    @property
    def shapes(self) -> Shapes:
        return {"numbers": (self.n * (self.known + 1),), "upper": (self.known,), "bit": ()}

    def build(self, c: Circuit, numbers: Wires, upper: Wires, bit: Wire) -> None:
        with (
            c.holding(_reach, split(numbers, *[self.known + 1] * self.n), upper) as reached,
            c.holding(count_ones, reached) as count,
            c.holding(at_least, count, self.k) as enough,
        ):
            c.cx(enough, bit)


@frozen
class ThresholdDicke(Preparation):
    """Each vertex draws a number, and those at or above the k-th largest are chosen.

    The sample fails on a tie at the threshold. `work` is left holding the threshold.

    Args:
        n: The number of vertices.
        k: The size of the set.
        c: The numbers range over the least power of two that is at least cn.

    References:
        Berry et al., arXiv:2209.13581, appendix B 1.
    """

    n: int
    k: int
    c: float = field(default=8, validator=validators.ge(1))
    name = "threshold"

    @property
    def work_size(self) -> int:
        return index_bits(math.ceil(self.c * self.n))

    @property
    def seed_size(self) -> int:
        return self.n * self.work_size

    @property
    def success_probability(self) -> float:
        return math.exp(math.log(math.comb(self.n, self.k)) - self.log_candidates)

    @property
    def log_candidates(self) -> float:
        if self.k == self.n:
            return 0.0
        # Sum over the least chosen number: it has `levels` values at or above it.
        values = 1 << self.work_size
        levels = np.arange(1, values)
        least_is_there = self.k * np.log(levels / values) + np.log1p(-((1 - 1 / levels) ** self.k))
        others_are_below = (self.n - self.k) * np.log1p(-levels / values)
        return -float(np.logaddexp.reduce(least_is_there + others_are_below))

    @property
    def price(self) -> PreparationPrice:
        bits, count_bits = self.work_size, self.n.bit_length()
        comparisons = self.n * bits * (bits + 1) // 2
        sums = (bits + 1) * count_ones_price(self.n)
        checks = bits * at_least_price(count_bits, self.k) + count_bits - 1
        return PreparationPrice(0, comparisons + sums + checks)

    @property
    def ancillas(self) -> int:
        return self.n * (self.work_size + 1) + count_ones_ancillas(self.n) + self.n.bit_length() - 2

    def draw(self, c: Circuit, seed: Wires) -> None:
        c.h(*seed)

    def write(self, c: Circuit, simplex: Wires, seed: Wires, work: Wires, ok: Wire) -> None:
        numbers = split(seed, *[len(work)] * self.n)
        for position in reversed(range(len(work))):
            upper = work[position + 1 :]
            leading = [bit for number in numbers for bit in number[position:]]
            step = ThresholdBit(self.n, self.k, len(upper))
            c.call(step, numbers=leading, upper=upper, bit=work[position])
        with c.holding(_reach, numbers, work) as chosen, c.holding(count_ones, chosen) as count:
            c.xor(chosen, simplex)
            flip_if(c, equals(count, self.k), ok)
