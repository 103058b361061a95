"""The clique test of a relative complex, for persistent Betti numbers."""

from attrs import frozen

from bloqs.core import Circuit, Wires
from bloqs.interfaces.cliques import CliqueTest, CliqueTestPrice, ExtendedTest
from bloqs.parts.logic import Condition, all_of
from bloqs.variants.class_pairs import ClassTest


@frozen
class RelativeTest(ExtendedTest):
    """Tests for a clique of a graph L that is not a clique of its subgraph K.

    Those cliques span the relative complex, whose homology gives persistent Betti numbers. A string
    passes if `outer` passes and it holds an edge of L that K lacks. That is right wherever `outer`
    is.

    Cost:
        That of `outer`, that of `inner` with its tally twice, and one more Toffoli.

    Args:
        outer: A test for the cliques of L.
        inner: A test that fails on a set with an edge of L that K lacks. So its graph misses just
            those edges, and its classes are a colouring of L. Its answer matters only on the
            cliques of L, where a `ClassTest` is exact and a parity test would not be.

    Registers:
        simplex: n qubits, returned unchanged. Qubit i is 1 if vertex i is in the set.
        work: That of `outer`, if it has one.
        flag: A qubit that is flipped where the set passes.

    References:
        [Analyzing Prospects for Quantum Advantage in Topological Data
        Analysis](https://arxiv.org/abs/2209.13581). Berry et al. 2024.
        It takes the place of the tests of sections III B and III D. The construction is ours; see
        docs/how-to/persistence.md.
    """

    outer: CliqueTest
    inner: ClassTest

    @property
    def extended(self) -> CliqueTest:
        return self.outer

    @property
    def name(self) -> str:
        return self.outer.name

    @property
    def price(self) -> CliqueTestPrice:
        inner = self.inner.price
        return self.outer.price.beside(inner.flag + inner.tally, 1, inner.kept + inner.conditions)

    def conditions(self, c: Circuit, simplex: Wires, work: Wires) -> Condition:
        return {**self._new_edge(c, simplex), **self.outer.conditions(c, simplex, work)}

    def conditions_at_weight(
        self, c: Circuit, simplex: Wires, work: Wires, weight: Wires
    ) -> Condition:
        new_edge = self._new_edge(c, simplex)
        return {**new_edge, **self.outer.conditions_at_weight(c, simplex, work, weight)}

    def _new_edge(self, c: Circuit, simplex: Wires) -> Condition:
        return {all_of(c, self.inner.passes(c, simplex)): 0}
