"""Sums and comparisons.

Most of these leave their carries on ancillas, and are to be called through `Circuit.holding`.
Undoing them then takes no Toffoli, where Qualtran's adders and comparators would be paid for twice.
"""

from contextlib import ExitStack
from itertools import combinations

import sympy
from attrs import frozen

from bloqs.core import Circuit, Shapes, Stage, Wire, Wires
from bloqs.core.sizes import Size, bit_length, is_expression
from bloqs.parts.logic import parity, xor_into


def carry_of(c: Circuit, bits: Wires) -> Wire:
    """Compute the carry of two or three bits on a new wire, by one Toffoli."""
    if len(bits) == 2:
        return c.and_(bits[0], bits[1])
    a, b, pivot = bits
    c.cx(pivot, a, b)
    carry = c.and_(a, b)
    c.cx(pivot, a, b, carry)
    return carry


def count_ones(c: Circuit, bits: Wires) -> list[Wire]:
    """Count the ones among `bits` on new wires, lowest bit first. `bits` keep their values."""
    count = []
    while bits:
        total = parity(c, bits[:1])
        carries = []
        for start in range(1, len(bits), 2):
            pair = bits[start : start + 2]
            carries.append(carry_of(c, [*pair, total]))
            xor_into(c, pair, total)
        count.append(total)
        bits = carries
    return count


def count_ones_price(size: Size) -> Size:
    """Return the Toffolis of `count_ones` on `size` bits, or a bound if `size` is symbolic."""
    return size - 1 if is_expression(size) else size - size.bit_count()


def count_ones_ancillas(size: Size) -> Size:
    """Return the number of ancillas that `count_ones` leaves in use, on `size` bits."""
    return count_ones_price(size) + bit_length(size)


def add_keeping_carries(c: Circuit, addend: Wires, total: Wires) -> None:
    """Add `addend` into `total` as `add` does, but leave the carries for `holding` to undo."""
    carry: list[Wire] = []
    for position, bit in enumerate(total):
        inputs = [*addend[position : position + 1], *carry]
        if position + 1 < len(total):
            carry = [carry_of(c, [*inputs, bit])]
        xor_into(c, inputs, bit)


def add(c: Circuit, addend: Wires, total: Wires, negate_on_overflow: bool = False) -> None:
    """Add `addend` into `total`, modulo 2^len(total), by len(total) - 1 Toffolis.

    It leaves no ancilla in use. With `negate_on_overflow`, it also negates the state where the sum
    overflows.
    """
    carry: list[Wire] = []
    with ExitStack() as unwind:
        for position, bit in enumerate(total):
            inputs = [*addend[position : position + 1], *carry]
            # A bit takes its sum on the way back, once the carry out of it is gone.
            unwind.callback(xor_into, c, inputs, bit)
            if position + 1 < len(total):
                carry = [unwind.enter_context(c.holding(carry_of, [*inputs, bit]))]
            elif negate_on_overflow:
                for a, b in combinations([*inputs, bit], 2):
                    c.cz(a, b)


def at_least(c: Circuit, number: Wires, bound: int) -> Wire:
    """Compute on a new wire whether `number` is at least `bound`, by under len(number) Toffolis."""
    if not 0 < bound < 1 << len(number):
        constant = c.ancilla()
        if bound <= 0:
            c.x(constant)
        return constant
    lowest = (bound & -bound).bit_length() - 1
    result = parity(c, [number[lowest]])
    for position in range(lowest + 1, len(number)):
        bit, below = number[position], result
        result = c.and_(bit, below)
        if not bound >> position & 1:
            xor_into(c, [bit, below], result)  # AND becomes OR
    return result


def at_least_price(size: Size, bound: Size) -> Size:
    """Return the Toffolis of `at_least` on `size` bits, or a bound if an argument is symbolic."""
    if is_expression(size, bound):
        return size - 1
    return size - (bound & -bound).bit_length() if 0 < bound < 1 << size else 0


@frozen
class AddOnes(Stage):
    """Adds the number of ones among `size` bits into `total`, modulo 2^width."""

    size: int
    width: int

    @property
    def shapes(self) -> Shapes:
        return {"bits": (self.size,), "total": (self.width,)}

    def build(self, c: Circuit, bits: Wires, total: Wires) -> None:
        with c.holding(count_ones, bits) as count:
            add(c, count, total)


def group_size(width: Size) -> Size:
    """Choose how many bits to sum at a time into a total of `width` bits.

    About `width` of them keeps the ancillas logarithmic, and the cost below 2 Toffolis a bit.
    """
    return 2 ** bit_length(width) - 1


def grouped_sum_price(size: Size, width: Size) -> Size:
    """Return the Toffolis that add `size` bits into a total of `width` bits, a group at a time.

    A symbolic price is at most log₂ `width` + 1 too high, as it overcharges for the last group.
    """
    if is_expression(size, width):
        share = sympy.sympify(size) / group_size(width)
        return size - bit_length(width) * sympy.floor(share) + (width - 1) * sympy.ceiling(share)
    full, rest = divmod(size, group_size(width))
    groups = full + bool(rest)
    return (
        full * count_ones_price(group_size(width)) + count_ones_price(rest) + groups * (width - 1)
    )
