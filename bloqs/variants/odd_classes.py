"""A clique test that counts the colour classes that hold an odd number of vertices."""

from collections.abc import Iterable

from attrs import field, frozen

from bloqs.core import Circuit, Wire, Wires
from bloqs.graph import Classes
from bloqs.interfaces.cliques import CliqueTestPrice, ExtendedTest
from bloqs.parts.arithmetic import count_ones, count_ones_ancillas, count_ones_price
from bloqs.parts.logic import (
    Condition,
    ones_of,
    parity,
)
from bloqs.variants.class_pairs import ClassTest


def with_odd_classes(rest: CliqueTestPrice, colours: Iterable[int], k: int) -> CliqueTestPrice:
    """The price of `rest` beside colourings with these numbers of classes."""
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
    """In each colouring, k classes hold an odd number of the string's k vertices.

    That is so exactly when no class holds two, which rules out every missing edge inside a class.
    The parities are CNOTs, so only their sum costs Toffolis.

    Args:
        rest: Tests the missing edges that no colouring covers. Unless the string has at most one
            vertex in each of its classes anyway, they must be among `colourings`.
        k: The weight of the strings.
        colourings: Proper colourings, each of k classes or more.
    """

    rest: ClassTest
    k: int
    colourings: tuple[Classes, ...] = field(repr=False)
    name = "odd-classes"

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
