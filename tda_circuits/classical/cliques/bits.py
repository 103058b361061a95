"""Sets of vertices as the bits of 64-bit words, for the compiled loops."""

import numpy as np

from tda_circuits.jit import jit

ONE = np.uint64(1)


@jit(inline="always")
def popcount(word: np.uint64) -> int:
    """The number of bits that are set."""
    # The compiler turns this idiom into one instruction.
    word -= (word >> ONE) & np.uint64(0x5555555555555555)
    pairs = np.uint64(0x3333333333333333)
    word = (word & pairs) + ((word >> np.uint64(2)) & pairs)
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int((word * np.uint64(0x0101010101010101)) >> np.uint64(56))


@jit(inline="always")
def lowest_bit(word: np.uint64) -> int:
    """The place of the lowest bit that is set."""
    return popcount(~word & (word - ONE))


_BYTE_ONES = np.uint64(0x0101010101010101)
_BYTE_TOPS = np.uint64(0x8080808080808080)
# Entry 8 b + r is the place of the set bit of the byte b that has r set bits below it.
_PLACES_IN_BYTE = np.argsort(~np.arange(256)[:, None] >> np.arange(8) & 1, kind="stable").ravel()


@jit(inline="always")
def bit_of_rank(word: np.uint64, rank: np.uint64) -> np.uint64:
    """The place of the set bit that has `rank` set bits below it, found with no branch.

    References:
        Vigna, Broadword implementation of rank/select queries, WEA 2008.
    """
    ones = word - ((word >> ONE) & np.uint64(0x5555555555555555))
    pairs = np.uint64(0x3333333333333333)
    ones = (ones & pairs) + ((ones >> np.uint64(2)) & pairs)
    # Each byte of `sums` counts the set bits up to its own end.
    sums = ((ones + (ones >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)) * _BYTE_ONES
    passed = (((rank * _BYTE_ONES) | _BYTE_TOPS) - sums) & _BYTE_TOPS
    start = np.uint64(8 * popcount(passed))
    rank -= ((sums << np.uint64(8)) >> start) & np.uint64(255)
    byte = (word >> start) & np.uint64(255)
    return start + np.uint64(_PLACES_IN_BYTE[(byte << np.uint64(3)) + rank])
