"""Paths that cancel as they go: a check on the final run, and its rescue from the sign problem.

After each short stage, the paths that stand on one clique are summed and then sampled afresh. That
needs many paths a clique, so it serves only where the cliques are few.
"""

import dataclasses
import math

import numpy as np

from tda_circuits.classical.cliques.random_starts import Cliques
from tda_circuits.classical.sampling.batches import Batches
from tda_circuits.classical.sampling.closed_paths import Floats, HalfPaths, Propagator, close_paths
from tda_circuits.classical.sampling.final_run import Verdict, judged
from tda_circuits.classical.sampling.laplacian import Vertices
from tda_circuits.classical.sampling.trace import Trace

# Cancelling is tried if the error passes POOR_SHARE of the trace, or the bias may pass SAFE_SHARE.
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


def checked_by_cancelling(plain: Verdict, cliques: Cliques, batches: Batches) -> Verdict:
    """Check the final run, `plain`, by longer paths that cancel as they go.

    Return their result if it refutes `plain`, or is resolved where `plain` is poor. Otherwise
    return `plain`.
    """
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
    longer = judged(trace, ladder.propagator, cliques, ladder)
    unexplained = plain.trace.value - plain.cutoff_bias - trace.value
    is_refuted = unexplained > 2 * math.hypot(plain.std_error, longer.std_error)
    return longer if is_refuted or (is_poor and longer.is_resolved) else plain


def cancelled_trace(
    propagator: Propagator, cliques: Cliques, min_length: float, cost: float, batches: Batches
) -> Trace | None:
    """Estimate the trace at `min_length` or just beyond, by paths that cancel as they go.

    Return None if the cliques are too many, or if `cost` nominal seconds are too few.
    """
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
    """Draw `n_paths` paths of equal magnitude and the same expected sum (systematic resampling)."""
    cumulative = np.cumsum(np.abs(amplitudes))
    spacing = cumulative[-1] / n_paths
    picks = np.searchsorted(cumulative[:-1], (np.arange(n_paths) + rng.random()) * spacing)
    return members[picks], np.sign(amplitudes[picks]) * spacing
