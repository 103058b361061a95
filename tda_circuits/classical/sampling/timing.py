"""How long a sampling method takes to meet a given guarantee, on one core."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from tda_circuits.classical.cliques.random_starts import count_cliques
from tda_circuits.classical.goal import Goal
from tda_circuits.classical.sampling.batches import Batches
from tda_circuits.classical.sampling.estimate import check_size
from tda_circuits.classical.sampling.final_run import final_run
from tda_circuits.classical.sampling.ladder import MOST_SAMPLES_NEEDED, Ladder, climb
from tda_circuits.classical.sampling.laplacian import pack_adjacency, row_sum_bound
from tda_circuits.classical.sampling.path_integral import PathIntegral
from tda_circuits.classical.sampling.power_walk import PowerWalk
from tda_circuits.classical.sampling.trace import MIN_SAMPLES, TraceSampler
from tda_circuits.graphs.graph import Graph

# The tolerance goes half to the bias and half to the noise, of which the clique count has a part.
_COUNT_SHARE_OF_NOISE = 0.5
# Pilot runs tend to understate their noise.
_SPARE_SAMPLES = 1.5
_LONGER = 1.15
_TIMED_COST = 0.05  # Nominal seconds.


@dataclass(frozen=True)
class Timing:
    """How long a sampling method took, or would take.

    Attributes:
        seconds: The CPU time, pilot runs included.
        samples: The half paths of the final run.
        estimate: The Betti number that was found, or None if this is a forecast.
        is_past_pilots: Whether the paths needed are longer than any that were measured.
    """

    seconds: float
    samples: float
    estimate: float | None = None
    is_past_pilots: bool = False


def timings(
    graph: Graph, dim: int, method: str, goal: Goal, seed: int, seconds_left: Callable[[], float]
) -> Iterator[Timing]:
    """Yield ever better forecasts of the time, and then the run's own if there is time for it."""
    started = time.process_time()
    check_size(graph, dim)
    adjacency, batches = pack_adjacency(graph), Batches(seed, jobs=1)
    cliques = count_cliques(graph, dim + 1, batches.new_generator())
    counting = time.process_time() - started
    if not cliques.count:
        yield Timing(counting, 0, estimate=0.0)
        return
    norm_bound = row_sum_bound(adjacency, dim + 1)
    propagator = (PathIntegral if method == "pimc" else PowerWalk)(adjacency, norm_bound)

    def forecast(ladder: Ladder) -> tuple[Timing, float, bool]:
        """Predict the run's time and path length, and say if the clique count is precise enough."""
        last = ladder.rungs[-1]
        scale = ladder.scale(last)
        half = goal.tolerance(scale, cliques.count) / 2
        noise = half / goal.deviations
        recount = (cliques.relative_error * scale / (_COUNT_SHARE_OF_NOISE * noise)) ** 2
        std_error = noise * math.sqrt(1 - _COUNT_SHARE_OF_NOISE**2)
        # A relative tolerance would fall with the trace.
        need = ladder.need(last, half, std_error, hopeful=not goal.relative)
        sampler = TraceSampler(propagator, cliques, min(need.length, last.length), batches)
        before, enough = time.process_time(), round(_TIMED_COST / sampler.sample_cost)
        measured = sampler.measure(max(MIN_SAMPLES, enough), "Timing").samples
        each = (time.process_time() - before) / measured
        sampling = need.samples * each * max(need.length / last.length, 1)
        seconds = time.process_time() - started + sampling + counting * max(recount - 1, 0)
        timing = Timing(min(seconds, MOST_SAMPLES_NEEDED), need.samples, None, need.is_extrapolated)
        return timing, need.length, recount <= 1

    for ladder in climb(propagator, cliques, batches, min(goal.stop, norm_bound), None):
        timing, length, is_counted = forecast(ladder)
        yield timing
        if not timing.is_past_pilots:
            break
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
