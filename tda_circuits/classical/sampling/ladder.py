"""Pilot runs at growing lengths: bias falls with the length, and noise rises.

Each run is a *rung*, and together they are a *ladder*. The trace is the Betti number β plus one
positive, decaying term for each nonzero eigenvalue. What is left of those terms is the *bias*, and
a gap bounds it. Without a promise the gap is fitted, and a fit cannot see an eigenvalue too small
to have decayed yet.
"""

import dataclasses
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from tda_circuits.classical.cliques.random_starts import Cliques
from tda_circuits.classical.sampling.batches import Batches
from tda_circuits.classical.sampling.closed_paths import Propagator
from tda_circuits.classical.sampling.gap_fit import fit_gap
from tda_circuits.classical.sampling.trace import MIN_SAMPLES, Trace, TraceSampler

MAX_UNIT_LENGTHS = 4096
# Errors are relative to `Trace.scale`, and costs are in nominal seconds.
RUNG_COST, RUNG_ERROR = 0.3, 0.007
RUNG_SHARE_OF_SAMPLES = 1 / 16
FINAL_COST, FINAL_ERROR = 4.0, 0.003
HOPELESS_ERROR = 0.15
SETTLED_BIAS = 0.005
# With no promise, go this many times past the first plateau, in case a slow decay follows.
PLATEAU_CHECK = 16
# From one rung to the next: the ratio of lengths, and the rise in variance to aim for.
MIN_RATIO, MAX_RATIO_WITH_SIGNS, MAX_RATIO, MAX_RATIO_ON_PLATEAU = 1.1, 1.3, 1.6, 2.5
VARIANCE_RATIO = 4.0
# An error of 5% at 95% confidence: half for the bias, half for two standard errors.
GOAL_BIAS, GOAL_STD_ERROR = 0.025, 0.0125
MOST_SAMPLES_NEEDED = 1e300


class Need(NamedTuple):
    """A run that would meet a goal, and whether it is longer than every run measured."""

    samples: float
    length: float
    is_extrapolated: bool


@dataclass(frozen=True)
class Ladder:
    """Traces at growing lengths, from the clique count at length 0, and the gap to assume."""

    propagator: Propagator
    rungs: list[Trace]
    gap: float
    is_promised: bool

    @property
    def bias_weight(self) -> int:
        """The factor on a bias: 2 if it rests on a fitted gap, and else 1."""
        return 1 if self.is_promised else 2

    def bias(self, trace: Trace) -> float:
        """Bound trace - β, at two standard errors, if no nonzero eigenvalue is below the gap.

        Between two lengths the excess over β shrinks at least by the gap's decay d. So it is at
        most d/(1 - d) times the drop in the trace, and at most d times the earlier trace.
        """
        bound = trace.ceiling()
        for other in self.rungs:
            decay = float(self.propagator.decay(self.gap, max(0, trace.length - other.length)))
            if decay < 1:
                drop = max(0, other.value - trace.value)
                drop += 2 * math.hypot(other.std_error, trace.std_error)
                bound = min(bound, drop * decay / (1 - decay), other.ceiling() * decay)
        return bound

    def extended(self, trace: Trace) -> "Ladder":
        """Return this ladder with one more trace, and with any fitted gap fitted again."""
        rungs = sorted([*self.rungs, trace], key=lambda rung: rung.length)
        gap = self.gap if self.is_promised or trace.is_starved else fit_gap(rungs, self.propagator)
        return Ladder(self.propagator, rungs, gap, self.is_promised)

    def length_to_decay(self, exponent: float) -> float:
        """Return the length in which the gap shrinks the bias by the factor exp(`exponent`)."""
        unit = self.propagator.unit_length
        unit_decay = min(max(float(self.propagator.decay(self.gap, unit)), 1e-9), 1 - 1e-9)
        return unit * exponent / -math.log(unit_decay)

    def best_rung(self, samples: int | None) -> Trace:
        """Choose the rung at whose length a final run of `samples` would have the least error."""

        def final_error(rung: Trace) -> float:
            share = rung.samples / (samples or default_samples(rung))
            # Pilot runs tend to understate their noise, so it counts double.
            return self.bias_weight * self.bias(rung) + 4 * rung.std_error * math.sqrt(share)

        return min(self.rungs[1:], key=final_error)

    def scale(self, final: Trace) -> float:
        """Return the least upper bound on the Betti number so far, or 1 if that is larger."""
        return max(1.0, min(trace.ceiling() for trace in (self.rungs[0], *self._usable(final))))

    def need(self, final: Trace, bias: float, std_error: float, hopeful: bool = False) -> Need:
        """Predict the samples and the length that bring the errors down to `bias` and `std_error`.

        A trace below `bias` meets that goal whatever the gap. A `hopeful` forecast lets the trace
        get there by falling at its latest rate, though that rate can only slow.
        """
        measured = self._usable(final)
        needs = [
            Need(max(MIN_SAMPLES, trace.samples_for(std_error)), trace.length, False)
            for trace in measured
            if self.bias(trace) <= bias
        ]
        if needs:
            return min(needs)
        last = max(measured, key=lambda trace: (trace.length, trace.samples))
        first = [rung for rung in self.rungs if rung.length <= 0.7 * last.length][-1]
        length = min(
            trace.length + self.length_to_decay(math.log(self.bias(trace) / bias))
            for trace in measured
        )
        if hopeful and 0 < last.value < first.value:
            rate = math.log(first.value / last.value) / (last.length - first.length)
            length = min(length, last.length + math.log(max(last.value / bias, 1)) / rate)
        growth = _weight_growth(first, last) * max(length - last.length, 0)
        log_needed = math.log(max(MIN_SAMPLES, last.samples_for(std_error))) + growth
        return Need(math.exp(min(log_needed, math.log(MOST_SAMPLES_NEEDED))), length, True)

    def _usable(self, final: Trace) -> list[Trace]:
        return [trace for trace in (*self.rungs[1:], final) if not trace.is_starved] or [final]


