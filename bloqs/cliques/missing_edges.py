"""The clique test from a list of missing edges."""

import math

import numpy as np
from attrs import frozen

from bloqs.cliques.base import CliqueTestPrice, GraphTest, pair_products
from bloqs.core.circuit import Circuit, Wires
from bloqs.parts.adjacency import Adjacency
from bloqs.parts.logic import Condition, flip_if, zeros


@frozen
class MissingEdgeTest(GraphTest):
    """No missing edge has both ends set. Right on every string, at 2|E^C| - 1 Toffolis.

    The missing edges go in about √|E^C| groups, each with a `work` qubit that says it is clear.

    References:
        Berry et al., arXiv:2209.13581, section III B.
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
            with c.holding(pair_products, simplex, pairs[start : start + size]) as both_set:
                flip_if(c, zeros(both_set), clear)

    def conditions(self, c: Circuit, simplex: Wires, work: Wires) -> Condition:
        return dict.fromkeys(work, 1)
