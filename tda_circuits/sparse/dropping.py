"""Removes rows from a state and closes the gaps, working directly on the bit planes."""

import numpy as np
from numpy import uint64 as u64
from numpy.typing import NDArray

from tda_circuits.jit import jit
from tda_circuits.sparse.lanes import ones_in
from tda_circuits.sparse.planes import Amplitudes, Flags, Words, words_for

_ONE = u64(1)


def keep_rows(
    kept: Flags, planes: Words, amplitudes: Amplitudes, new_planes: Words, padded: Amplitudes
) -> None:
    """Copy the kept rows, in order, into `new_planes` and the amplitudes `padded`.

    Both must start as zeros, and at least one row must be kept.
    """
    octets = np.zeros(8 * words_for(len(kept)), np.uint8)
    octets[: (len(kept) + 7) // 8] = np.packbits(kept, bitorder="little")
    marks = octets.view("<u8")
    words = np.flatnonzero(marks)
    _keep_amplitudes(marks, amplitudes, padded)
    _keep_bits(marks[words], words, planes, new_planes, np.empty((8, len(words)), np.uint64))


@jit(nogil=True)
def _keep_amplitudes(marks: Words, old: Amplitudes, new: Amplitudes) -> None:
    count = u64(0)
    for word in range(len(marks)):
        left = marks[word]
        while left:
            new[count] = old[u64(64 * word) + ones_in(~left & left - _ONE)]
            left &= left - _ONE
            count += _ONE


@jit(nogil=True)
def _keep_bits(
    marks: Words, words: NDArray[np.intp], old: Words, new: Words, scratch: Words
) -> None:
    """Pack the marked bits of each of `words`, then join the pieces.

    A bit must move down by the number of gaps below it, and step j does bit j of that number.
    """
    moves, starts, packed, total = scratch[:6], scratch[6], scratch[7], u64(0)
    for index in range(len(marks)):
        starts[index] = total
        total += ones_in(marks[index])
        standing = marks[index]
        gaps = ~standing << _ONE
        for level in range(6):
            odd = gaps
            for doubling in range(6):
                odd ^= odd << u64(1 << doubling)
            moving = odd & standing
            moves[level, index] = moving
            standing = standing ^ moving | moving >> u64(1 << level)
            gaps &= ~odd
    for plane in range(len(old)):
        some = u64(0)
        for index in range(len(marks)):
            packed[index] = bits = old[plane, u64(words[index])] & marks[index]
            some |= bits
        if not some:
            continue
        for index in range(len(marks)):
            bits = packed[index]
            for level in range(6):
                moving = bits & moves[level, index]
                bits = bits ^ moving | moving >> u64(1 << level)
            packed[index] = bits
        for index in range(len(marks)):
            word, shift = starts[index] >> u64(6), starts[index] & u64(63)
            new[plane, word] |= packed[index] << shift
            spilt = packed[index] >> _ONE >> u64(63) - shift
            if spilt:
                new[plane, word + _ONE] = spilt
        last = total - _ONE & u64(63)
        if new[plane, -1] >> last:
            new[plane, -1] |= ~u64(0) << last  # The padding copies the last row.
