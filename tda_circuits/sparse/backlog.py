"""Branching gates that wait, so that several can be applied in one pass over a large state.

Which rows a gate pairs up follows from the planes alone (see `planes.py`). So the planes may run
ahead, while the amplitudes are mixed later. That is done one *stretch* of rows at a time, which
stays in the cache for every gate.
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from tda_circuits.jit import jit
from tda_circuits.sparse.mixing import mix
from tda_circuits.sparse.planes import EIGHTHS_PLANES, Amplitudes, Words
from tda_circuits.sparse.sharing import shared

# Each gate keeps four planes, so together they take four bytes a row.
_MOST_GATES = 8
# A stretch holds each of its rows' partners, and is between these numbers of words.
_LEAST_STRETCH, _MOST_STRETCH = 32, 512


class Backlog:
    """A few waiting gates, each with the phases owed and its target's plane as they then stood."""

    def __init__(self, words: int) -> None:
        self._planes = np.empty((_MOST_GATES, EIGHTHS_PLANES + 1, words), np.uint64)
        self._offsets = np.empty(_MOST_GATES, np.int64)
        self._matrices = np.empty((_MOST_GATES, 4), np.complex128)
        self._count = 0

    @staticmethod
    def takes(offset: int) -> bool:
        """Say whether partners at this offset are near enough to share a stretch."""
        return offset < 64 * _MOST_STRETCH

    @property
    def is_full(self) -> bool:
        return self._count == _MOST_GATES

    def add(self, planes: Words, target: int, offset: int, matrix: Amplitudes) -> None:
        """Queue a gate, and move the eighths of a turn that are owed from `planes` to the queue."""
        _take(planes, target, self._planes[self._count])
        self._offsets[self._count], self._matrices[self._count] = offset, matrix
        self._count += 1

    def apply(self, padded: Amplitudes, norm: float, threads: int) -> list[int]:
        """Apply the gates and forget them; list how many amplitudes are not zero after each."""
        count, self._count = self._count, 0
        if not count:
            return []
        offsets = self._offsets[:count]
        stretch = max(1 << int(offsets.max()).bit_length() >> 6, _LEAST_STRETCH)
        loop = partial(_mix_in_turn, self._planes, offsets, self._matrices, padded, norm, stretch)
        lives = shared(loop, self._planes.shape[2], threads, cost=count, unit=stretch)
        return list(map(int, np.sum(lives, axis=0)))


@jit(nogil=True)
def _take(planes: Words, target: int, own: Words) -> None:
    """Move the eighths into `own`, and copy the target's plane there."""
    for plane in range(EIGHTHS_PLANES):
        is_owed = np.uint64(0)
        for word in range(planes.shape[1]):
            own[plane, word] = planes[plane, word]
            is_owed |= planes[plane, word]
        if is_owed:
            for word in range(planes.shape[1]):
                planes[plane, word] = 0
    for word in range(planes.shape[1]):
        own[EIGHTHS_PLANES, word] = planes[target, word]


@jit(nogil=True)
def _mix_in_turn(
    planes: Words,
    offsets: NDArray[np.int64],
    matrices: Amplitudes,
    padded: Amplitudes,
    norm: float,
    stretch: int,
    start: int,
    stop: int,
) -> NDArray[np.int64]:
    """Apply every gate to one stretch after another, and count each gate's nonzero amplitudes."""
    lives, target = np.zeros(len(offsets), np.int64), planes.shape[1] - 1
    for first in range(start, stop, stretch):
        last = min(first + stretch, stop)
        for gate, offset in enumerate(offsets):
            matrix = matrices[gate]
            lives[gate] += mix(planes[gate], target, offset, matrix, padded, norm, first, last)
    return lives
