"""Stage 2: sample k vertices by flipping one vertex for each of k random indices."""

import math
from typing import Self

import sympy
from attrs import field, frozen
from qualtran import bloq_example

from bloqs.core import Circuit, Wire, Wires
from bloqs.core.formula import Formula
from bloqs.core.sizes import Size, as_size, bit_length, excess, largest, raggedness
from bloqs.core.stage import gradient_bits_of
from bloqs.graph import GraphLike, GraphSize, graph_or_size
from bloqs.interfaces.preparation import IndexedPreparation, PreparationPrice
from bloqs.parts.arithmetic import (
    AddOnes,
    at_least,
    at_least_price,
    group_size,
    grouped_sum_price,
)
from bloqs.parts.iteration import FlipIndexed
from bloqs.parts.logic import equals, flip_if, zeros
from bloqs.parts.uniform import Uniform, check_waste, indices_of


@frozen
class UnaryDicke(IndexedPreparation):
    """Prepares an even mixture of the sets of k vertices, by flipping k vertices at random.

    Each of k independent indices flips one vertex, by unary iteration. The sample succeeds if k
    vertices are left set, that is, if the indices all differ. Where it does, the state is

        Σ_x |x> |garbage(x)> / √C(n, k),  summed over the strings x with k ones.

    Each set has the probability k!/n^k, times the chance that every index is in range. So this
    suits k up to about √n, and `ThresholdDicke` suits a larger k.

    Cost:
        k (n - 2) Toffolis for the flips, and under 2n + 2 log₂ 2k to count the ones. Where n is not
        a power of two, each index takes at most 3⌈log₂ n⌉ + 8 more, at the default `waste`.

    Args:
        n: The number of vertices. It may be symbolic, and so may k.
        k: The size of the set.
        waste: The largest probability that one index is out of range.

    Registers:
        simplex: n qubits that start at zero. Qubit i becomes 1 if vertex i is chosen.
        seed: Starts at zero, and is left holding the k indices. Each has ⌈log₂ n⌉ qubits, and one
            more if its range needs a rotation.
        work: ⌈log₂(k + 1)⌉ qubits that start at zero, and are left holding the number of ones.
        ok: A qubit that starts at zero, and becomes 1 where exactly k vertices were chosen.
        phase_grad: The phase gradient, returned unchanged. It is absent if n is a power of two.

    References:
        [Analyzing Prospects for Quantum Advantage in Topological Data
        Analysis](https://arxiv.org/abs/2209.13581). Berry et al. 2024.
        Lemma 2, second scheme, and appendix B 2.
    """

    n: Size = field(converter=as_size)
    k: Size = field(converter=as_size)
    waste: float = field(default=1e-3, validator=check_waste)
    name = "unary"
    takes_symbols = True

    @classmethod
    def from_graph(cls, graph: GraphLike | GraphSize, k: Size) -> Self:
        """Make the preparation that picks k of a graph's vertices. The edges play no part.

        Args:
            graph: A networkx graph, an adjacency matrix, an `Adjacency` or a `GraphSize`.
            k: The size of the set.

        Returns:
            The preparation, with the default `waste`.
        """
        return cls(graph_or_size(graph).n, k)

    @property
    def uniform(self) -> Uniform:
        """The superposition from which each index is drawn."""
        return Uniform.within(self.n, self.waste)

    @property
    def uniforms(self) -> list[Uniform]:
        return [self.uniform] * self.k

    @property
    def seed_size(self) -> Size:
        return self.k * self.uniform.size

    @property
    def work_size(self) -> Size:
        return bit_length(self.k)

    @property
    def success_probability(self) -> float:
        """The probability that `ok` becomes 1."""
        return math.exp(math.log(math.comb(self.n, self.k)) - self.log_candidates)

    @property
    def price(self) -> PreparationPrice:
        flips = self.k * excess(self.n, 2)
        weight = grouped_sum_price(self.n, self.work_size) + self.work_size - 1
        ranges = (at_least_price(self.uniform.index_size, self.n) + 1) * self._range_checks
        return PreparationPrice(self.k * self.uniform.price, flips + weight + ranges)

    @property
    def ancillas(self) -> Size:
        bits, work = self.uniform.index_size, self.work_size
        ranges = (at_least_price(bits, self.n) + 2) * self._range_checks + work - 2
        return largest(self.uniform.ancillas, bits - 1, group_size(work) + work - 1, ranges)

    @property
    def _range_checks(self) -> Size:
        """How many indices can be out of range: all of them, or none."""
        return self.k * raggedness(self.n)

    @property
    def integer_registers(self) -> tuple[str, ...]:
        return ("work",)

    def cost_formula(self) -> Formula:
        toffolis, gradient_bits = self.price.draw + self.price.write, gradient_bits_of(self.uniform)
        return Formula(toffolis, ancillas=self.ancillas + 1, gradient_bits=gradient_bits)

    def write(self, c: Circuit, simplex: Wires, seed: Wires, work: Wires, ok: Wire) -> None:
        indices = indices_of(self.uniforms, seed)
        for index in indices:
            c.call(FlipIndexed(self.n), index=index, targets=simplex)
        size = group_size(len(work))
        for start in range(0, self.n, size):
            group = simplex[start : start + size]
            c.call(AddOnes(len(group), len(work)), bits=group, total=work)
        with c.holding(self._out_of_range, indices) as beyond:
            flip_if(c, equals(work, self.k) | zeros(beyond), ok)

    def _out_of_range(self, c: Circuit, indices: list[Wires]) -> Wires:
        return [at_least(c, index, self.n) for index in indices[: self._range_checks]]


@bloq_example
def _unary_dicke_small() -> UnaryDicke:
    """Two of five vertices."""
    return UnaryDicke(5, 2)


@bloq_example
def _unary_dicke_symbolic() -> UnaryDicke:
    """k of n vertices."""
    return UnaryDicke(*sympy.symbols("n k"))


EXAMPLES = (_unary_dicke_small, _unary_dicke_symbolic)
