"""Stage 3: test whether a set of vertices is a clique, from the edges or the missing edges."""

import math
from typing import Self

import numpy as np
import sympy
from attrs import evolve, field, frozen
from qualtran import bloq_example

from bloqs.core import Circuit, Wire, Wires
from bloqs.core.arguments import bloq_argument
from bloqs.core.formula import Formula
from bloqs.core.sizes import (
    Size,
    as_size,
    bit_length,
    ceiling,
    excess,
    half,
    is_expression,
    no_less_than,
)
from bloqs.graph import Adjacency, GraphLike, GraphSize, cycle, graph_or_size
from bloqs.interfaces.cliques import CliqueTest, CliqueTestPrice, ExtendedTest, GraphTest
from bloqs.parts.arithmetic import (
    AddOnes,
    at_least,
    at_least_price,
    count_ones,
    count_ones_ancillas,
    count_ones_price,
    group_size,
    grouped_sum_price,
)
from bloqs.parts.iteration import Lookup
from bloqs.parts.logic import Condition, equals, flip_if, zeros

# Bounds the Toffolis of the lookup in `EdgeCountTest.conditions_at_weight`, and of undoing it.
_LOOKUP_TOFFOLIS = 4


def _pair_products(c: Circuit, simplex: Wires, pairs: list[list[int]]) -> list[Wire]:
    """Compute, on a new wire for each pair of vertices, whether both are in the set."""
    return [c.and_(simplex[u], simplex[v]) for u, v in pairs]


@frozen
class EdgeCountTest(GraphTest):
    """Tests whether k vertices form a clique, by counting the edges between them.

    For a string x of k ones it flips `flag` where Σ x_u x_v, summed over the edges uv, equals the
    number of pairs C(k, 2). It can be wrong on a string with another number of ones, which
    `WeightWindowTest` puts right.

    Cost:
        For E edges, E + (E - h⌊E/g⌋ + (w - 1)⌈E/g⌉) + w - 1 Toffolis at most: a product for each
        edge, their sum, and a comparison. The sum has w = ⌈log₂(C(k + 1, 2) + 1)⌉ bits, and is
        taken in groups of g = 2^h - 1, where h = ⌈log₂(w + 1)⌉. That is under 3E + 2w.

    Args:
        graph: A networkx graph, an adjacency matrix or an `Adjacency`. Vertex i is
            `list(graph)[i]`. A `GraphSize` gives a formula in place of gates.
        k: The clique size. It may be symbolic.

    Registers:
        simplex: n qubits, returned unchanged. Qubit i is 1 if vertex i is in the set.
        work: w qubits that start at zero, and are left holding the number of edges in the set. They
            have room for k + 1 vertices, which the walk also meets.
        flag: A qubit that is flipped where the set is a clique.

    References:
        [Analyzing Prospects for Quantum Advantage in Topological Data
        Analysis](https://arxiv.org/abs/2209.13581). Berry et al. 2024.
        Lemma 3 and section III B.
    """

    graph: Adjacency | GraphSize = field(converter=graph_or_size)
    k: Size = field(converter=as_size, validator=no_less_than(1))
    name = "edges"
    takes_symbols = True

    @property
    def price(self) -> CliqueTestPrice:
        edges, work = self.graph.n_edges, bit_length(half(self.k * (self.k + 1)))
        tally, group = edges + grouped_sum_price(edges, work), group_size(work)
        at_once = group if is_expression(group, edges) else min(group, edges)
        return CliqueTestPrice(tally, 0, work, work, 2 * at_once + work - 1)

    @property
    def integer_registers(self) -> tuple[str, ...]:
        return ("work",)

    def tally(self, c: Circuit, simplex: Wires, work: Wires) -> None:
        pairs, size = np.argwhere(np.triu(self.graph.matrix())).tolist(), group_size(len(work))
        for start in range(0, len(pairs), size):
            with c.holding(_pair_products, simplex, pairs[start : start + size]) as both_set:
                c.call(AddOnes(len(both_set), len(work)), bits=both_set, total=work)

    def conditions(self, c: Circuit, simplex: Wires, work: Wires) -> Condition:
        return equals(work, math.comb(self.k, 2))

    def conditions_at_weight(
        self, c: Circuit, simplex: Wires, work: Wires, weight: Wires
    ) -> Condition:
        # The two lowest bits of the weight tell k - 1, k and k + 1 apart.
        index = weight[:2]
        wanted = [0] * (1 << len(index))
        for size in range(self.k - 1, min(self.k + 1, self.n) + 1):
            wanted[size % 4] = math.comb(size, 2)
        c.call(Lookup(tuple(wanted), len(index), len(work)), index=index, output=work)
        return zeros(work)


