"""Sets of vertices as the bits of 64-bit words, for the compiled loops."""

import numpy as np
from numpy.typing import NDArray

from tda_circuits.jit import jit

ONE = np.uint64(1)


@jit(inline="always")
def popcount(word: np.uint64) -> int:
    """Count the bits that are set."""
    # The compiler turns this idiom into one instruction.
    word -= (word >> ONE) & np.uint64(0x5555555555555555)
    pairs = np.uint64(0x3333333333333333)
    word = (word & pairs) + ((word >> np.uint64(2)) & pairs)
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int((word * np.uint64(0x0101010101010101)) >> np.uint64(56))


@jit(inline="always")
def lowest_bit(word: np.uint64) -> int:
    """Return the place of the lowest bit that is set."""
    return popcount(~word & (word - ONE))


@jit(inline="always")
def nth_bit(words: NDArray[np.uint64], rank: int) -> tuple[int, int]:
    """Find the set bit that has `rank` others before it: its word, and its place in that word."""
    i = 0
    while rank >= popcount(words[i]):
        rank -= popcount(words[i])
        i += 1
    word = words[i]
    for _ in range(rank):
        word &= word - ONE
    return i, lowest_bit(word)
