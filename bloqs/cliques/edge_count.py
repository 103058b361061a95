"""The clique test from a list of edges."""

import math

import numpy as np
from attrs import frozen

from bloqs.cliques.base import CliqueTestPrice, GraphTest, pair_products
from bloqs.core.circuit import Circuit, Wires
from bloqs.parts.adjacency import Adjacency
from bloqs.parts.arithmetic import AddOnes, group_size, grouped_sum_price
from bloqs.parts.iteration import Lookup
from bloqs.parts.logic import Condition, equals, zeros


@frozen
class EdgeCountTest(GraphTest):
    """A string of weight k spans C(k, 2) edges. It costs under 3|E| + 2 log k Toffolis.

    `work` counts the edges. It has room for weight k + 1, which the walk also meets.

    References:
        Berry et al., arXiv:2209.13581, section III B.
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
            with c.holding(pair_products, simplex, pairs[start : start + size]) as both_set:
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
