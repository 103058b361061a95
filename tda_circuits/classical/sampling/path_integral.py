"""The trace of exp(-tΔ) by path-integral Monte Carlo.

The Laplacian Δ is a sum of terms: its diagonal, and the swap terms of `laplacian.py`. The Trotter
product cuts the time t into r steps of two *sweeps* each. With a = t/2r, a sweep has one factor
exp(-aH) for each term H. Even sweeps take the diagonal and then the swap terms in order; odd sweeps
go backwards.

A swap term that acts on the path's clique is cosh(a) to stay and ∓sinh(a) to hop. The path chooses
in that ratio, and its weight gains their sum e^a. The factors up to the next hop are skipped in one
geometric draw, so a path's cost does not depend on r.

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
from typing import NamedTuple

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
    copy_clique,
    rank_of_swap,
    read_row,
    swap_of_rank,
)

DEFAULT_TROTTER_ERROR = 1e-4
# A move regrows the path from the start of one of this many slices.
SLICES = 2
# The share of the paths that go to the partition function; the rest are the chain's proposals.
PARTITION_SHARE = 0.25


def trotter_error_bound(scaled_time: float, steps: int) -> float:
    """Bound the relative error of the trace, where `scaled_time` is t times a row-sum bound.

    Let x = scaled_time/steps. One step agrees with the exponential to second order. At order j,
    entry by entry, the step is within |tΔ/steps|^j and the exponential within 1/j! of that. So they
    differ by at most (7/6)x³/(1 - x) in norm, on eigenvalues of at least e^-x.
    """
    x = scaled_time / steps
    if x >= 1:
        return math.inf
    exponent = steps * math.log1p(7 / 6 * x**3 / (1 - x) * math.exp(x))
    return math.expm1(exponent) if exponent < 100 else math.inf


def default_trotter_steps(scaled_time: float) -> int:
    """Return the least power of two that, as the number of steps, meets `DEFAULT_TROTTER_ERROR`."""
    steps = 1
    while trotter_error_bound(scaled_time, steps) > DEFAULT_TROTTER_ERROR:
        steps *= 2
    return steps


@compiled
def follow_sweeps(
    adjacency: BitRows,
    clique: Vertices,
    swaps: BitRows,
    first_sweep: int,
    end_sweep: int,
    angle: float,
    rng: np.random.Generator,
) -> tuple[float, int, int]:
    """Move `clique` through the sweeps from `first_sweep` up to `end_sweep`, with a = `angle`.

    Returns:
        The logarithm of the weight's magnitude, its sign, and the number of rows read.
    """
    hop_probability = -math.expm1(-2 * angle) / 2
    exponent, sign, rows_read = 0, 1, 1
    sweep, swaps_passed, diagonals_passed = first_sweep, 0, first_sweep
    diagonal, n_swaps = read_row(adjacency, clique, swaps)
    while n_swaps:
        factors_to_hop = rng.geometric(hop_probability)
        if factors_to_hop > (end_sweep - sweep) * n_swaps - swaps_passed:
            break
        sweeps_skipped, place = divmod(swaps_passed + factors_to_hop - 1, n_swaps)
        sweep += sweeps_skipped
        # Inside sweeps 2i and 2i + 1, the path has passed 2i + 1 diagonal factors.
        exponent += factors_to_hop - diagonal * ((sweep | 1) - diagonals_passed)
        diagonals_passed = sweep | 1

        backwards = sweep & 1
        rank = n_swaps - 1 - place if backwards else place
        high, low = swap_of_rank(clique, swaps, len(adjacency), rank)
        sign *= -apply_swap(clique, high, low)
        diagonal, n_swaps = read_row(adjacency, clique, swaps)
        rows_read += 1
        rank = rank_of_swap(clique, swaps, high, low)
        swaps_passed = n_swaps - rank if backwards else rank + 1
    exponent += (end_sweep - sweep) * n_swaps - swaps_passed
    exponent -= diagonal * (end_sweep - diagonals_passed)
    return angle * exponent, sign, rows_read


class _Path(NamedTuple):
    """A path's clique, log weight and sign so far, at each boundary between slices."""

    cliques: Vertices
    log_weights: Floats
    signs: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class PathIntegral(Propagator):
    """The propagator exp(-length Δ), in `fixed_steps` Trotter steps if that is given."""

    fixed_steps: int | None = None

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
    """Run one Metropolis-Hastings chain from each start, and return the fields of `HalfPaths`."""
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
