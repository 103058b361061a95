"""Chebyshev's recurrence for a Laplacian, on eight vectors at a time.

Each member has eight numbers side by side, so that one entry of the matrix serves them all. One
step is one sweep over the members, because the vectors do not fit in the nearest caches.
"""

import math
from collections.abc import Sized
from typing import NamedTuple, Self

import numpy as np
from numpy import uint64 as u64
from numpy.typing import NDArray
from scipy import sparse

from tda_circuits.jit import inlined, jit
from tda_circuits.sparse.lanes import Lanes, aligned_zeros, load_reals, prefetch, splat, store_reals

Array = NDArray[np.float64]

COLUMNS = 8
# The sweep takes this many members, after all the larger cliques that add to them.
_STRETCH = 64
# From this many members on, the loop is compiled for the widths in hand, and runs a third faster.
_MANY_MEMBERS = 2048
# The last face of a larger clique lies far from the others, and is fetched this many rows ahead.
_AHEAD = 16
_ONE = u64(1)


class _Rows(NamedTuple):
    """A sparse matrix whose rows are padded with zeros to one width, and laid end to end.

    Attributes:
        slots: As many items as a row has entries. Numba knows a tuple's length when it compiles.
        places: The column of each entry.
        values: The value of each entry.
    """

    slots: Sized
    places: NDArray[np.uint32]
    values: Array

    @classmethod
    def of(cls, matrix: sparse.csr_array, is_unrolled: bool) -> Self:
        lengths = np.diff(matrix.indptr)
        is_entry = np.arange(width := int(lengths.max(initial=0))) < lengths[:, None]
        places, values = np.zeros(is_entry.shape, np.uint32), np.zeros(is_entry.shape)
        places[is_entry], values[is_entry] = matrix.indices, matrix.data
        return cls((0,) * width if is_unrolled else np.zeros(width), places.ravel(), values.ravel())


class Recurrence:
    """Applies T_j(1 - 2L/top) for j = 0, 1, 2, ..., where L = upᵀ up + down downᵀ.

    Args:
        up: Has a row for each clique of one vertex more, and a column for each member.
        down: Has a row for each member, and a column for each clique of one vertex fewer.
        top: The end of the interval on which the polynomials stay between -1 and 1.
    """

    def __init__(self, up: sparse.csr_array, down: sparse.csr_array, top: float) -> None:
        self._members, self._faces = down.shape
        up = up[np.flatnonzero(np.diff(up.indptr))].sorted_indices()
        firsts = up.indices[up.indptr[:-1]]
        order, scale = np.argsort(firsts, kind="stable"), 2 / math.sqrt(top)
        is_large = self._members >= _MANY_MEMBERS
        self._up, self._down = (_Rows.of(each * scale, is_large) for each in (up[order], down))
        starts = np.arange(0, self._members + _STRETCH, _STRETCH)
        self._ready = np.searchsorted(firsts[order], starts)

    def products(self, starts: sparse.csc_array, weights: Array, steps: int) -> Array:
        """Follow up to `COLUMNS` vectors v, and sum their inner products under these weights.

        Returns:
            For each j up to `steps`, the sums of <T_j v, T_j v> and of <T_j v, T_j-1 v>.
        """
        sizes = (self._members, self._members, self._faces, self._faces)
        x, y, x_faces, y_faces = (aligned_zeros(COLUMNS * size, np.float64) for size in sizes)
        entries = starts.tocoo()
        y.reshape(-1, COLUMNS)[entries.row, entries.col] = -entries.data
        sums = np.zeros((steps + 1, 2, COLUMNS))
        _run(self._up, self._ready, self._down, weights, x, y, x_faces, y_faces, sums.ravel())
        return sums.sum(axis=2)


@inlined
def _gathered(rows: _Rows, row: int, vectors: Array) -> Lanes:
    total = splat(0.0)
    for slot in range(len(rows.slots)):
        entry = u64(row * len(rows.slots) + slot)
        total = total + splat(rows.values[entry]) * load_reals(vectors, u64(rows.places[entry]))
    return total


@inlined
def _scatter(rows: _Rows, row: int, vectors: Array, added: Lanes) -> None:
    for slot in range(len(rows.slots)):
        entry = u64(row * len(rows.slots) + slot)
        place = u64(rows.places[entry])
        store_reals(vectors, place, load_reals(vectors, place) + splat(rows.values[entry]) * added)


@jit(nogil=True)
def _run(
    up: _Rows,
    ready: NDArray[np.intp],
    down: _Rows,
    weights: Array,
    x: Array,
    y: Array,
    x_faces: Array,
    y_faces: Array,
    sums: Array,
) -> None:
    """Replace y by 2 T_1 x - y and exchange the two, again and again. x starts at 0, and y at -v.

    The faces hold downᵀ x and downᵀ y. A larger clique whose first member is in stretch s comes
    before row ready[s + 1]. Padding adds zero to member 0, which does no harm once that is done.
    """
    for step in range(u64(len(sums) >> 4)):
        # The second step starts from y = 0, and so gives twice T_1 v.
        factor, squares, overlaps = splat(0.5 if step == 1 else 1.0), splat(0.0), splat(0.0)
        for entry in range(len(y_faces)):
            y_faces[entry] = 0
        for stretch in range(len(ready) - 1):
            for row in range(ready[stretch], ready[stretch + 1]):
                coming = u64(min((row + _AHEAD) * len(up.slots), len(up.places)) - 1)
                prefetch(x, u64(up.places[coming]))
                prefetch(y, u64(up.places[coming]))
                _scatter(up, row, y, _gathered(up, row, x))
            for row in range(_STRETCH * stretch, min(_STRETCH * (stretch + 1), len(weights))):
                now, before = load_reals(x, u64(row)), load_reals(y, u64(row))
                after = factor * (now + now - before - _gathered(down, row, x_faces))
                store_reals(y, u64(row), after)
                _scatter(down, row, y_faces, after)
                weighted = splat(weights[u64(row)]) * after
                squares, overlaps = squares + weighted * after, overlaps + weighted * now
        store_reals(sums, step + step, squares)
        store_reals(sums, step + step + _ONE, overlaps)
        x, y, x_faces, y_faces = y, x, y_faces, x_faces
