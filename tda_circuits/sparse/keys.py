"""From planes to one key a row and back, and the hash table that gathers rows into blocks.

`planes.py` defines planes, eighths and tiles, and `table.py` defines blocks. A block's *leader* is
the first row that was found in it.

A key holds a row's bits in the listed planes: the eighths that it is owed, then the qubits that
vary within a block, then every other qubit that is not constant. `keys[part, row]` is 64 of them.
Only the rows that are kept have keys, and `before[t]` counts those in the tiles before tile t.
"""

import math

import numpy as np
from numpy import uint64 as u64
from numpy.typing import NDArray

from tda_circuits.jit import jit
from tda_circuits.sparse.planes import (
    EIGHTH_ROOTS,
    EIGHTHS_PLANES,
    FIRST_QUBIT,
    LOWER_HALVES,
    TILE_WORDS,
    Amplitudes,
    Flags,
    Indices,
    Words,
)

_GOLDEN = u64(0x9E3779B97F4A7C15)
_ONE = u64(1)
# Entry [s, byte] is the first word of the byte's bits, each repeated 2^s times.
_STRETCHED = np.array(
    [
        np.arange(256, dtype=u64)[:, None] >> (np.arange(64, dtype=u64) >> u64(s)) & _ONE
        for s in range(7)
    ]
) @ (_ONE << np.arange(64, dtype=u64))


@jit()
def key_planes(planes: Words, inner: Indices) -> Indices:
    """List the planes that make up a key, for blocks within which the planes `inner` vary."""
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


@jit(nogil=True)
def mark_occupied(padded: Amplitudes, kept: Flags, first: int, stop: int) -> None:
    """Flag the rows of these words whose amplitudes are not zero."""
    for row in range(u64(64 * first), u64(min(64 * stop, len(kept)))):
        kept[row] = (padded[row].real != 0) | (padded[row].imag != 0)


@jit()
def kept_before(kept: Flags) -> NDArray[np.int64]:
    """Count the kept rows before each tile, and after the last."""
    rows = 64 * TILE_WORDS
    before = np.zeros((len(kept) + rows - 1) // rows + 1, np.int64)
    for tile in range(len(before) - 1):
        count = np.uint16(0)
        for row in range(u64(tile * rows), u64(min(tile * rows + rows, len(kept)))):
            count = np.uint16(count + kept[row])
        before[tile + 1] = before[tile] + count
    return before


@jit(nogil=True)
def load_keys(
    planes: Words, listed: Indices, kept: Flags, before: NDArray, keys: Words, start: int, stop: int
) -> None:
    """Write one word of key for each row that is kept, of the words `start` to `stop`."""
    width = min(planes.shape[1], TILE_WORDS)
    tile, in_use = np.empty(64 * width, np.uint64), ~u64(0) >> u64(64 - len(listed))
    for first in range(start, stop, TILE_WORDS):
        count, end = u64(before[first // TILE_WORDS]), u64(before[first // TILE_WORDS + 1])
        if count == end:
            continue
        for bit in range(len(listed)):
            plane = listed[bit]
            for word in range(min(width, stop - first)):
                tile[u64(bit * width + word)] = planes[plane, u64(first + word)]
        _transpose(tile)
        row = 0
        while count < end:
            keys[count] = tile[u64((row & 63) * width + (row >> 6))] & in_use
            count += u64(kept[u64(64 * first + row)])
            row += 1


@jit(nogil=True)
def store_keys(
    keys: Words, leaders: Indices, listed: Indices, planes: Words, start: int, stop: int
) -> None:
    """Write one word of each leader's key into one row of the listed planes, in these words."""
    width = min(stop - start, TILE_WORDS)
    tile = np.empty(64 * width, np.uint64)
    for first in range(start, stop, TILE_WORDS):
        words = min(width, stop - first)
        for row in range(64 * words):
            leader = leaders[u64(min(64 * first + row, len(leaders) - 1))]
            tile[u64((row & 63) * width + (row >> 6))] = keys[leader]
        _transpose(tile)
        for bit in range(len(listed)):
            plane = listed[bit]
            for word in range(words):
                planes[plane, u64(first + word)] = tile[u64(bit * width + word)]


@jit(nogil=True)
def fill_blocks(planes: Words, listed: Indices, size_bits: int, first: int, stop: int) -> None:
    """Stretch each of the first rows into a block, whose rows count through the inner planes.

    This does so in the listed planes from `first` to `stop`.
    """
    words, shift = planes.shape[1], u64(size_bits)
    for bit in range(first, stop):
        plane, level = planes[listed[bit]], bit - EIGHTHS_PLANES
        if level < 0:
            for word in range((words + (1 << size_bits) - 1) >> size_bits):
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


@jit(nogil=True)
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


@jit(nogil=True)
def move_amplitudes(
    old: Amplitudes,
    kept: Flags,
    before: NDArray,
    keys: Words,
    blocks: Indices,
    size_bits: int,
    new: Amplitudes,
) -> float:
    """Add each kept amplitude, with its eighths, to its place in its block; return their norm.

    Threads would slow this down, as rows that were far apart go to the same lines of the cache.
    """
    last_place, weight = u64((1 << size_bits) - 1), 0.0
    for tile in range(len(before) - 1):
        count, end, row = u64(before[tile]), u64(before[tile + 1]), 64 * TILE_WORDS * tile
        while count < end:
            if kept[u64(row)]:
                key, amplitude = keys[count], old[u64(row)]
                place = key >> u64(EIGHTHS_PLANES) & last_place
                place |= u64(blocks[count]) << u64(size_bits)
                new[place] += amplitude * EIGHTH_ROOTS[key & u64(7)]
                weight += amplitude.real * amplitude.real + amplitude.imag * amplitude.imag
                count += _ONE
            row += 1
    return math.sqrt(weight)
