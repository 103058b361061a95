"""Tight bounds for guided growth from random samples, and the share of cliques that they lose."""

import itertools
import math
from collections.abc import Iterator, Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.cliques.random_growth import Batch, grown_cliques
from tda_circuits.classical.cliques.sampled_count import FEWEST_EFFECTIVE, most_batches
from tda_circuits.graphs import Graph
from tda_circuits.output import progress

# Enough samples are drawn for this many to be lost, at the least share asked for.
_LOST_SAMPLES = 100


class SampledBounds(NamedTuple):
    """At most `lost_share` of the ordered cliques have a rank at or above its step's bound."""

    bounds: tuple[int, ...]
    lost_share: float


def sampled_bounds(
    graph: Graph, size: int, shares: Sequence[float], chance: float, seed: int = 0
) -> list[SampledBounds]:
    """Bounds that lose about each of `shares`; none if cliques are too rare to sample.

    The losses are measured on fresh samples. `chance` is the probability that one of them is
    understated, by the normal approximation.
    """
    batches = grown_cliques(graph, size, np.random.default_rng([seed, 1]))
    wanted, most = _LOST_SAMPLES / min(shares), math.ceil(most_batches(graph, size) / 4)
    with progress.task("Sampling growth bounds", 2 * most) as advance:
        weighted = np.zeros((size, graph.n_vertices))
        for weights, ranks in _enough(batches, wanted, most, advance):
            for step in range(size):
                weighted[step] += np.bincount(ranks[:, step], weights, graph.n_vertices)
        if not weighted.any():
            return []
        choices = list(dict.fromkeys(_tightest(weighted, share) for share in shares))
        sums = np.zeros((2, len(choices) + 1))
        for weights, ranks in _enough(batches, wanted, most, advance):
            is_lost = [(ranks >= np.array(bounds)).any(axis=1) for bounds in choices]
            sums += np.stack([weights, weights**2]) @ np.transpose([*is_lost, weights >= 0])
    (*lost, total), (*lost_squares, squares) = sums
    if total**2 <= FEWEST_EFFECTIVE * squares:
        return []
    deviations = -NormalDist().inv_cdf(chance / len(choices))
    found = []
    for bounds, weight, square in zip(choices, lost, lost_squares, strict=True):
        share = weight / total
        error = math.sqrt((1 - 2 * share) * square + share**2 * squares) / total
        # The last term is for rare losses, whose standard error is itself uncertain.
        typical = max(square / weight if weight else 0, squares / total) / total
        most_lost = share + deviations * error + deviations**2 * typical
        found.append(SampledBounds(bounds, float(most_lost)))
    return found


def _enough(
    batches: Iterator[Batch], wanted: float, most: int, advance: progress.Advance
) -> Iterator[Batch]:
    """Weights on one scale and ranks, until they are worth `wanted` unweighted samples."""
    scale, total, squares = None, 0.0, 0.0
    for log_weights, ranks in itertools.islice(batches, most):
        advance(1)
        if len(log_weights):
            scale = log_weights.max() if scale is None else scale
            weights = np.exp(log_weights - scale)
            yield weights, ranks
            total, squares = total + weights.sum(), squares + weights @ weights
            if total**2 >= wanted * squares:
                return


def _tightest(weighted: NDArray[np.float64], share: float) -> tuple[int, ...]:
    """The bounds of least product whose losses sum to `share` at most, by a Lagrange multiplier."""
    size, n = weighted.shape
    # Column d - 1 is the loss at the bound d.
    losses = np.zeros((size, n))
    losses[:, :-1] = np.cumsum(weighted[:, :0:-1], axis=1)[:, ::-1] / weighted[0].sum()
    logs = np.log(np.arange(1, n + 1))
    for multiplier in np.geomspace(1, 1e15, 250):
        best = np.argmin(logs + multiplier * losses[1:], axis=1)
        if losses[np.arange(1, size), best].sum() <= share:
            break
    return n, *(best + 1).tolist()
