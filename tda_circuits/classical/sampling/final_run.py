"""The final sampling run, its errors, and whether it resolves the Betti number."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from tda_circuits.classical.cliques.sampled_count import Cliques
from tda_circuits.classical.sampling.closed_paths import Floats, HalfPaths, Propagator, close_paths
from tda_circuits.classical.sampling.ladder import (
    FINAL_COST,
    Ladder,
    default_samples,
)
from tda_circuits.classical.sampling.laplacian import Vertices
from tda_circuits.classical.sampling.trace import MIN_SAMPLES, Batches, Trace, TraceSampler

# A Betti number is resolved when its error is within this share of it, or singles out one integer.
RESOLVED_SHARE, RESOLVED_ABSOLUTE = 0.25, 0.5
# Cancelling is tried on an error above the first share, or a bias that might pass the second.
POOR_SHARE, SAFE_SHARE = 0.15, 0.02
POOR_EFFORT = 5  # What a poor estimate's rescue may cost, in final runs.
# Cancelling affords long paths, so it assumes only this share of a fitted gap...
CAUTIOUS_GAP_SHARE = 0.25
# ...and goes on until that gap has shrunk the remaining bias by e to this power.
EXTRA_DECAY = 4.5
MAX_CLIQUES = 512
PATHS_PER_CLIQUE = 20
MIN_PATHS = 512
STAGE_UNIT_LENGTHS = 2
MIN_PROBES = 32
# A stage reads about two rows a path, and then sorts the paths.
ROWS_PER_STAGE = 2


@dataclass(frozen=True)
class Verdict:
    """A trace with all its errors. Here `std_error` includes that of the clique count."""

    trace: Trace
    std_error: float
    cutoff_bias: float
    trotter_bias: float
    ladder: Ladder

    @property
    def error(self) -> float:
        """The biases plus two standard errors."""
        cutoff_bias = self.cutoff_bias * self.ladder.bias_weight
        return 2 * self.std_error + cutoff_bias + self.trotter_bias

    @property
    def is_resolved(self) -> bool:
        tolerance = max(RESOLVED_SHARE * self.trace.value, RESOLVED_ABSOLUTE)
        return self.error <= tolerance and not self.trace.is_starved


def final_run(
    propagator: Propagator,
    cliques: Cliques,
    ladder: Ladder,
    length: float | None,
    samples: int | None,
    batches: Batches,
) -> Verdict:
    """Measure the trace afresh, so that choosing its length by the pilot runs cannot bias it."""
    if length is None:
        rung = ladder.best_rung(samples)
        length, samples = rung.length, samples or default_samples(rung)
    sampler = TraceSampler(propagator, cliques, length, batches)
    samples = samples or max(MIN_SAMPLES, round(FINAL_COST / sampler.sample_cost))
    trace = sampler.measure(samples, "Sampling paths")
    # Steps of the user's choosing may be too coarse to share a fit with the pilot runs.
    if propagator is ladder.propagator:
        ladder = ladder.extended(trace)
    return _judge(trace, propagator, cliques, ladder)


def checked_by_cancelling(plain: Verdict, cliques: Cliques, batches: Batches) -> Verdict:
    """`plain`, unless longer paths, cancelled as they go, succeed where it is poor or refute it."""
    ladder = plain.ladder
    is_poor = not plain.is_resolved or plain.error > POOR_SHARE * plain.trace.scale
    if not ladder.is_promised:
        ladder = dataclasses.replace(ladder, gap=CAUTIOUS_GAP_SHARE * ladder.gap)
    is_safe = ladder.is_promised or ladder.bias(plain.trace) <= SAFE_SHARE * plain.trace.scale
    if (is_safe and not is_poor) or plain.trace.value == plain.trace.unsigned > 0:
        return plain
    length = plain.trace.length + ladder.length_to_decay(EXTRA_DECAY)
    cost = plain.trace.samples * plain.trace.sample_cost * (POOR_EFFORT if is_poor else 1)
    trace = cancelled_trace(ladder.propagator, cliques, length, cost, batches)
    if trace is None:
        return plain
    longer = _judge(trace, ladder.propagator, cliques, ladder)
    unexplained = plain.trace.value - plain.cutoff_bias - trace.value
    is_refuted = unexplained > 2 * math.hypot(plain.std_error, longer.std_error)
    return longer if is_refuted or (is_poor and longer.is_resolved) else plain


def _judge(trace: Trace, propagator: Propagator, cliques: Cliques, ladder: Ladder) -> Verdict:
    std_error = math.hypot(trace.std_error, trace.value * cliques.relative_error)
    # Both traces are positive, and the exact one is at most the clique count.
    trotter_bias = max(trace.ceiling(), cliques.count)
    if (share := propagator.trotter_error(trace.length)) < 1:
        trotter_bias = min(trotter_bias, trace.ceiling() * share / (1 - share))
    return Verdict(trace, std_error, ladder.bias(trace), trotter_bias, ladder)


def cancelled_trace(
    propagator: Propagator, cliques: Cliques, min_length: float, cost: float, batches: Batches
) -> Trace | None:
    """The trace at `min_length` or just beyond, or None if `cost` nominal seconds cannot buy it."""
    stage_length = STAGE_UNIT_LENGTHS * propagator.unit_length
    n_stages = math.ceil(min_length / (2 * stage_length))
    length = 2 * n_stages * stage_length
    n_paths = max(MIN_PATHS, round(PATHS_PER_CLIQUE * cliques.count))
    sample_cost = n_stages * ROWS_PER_STAGE * cliques.row_cost
    n_probes = round(cost / (2 * n_paths * sample_cost))
    if cliques.count > MAX_CLIQUES or 2 * n_probes < MIN_PROBES:
        return None
    n_probes = max(n_probes, MIN_PROBES)

    def evolve(members: Vertices, amplitudes: Floats, rng: np.random.Generator) -> HalfPaths:
        for stage in range(n_stages):
            members, amplitudes = resample(members, amplitudes, n_paths, rng)
            paths = propagator.advance(members, length, stage, n_stages, rng)
            ends, firsts, groups = np.unique(paths.ends, return_index=True, return_inverse=True)
            members = members[firsts]
            moved = amplitudes * paths.weights.ravel()
            amplitudes = np.bincount(groups.ravel(), moved).astype(np.float64)
        return HalfPaths(ends[None], len(ends) * amplitudes[None], rows_read=0)

    def probe(rng: np.random.Generator) -> tuple[float, float]:
        # Random signs leave only the diagonal in expectation, so one probe covers many starts.
        n_starts = math.ceil(cliques.count)
        starts, shares = cliques.draw(n_starts, rng)
        amplitudes = rng.choice([-1.0, 1.0], n_starts) * np.sqrt(shares * cliques.count / n_starts)
        signed, unsigned = close_paths(*(evolve(starts, amplitudes, rng) for _ in range(2)))
        return signed[0], unsigned[0]

    signed, unsigned = np.transpose(list(batches.run(probe, n_probes, "Cancelling paths")))
    return Trace(
        length=length,
        value=float(signed.mean()),
        std_error=float(signed.std(ddof=1)) / math.sqrt(n_probes),
        unsigned=float(unsigned.mean()),
        samples=2 * n_paths * n_probes,
        sample_cost=sample_cost,
        is_starved=False,
    )


def resample(
    members: Vertices, amplitudes: Floats, n_paths: int, rng: np.random.Generator
) -> tuple[Vertices, Floats]:
    """Systematic resampling: `n_paths` paths of equal magnitude, with the same expected sum."""
    cumulative = np.cumsum(np.abs(amplitudes))
    spacing = cumulative[-1] / n_paths
    picks = np.searchsorted(cumulative[:-1], (np.arange(n_paths) + rng.random()) * spacing)
    return members[picks], np.sign(amplitudes[picks]) * spacing
