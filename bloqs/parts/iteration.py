"""Circuits in which a binary index selects something: a target, a table's entry or one wire.

References:
    Babbush et al., Encoding electronic spectra in quantum circuits with linear T complexity,
    arXiv:1805.03662, section III.
"""

from collections import Counter
from collections.abc import Iterator

from attrs import field, frozen
from qualtran import Bloq

from bloqs.core import Circuit, Shapes, Wire, Wires, leaves
from bloqs.core.serialisation import storable
from bloqs.core.sizes import index_bits
from bloqs.core.stage import Stage
from bloqs.parts.logic import ones_of, parity, xor_into


def iterate(
    c: Circuit, index: Wires, values: range, control: Wire | None = None
) -> Iterator[tuple[int, Wire]]:
    """Yield each of `values` in turn, with a wire that is 1 where `index` equals it.

    This is unary iteration. If there is a `control`, the wire is 1 only where that is 1 too. The
    wire is valid until the next value is asked for. L values cost L - 1 Toffolis, or L - 2 with no
    control. An index outside `values` acts as some index inside.
    """
    if len(values) == 1:
        if control is None:
            with c.holding(_constant_one) as one:
                yield values[0], one
        else:
            yield values[0], control
        return
    position = (values[0] ^ values[-1]).bit_length() - 1
    middle = values[-1] >> position << position
    lower, upper, bit = range(values.start, middle), range(middle, values.stop), index[position]
    c.x(bit)
    if control is None:
        yield from iterate(c, index, lower, bit)
        c.x(bit)
        yield from iterate(c, index, upper, bit)
    else:
        branch = c.and_(control, bit)
        c.x(bit)
        yield from iterate(c, index, lower, branch)
        c.cx(control, branch)
        yield from iterate(c, index, upper, branch)
        c.unand(control, bit, branch)


def _constant_one(c: Circuit) -> Wire:
    wire = c.ancilla()
    c.x(wire)
    return wire


def one_hot(
    c: Circuit, index: Wires, length: int, control: Wire | None = None
) -> tuple[list[Wire], list[Wire]]:
    """Decode an index into one new wire for each value. Call it through `holding`.

    If there is a `control`, all the wires are 0 where it is 0.

    Returns:
        Two lists of wires. Wire i of the first is 1 where the index is i, for each i below
        `length`. The second is empty if `length` is a power of two. Otherwise it has one wire,
        which is 1 where the index is out of range.
    """
    branches = [_constant_one(c) if control is None else parity(c, [control])]
    beyond: list[Wire] = []
    for position in reversed(range(len(index))):
        bit, halves = index[position], list[Wire]()
        # While the branches cover every index, their upper halves sum to the bit.
        last_is_free = control is None and not beyond
        for branch in branches:
            is_free = last_is_free and branch == branches[-1]
            upper = parity(c, [bit, *halves[1::2]]) if is_free else c.and_(branch, bit)
            c.cx(upper, branch)
            halves += [branch, upper]
        needed = (length - 1 >> position) + 1
        branches = halves[:needed]
        beyond += halves[needed:]
    if beyond:
        xor_into(c, beyond[1:], beyond[0])
    return branches, beyond[:1]


def one_hot_price(length: int, controlled: bool) -> int:
    """Return the Toffolis of `one_hot` for `length` values, with or without a control."""
    levels = [(length - 1 >> position) + 1 for position in range(index_bits(length), 0, -1)]
    free = sum(branches == 1 << depth for depth, branches in enumerate(levels))
    return sum(levels) - (0 if controlled else free)


@frozen
class Lookup(Stage):
    """XORs the entry `table[index - first]` into `output`, for an index that the table covers.

    `index` has `index_size` qubits, and `output` has `width`.
    """

    table: tuple[int, ...] = field(converter=storable)
    index_size: int
    width: int
    first: int = 0
    self_inverse = True

    @property
    def shapes(self) -> Shapes:
        return {"index": (self.index_size,), "output": (self.width,)}

    def build(self, c: Circuit, index: Wires, output: Wires) -> None:
        for value, selected in iterate(c, index, range(self.first, self.first + len(self.table))):
            c.cx(selected, *(output[bit] for bit in ones_of(self.table[value - self.first])))

    # A filter's tables reach a million entries, so these two methods count without recording.

    def callees(self) -> Counter[Bloq]:
        if (branches := len(self.table) - 2) < 1:
            return super().callees()
        writes = sum(entry.bit_count() for entry in self.table)
        return Counter(
            {
                leaves.AND: branches,
                leaves.UNAND: branches,
                leaves.X: 2 * branches + 2,
                leaves.CX: branches + writes,
            }
        )

    def peak_ancillas(self) -> int:
        if self.first or len(self.table) == 1:
            return super().peak_ancillas()
        return index_bits(len(self.table)) - 1


@frozen
class FlipIndexed(Stage):
    """Flips the one of `length` targets that `index` selects, by length - 2 Toffolis."""

    length: int
    self_inverse = True

    @property
    def shapes(self) -> Shapes:
        return {"index": (index_bits(self.length),), "targets": (self.length,)}

    def build(self, c: Circuit, index: Wires, targets: Wires) -> None:
        for value, selected in iterate(c, index, range(self.length)):
            c.cx(selected, targets[value])
