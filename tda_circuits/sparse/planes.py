"""Bit-sliced storage: each qubit has a *plane*, an array with one bit for each basis state.

Basis states are called rows. Bit r of `planes[FIRST_QUBIT + q]` is qubit q of row r. The last word
is padded with copies of real rows, so that no loop needs a mask. The compiled loops cast their
indices to unsigned, which spares Numba's test for negative ones.
"""

import numpy as np
from numpy.typing import NDArray

Words = NDArray[np.uint64]
Amplitudes = NDArray[np.complex128]
Flags = NDArray[np.bool_]
Indices = NDArray[np.uint32]

# The first planes are not qubits. They hold the phases that rows are owed, which are not yet
# multiplied into their amplitudes. Three count eighths of a turn, and eight mark the rows that are
# owed other phases.
EIGHTHS_PLANES, PHASE_PLANES = 3, 8
FIRST_QUBIT = EIGHTHS_PLANES + PHASE_PLANES
TILE_WORDS = 32
"""Rows are transposed a tile at a time: up to this many interleaved matrices of 64 x 64 bits."""

EIGHTH_ROOTS = np.array([z * 1j**n for n in range(4) for z in (1, np.sqrt(0.5) * (1 + 1j))])
SPREAD = np.array([sum((n >> j & 1) << 8 * j for j in range(8)) for n in range(256)], np.uint64)
"""Moves each bit of a byte to a byte of its own."""
LOWER_HALVES = np.array([((1 << 64) - 1) // ((1 << (1 << j)) + 1) for j in range(6)], np.uint64)
"""Entry j marks the rows of a word whose numbers lack bit j."""
IRREGULAR = np.uint64(1 << 63)
"""Marks a plane that may vary within a block other than as a parity of the row's number."""


def words_for(bits: int) -> int:
    """Count the 64-bit words that hold so many bits."""
    return -(-bits // 64)


def pack(bits: Flags, planes: Words) -> None:
    """Write a table of bits, with a row for each basis state, into one plane for each column."""
    step = max(1, len(planes) // 16)
    for start in range(0, len(planes), step):
        columns = bits[:, start : start + step].T
        padded = np.empty((len(columns), 64 * planes.shape[1]), np.bool_)
        padded[:, : len(bits)], padded[:, len(bits) :] = columns, columns[:, -1:]
        planes[start : start + step] = np.packbits(padded, axis=1, bitorder="little").view("<u8")


def unpack(planes: Words, rows: int) -> Flags:
    """Read the first `rows` basis states of the planes, as the table that `pack` takes."""
    octets = planes.astype("<u8", copy=False).view(np.uint8)
    return np.unpackbits(octets, axis=1, count=rows, bitorder="little").view(np.bool_).T
