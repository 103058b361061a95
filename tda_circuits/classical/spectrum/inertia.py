"""Counting the eigenvalues above a bound, from the signs of a factorisation's pivots."""

import math

import numpy as np
from scipy.linalg import lapack
from scipy.sparse import csr_array, diags_array, eye_array

from tda_circuits.graphs import Limits

_DENSE_ENTRIES_PER_ALLOWED_SIMPLEX = 3.2
_QUICK_ORDER = 500
_MOST_PIVOT_DEGREE = 100
# A smaller pivot, as a share of its row, would magnify the rounding errors.
_LEAST_PIVOT = 0.05


def eigenvalues_above(boundary: csr_array, bound: float, limits: Limits) -> int | None:
    """Count the eigenvalues of BᵀB above `bound` > 0, or return None if that is past the limits.

    B is `boundary`. By Sylvester's law of inertia, the count is that of the positive pivots of BᵀB
    - bound.
    """
    most_order = math.sqrt(_DENSE_ENTRIES_PER_ALLOWED_SIMPLEX * limits.simplices)
    # BBᵀ has the same nonzero eigenvalues. It is denser, so it serves only where it is small.
    factor = (
        boundary.T.tocsr() if boundary.shape[0] < min(boundary.shape[1], most_order) else boundary
    )
    if np.square(np.diff(factor.indptr), dtype=float).sum() > 2 * limits.simplices:
        return None
    matrix = (factor.T @ factor - bound * eye_array(factor.shape[1])).tocsr()
    positive, random = 0, np.random.default_rng(0)
    while matrix.shape[0] > _QUICK_ORDER and matrix.nnz <= 2 * limits.simplices:
        is_pivot = _independent_pivots(matrix, random)
        if is_pivot.mean() < 0.01:
            break
        pivots, rest = matrix.diagonal()[is_pivot], matrix[~is_pivot]
        positive += int((pivots > 0).sum())
        coupling = rest[:, is_pivot]
        matrix = (rest[:, ~is_pivot] - coupling @ diags_array(1 / pivots) @ coupling.T).tocsr()
    order = matrix.shape[0]
    if order > most_order:
        return None
    if not order:
        return positive
    dense = matrix.toarray(order="F")
    factors, blocks, _ = lapack.dsytrf(dense, lwork=64 * order, overwrite_a=True)
    # Each 2 × 2 block of Bunch and Kaufman's has one eigenvalue of each sign.
    return positive + int((factors.diagonal()[blocks > 0] > 0).sum() + (blocks < 0).sum() // 2)


def _independent_pivots(matrix: csr_array, random: np.random.Generator) -> np.ndarray:
    """Mark pivots that are large enough, lie in short rows, and share no entry with each other."""
    degrees = np.diff(matrix.indptr)
    is_safe = np.abs(matrix.diagonal()) > _LEAST_PIVOT * abs(matrix).max(axis=1).toarray()
    is_pivot = is_safe & (degrees <= _MOST_PIVOT_DEGREE)
    turn = np.where(is_pivot, degrees + random.random(len(degrees)), np.inf)
    rows, columns = matrix.tocoo().coords
    is_pivot[rows[turn[rows] > turn[columns]]] = False
    return is_pivot
