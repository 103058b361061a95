"""Growth bounds and tables of cliques from random samples, and the share that each loses.

For a table, a grown clique is kept with probability weight/cap. Where the weight is above the cap,
the excess is lost. So the mean of a function with values in [0, 1] moves by the lost share at most.
"""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.cliques.random_growth import FEWEST_EFFECTIVE, Growth, WeightSums
from tda_circuits.graphs import Graph
from tda_circuits.output import progress

# Enough samples are drawn for this many to be lost, at the least share asked for.
_LOST_SAMPLES = 100
# The pilot run sees about this many trials above the cap.
_TRIALS_ABOVE_CAP = 20
# The part of a count's work that each of the two runs may take.
_SHARE_OF_WORK = 0.2


class SampledBounds(NamedTuple):
    """A bound on each step's rank, which at most `lost_share` of the ordered cliques reach."""

    bounds: tuple[int, ...]
    lost_share: float


def sampled_bounds(
    graph: Graph, size: int, shares: Sequence[float], chance: float, seed: int = 0
) -> list[SampledBounds]:
    """Bounds that lose about each of `shares`; none if cliques are too rare to sample.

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
    """Weights on one scale and ranks, until they are worth `wanted` unweighted samples."""
    scale, sums = None, WeightSums()
    for batch in growth.batches(sums, random, 1 / 4):
        if len(batch.ranks):
            scale = batch.log_weights.max() if scale is None else scale
            yield np.exp(batch.log_weights - scale), batch.ranks
        if sums.effective >= wanted:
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


@dataclass(frozen=True)
class TableSource:
    """A way to draw cliques that loses `lost_share` of them at most, but for the stated chance."""

    growth: Growth
    log_cap: float
    kept_share: float
    lost_share: float
    seed: int

    def forecast_seconds(self, length: int) -> float:
        """The nominal time of `draw`, which no clock affects."""
        return length * self.growth.trial_cost / self.kept_share

    def draw(self, length: int) -> tuple[NDArray[np.int64], float]:
        """`length` cliques, one a row, and the CPU seconds that they took."""
        started, random, rows = time.process_time(), np.random.default_rng([self.seed, 3]), []
        with progress.task("Drawing the table of cliques", length) as advance:
            for part in self.growth.draw(length, self.log_cap, self.kept_share, random):
                rows.append(part.cliques)
                advance(len(part.cliques))
        return np.concatenate(rows), time.process_time() - started


def table_source(
    graph: Graph, size: int, share: float, chance: float, seed: int = 0
) -> TableSource | None:
    """A source that aims to lose less than `share`; None if cliques are too rare to sample.

    The loss is measured on fresh trials, which are not the table's. `chance` is the probability
    that it is understated, by the normal approximation.
    """
    growth, random = Growth(graph, size), np.random.default_rng([seed, 2])
    pilot, log_weights = WeightSums(), []
    for batch in growth.batches(pilot, random, _SHARE_OF_WORK):
        log_weights.append(batch.log_weights)
        if pilot.effective >= max(_TRIALS_ABOVE_CAP / share, FEWEST_EFFECTIVE):
            break
    if pilot.effective < FEWEST_EFFECTIVE:
        return None
    falling = -np.sort(-np.concatenate(log_weights))
    log_cap = float(falling[np.searchsorted(np.exp(falling - pilot.log_total).cumsum(), share / 2)])

    deviations, sums = -NormalDist().inv_cdf(chance), WeightSums(log_cap)
    lost = lost_squares = 0.0  # in units of the cap
    for logs, _, _ in growth.batches(sums, random, _SHARE_OF_WORK):
        excess = np.expm1(logs[logs > log_cap] - log_cap)
        lost, lost_squares = lost + excess.sum(), lost_squares + excess @ excess
        if sums.kept >= 4 * deviations**2 / share:
            break
    if not sums.kept:
        return None
    # The last term is for rare losses, whose standard error is itself uncertain.
    typical = max(lost_squares / lost, 1) if lost else 1
    most_lost = lost + deviations * math.sqrt(lost_squares) + deviations**2 * typical
    lost_share = float(most_lost / (sums.kept + most_lost))
    return TableSource(growth, log_cap, sums.kept / sums.trials, lost_share, seed)
