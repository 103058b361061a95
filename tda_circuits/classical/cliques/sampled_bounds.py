"""Growth bounds from random samples, and the share of the cliques that each set of them loses.

A clique is grown one vertex at a time. A step's *rank* is the place of its vertex among the common
neighbours of those before it. A circuit that picks each rank below a *growth bound* never picks an
ordered clique with a higher rank, and so *loses* it.
"""

import math
from collections.abc import Iterator, Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.cliques.random_growth import FEWEST_EFFECTIVE, Growth, WeightSums
from tda_circuits.classical.cliques.random_table import TableSource, table_source  # noqa: F401
from tda_circuits.graphs import Graph

# Enough samples are drawn for this many to be lost, at the least share asked for.
_LOST_SAMPLES = 100


class SampledBounds(NamedTuple):
    """A bound on each step's rank, and a bound on the share of the ordered cliques that is lost."""

    bounds: tuple[int, ...]
    lost_share: float


def sampled_bounds(
    graph: Graph, size: int, shares: Sequence[float], chance: float, seed: int = 0
) -> list[SampledBounds]:
    """Find growth bounds that lose about each of `shares`, or none if cliques are too rare.

    The losses are measured on fresh samples. `chance` is the probability that one of them is
    understated, by the normal approximation.
    """
    growth, random = Growth(graph, size), np.random.default_rng([seed, 1])
    wanted, weighted = _LOST_SAMPLES / min(shares), np.zeros((size, graph.n_vertices))
    for weights, ranks in _enough(growth, wanted, random):
        for step in range(size):
            weighted[step] += np.bincount(ranks[:, step], weights, graph.n_vertices)
    if not weighted.any():
        return []
    choices = list(dict.fromkeys(_tightest(weighted, share) for share in shares))
    sums = np.zeros((2, len(choices) + 1))
    for weights, ranks in _enough(growth, wanted, random):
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
    growth: Growth, wanted: float, random: np.random.Generator
) -> Iterator[tuple[NDArray[np.float64], NDArray[np.int32]]]:
    """Yield trials' weights, on one scale, and ranks, until they are worth `wanted` samples."""
    scale, sums = None, WeightSums()
    for batch in growth.batches(sums, random, 1 / 4):
        if len(batch.ranks):
            scale = batch.log_weights.max() if scale is None else scale
            yield np.exp(batch.log_weights - scale), batch.ranks
        if sums.effective >= wanted:
            return


def _tightest(weighted: NDArray[np.float64], share: float) -> tuple[int, ...]:
    """Find the bounds of least product that lose `share` at most, by a Lagrange multiplier.

    `weighted[step, rank]` is the total weight of the trials that had that rank at that step.
    """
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
