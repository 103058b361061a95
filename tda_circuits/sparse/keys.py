"""From planes to one key a row and back, and the hash table that gathers rows into blocks.

A key holds a row's bits in the listed planes: the eighths that it is owed, then the qubits that
vary within a block, then every other qubit that is not constant. `keys[part, row]` is 64 of them.
"""

import math

import numpy as np
from numpy import uint64 as u64

from tda_circuits.jit import jit
from tda_circuits.sparse.planes import (
    EIGHTH_ROOTS,
    EIGHTHS_PLANES,
    FIRST_QUBIT,
    LOWER_HALVES,
    Amplitudes,
    Flags,
    Indices,
    Words,
)

# Rows are transposed a tile at a time: up to this many interleaved matrices of 64 x 64 bits.
_TILE_WORDS = 32
_GOLDEN = u64(0x9E3779B97F4A7C15)
_ONE = u64(1)
# Entry [s, byte] is the first word of the byte's bits, each repeated 2^s times.
_STRETCHED = np.array(
    [
        np.arange(256, dtype=u64)[:, None] >> (np.arange(64, dtype=u64) >> u64(s)) & _ONE
        for s in range(7)
    ]
) @ (_ONE << np.arange(64, dtype=u64))


def new_tile(words: int) -> Words:
    return np.empty(64 * min(words, _TILE_WORDS), np.uint64)


@jit()
def key_planes(planes: Words, inner: Indices) -> Indices:
    """The planes of a key whose blocks span the planes `inner`."""
    listed = np.empty(len(planes), np.uint32)
    count = EIGHTHS_PLANES + len(inner)
    for bit in range(count):
        listed[bit] = bit if bit < EIGHTHS_PLANES else inner[bit - EIGHTHS_PLANES]
    for plane in range(FIRST_QUBIT, len(planes)):
        constant = u64(0) - (planes[plane, 0] & _ONE)
        differences = planes[plane, 0] ^ constant | planes[plane, -1] ^ constant
        if not differences:
            for word in range(planes.shape[1]):
                differences |= planes[plane, word] ^ constant
        for other in inner:
            differences *= u64(other != plane)
        listed[count] = plane
        count += differences != 0
    return listed[:count]


@jit()
def _transpose(tile: Words) -> None:
    """Exchange bit i of tile[j * width + w] with bit j of tile[i * width + w], for all i, j, w."""
    size, mask = u64(32), u64(0xFFFFFFFF)
    while size:
        span, block = size * u64(len(tile) >> 6), u64(0)
        while block < u64(len(tile)):
            for offset in range(span):
                low, high = block + offset, block + span + offset
                moved = (tile[low] >> size ^ tile[high]) & mask
                tile[low] ^= moved << size
                tile[high] ^= moved
            block += span + span
        size >>= _ONE
        mask ^= mask << size


@jit()
def load_keys(planes: Words, listed: Indices, kept: Flags, tile: Words, keys: Words) -> None:
    """Write one word of key for each row that is kept. `keys` has one entry to spare."""
    width, count = len(tile) >> 6, u64(0)
    for first in range(0, planes.shape[1], width):
        words = min(width, planes.shape[1] - first)
        for bit in range(len(listed)):
            plane = listed[bit]
            for word in range(words):
                tile[u64(bit * width + word)] = planes[plane, u64(first + word)]
        _transpose(tile)
        in_use = ~u64(0) >> u64(64 - len(listed))
        for row in range(min(64 * width, len(kept) - 64 * first)):
            keys[count] = tile[u64((row & 63) * width + (row >> 6))] & in_use
            count += u64(kept[u64(64 * first + row)])


