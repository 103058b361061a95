"""The trace of exp(-tΔ) by path-integral Monte Carlo.

The 2r sweeps of the Trotter product are a palindrome, so the product is AᵀA with A the first r.
From a clique x, a Metropolis-Hastings chain samples the paths through A in proportion to the
magnitude of their amplitude. Then Ax is the chain's mean signed end point, times the partition
function Z(x), the sum of those magnitudes.

Z(x) is the mean weight of independent paths. The chain starts from one of those, picked by weight.
That start is properly weighted and each move keeps it so: the estimate of Ax is unbiased however
slowly the chain mixes, and needs no burn-in.

References:
    Berry et al., arXiv:2209.13581, Algorithm 1 and the appendix "Dequantization using path integral
    Monte Carlo".
"""

import math
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.sampling.closed_paths import (
    Floats,
    HalfPaths,
    fingerprint,
    new_paths,
    new_swaps,
)
from tda_circuits.classical.sampling.laplacian import BitRows, Vertices, compiled, copy_clique
from tda_circuits.classical.sampling.trotter import (
    default_trotter_steps,
    follow_sweeps,
    trotter_error_bound,
)

# A move regrows the path from the start of one of this many slices.
SLICES = 2
# The share of the paths that go to the partition function; the rest are the chain's proposals.
PARTITION_SHARE = 0.25


class _Path(NamedTuple):
    """A path's clique, log weight and sign so far, at each boundary between slices."""

    cliques: Vertices
    log_weights: Floats
    signs: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class PathIntegral:
    """The `Propagator` exp(-length Δ), in `fixed_steps` Trotter steps if that is given."""

    adjacency: BitRows
    norm_bound: int
    fixed_steps: int | None = None
    whole_lengths: ClassVar[bool] = False

    @property
    def unit_length(self) -> float:
        return 1 / self.norm_bound

    def decay(self, eigenvalue: Floats | float, length: Floats | float) -> Floats:
        return np.exp(-eigenvalue * length)

    def steps(self, length: float) -> int:
        return self.fixed_steps or default_trotter_steps(length * self.norm_bound)

    def trotter_error(self, length: float) -> float:
        return trotter_error_bound(length * self.norm_bound, self.steps(length))

    def sample_half_paths(
        self, starts: Vertices, length: float, n_paths: int, rng: np.random.Generator
    ) -> tuple[HalfPaths, HalfPaths]:
        steps = self.steps(length)
        boundaries = np.arange(SLICES + 1) * steps // SLICES
        n_draws = math.ceil(n_paths * PARTITION_SHARE)
        product = self.adjacency, boundaries, length / (2 * steps)
        left = HalfPaths(*_run_chains(*product, starts, n_draws, n_paths - n_draws, rng))
        return left, HalfPaths(*_run_chains(*product, starts, n_draws, n_paths - n_draws, rng))

    def advance(
        self, members: Vertices, length: float, stage: int, n_stages: int, rng: np.random.Generator
    ) -> HalfPaths:
        steps = self.steps(length)
        sweeps = steps * stage // n_stages, steps * (stage + 1) // n_stages
        return HalfPaths(*_follow_each(self.adjacency, members, sweeps, length / (2 * steps), rng))


@compiled
def _follow_each(
    adjacency: BitRows,
    members: Vertices,
    sweeps: tuple[int, int],
    angle: float,
    rng: np.random.Generator,
) -> tuple[NDArray[np.uint64], Floats, int]:
    ends, weights = new_paths(len(members), 1)
    swaps, total_rows = new_swaps(adjacency, members), 0
    for path in range(len(members)):
        log_weight, sign, rows_read = follow_sweeps(
            adjacency, members[path], swaps, sweeps[0], sweeps[1], angle, rng
        )
        ends[path, 0], weights[path, 0] = fingerprint(members[path]), sign * math.exp(log_weight)
        total_rows += rows_read
    return ends, weights, total_rows


@compiled
def _new_path(k: int) -> _Path:
    cliques = np.empty((SLICES + 1, k), dtype=np.int64)
    return _Path(cliques, np.zeros(SLICES + 1), np.ones(SLICES + 1, dtype=np.int64))


@compiled
def _copy_boundaries(source: _Path, target: _Path, first: int, end: int) -> None:
    for boundary in range(first, end):
        copy_clique(source.cliques[boundary], target.cliques[boundary])
        target.log_weights[boundary] = source.log_weights[boundary]
        target.signs[boundary] = source.signs[boundary]


@compiled
def _run_chains(
    adjacency: BitRows,
    boundaries: NDArray[np.int64],
    angle: float,
    starts: Vertices,
    n_draws: int,
    n_moves: int,
    rng: np.random.Generator,
) -> tuple[NDArray[np.uint64], Floats, int]:
    """Run one chain a start, and return the fields of `HalfPaths`."""
    ends, weights = new_paths(len(starts), n_moves)
    current, proposal = _new_path(starts.shape[1]), _new_path(starts.shape[1])
    swaps, total_rows = new_swaps(adjacency, starts), 0
    for start in range(len(starts)):
        copy_clique(starts[start], current.cliques[0])
        total_weight = 0.0
        # Negative moves are the independent paths, which regrow the whole path.
        for move in range(-n_draws, n_moves):
            cut = 0 if move < 0 else int(rng.random() * SLICES)
            _copy_boundaries(current, proposal, cut, cut + 1)
            for part in range(cut, SLICES):
                clique = proposal.cliques[part + 1]
                copy_clique(proposal.cliques[part], clique)
                log_weight, sign, rows_read = follow_sweeps(
                    adjacency, clique, swaps, boundaries[part], boundaries[part + 1], angle, rng
                )
                proposal.log_weights[part + 1] = proposal.log_weights[part] + log_weight
                proposal.signs[part + 1] = proposal.signs[part] * sign
                total_rows += rows_read

            if move < 0:
                weight = math.exp(proposal.log_weights[-1])
                total_weight += weight
                accepted = rng.random() * total_weight <= weight
            else:
                ratio = math.exp(proposal.log_weights[-1] - current.log_weights[-1])
                accepted = rng.random() < ratio
            if accepted:
                _copy_boundaries(proposal, current, cut + 1, SLICES + 1)
            if move >= 0:
                ends[start, move] = fingerprint(current.cliques[-1])
                weights[start, move] = current.signs[-1] * total_weight / n_draws
    return ends, weights, total_rows
