"""From a graph to a sampled Betti number: the final run, its errors, and whether it is resolved.

With very few cliques there is a way round the sign problem. A population of paths advances in short
stages. After each, paths on the same clique cancel, and the survivors are resampled, which keeps
the expectation. This works only while paths far outnumber cliques, so it cannot scale.
"""

import dataclasses
import math
import os
from dataclasses import dataclass

import numpy as np

from tda_circuits.classical.cliques.sampled_count import Cliques, count_cliques
from tda_circuits.classical.sampling.closed_paths import Floats, HalfPaths, Propagator, close_paths
from tda_circuits.classical.sampling.ladder import (
    FINAL_COST,
    GOAL_BIAS,
    GOAL_STD_ERROR,
    MAX_UNIT_LENGTHS,
    Ladder,
    climb,
    default_samples,
    refutes_gap,
    start_ladder,
)
from tda_circuits.classical.sampling.laplacian import Vertices, pack_adjacency, row_sum_bound
from tda_circuits.classical.sampling.path_integral import PathIntegral
from tda_circuits.classical.sampling.power_walk import PowerWalk
from tda_circuits.classical.sampling.result import SampledBetti
from tda_circuits.classical.sampling.trace import MIN_SAMPLES, Batches, Trace, TraceSampler
from tda_circuits.errors import InputError, LimitError
from tda_circuits.graphs.graph import Graph

MAX_VERTICES = 8192
MAX_DIM = 63
MAX_SAMPLES = 10**12
MAX_JOBS = 1024
MAX_TROTTER_STEPS = 2**30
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


