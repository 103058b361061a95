"""A clique count from random samples, for cliques that are too costly to count exactly."""

import math
from decimal import Decimal
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from tda_circuits.classical.cliques.random_growth import FEWEST_EFFECTIVE, Growth, WeightSums
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Graph
from tda_circuits.wording import Message

_WIDEST_ERROR = 0.5


class SampledCount(NamedTuple):
    """An estimate, `cliques`, and the factor, `spread`, within which the true count should be."""

    cliques: int
    spread: float


def sum_weights(
    growth: Growth, error: float, random: np.random.Generator, log_cap: float = 0
) -> WeightSums:
    """Grow cliques until the count has the relative standard `error`, or the work runs out."""
    sums = WeightSums(log_cap)
    for _ in growth.batches(sums, random):
        if sums.relative_error <= error and sums.effective >= FEWEST_EFFECTIVE:
            break
    return sums


def estimate_cliques(
    graph: Graph, size: int, error: float, chance: float, seed: int = 0
) -> SampledCount:
    """Estimate the clique count to the relative `error`, or a wider one if the work runs out.

    `chance` is the probability of a larger error, by the normal approximation.
    """
    deviations = -NormalDist().inv_cdf(chance / 2)
    sums = sum_weights(Growth(graph, size), error / deviations, np.random.default_rng([seed, 0]))
    if (found := deviations * sums.relative_error) > _WIDEST_ERROR:
        raise LimitError(
            f"cliques of {size} vertices are too costly to count and too rare to sample",
            Message("give {--cliques}, or raise {--max-simplices}"),
        )
    count = Decimal(sums.log_mean - math.lgamma(size + 1)).exp()
    return SampledCount(max(round(count), 1), 1 / (1 - found))
