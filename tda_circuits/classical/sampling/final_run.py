"""The final sampling run, its errors, and whether it resolves the Betti number."""

import math
from dataclasses import dataclass

from tda_circuits.classical.cliques.random_starts import Cliques
from tda_circuits.classical.sampling.batches import Batches
from tda_circuits.classical.sampling.closed_paths import Propagator
from tda_circuits.classical.sampling.ladder import FINAL_COST, Ladder, default_samples
from tda_circuits.classical.sampling.trace import MIN_SAMPLES, Trace, TraceSampler

# A Betti number is resolved when its error is within this share of it, or singles out one integer.
RESOLVED_SHARE, RESOLVED_ABSOLUTE = 0.25, 0.5


@dataclass(frozen=True)
class Verdict:
    """A trace with all its errors.

    Attributes:
        trace: The measured trace.
        std_error: Its standard error, with that of the clique count included.
        cutoff_bias: A bound on what the nonzero eigenvalues still add to it, given the gap.
        trotter_bias: A bound on the effect of cutting the time into steps.
        ladder: The pilot runs and the gap that `cutoff_bias` rests on.
    """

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
        """Whether the error is small enough, and sure enough, to report a Betti number."""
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
    return judged(trace, propagator, cliques, ladder)


def judged(trace: Trace, propagator: Propagator, cliques: Cliques, ladder: Ladder) -> Verdict:
    """Add to a trace the error of the clique count and the two biases."""
    std_error = math.hypot(trace.std_error, trace.value * cliques.relative_error)
    # Both traces are positive, and the exact one is at most the clique count.
    trotter_bias = max(trace.ceiling(), cliques.count)
    if (share := propagator.trotter_error(trace.length)) < 1:
        trotter_bias = min(trotter_bias, trace.ceiling() * share / (1 - share))
    return Verdict(trace, std_error, ladder.bias(trace), trotter_bias, ladder)