@frozen
class MissingEdgeTest(GraphTest):
    """Tests whether any set of vertices is a clique, by looking for a missing edge inside it.

    For a string x it flips `flag` where Π (1 - x_u x_v) = 1, taken over the pairs uv that are not
    joined. That is right on every string, whatever its number of ones.

    Cost:
        2M - 1 Toffolis for M missing edges, on about 3√M qubits beside `simplex`.

    Args:
        graph: A networkx graph, an adjacency matrix or an `Adjacency`. Vertex i is
            `list(graph)[i]`. A `GraphSize` gives a formula in place of gates.

    Registers:
        simplex: n qubits, returned unchanged. Qubit i is 1 if vertex i is in the set.
        work: About √M qubits that start at zero. The missing edges go in that many groups, and a
            group's qubit is left at 1 if the set holds none of its pairs.
        flag: A qubit that is flipped where the set is a clique.

    References:
        [Analyzing Prospects for Quantum Advantage in Topological Data
        Analysis](https://arxiv.org/abs/2209.13581). Berry et al. 2024.
        Lemma 3 and section III B.
    """

    graph: Adjacency | GraphSize = field(converter=graph_or_size)
    name = "missing-edges"
    takes_symbols = True

    @property
    def _group_size(self) -> Size:
        missing = self.graph.n_missing
        root = sympy.floor(sympy.sqrt(missing)) if is_expression(missing) else math.isqrt(missing)
        return root + 1

    @property
    def price(self) -> CliqueTestPrice:
        missing, size = self.graph.n_missing, self._group_size
        work = ceiling(missing / size)
        return CliqueTestPrice(2 * missing - work, 0, work, work, 2 * size - 2)

    def cost_formula(self) -> Formula:
        # This is `price.flag`, in which the number of groups cancels.
        return Formula(excess(2 * self.graph.n_missing, 1), ancillas=self.price.ancillas())

    def tally(self, c: Circuit, simplex: Wires, work: Wires) -> None:
        pairs, size = np.argwhere(np.triu(~self.graph.matrix(), 1)).tolist(), self._group_size
        for start, clear in zip(range(0, len(pairs), size), work, strict=True):
            with c.holding(_pair_products, simplex, pairs[start : start + size]) as both_set:
                flip_if(c, zeros(both_set), clear)

    def conditions(self, c: Circuit, simplex: Wires, work: Wires) -> Condition:
        return dict.fromkeys(work, 1)


@frozen
class WeightWindowTest(ExtendedTest):
    """Tests whether any set of vertices is a clique of k - 1, k or k + 1 vertices.

    This is the paper's projector P, to which the Dirac operator B_G is restricted. It counts the
    ones of the string, which are its *weight*, and checks that the weight is in that window. `test`
    then checks for a clique, and is told the weight. Make one with `from_graph`.

    Cost:
        That of `test`, and at most n + 2⌈log₂(n + 1)⌉ + 3 more Toffolis.

    Args:
        test: A test that is right on every string, or an `EdgeCountTest`, whose own k is ignored.
        k: The middle clique size. It may be symbolic.

    Registers:
        simplex: n qubits, returned unchanged. Qubit i is 1 if vertex i is in the set.
        work: Starts at zero, and is left holding the tally of `test`.
        flag: A qubit that is flipped where the set is such a clique.

    References:
        [Analyzing Prospects for Quantum Advantage in Topological Data
        Analysis](https://arxiv.org/abs/2209.13581). Berry et al. 2024.
        Section III D, in the list of costs before lemma 5.
    """

    test: CliqueTest = field(validator=bloq_argument("a clique test, or call `from_graph`"))
    k: Size = field(converter=as_size, validator=no_less_than(1))
    takes_symbols = True

    @classmethod
    def from_graph(
        cls, graph: GraphLike | GraphSize, k: Size, *, missing_edges: bool = False
    ) -> Self:
        """Make the projector on a graph's cliques of k - 1, k and k + 1 vertices.

        Args:
            graph: A networkx graph, an adjacency matrix, an `Adjacency` or a `GraphSize`.
            k: The clique size, which is the homology's dimension plus one.
            missing_edges: Test the missing edges and not the edges. That is cheaper where more
                than about half of the pairs of vertices are joined.

        Returns:
            The test.
        """
        return cls(MissingEdgeTest(graph) if missing_edges else EdgeCountTest(graph, k), k)

    @property
    def extended(self) -> CliqueTest:
        return evolve(self.test, k=self.k) if isinstance(self.test, EdgeCountTest) else self.test

    @property
    def price(self) -> CliqueTestPrice:
        ends = sum(at_least_price(bit_length(self.n), end) for end in (self.k - 1, self.k + 2))
        kept = count_ones_ancillas(self.n) + ends + 2
        if isinstance(self.test, EdgeCountTest) and self.is_symbolic():
            # The planner's price leaves out the test's small lookup, but an upper bound may not.
            ends += _LOOKUP_TOFFOLIS
        return self.extended.price.beside(count_ones_price(self.n) + ends, 2, kept)

    def conditions(self, c: Circuit, simplex: Wires, work: Wires) -> Condition:
        weight = count_ones(c, simplex)
        window = {at_least(c, weight, self.k - 1): 1, at_least(c, weight, self.k + 2): 0}
        return {**window, **self.extended.conditions_at_weight(c, simplex, work, weight)}


@bloq_example
def _edge_count_small() -> EdgeCountTest:
    """The edges of the 4-cycle."""
    return EdgeCountTest(cycle(4), 2)


@bloq_example
def _edge_count_symbolic() -> EdgeCountTest:
    """Any graph and clique size."""
    n, edges, k = sympy.symbols("n E k")
    return EdgeCountTest(GraphSize(n, edges), k)


@bloq_example
def _missing_edges_small() -> MissingEdgeTest:
    """The cliques of the 5-cycle."""
    return MissingEdgeTest(cycle(5))


@bloq_example
def _missing_edges_symbolic() -> MissingEdgeTest:
    """Any graph."""
    return MissingEdgeTest(GraphSize(*sympy.symbols("n E")))


@bloq_example
def _weight_window_small() -> WeightWindowTest:
    """The vertices and edges of the 4-cycle."""
    return WeightWindowTest.from_graph(cycle(4), 2)


@bloq_example
def _weight_window_symbolic() -> WeightWindowTest:
    """Any graph and clique size."""
    n, edges, k = sympy.symbols("n E k")
    return WeightWindowTest.from_graph(GraphSize(n, edges), k)


EXAMPLES = (
    _edge_count_small,
    _edge_count_symbolic,
    _missing_edges_small,
    _missing_edges_symbolic,
    _weight_window_small,
    _weight_window_symbolic,
)