def sample_betti(
    graph: Graph,
    dim: int,
    method: str = "pimc",
    *,
    samples: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    gap: float | None = None,
    time: float | None = None,
    trotter_steps: int | None = None,
    power: int | None = None,
    cancel: bool = True,
    cutoff: float | None = None,
) -> SampledBetti:
    """Estimate the Betti number of the clique complex of `graph` in dimension `dim`.

    Args:
        method: "pimc" samples the trace of exp(-tΔ), and "power" that of (I - Δ/λ)^z.
        samples: Half paths in the final run. By default, a few seconds' worth.
        seed: The same seed gives the same result.
        jobs: Threads, by default one a core. They do not change the result.
        gap: A promised lower bound on the Laplacian's smallest nonzero eigenvalue. Without
            one, the result is only an upper estimate.
        time: The t of "pimc". By default, pilot runs balance its bias against its noise.
        trotter_steps: The steps in `time`. By default, enough for a bias of 0.01%.
        power: The z of "power", by default chosen like `time`.
        cancel: With few cliques and no fixed length, check the estimate by cancelling paths as they
            go, and fall back on that where the sign problem wins.
        cutoff: In place of `gap`, count the eigenvalues below this in part. The estimate then lies
            between the Betti number and their count, and rests on no promise.

    Raises:
        InputError: An argument is out of range or belongs to the other method.
        LimitError: The graph is too large, or its cliques too rare, to sample.
    """
    if method not in ("pimc", "power"):
        raise InputError(f"unknown sampling method {method!r}; use pimc or power, or bound_betti")
    if method == "pimc" and power is not None:
        raise InputError("--power belongs to --method power; with pimc, use --time")
    if method == "power" and (time is not None or trotter_steps is not None):
        raise InputError("--time and --trotter-steps belong to --method pimc; use --power")
    if trotter_steps is not None and time is None:
        raise InputError("--trotter-steps divides a given time; add --time")
    if gap is not None and cutoff is not None:
        raise InputError("--cutoff takes the place of the gap; leave out --gap")
    check_size(graph, dim)
    _check_range("--samples", samples, 1, MAX_SAMPLES)
    _check_range("--seed", seed, 0, 2**64 - 1)
    _check_range("--jobs", jobs, 1, MAX_JOBS)
    _check_range("--trotter-steps", trotter_steps, 1, MAX_TROTTER_STEPS)
    _check_range("--power", power, 1, MAX_UNIT_LENGTHS)
    if graph.n_vertices <= dim:
        return SampledBetti(method)
    adjacency = pack_adjacency(graph)
    norm_bound = row_sum_bound(adjacency, dim + 1)
    for flag, value, most in (
        ("--gap", gap, norm_bound),
        ("--cutoff", cutoff, graph.n_vertices),
        ("--time", time, MAX_UNIT_LENGTHS / norm_bound),
    ):
        if value is not None and not 0 < value <= most:
            raise InputError(
                f"{flag} is {value:g}; for this graph, give a number above 0 and at most {most:.4g}"
            )

    batches = Batches(seed, jobs or os.cpu_count() or 1)
    cliques = count_cliques(graph, dim + 1, batches.new_generator())
    if cliques.count == 0:
        return SampledBetti(method)

    pilot = (PathIntegral if method == "pimc" else PowerWalk)(adjacency, norm_bound)
    fixed_length = time or power
    # The bound on what is left of the eigenvalues above a gap holds whatever lies below it.
    stop = min(cutoff, norm_bound) if cutoff else gap
    if fixed_length and stop:
        ladder = Ladder(pilot, start_ladder(cliques), stop, is_promised=True)
    else:
        *_, ladder = climb(pilot, cliques, batches, stop, samples)
        if gap and refutes_gap(ladder.rungs, pilot, gap):
            raise InputError(
                f"the trace decays too slowly for a gap of {gap:g}; lower --gap, or leave it out"
            )

    propagator = PathIntegral(adjacency, norm_bound, trotter_steps) if trotter_steps else pilot
    plain = final_run(propagator, cliques, ladder, fixed_length, samples, batches)
    best = checked_by_cancelling(plain, cliques, batches) if cancel and not fixed_length else plain
    trace, ladder = best.trace, plain.ladder
    ceilings = [rung.ceiling(3) for rung in ladder.rungs if not rung.is_starved]
    if not trace.is_starved:
        ceilings.append(trace.ceiling(3) + best.trotter_bias)
    scale = ladder.scale(plain.trace)
    need = ladder.need(plain.trace, GOAL_BIAS * scale, GOAL_STD_ERROR * scale)
    steps = propagator.steps(trace.length) if isinstance(propagator, PathIntegral) else None
    return SampledBetti(
        method=method,
        cliques=round(cliques.count),
        cliques_std_error=cliques.count * cliques.relative_error,
        betti=max(0.0, trace.value) if best.is_resolved else None,
        trace=trace.value,
        std_error=best.std_error,
        upper_bound=min(ceilings) * (1 + 3 * cliques.relative_error),
        cutoff_bias=best.cutoff_bias,
        trotter_bias=best.trotter_bias,
        gap=None if cutoff else best.ladder.gap,
        gap_promised=ladder.is_promised and not cutoff,
        cancelled=best is not plain,
        average_sign=plain.trace.value / plain.trace.unsigned if plain.trace.unsigned else None,
        samples=trace.samples,
        samples_needed=need.samples,
        samples_needed_extrapolated=need.is_extrapolated,
        time=trace.length if steps else None,
        trotter_steps=steps,
        power=None if steps else round(trace.length),
        norm_bound=propagator.norm_bound,
        is_upper_estimate=best.is_resolved and not ladder.is_promised,
        cutoff=cutoff,
    )


def check_size(graph: Graph, dim: int) -> None:
    _check_range("--dim", dim, 0, MAX_DIM)
    if graph.n_vertices > MAX_VERTICES:
        raise LimitError(
            f"the graph has {graph.n_vertices} vertices and sampling takes at most "
            f"{MAX_VERTICES}; use --method exact"
        )


def _check_range(flag: str, value: int | None, least: int, most: int) -> None:
    if value is not None and not least <= value <= most:
        error = InputError if value < least else LimitError
        raise error(f"{flag} is {value}; for sampling, give a number from {least} to {most}")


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
