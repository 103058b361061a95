"""Sorting numbers in superposition, by a network of comparators."""

from collections.abc import Iterator

from attrs import frozen

from bloqs.core import Circuit, Shapes, Stage, Wire, Wires
from bloqs.core.sizes import index_bits
from bloqs.parts.arithmetic import carry_of
from bloqs.parts.logic import swap_if


def _exceeds(c: Circuit, first: Wires, second: Wires) -> Wire:
    """Compute whether `first` is larger than `second`, as the carry out of first + NOT second."""
    c.x(*second)
    carry: list[Wire] = []
    for pair in zip(first, second, strict=True):
        carry = [carry_of(c, [*pair, *carry])]
    return carry[0]


@frozen
class Comparator(Stage):
    """Puts two numbers in order. `record` starts at zero, and says whether they were swapped."""

    bits: int

    @property
    def shapes(self) -> Shapes:
        return {"low": (self.bits,), "high": (self.bits,), "record": ()}

    def build(self, c: Circuit, low: Wires, high: Wires, record: Wire) -> None:
        with c.holding(_exceeds, low, high) as is_reversed:
            c.cx(is_reversed, record)
        swap_if(c, record, low, high)


def _network(count: int) -> Iterator[tuple[int, int]]:
    """Yield the pairs of places that Batcher's merge exchange compares, to sort `count` numbers."""
    powers = [1 << position for position in reversed(range(index_bits(count)))]
    for power in powers:
        merges = [(0, power), *((power, larger - power) for larger in powers if larger > power)]
        for half, distance in merges:
            yield from ((i, i + distance) for i in range(count - distance) if i & power == half)


def sort(c: Circuit, numbers: list[Wires]) -> list[Wire]:
    """Sort the numbers in place, from the least. Call it through `holding`.

    Returns:
        A new wire for each comparator, which is 1 where that one swapped its numbers.
    """
    records = []
    for low, high in _network(len(numbers)):
        records.append(c.ancilla())
        comparator = Comparator(len(numbers[low]))
        c.call(comparator, low=numbers[low], high=numbers[high], record=records[-1])
    return records
