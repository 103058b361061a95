"""How long a sampling method takes to meet a given guarantee, on one core."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from tda_circuits.classical.goal import Goal
from tda_circuits.classical.sampling.batches import Batches
from tda_circuits.classical.sampling.cliques import Cliques, count_cliques
from tda_circuits.classical.sampling.closed_paths import Propagator
from tda_circuits.classical.sampling.estimate import check_size
from tda_circuits.classical.sampling.ladder import (
    HOPELESS_ERROR,
    MOST_SAMPLES_NEEDED,
    Ladder,
    climb,
)
from tda_circuits.classical.sampling.laplacian import pack_adjacency, row_sum_bound
from tda_circuits.classical.sampling.path_integral import PathIntegral
from tda_circuits.classical.sampling.power_walk import PowerWalk
from tda_circuits.classical.sampling.trace import MIN_SAMPLES, TraceSampler
from tda_circuits.classical.sampling.verdict import final_run
from tda_circuits.graphs.graph import Graph

# The tolerance goes half to the bias and half to the noise, of which the clique count has a part.
_COUNT_SHARE_OF_NOISE = 0.5
# Pilot runs tend to understate their noise.
_SPARE_SAMPLES = 1.5
_LONGER, _MORE_EFFORT = 1.15, 2
# Spare time goes to a better forecast, unless this one is of more seconds than could matter.
_WORTH_REFINING = 1e12
_TIMED_COST = 0.05  # Nominal seconds.


@dataclass(frozen=True)
class Timing:
    """CPU seconds, pilot runs included. With no `estimate`, they are a forecast.

    Attributes:
        is_past_pilots: Whether the paths needed are longer than any that were measured.
    """

    seconds: float
    samples: float
    estimate: float | None = None
    is_past_pilots: bool = False


def timings(
    graph: Graph, dim: int, method: str, goal: Goal, seed: int, seconds_left: Callable[[], float]
) -> Iterator[Timing]:
    """Better and better forecasts, and then the run itself if there is time for it."""
    started = time.process_time()
    check_size(graph, dim)
    adjacency, batches = pack_adjacency(graph), Batches(seed, jobs=1)
    cliques = count_cliques(graph, dim + 1, batches.new_generator())
    counting = time.process_time() - started
    if not cliques.count:
        yield Timing(counting, 0, estimate=0.0)
        return
    norm_bound = row_sum_bound(adjacency, dim + 1)
    propagator: Propagator = (PathIntegral if method == "pimc" else PowerWalk)(
        adjacency, norm_bound
    )

    def forecast(ladder: Ladder) -> tuple[Timing, float, bool]:
        """The run's time, its length, and whether the clique count is precise enough for it."""
        last = ladder.rungs[-1]
        scale = ladder.scale(last)
        half = goal.tolerance(scale, cliques.count) / 2
        noise = half / goal.deviations
        recount = (cliques.relative_error * scale / (_COUNT_SHARE_OF_NOISE * noise)) ** 2
        std_error = noise * math.sqrt(1 - _COUNT_SHARE_OF_NOISE**2)
        # A relative tolerance would fall with the trace.
        need = ladder.need(last, half, std_error, hopeful=not goal.relative)
        each = _seconds_a_sample(propagator, cliques, min(need.length, last.length), batches)
        sampling = need.samples * each * max(need.length / last.length, 1)
        seconds = time.process_time() - started + sampling + counting * max(recount - 1, 0)
        timing = Timing(min(seconds, MOST_SAMPLES_NEEDED), need.samples, None, need.is_extrapolated)
        return timing, need.length, recount <= 1

    for ladder in climb(propagator, cliques, batches, min(goal.stop, norm_bound), None):
        timing, length, is_counted = forecast(ladder)
        yield timing
        if not timing.is_past_pilots:
            break
    effort = 0.0
    while timing.is_past_pilots and seconds_left() < timing.seconds < _WORTH_REFINING:
        if _MORE_EFFORT**2 * effort > seconds_left():
            break
        before = time.process_time()
        ladder = _refined(ladder, cliques, batches)
        effort = time.process_time() - before
        timing, length, is_counted = forecast(ladder)
        yield timing
    samples, seconds = timing.samples, timing.seconds
    while is_counted and _SPARE_SAMPLES * seconds < seconds_left():
        length = math.ceil(length) if propagator.whole_lengths else length
        run = final_run(
            propagator, cliques, ladder, length, round(_SPARE_SAMPLES * samples), batches
        )
        bias, spent = run.cutoff_bias + run.trotter_bias, time.process_time() - started
        allowed = goal.tolerance(run.trace.value - bias, cliques.count)
        if bias + goal.deviations * run.std_error <= allowed:
            yield Timing(spent, run.trace.samples, estimate=max(run.trace.value, 0.0))
            return
        if 2 * bias > allowed:
            length *= _LONGER
        samples, seconds = run.trace.samples * _SPARE_SAMPLES, 2 * spent
        yield Timing(seconds, samples)


def _refined(ladder: Ladder, cliques: Cliques, batches: Batches) -> Ladder:
    """The ladder with a costlier pilot run, a little past the longest that kept its signal."""
    clear = [rung for rung in ladder.rungs[1:] if rung.std_error < HOPELESS_ERROR * rung.scale]
    length = _LONGER * (clear or ladder.rungs[1:])[-1].length
    length = math.ceil(length) if ladder.propagator.whole_lengths else length
    samples = _MORE_EFFORT * max(rung.samples for rung in ladder.rungs)
    sampler = TraceSampler(ladder.propagator, cliques, length, batches)
    return ladder.extended(sampler.measure(samples, "Refining the forecast"))


def _seconds_a_sample(
    propagator: Propagator, cliques: Cliques, length: float, batches: Batches
) -> float:
    sampler = TraceSampler(propagator, cliques, length, batches)
    started = time.process_time()
    trace = sampler.measure(max(MIN_SAMPLES, round(_TIMED_COST / sampler.sample_cost)), "Timing")
    return (time.process_time() - started) / trace.samples
