"""Stage 1: sample k vertices by keeping those whose random numbers reach a threshold."""

import math
from typing import Self

import numpy as np
import sympy
from attrs import field, frozen
from qualtran import bloq_example

from bloqs.core import Circuit, Shapes, Stage, Wire, Wires, split
from bloqs.core.formula import Formula
from bloqs.core.sizes import (
    Real,
    Size,
    as_real,
    as_size,
    bit_length,
    ceiling,
    half,
    index_bits,
    is_expression,
    no_less_than,
)
from bloqs.graph import GraphLike, GraphSize, graph_or_size
from bloqs.interfaces.preparation import Preparation, PreparationPrice
from bloqs.parts.arithmetic import (
    at_least,
    at_least_price,
    carry_of,
    count_ones,
    count_ones_ancillas,
    count_ones_price,
)
from bloqs.parts.logic import equals, flip_if


def _reach(c: Circuit, numbers: list[Wires], upper: Wires) -> list[Wire]:
    """Compute, on a new wire for each number, whether it is at least the threshold in `upper`.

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
    """Finds one bit of the threshold, as a step of the binary search.

    `upper` holds the `known` bits above it, and `numbers` the top `known` + 1 bits of each vertex's
    number. It flips `bit` if k or more of those are at least `upper` followed by a 1.
    """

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
    """Prepares an even mixture of the sets of k vertices, by a threshold on random numbers.

    Each of the n vertices draws a number of b = ⌈log₂ cn⌉ bits. A binary search finds the k-th
    largest, and the vertices whose numbers reach it are chosen. The sample fails if there is a tie
    at that threshold, which has a probability of about 1/(2c). Where it succeeds, the state is

        Σ_x |x> |garbage(x)> / √C(n, k),  summed over the strings x with k ones.

    The garbage states are orthogonal, so this Dicke state is dephased, as the algorithm needs.

    Cost:
        At most n b (b + 1)/2 + (b + 1)(n + ⌈log₂(n + 1)⌉ - 2) Toffolis, and no rotation.

    Args:
        n: The number of vertices. It may be symbolic, and so may the others.
        k: The size of the set.
        c: The numbers range over cn values, rounded up to a power of two. A larger c makes a tie
            rarer, and costs more bits.

    Registers:
        simplex: n qubits that start at zero. Qubit i becomes 1 if vertex i is chosen.
        seed: nb qubits that start at zero, and are left holding each vertex's number.
        work: b qubits that start at zero, and are left holding the threshold.
        ok: A qubit that starts at zero, and becomes 1 where exactly k vertices were chosen.

    References:
        [Analyzing Prospects for Quantum Advantage in Topological Data
        Analysis](https://arxiv.org/abs/2209.13581). Berry et al. 2024.
        Lemma 2, first scheme, and appendix B 1.
    """

    n: Size = field(converter=as_size)
    k: Size = field(converter=as_size)
    c: Real = field(default=8, converter=as_real, validator=no_less_than(1))
    name = "threshold"
    takes_symbols = True

    @classmethod
    def from_graph(cls, graph: GraphLike | GraphSize, k: Size) -> Self:
        """Make the preparation that picks k of a graph's vertices. The edges play no part.

        Args:
            graph: A networkx graph, an adjacency matrix, an `Adjacency` or a `GraphSize`.
            k: The size of the set.

        Returns:
            The preparation, with the default `c`.
        """
        return cls(graph_or_size(graph).n, k)

    @property
    def work_size(self) -> Size:
        values = self.c * self.n
        return index_bits(values if is_expression(values) else ceiling(values))

    @property
    def seed_size(self) -> Size:
        return self.n * self.work_size

    @property
    def success_probability(self) -> float:
        """The probability that `ok` becomes 1."""
        return math.exp(math.log(math.comb(self.n, self.k)) - self.log_candidates)

    @property
    def log_candidates(self) -> float:
        if self.k == self.n:
            return 0.0
        # Sum over the least of the chosen numbers. `levels` counts the values at or above it.
        values = 1 << self.work_size
        levels = np.arange(1, values)
        least_is_there = self.k * np.log(levels / values) + np.log1p(-((1 - 1 / levels) ** self.k))
        others_are_below = (self.n - self.k) * np.log1p(-levels / values)
        return -float(np.logaddexp.reduce(least_is_there + others_are_below))

    @property
    def price(self) -> PreparationPrice:
        bits, count_bits = self.work_size, bit_length(self.n)
        comparisons = self.n * half(bits * (bits + 1))
        sums = (bits + 1) * count_ones_price(self.n)
        checks = bits * at_least_price(count_bits, self.k) + count_bits - 1
        return PreparationPrice(0, comparisons + sums + checks)

    @property
    def ancillas(self) -> Size:
        return self.n * (self.work_size + 1) + count_ones_ancillas(self.n) + bit_length(self.n) - 2

    @property
    def integer_registers(self) -> tuple[str, ...]:
        return ("work",)

    def cost_formula(self) -> Formula:
        return Formula(self.price.write, ancillas=self.ancillas + 2)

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


@bloq_example
def _threshold_dicke_small() -> ThresholdDicke:
    """Two of four vertices."""
    return ThresholdDicke(4, 2)


@bloq_example
def _threshold_dicke_symbolic() -> ThresholdDicke:
    """k of n vertices."""
    return ThresholdDicke(*sympy.symbols("n k"))


EXAMPLES = (_threshold_dicke_small, _threshold_dicke_symbolic)
