"""An order of the vertices that depends on the edges, so that results do not depend on labels."""

import numpy as np
from numpy.typing import NDArray

MOST_ORDERED_VERTICES = 2048
# The entries of the adjacency matrix that may be visited, which take a few tenths of a second.
_MOST_WORK = 300_000_000

_Ranks = NDArray[np.intp]


def structural_order(joined: NDArray[np.bool_]) -> tuple[int, ...]:
    """List an adjacency matrix's vertices by degree, then by their neighbours' ranks, and so on.

    This is colour refinement. Where it leaves a tie, the first vertex of the tie is set apart and
    the refinement goes on. Any relabelling then gives the same ordered graph, if tied vertices are
    alike under a symmetry. Labels decide what is still tied once the work runs out, and everything
    in a graph of over `MOST_ORDERED_VERTICES`.
    """
    n = len(joined)
    if n > MOST_ORDERED_VERTICES or not joined.any():
        return tuple(range(n))
    matrix = joined.astype(float)
    # Whole numbers this small add up exactly, in any order.
    marks = np.random.default_rng(0).integers(1 << 40, size=n).astype(float)
    ranks = _split(np.zeros(n, dtype=np.intp), -matrix.sum(axis=1))
    for _ in range(_MOST_WORK // n**2):
        if ranks.max() == n - 1:
            break
        finer = _split(ranks, matrix @ marks[ranks])
        ranks = finer if finer.max() > ranks.max() else _tie_broken(joined, ranks)
    return tuple(np.argsort(ranks, kind="stable").tolist())


def _split(ranks: _Ranks, keys: NDArray[np.float64]) -> _Ranks:
    """Refine the ranks, so that vertices of one rank but different keys get different ranks."""
    order = np.lexsort((keys, ranks))
    is_new = (np.diff(ranks[order]) != 0) | (np.diff(keys[order]) != 0)
    finer = np.zeros_like(ranks)
    finer[order[1:]] = np.cumsum(is_new)
    return finer


def _tie_broken(joined: NDArray[np.bool_], ranks: _Ranks) -> _Ranks:
    """Refine the ranks, by putting the first vertex of the smallest tie before the rest of it."""
    sizes = np.bincount(ranks)
    tied = np.flatnonzero(ranks == np.argmin(np.where(sizes > 1, sizes, len(ranks) + 1)))
    rows = joined[tied]
    rows[np.arange(len(tied)), tied] = joined[tied[0], tied[1]]
    keys = np.zeros(len(ranks))
    # Vertices with the same neighbours may come in any order, so they are parted at once.
    keys[tied] = tied if (rows == rows[0]).all() else tied != tied[0]
    return _split(ranks, keys)
