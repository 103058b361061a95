"""The trace of (I - Δ/λ)^z by signed random walks on cliques.

A walk leaves a clique by each entry of its row of I - Δ/λ in proportion to that entry's magnitude,
and its weight gains the entry's sign and the row's sum of magnitudes.

References:
    Apers, Gribling, Sen and Szabó, arXiv:2211.09618.
"""

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.sampling.closed_paths import (
    Floats,
    HalfPaths,
    Propagator,
    fingerprint,
    new_paths,
    new_swaps,
)
from tda_circuits.classical.sampling.laplacian import (
    BitRows,
    Vertices,
    apply_swap,
    compiled,
    read_row,
    swap_of_rank,
)


class PowerWalk(Propagator):
    """The propagator (I - Δ/λ)^length, with λ = `norm_bound`."""

    whole_lengths = True

    def decay(self, eigenvalue: Floats | float, length: Floats | float) -> Floats:
        return np.power(1 - eigenvalue / self.norm_bound, length)

    def sample_half_paths(
        self, starts: Vertices, length: float, n_paths: int, rng: np.random.Generator
    ) -> tuple[HalfPaths, HalfPaths]:
        def sample(stage: int) -> HalfPaths:
            ends, weights, rows_read = self.advance(
                np.repeat(starts, n_paths, axis=0), length, stage, 1, rng
            )
            return HalfPaths(ends.reshape(-1, n_paths), weights.reshape(-1, n_paths), rows_read)

        return sample(0), sample(1)

    def advance(
        self, members: Vertices, length: float, stage: int, n_stages: int, rng: np.random.Generator
    ) -> HalfPaths:
        # The whole walk has twice as many stages as A, all nearly equal.
        first, end = (round(length) * part // (2 * n_stages) for part in (stage, stage + 1))
        return HalfPaths(*_walk_each(self.adjacency, self.norm_bound, members, end - first, rng))


@compiled
def walk(
    adjacency: BitRows,
    norm_bound: int,
    clique: Vertices,
    swaps: BitRows,
    steps: int,
    rng: np.random.Generator,
) -> tuple[float, int]:
    """Move `clique` by `steps` steps, and return the signed weight and the number of rows read."""
    weight, rows_read = 1.0, 0
    while steps > 0:
        diagonal, n_swaps = read_row(adjacency, clique, swaps)
        rows_read += 1
        row_sum = norm_bound - diagonal + n_swaps
        steps_to_swap = rng.geometric(n_swaps / row_sum) if n_swaps else steps + 1
        weight *= (row_sum / norm_bound) ** min(steps_to_swap, steps)
        if steps_to_swap <= steps:
            rank = int(rng.random() * n_swaps)
            high, low = swap_of_rank(clique, swaps, len(adjacency), rank)
            weight *= -apply_swap(clique, high, low)
        steps -= steps_to_swap
    return weight, rows_read


@compiled
def _walk_each(
    adjacency: BitRows, norm_bound: int, members: Vertices, steps: int, rng: np.random.Generator
) -> tuple[NDArray[np.uint64], Floats, int]:
    ends, weights = new_paths(len(members), 1)
    swaps, total_rows = new_swaps(adjacency, members), 0
    for path in range(len(members)):
        weights[path, 0], rows_read = walk(adjacency, norm_bound, members[path], swaps, steps, rng)
        ends[path, 0] = fingerprint(members[path])
        total_rows += rows_read
    return ends, weights, total_rows
