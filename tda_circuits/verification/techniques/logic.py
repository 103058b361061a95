"""Bits that stand for many inputs at once, and the arithmetic that definitions are written in."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tda_circuits.verification.evidence import require

Bit = Any
"""A function of the inputs, with `^`, `&` and `|`, that is falsy if it is 0 on all of them.

It is a decision diagram, a polynomial, or a truth table. That is an integer whose bit i is the
function's value on input i.
"""

Bits = Sequence[Bit]
"""A register, lowest bit first."""


def to_bits(values: Sequence[int], size: int) -> NDArray[np.bool_]:
    """Turn integers into rows of `size` bits, with the lowest bit first."""
    data = b"".join(value.to_bytes(size // 8 + 1, "little") for value in values)
    packed = np.frombuffer(data, dtype=np.uint8).reshape(len(values), size // 8 + 1)
    return np.unpackbits(packed, axis=1, count=size, bitorder="little").view(bool)


def to_integers(bits: NDArray[np.bool_]) -> list[int]:
    """Turn each row of bits into an integer, with its first bit as the lowest."""
    packed = np.packbits(np.ascontiguousarray(bits), axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


@dataclass(frozen=True)
class Logic:
    """Arithmetic on one kind of `Bit`, with requirements that need hold only on some inputs.

    A method that tests something returns a bit, which is 1 on the inputs that pass.

    Attributes:
        one: The bit that is 1 on every input.
        scope: The bit that is 1 on the inputs that the requirements cover.
    """

    one: Bit
    scope: Bit

    @property
    def zero(self) -> Bit:
        return self.one ^ self.one

    def where(self, condition: Bit) -> "Logic":
        """Narrow the scope to the inputs on which `condition` is 1."""
        return Logic(self.one, self.scope & condition)

    def require_never(self, wrong: Bit, complaint: str) -> None:
        """Raise `MismatchError` if `wrong` is 1 on any input in the scope."""
        require(not (wrong and wrong & self.scope), complaint)

    def require_equal(self, found: Bits, expected: Bits, what: str) -> None:
        """Raise `MismatchError`, naming `what`, if two registers differ anywhere in the scope."""
        require(len(found) == len(expected), f"{what} has the wrong size")
        for a, b in zip(found, expected, strict=True):
            self.require_never(a ^ b, f"{what} is wrong")

    # A decision diagram is cheapest to extend at its first variable, so these two loops run from
    # the last bit to the first.

    def any_of(self, bits: Iterable[Bit]) -> Bit:
        result = self.zero
        for bit in reversed(list(bits)):
            result = bit | result
        return result

    def none_of(self, bits: Iterable[Bit]) -> Bit:
        return self.one ^ self.any_of(bits)

    def weight_between(self, bits: Bits, least: int, most: int) -> Bit:
        """Test whether the number of ones among the bits is from `least` to `most`."""
        reached = [self.one] + [self.zero] * (most + 1)
        for bit in reversed(bits):
            reached[1:] = [
                reached[count] | bit & reached[count - 1] for count in range(1, most + 2)
            ]
        return reached[max(least, 0)] ^ reached[most + 1]

    def equal(self, a: Bits, b: Bits) -> Bit:
        return self.none_of(x ^ y for x, y in zip(a, b, strict=True))

    def times(self, bit: Bit, constant: int, size: int) -> list[Bit]:
        """Return a register of `size` bits that holds `constant` where `bit` is 1, and else 0."""
        zero = self.zero
        return [bit if constant >> position & 1 else zero for position in range(size)]

    def add(self, total: Bits, addend: Bits) -> list[Bit]:
        """Add two registers, modulo 2^len(total)."""
        result, carry = [], self.zero
        for a, b in zip(total, [*addend, *[carry] * len(total)], strict=False):
            result.append((odd := a ^ b) ^ carry)
            carry = a & b ^ odd & carry
        return result

    def count(self, bits: Bits) -> list[Bit]:
        """Return a register that holds the number of ones among the bits."""
        if len(bits) <= 1:
            return list(bits)
        half = len(bits) // 2
        total = [*self.count(bits[half:]), self.zero][: len(bits).bit_length()]
        return self.add(total, self.count(bits[:half]))

    def below(self, number: Bits, bound: int) -> Bit:
        """Test whether a register's number is less than `bound`."""
        if bound >> len(number):
            return self.one
        less = self.zero
        for position, bit in enumerate(number):
            less = less | bit ^ self.one if bound >> position & 1 else less & (bit ^ self.one)
        return less

    def exceeds(self, a: Bits, b: Bits) -> Bit:
        """Test whether the number in `a` is greater than that in `b`."""
        result = self.zero
        for x, y in zip(a, b, strict=True):
            result ^= (x ^ y) & (x ^ result)
        return result

    def exchange(self, where: Bit, a: Bits, b: Bits) -> tuple[list[Bit], list[Bit]]:
        """Return (b, a) where that bit is 1, and (a, b) elsewhere."""
        changes = [where & (x ^ y) for x, y in zip(a, b, strict=True)]
        first, second = ([x ^ y for x, y in zip(each, changes, strict=True)] for each in (a, b))
        return first, second

    def one_hot(self, index: Bits, length: int) -> list[Bit]:
        """Return a bit for each value below `length`, which is 1 where `index` has that value."""
        hits = [self.one]
        for bit in index:
            hits = [hit & value for value in (bit ^ self.one, bit) for hit in hits][:length]
        return hits