def default_samples(rung: Trace) -> int:
    """Return enough samples for `FINAL_ERROR` at the rung's length, or what `FINAL_COST` buys."""
    wanted = min(rung.samples_for(FINAL_ERROR * rung.scale), FINAL_COST / rung.sample_cost)
    return max(MIN_SAMPLES, round(wanted))


def start_ladder(cliques: Cliques) -> list[Trace]:
    """Return the first rung: the trace at length 0, which is the clique count."""
    return [Trace(0, cliques.count, 0.0, cliques.count, 0, 0.0, is_starved=False)]


def climb(
    propagator: Propagator,
    cliques: Cliques,
    batches: Batches,
    promised_gap: float | None,
    final_samples: int | None,
) -> Iterator[Ladder]:
    """Measure traces at growing lengths, until they level off or drown in noise.

    Yield the ladder after each rung.
    """
    rungs = start_ladder(cliques)
    length = propagator.unit_length
    settled_at = math.inf
    samples = MIN_SAMPLES
    while True:
        sampler = TraceSampler(propagator, cliques, length, batches)
        affordable = round(
            max(RUNG_COST / sampler.sample_cost, RUNG_SHARE_OF_SAMPLES * (final_samples or 0))
        )
        rung = _measure_rung(sampler, min(samples, affordable), affordable)
        rungs = [*rungs, rung]
        samples = round(min(rung.samples_for(RUNG_ERROR * rung.scale), affordable))

        gap = promised_gap or fit_gap(rungs, propagator)
        ladder = Ladder(propagator, rungs, gap, is_promised=promised_gap is not None)
        yield ladder
        is_settled = ladder.bias(rung) <= SETTLED_BIAS * rung.scale
        settled_at = min(settled_at, length) if is_settled else math.inf
        longest = min(
            settled_at * (1 if promised_gap else PLATEAU_CHECK),
            MAX_UNIT_LENGTHS * propagator.unit_length,
        )
        is_zero = rung.ceiling() <= SETTLED_BIAS
        is_hopeless = rung.is_starved or rung.std_error > HOPELESS_ERROR * rung.scale
        max_ratio = MAX_RATIO_ON_PLATEAU if is_settled else MAX_RATIO
        if rung.value < 0.95 * rung.unsigned:
            max_ratio = MAX_RATIO_WITH_SIGNS
        length = _next_length(rungs, max_ratio, propagator.whole_lengths)
        if is_zero or is_hopeless or length > longest or affordable < MIN_SAMPLES:
            return


def _measure_rung(sampler: TraceSampler, samples: int, affordable: int) -> Trace:
    while True:
        rung = sampler.measure(samples, "Choosing the path length")
        wanted = rung.samples_for(RUNG_ERROR * rung.scale)
        if min(wanted, affordable) <= 2 * rung.samples:
            return rung
        samples = round(min(wanted, affordable, 32 * rung.samples))


def _weight_growth(first: Trace, last: Trace) -> float:
    """Predict from the paths' weights how fast the log of the variance grows with the length.

    The second moment of a closed path is about its weight times the unsigned trace, and both of
    those are measured well where the variance is not. So this slope is steady enough to extend far.
    """
    before, after = (trace.pair_weight * trace.unsigned for trace in (first, last))
    return math.log(after / before) / (last.length - first.length) if after > before > 0 else 0.0


def _variance_growth(first: Trace, last: Trace) -> float:
    """Measure how fast the log of one sample's variance grows between two lengths."""
    if first.length == 0:
        # Without a second measurement, start from a variance of the order of the trace squared.
        first = dataclasses.replace(first, std_error=first.value, samples=1)
    if not (first.std_error and last.std_error and last.length > first.length):
        return 0.0
    growth = 2 * math.log(last.std_error / first.std_error) + math.log(last.samples / first.samples)
    return max(0.0, growth / (last.length - first.length))


def _next_length(rungs: list[Trace], max_ratio: float, whole: bool) -> float:
    """Choose the next rung's length: close by if the variance climbs fast, not to miss the best."""
    length = rungs[-1].length
    growth = _variance_growth(rungs[-2], rungs[-1])
    ratio = 1 + math.log(VARIANCE_RATIO) / (growth * length) if growth else max_ratio
    longer = length * min(max(ratio, MIN_RATIO), max_ratio)
    return max(length + 1, round(longer)) if whole else longer
