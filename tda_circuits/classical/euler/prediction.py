"""Predicts a Betti number, and bounds it, from as many random cliques as the tolerance needs.

The Euler characteristic is the alternating sum of the clique counts, and also of the Betti numbers.
So it gives the Betti number if all the holes above dimension 0 lie in one dimension. The *Morse
bound* assumes nothing: a Betti number is at least its dimension's clique count, less the counts of
the two dimensions beside it.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from tda_circuits.classical.euler.census import Census, CensusSampler, exact_census
from tda_circuits.classical.euler.reliability import DOUBTS_IN_TOLERANCE, MOST_MISFIT, doubt, misfit
from tda_circuits.classical.facts import clique_size
from tda_circuits.classical.goal import Goal
from tda_circuits.classical.lanczos.neighbourhood import MOST_VERTICES
from tda_circuits.classical.splitting import component_parts
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Graph, Limits
from tda_circuits.output import progress
from tda_circuits.wording import Message

_FIRST_SAMPLES, _LARGEST_BATCH = 20_000, 250_000
# A run that cannot finish in time stops here, where its forecast has settled.
_PILOT_SAMPLES = 500_000
_SAMPLING_SHARE = 0.5  # of the tolerance
_STEPS_PER_ALLOWED_SIMPLEX, _STEPS_PER_CLIQUE = 400, 20
_CLIQUES_COUNTED_PER_SAMPLE = 20  # Counting so many exactly takes about as long as one sample.


class Prediction(NamedTuple):
    """What the clique counts say of one Betti number.

    Attributes:
        census: The counts.
        betti: The prediction, which takes every hole above dimension 0 to lie in `home`.
        home: The dimension with the most cliques, of those that the characteristic's sign allows.
        at_least: The Morse bound on the Betti number, less its sampling error.
        tolerance: The error that the goal allows at this prediction.
        noise: The largest sampling error of any count, or of their alternating sum, at the goal's
            confidence.
        misfit: How far the counts are from a random graph's, as a share of all the cliques.
        doubt: The scale of the prediction's own error, if the graph is random.
        is_certain: Whether the dimension is 0 or has no cliques, so that nothing is assumed.
    """

    census: Census
    betti: int
    home: int
    at_least: int
    tolerance: float
    noise: float
    misfit: float
    doubt: float
    is_certain: bool

    @property
    def samples_needed(self) -> float:
        """The random cliques that would bring the noise within its share of the tolerance."""
        if not self.noise:
            return 0
        if not self.tolerance:
            return math.inf
        excess = self.noise / (_SAMPLING_SHARE * self.tolerance)
        return self.census.samples * excess * excess

    @property
    def is_precise(self) -> bool:
        """Whether the noise is within its share of the tolerance."""
        return self.samples_needed <= self.census.samples

    @property
    def objection(self) -> str | None:
        """Why even a precise prediction should not be relied on, or None if it may be."""
        if self.is_certain:
            return None
        if self.misfit > MOST_MISFIT:
            return "the clique counts are unlike a random graph's"
        if DOUBTS_IN_TOLERANCE * self.doubt > self.tolerance:
            return "holes in other dimensions could outweigh the tolerance"
        return None


def predictions(
    graph: Graph, dim: int, goal: Goal, seed: int, limits: Limits, seconds_left: Callable[[], float]
) -> Iterator[tuple[Prediction, float]]:
    """Yield ever better predictions, each with the seconds that a precise one would still take.

    They end with a precise one, or once it is clear that the time will not suffice.
    """
    clique_size(dim)
    components = int(component_parts(graph).max()) + 1
    most_steps = _STEPS_PER_ALLOWED_SIMPLEX * limits.simplices

    def predicted(census: Census) -> Prediction:
        return _predicted(graph, components, census, dim, goal)

    if graph.n_vertices > MOST_VERTICES:
        if (census := exact_census(graph, most_steps)) is None:
            raise LimitError(
                f"the cliques are too costly to count, and sampling them takes {MOST_VERTICES:,} "
                "vertices at most",
                Message("raise {--max-simplices}"),
            )
        yield predicted(census), 0
        return
    sampler, batch, may_count = CensusSampler(graph, np.random.default_rng(seed)), 0, True
    started = seconds_left()
    with progress.task("Sampling cliques of every size"):
        while True:
            found = predicted(census := sampler.sample(batch or _FIRST_SAMPLES))
            needed, left = found.samples_needed, seconds_left()
            seconds = (started - left) * max(needed / census.samples - 1, 0)
            affordable = _CLIQUES_COUNTED_PER_SAMPLE * max(needed, _FIRST_SAMPLES)
            if may_count and sum(census.counts) <= min(affordable, most_steps / _STEPS_PER_CLIQUE):
                if exact := exact_census(graph, most_steps):
                    yield predicted(exact), 0
                    return
                may_count, started = False, started - (left - seconds_left())
            yield found, seconds
            is_hopeless = seconds > left and census.samples >= _PILOT_SAMPLES
            if found.is_precise or is_hopeless or left <= 0:
                return
            batch = math.ceil(np.clip(needed - census.samples, _FIRST_SAMPLES, _LARGEST_BATCH))


def _predicted(graph: Graph, components: int, census: Census, dim: int, goal: Goal) -> Prediction:
    excess, cliques = census.euler - components, census.cliques(dim)
    home = max(range(2 if excess > 0 else 1, len(census.counts) + 3, 2), key=census.cliques)
    morse = cliques - census.cliques(dim - 1) - census.cliques(dim + 1)
    if census.samples:
        # The sum of the three errors bounds that of the difference, however they are correlated.
        morse -= goal.deviations * sum(map(census.error, (dim - 1, dim, dim + 1)))
    at_least = max(math.floor(morse), 0)
    betti = {0: components, home: round(min(abs(excess), cliques))}.get(dim, 0)
    betti = max(betti, at_least)
    return Prediction(
        census,
        betti,
        home,
        at_least,
        tolerance=goal.tolerance(betti, cliques),
        noise=goal.deviations * max(census.euler_error, *census.errors),
        misfit=misfit(graph, census),
        doubt=doubt(graph, census, home, abs(excess)),
        is_certain=dim == 0 or not (cliques or census.samples),
    )
