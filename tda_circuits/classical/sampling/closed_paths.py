"""Closed paths, formed from two half paths that leave one clique and meet at another.

Both methods split their propagator into halves A and B, and estimate the trace of AᵀB. Its diagonal
entry at a clique x is (Ax)·(Bx). With M random half paths for each of Ax and Bx, all M² pairs can
be tried for the cost of 2M.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.sampling.laplacian import BitRows, Vertices, compiled

Floats = NDArray[np.float64]


class HalfPaths(NamedTuple):
    """Signed half paths, with a row for each starting clique x. A row's mean estimates Ax.

    Attributes:
        ends: The fingerprint of the clique on which each path ends.
        weights: Each path's amplitude over its probability.
        rows_read: How many rows of the Laplacian were read, which measures work without a clock.
    """

    ends: NDArray[np.uint64]
    weights: Floats
    rows_read: int


@dataclass(frozen=True, eq=False)
class Propagator(ABC):
    """A function of the Laplacian that tends to the projector on its kernel as `length` grows.

    Attributes:
        adjacency: The graph's adjacency matrix, 64 vertices to a word.
        norm_bound: A bound on the Laplacian's largest eigenvalue.
        whole_lengths: Whether a length must be a whole number.
    """

    adjacency: BitRows
    norm_bound: int
    whole_lengths: ClassVar[bool] = False

    @property
    def unit_length(self) -> float:
        """The length in which the fastest mode decays by a factor of order one."""
        return 1 if self.whole_lengths else 1 / self.norm_bound

    @abstractmethod
    def decay(self, eigenvalue: Floats | float, length: Floats | float) -> Floats:
        """Return the factor by which this length shrinks an eigenvector with this eigenvalue."""

    def trotter_error(self, length: float) -> float:
        """Bound the relative error in the trace that comes from cutting the length into steps."""
        return 0.0

    @abstractmethod
    def sample_half_paths(
        self, starts: Vertices, length: float, n_paths: int, rng: np.random.Generator
    ) -> tuple[HalfPaths, HalfPaths]:
        """Estimate Ax and Bx independently for each start x, from `n_paths` half paths each."""

    @abstractmethod
    def advance(
        self, members: Vertices, length: float, stage: int, n_stages: int, rng: np.random.Generator
    ) -> HalfPaths:
        """Move each row of `members`, in place, along one path through one stage of A."""


@compiled
def new_paths(n_starts: int, n_paths: int) -> tuple[NDArray[np.uint64], Floats]:
    """Allocate the `ends` and the `weights` of `HalfPaths`."""
    return np.empty((n_starts, n_paths), dtype=np.uint64), np.empty((n_starts, n_paths))


@compiled
def new_swaps(adjacency: BitRows, starts: Vertices) -> BitRows:
    """Allocate the scratch array that `read_row` fills."""
    return np.empty((starts.shape[1], adjacency.shape[1]), dtype=np.uint64)


@compiled
def fingerprint(clique: Vertices) -> np.uint64:
    """Hash a clique's sorted vertices to 64 bits."""
    state = np.uint64(0)
    for place in range(len(clique)):
        state = (state + np.uint64(clique[place] + 1)) * np.uint64(0x9E3779B97F4A7C15)
        state ^= state >> np.uint64(32)
    return state


@compiled
def close_paths(left: HalfPaths, right: HalfPaths) -> tuple[Floats, Floats]:
    """Average the closed paths' weights over all pairs of halves, for each start.

    A pair whose halves end on different cliques counts as zero.

    Returns:
        The means with signs, and the means without.
    """
    (n_starts, n_left), n_right = left.ends.shape, right.ends.shape[1]
    signed, unsigned = np.zeros(n_starts), np.zeros(n_starts)
    # The halves are joined through an open-addressing table. A slot is free unless `start` owns it.
    mask = (8 << int(np.log2(n_left))) - 1
    owners, keys = np.full(mask + 1, -1), np.empty(mask + 1, dtype=np.uint64)
    sums = np.empty((mask + 1, 2))

    def find_slot(start: int, end: np.uint64) -> int:
        slot = int(np.int64(end) & mask)
        while owners[slot] == start and keys[slot] != end:
            slot = (slot + 1) & mask
        return slot

    for start in range(n_starts):
        for path in range(n_left):
            slot = find_slot(start, left.ends[start, path])
            if owners[slot] != start:
                owners[slot], keys[slot] = start, left.ends[start, path]
                sums[slot, 0] = sums[slot, 1] = 0.0
            sums[slot, 0] += left.weights[start, path]
            sums[slot, 1] += abs(left.weights[start, path])
        for path in range(n_right):
            slot = find_slot(start, right.ends[start, path])
            if owners[slot] == start:
                signed[start] += sums[slot, 0] * right.weights[start, path]
                unsigned[start] += sums[slot, 1] * abs(right.weights[start, path])
    return signed / (n_left * n_right), unsigned / (n_left * n_right)
