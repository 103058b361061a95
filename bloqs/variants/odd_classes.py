"""A clique test that counts the colour classes that hold an odd number of vertices."""

from collections.abc import Iterable

from attrs import field, frozen

from bloqs.core import Circuit, Wire, Wires
from bloqs.core.serialisation import storable
from bloqs.graph import Classes
from bloqs.interfaces.cliques import CliqueTestPrice, ExtendedTest
from bloqs.parts.arithmetic import count_ones, count_ones_ancillas, count_ones_price
from bloqs.parts.logic import Condition, ones_of, parity
from bloqs.variants.class_pairs import ClassTest


def with_odd_classes(rest: CliqueTestPrice, colours: Iterable[int], k: int) -> CliqueTestPrice:
    """Price an `OddClassTest`, given the number of classes in each of its colourings."""
    held = conditions = kept = 0
    for count in colours:
        if count == k:
            conditions, kept = conditions + k - 1, kept + k - 1
        else:
            held += count_ones_price(count)
            conditions += k.bit_count()
            kept += count + count_ones_ancillas(count)
    return rest.beside(held, conditions, kept)


@frozen(cache_hash=True)
class OddClassTest(ExtendedTest):
    """Tests k vertices for being a clique, by counting the colour classes that hold an odd number.

    Call a class *odd* if it holds an odd number of the k vertices. Then k classes are odd exactly
    when no class holds two of them, which rules out every missing edge inside a class. The parities
    take only CNOTs, so only their sum costs Toffolis.

    Cost:
        That of `rest`, and under c + log₂ 2k more Toffolis for each colouring of c classes.

    Args:
        rest: The test for the missing edges that lie inside no class of any colouring. It needs a
            string with at most one vertex in each of its own classes. Unless that is known, its
            colouring must be one of `colourings`.
        k: The number of vertices in the set.
        colourings: Proper colourings, each of k classes or more.

    Registers:
        simplex: n qubits, returned unchanged. Qubit i is 1 if vertex i is in the set.
        work: That of `rest`, if it has one.
        flag: A qubit that is flipped where the set passes.

    References:
        [Analyzing Prospects for Quantum Advantage in Topological Data
        Analysis](https://arxiv.org/abs/2209.13581). Berry et al. 2024.
        It takes the place of the test of section III B. The construction is ours; see
        docs/explanation/tuned.md.
    """

    rest: ClassTest
    k: int
    colourings: tuple[Classes, ...] = field(converter=storable, repr=False)
    name = "odd-classes"

    @property
    def extended(self) -> ClassTest:
        return self.rest

    @property
    def price(self) -> CliqueTestPrice:
        return with_odd_classes(self.rest.price, map(len, self.colourings), self.k)

    def conditions(self, c: Circuit, simplex: Wires, work: Wires) -> Condition:
        ones: list[Wire] = []
        for classes in self.colourings:
            # Of just k classes, the last is odd if the others are.
            counted = classes[:-1] if len(classes) == self.k else classes
            odd = [parity(c, [simplex[vertex] for vertex in members]) for members in counted]
            if len(classes) > self.k:
                # No more than k are odd, so the sum is k if it has the ones of k.
                total = count_ones(c, odd)
                odd = [total[position] for position in ones_of(self.k)]
            ones += odd
        return {**dict.fromkeys(ones, 1), **self.rest.conditions(c, simplex, work)}
