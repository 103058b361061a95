"""The projector of the paper's walk: cliques of k - 1, k or k + 1 vertices."""

from attrs import frozen

from bloqs.cliques.base import CliqueTest, CliqueTestPrice, Tally
from bloqs.core.circuit import Circuit, Wires
from bloqs.parts.arithmetic import (
    at_least,
    at_least_price,
    count_ones,
    count_ones_ancillas,
    count_ones_price,
)
from bloqs.parts.logic import Condition


@frozen
class WeightWindowTest(CliqueTest):
    """The weight is within one of k and `test` passes. Right on every string.

    Its price leaves out the 2 or 4 Toffolis with which the edge count looks up its target.

    References:
        Berry et al., arXiv:2209.13581, section III D.
    """

    test: CliqueTest
    k: int

    @property
    def n(self) -> int:
        return self.test.n

    @property
    def price(self) -> CliqueTestPrice:
        ends = sum(at_least_price(self.n.bit_length(), end) for end in (self.k - 1, self.k + 2))
        kept = count_ones_ancillas(self.n) + ends + 2
        return self.test.price.beside(count_ones_price(self.n) + ends, 2, kept)

    def tally(self, c: Circuit, simplex: Wires, work: Wires) -> None:
        c.call(Tally(self.test), simplex=simplex, work=work)

    def conditions(self, c: Circuit, simplex: Wires, work: Wires) -> Condition:
        weight = count_ones(c, simplex)
        window = {at_least(c, weight, self.k - 1): 1, at_least(c, weight, self.k + 2): 0}
        return {**window, **self.test.conditions_at_weight(c, simplex, work, weight)}