@jit()
def store_keys(keys: Words, leaders: Indices, listed: Indices, tile: Words, planes: Words) -> None:
    """Write one word of each leader's key into the first rows of the listed planes."""
    width, needed = len(tile) >> 6, (len(leaders) + 63) >> 6
    for first in range(0, needed, width):
        words = min(width, needed - first)
        for row in range(64 * words):
            leader = leaders[u64(min(64 * first + row, len(leaders) - 1))]
            tile[u64((row & 63) * width + (row >> 6))] = keys[leader]
        _transpose(tile)
        for bit in range(len(listed)):
            plane = listed[bit]
            for word in range(words):
                planes[plane, u64(first + word)] = tile[u64(bit * width + word)]


@jit()
def fill_blocks(planes: Words, listed: Indices, size_bits: int) -> None:
    """Stretch each of the first rows into a block, whose rows count through the inner planes."""
    words, shift = planes.shape[1], u64(size_bits)
    for bit in range(len(listed)):
        plane, level = planes[listed[bit]], bit - EIGHTHS_PLANES
        if level < 0:
            for word in range(words):
                plane[word] = 0
        elif level < min(size_bits, 6):
            for word in range(words):
                plane[word] = ~LOWER_HALVES[level]
        elif level < size_bits:
            for word in range(words):
                plane[word] = -(word >> level - 6 & 1)
        elif size_bits:
            stretched, step = _STRETCHED[min(size_bits, 6)], u64(8) << shift
            for done in range(words):
                place = u64(words - 1 - done)
                bits = plane[place >> shift] >> (place << u64(6) >> shift & u64(63))
                result = stretched[bits & u64(255)]
                if size_bits < 3:
                    result |= stretched[bits >> u64(8) & u64(255)] << step
                if size_bits < 2:
                    result |= stretched[bits >> u64(16) & u64(255)] << u64(32)
                    result |= stretched[bits >> u64(24) & u64(255)] << u64(48)
                plane[place] = result


@jit()
def find_blocks(
    keys: Words, key_bits: int, size_bits: int, table: Indices, blocks: Indices, leaders: Indices
) -> int:
    """Number the rows' blocks and note the first row of each; return how many there are."""
    low_bits, table_bits = u64(EIGHTHS_PLANES + size_bits), 1
    while 1 << table_bits < len(table):
        table_bits += 1
    multiplier, name_bits = _GOLDEN, key_bits - EIGHTHS_PLANES - size_bits
    if name_bits <= table_bits:
        # Short keys are their own slots, and never collide.
        table_bits = max(name_bits, 1)
        multiplier = _ONE << u64(64 - table_bits)
    for entry in range(1 << table_bits):
        table[entry] = 0
    shift, last_slot, count = u64(64 - table_bits), u64((1 << table_bits) - 1), u64(0)
    for row in range(len(blocks)):
        name = keys[0, row] >> low_bits
        hashed = name * multiplier
        for part in range(1, len(keys)):
            hashed = (hashed ^ hashed >> u64(32) ^ keys[u64(part), row]) * _GOLDEN
        slot = hashed >> shift
        while table[slot]:
            leader = u64(table[slot]) - _ONE
            differences = keys[0, leader] >> low_bits ^ name
            for part in range(1, len(keys)):
                differences |= keys[u64(part), leader] ^ keys[u64(part), row]
            if not differences:
                blocks[row] = blocks[leader]
                break
            slot = (slot + _ONE) & last_slot
        else:
            table[slot], blocks[row], leaders[count] = row + 1, count, row
            count += _ONE
    return int(count)


@jit()
def move_amplitudes(
    old: Amplitudes, kept: Flags, keys: Words, blocks: Indices, size_bits: int, new: Amplitudes
) -> float:
    """Add each kept amplitude, with its eighths, to its place in its block; return their norm."""
    count, last_place, weight = u64(0), u64((1 << size_bits) - 1), 0.0
    for row in range(len(kept)):
        if kept[row]:
            key = keys[count]
            place = u64(blocks[count]) << u64(size_bits) | key >> u64(EIGHTHS_PLANES) & last_place
            new[place] += old[row] * EIGHTH_ROOTS[key & u64(7)]
            weight += old[row].real * old[row].real + old[row].imag * old[row].imag
            count += _ONE
    return math.sqrt(weight)
