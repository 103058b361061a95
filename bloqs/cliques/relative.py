"""The projector of relative homology: cliques of a graph L that are not cliques of a subgraph K."""

from attrs import frozen

from bloqs.cliques.base import CliqueTest, CliqueTestPrice, Tally
from bloqs.cliques.class_pairs import ClassTest
from bloqs.core.circuit import Circuit, Wires
from bloqs.parts.logic import Condition, all_of


@frozen
class RelativeTest(CliqueTest):
    """`outer` passes, and the string holds an edge of L that K lacks. Right wherever `outer` is.

    Args:
        outer: A test for the cliques of L.
        inner: Its missing edges are those of L that K lacks, and its classes are a colouring of L.
            It matters only on cliques of L, where it is exact; a parity test would not be.
    """

    outer: CliqueTest
    inner: ClassTest

    @property
    def name(self) -> str:
        return self.outer.name

    @property
    def n(self) -> int:
        return self.outer.n

    @property
    def lean(self) -> bool:
        return getattr(self.outer, "lean", False)

    @property
    def price(self) -> CliqueTestPrice:
        inner = self.inner.price
        return self.outer.price.beside(inner.flag + inner.tally, 1, inner.kept + inner.conditions)

    def tally(self, c: Circuit, simplex: Wires, work: Wires) -> None:
        c.call(Tally(self.outer), simplex=simplex, work=work)

    def conditions(self, c: Circuit, simplex: Wires, work: Wires) -> Condition:
        return {**self._new_edge(c, simplex), **self.outer.conditions(c, simplex, work)}

    def conditions_at_weight(
        self, c: Circuit, simplex: Wires, work: Wires, weight: Wires
    ) -> Condition:
        new_edge = self._new_edge(c, simplex)
        return {**new_edge, **self.outer.conditions_at_weight(c, simplex, work, weight)}

    def _new_edge(self, c: Circuit, simplex: Wires) -> Condition:
        return {all_of(c, self.inner.passes(c, simplex)): 0}
