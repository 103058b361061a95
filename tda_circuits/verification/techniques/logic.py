"""Bits that stand for many inputs at once, and the arithmetic that definitions are written in."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tda_circuits.verification.evidence import require

Bit = Any
"""A function of the inputs, with `^`, `&` and `|`, that is falsy if it is 0 on all of them.

It is a truth table held in an integer, a decision diagram or a polynomial.
"""

Bits = Sequence[Bit]
"""A register, lowest bit first."""


def to_bits(values: Sequence[int], size: int) -> NDArray[np.bool_]:
    data = b"".join(value.to_bytes(size // 8 + 1, "little") for value in values)
    packed = np.frombuffer(data, dtype=np.uint8).reshape(len(values), size // 8 + 1)
    return np.unpackbits(packed, axis=1, count=size, bitorder="little").view(bool)


def to_integers(bits: NDArray[np.bool_]) -> list[int]:
    packed = np.packbits(np.ascontiguousarray(bits), axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


@dataclass(frozen=True)
class Logic:
    """The constant `one` of some kind of bit, and the `scope` of inputs that requirements cover."""

    one: Bit
    scope: Bit

    @property
    def zero(self) -> Bit:
        return self.one ^ self.one

    def where(self, condition: Bit) -> "Logic":
        return Logic(self.one, self.scope & condition)

    def require_never(self, wrong: Bit, complaint: str) -> None:
        require(not (wrong and wrong & self.scope), complaint)

    def require_equal(self, found: Bits, expected: Bits, what: str) -> None:
        require(len(found) == len(expected), f"{what} has the wrong size")
        for a, b in zip(found, expected, strict=True):
            self.require_never(a ^ b, f"{what} is wrong")

    # A diagram grows cheaply at its top, so these run from the last bit to the first.

    def any_of(self, bits: Iterable[Bit]) -> Bit:
        result = self.zero
        for bit in reversed(list(bits)):
            result = bit | result
        return result

    def none_of(self, bits: Iterable[Bit]) -> Bit:
        return self.one ^ self.any_of(bits)

    def weight_between(self, bits: Bits, least: int, most: int) -> Bit:
        reached = [self.one] + [self.zero] * (most + 1)
        for bit in reversed(bits):
            reached[1:] = [
                reached[count] | bit & reached[count - 1] for count in range(1, most + 2)
            ]
        return reached[max(least, 0)] ^ reached[most + 1]

    def equal(self, a: Bits, b: Bits) -> Bit:
        return self.none_of(x ^ y for x, y in zip(a, b, strict=True))

    def times(self, bit: Bit, constant: int, size: int) -> list[Bit]:
        """`constant` where `bit` is 1, and 0 elsewhere, modulo 2^size."""
        zero = self.zero
        return [bit if constant >> position & 1 else zero for position in range(size)]

    def add(self, total: Bits, addend: Bits) -> list[Bit]:
        """The sum of two registers, modulo 2^len(total)."""
        result, carry = [], self.zero
        for a, b in zip(total, [*addend, *[carry] * len(total)], strict=False):
            result.append((odd := a ^ b) ^ carry)
            carry = a & b ^ odd & carry
        return result

    def count(self, bits: Bits) -> list[Bit]:
        if len(bits) <= 1:
            return list(bits)
        half = len(bits) // 2
        total = [*self.count(bits[half:]), self.zero][: len(bits).bit_length()]
        return self.add(total, self.count(bits[:half]))

    def below(self, number: Bits, bound: int) -> Bit:
        if bound >> len(number):
            return self.one
        less = self.zero
        for position, bit in enumerate(number):
            less = less | bit ^ self.one if bound >> position & 1 else less & (bit ^ self.one)
        return less

    def exceeds(self, a: Bits, b: Bits) -> Bit:
        result = self.zero
        for x, y in zip(a, b, strict=True):
            result ^= (x ^ y) & (x ^ result)
        return result

    def exchange(self, where: Bit, a: Bits, b: Bits) -> tuple[list[Bit], list[Bit]]:
        """(b, a) where that bit is 1, and (a, b) elsewhere."""
        changes = [where & (x ^ y) for x, y in zip(a, b, strict=True)]
        first, second = ([x ^ y for x, y in zip(each, changes, strict=True)] for each in (a, b))
        return first, second

    def one_hot(self, index: Bits, length: int) -> list[Bit]:
        """Whether `index` is 0, 1, ... up to `length` - 1."""
        hits = [self.one]
        for bit in index:
            hits = [hit & value for value in (bit ^ self.one, bit) for hit in hits][:length]
        return hits
