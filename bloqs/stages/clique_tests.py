"""The paper's clique tests, from the edges or the missing edges, and its walk's projector.

References:
    Berry et al., arXiv:2209.13581, sections III B and III D.
"""

import math

import numpy as np
from attrs import frozen

from bloqs.core import Circuit, Wire, Wires
from bloqs.graph import Adjacency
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


def _pair_products(c: Circuit, simplex: Wires, pairs: list[list[int]]) -> list[Wire]:
    """For each pair of vertices, a new wire that holds whether both are set."""
    return [c.and_(simplex[u], simplex[v]) for u, v in pairs]


@frozen
class EdgeCountTest(GraphTest):
    """A string of weight k spans C(k, 2) edges. It costs under 3|E| + 2 log k Toffolis.

    `work` counts the edges. It has room for weight k + 1, which the walk also meets.
    """

    graph: Adjacency
    k: int
    name = "edges"

    @property
    def price(self) -> CliqueTestPrice:
        edges, work = self.graph.n_edges, math.comb(self.k + 1, 2).bit_length()
        tally = edges + grouped_sum_price(edges, work)
        return CliqueTestPrice(tally, 0, work, work, 2 * min(group_size(work), edges) + work - 1)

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
        # Two bits tell the three weights apart.
        index = weight[:2]
        wanted = [0] * (1 << len(index))
        for size in range(self.k - 1, min(self.k + 1, self.n) + 1):
            wanted[size % 4] = math.comb(size, 2)
        c.call(Lookup(tuple(wanted), len(index), len(work)), index=index, output=work)
        return zeros(work)


@frozen
class MissingEdgeTest(GraphTest):
    """No missing edge has both ends set. Right on every string, at 2|E^C| - 1 Toffolis.

    The missing edges go in about √|E^C| groups, each with a `work` qubit that says it is clear.
    """

    graph: Adjacency
    name = "missing-edges"

    @property
    def _group_size(self) -> int:
        return math.isqrt(self.graph.n_missing) + 1

    @property
    def price(self) -> CliqueTestPrice:
        work, scratch = -(-self.graph.n_missing // self._group_size), 2 * self._group_size - 2
        return CliqueTestPrice(2 * self.graph.n_missing - work, 0, work, work, scratch)

    def tally(self, c: Circuit, simplex: Wires, work: Wires) -> None:
        pairs, size = np.argwhere(np.triu(~self.graph.matrix(), 1)).tolist(), self._group_size
        for start, clear in zip(range(0, len(pairs), size), work, strict=True):
            with c.holding(_pair_products, simplex, pairs[start : start + size]) as both_set:
                flip_if(c, zeros(both_set), clear)

    def conditions(self, c: Circuit, simplex: Wires, work: Wires) -> Condition:
        return dict.fromkeys(work, 1)


@frozen
class WeightWindowTest(ExtendedTest):
    """The weight is within one of k and `test` passes. Right on every string.

    Its price leaves out the 2 or 4 Toffolis with which the edge count looks up its target.
    """

    test: CliqueTest
    k: int

    @property
    def price(self) -> CliqueTestPrice:
        ends = sum(at_least_price(self.n.bit_length(), end) for end in (self.k - 1, self.k + 2))
        kept = count_ones_ancillas(self.n) + ends + 2
        return self.test.price.beside(count_ones_price(self.n) + ends, 2, kept)

    def conditions(self, c: Circuit, simplex: Wires, work: Wires) -> Condition:
        weight = count_ones(c, simplex)
        window = {at_least(c, weight, self.k - 1): 1, at_least(c, weight, self.k + 2): 0}
        return {**window, **self.test.conditions_at_weight(c, simplex, work, weight)}
