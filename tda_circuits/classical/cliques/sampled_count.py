"""A clique count from random samples, with a bound on its error."""

import itertools
import math
from dataclasses import dataclass
from decimal import Decimal
from statistics import NormalDist

import numpy as np

from tda_circuits.classical.cliques.random_growth import BATCH, grown_cliques
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Graph
from tda_circuits.output import progress

# In steps on one 64-bit word: some 15 seconds.
_MOST_WORK = 6e9
# With fewer effective samples than this, the standard error is itself too uncertain.
FEWEST_EFFECTIVE = 300
_WIDEST_ERROR = 0.5


@dataclass(frozen=True)
class SampledCount:
    """The true count is within a factor `spread` of `cliques`, but for the stated chance."""

    cliques: int
    spread: float


def most_batches(graph: Graph, size: int) -> int:
    words = min(graph.n_vertices / 64, 2 * graph.n_edges / graph.n_vertices)
    return math.ceil(_MOST_WORK / (BATCH * size * (words + 8)))


def estimate_cliques(
    graph: Graph, size: int, error: float, chance: float, seed: int = 0
) -> SampledCount:
    """Sample until the relative `error` is reached; if the work runs out first, widen it.

    `chance` is the probability of a larger error, by the normal approximation.
    """
    deviations, most = -NormalDist().inv_cdf(chance / 2), most_batches(graph, size)
    log_sum = log_squares = -math.inf
    found, samples, effective = math.inf, 0, 0.0
    batches = grown_cliques(graph, size, np.random.default_rng([seed, 0]))
    with progress.task("Sampling cliques", most) as advance:
        for log_weights, _ in itertools.islice(batches, most):
            samples += BATCH
            advance(1)
            if not len(log_weights):
                continue
            weights = np.exp(log_weights - (top := log_weights.max()))
            log_sum = np.logaddexp(log_sum, top + math.log(weights.sum()))
            log_squares = np.logaddexp(log_squares, 2 * top + math.log(weights @ weights))
            effective = math.exp(2 * log_sum - log_squares)
            # One sample's worth is added, for whatever no sample has met.
            found = deviations * math.sqrt(max(1 / effective - 1 / samples, 0) + samples**-2)
            if found <= error and effective >= FEWEST_EFFECTIVE:
                break
    if found > _WIDEST_ERROR:
        raise LimitError(
            f"cliques of {size} vertices are too costly to count and too rare to sample; "
            "give --cliques, or raise --max-simplices"
        )
    count = Decimal(float(log_sum) - math.log(samples) - math.lgamma(size + 1)).exp()
    return SampledCount(max(round(count), 1), 1 / (1 - found))
