"""A table of random cliques for a circuit to load, and the share of the cliques that it loses.

A grown clique is kept with probability weight/cap. Where the weight is above the cap, the excess is
lost. So the mean of a function with values in [0, 1] moves by the lost share at most.
"""

import math
import time
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.cliques.random_growth import FEWEST_EFFECTIVE, Growth, WeightSums
from tda_circuits.graphs import Graph
from tda_circuits.output import progress

# The pilot run sees about this many trials above the cap.
_TRIALS_ABOVE_CAP = 20
# The pilot run, and the run that measures the loss, may each take this share of a count's work.
_SHARE_OF_WORK = 0.2


@dataclass(frozen=True)
class TableSource:
    """A way to draw a table of cliques that are uniform but for a small lost share.

    Attributes:
        growth: What grows the trials.
        log_cap: The logarithm of the weight from which a trial is always kept.
        kept_share: The probability that a trial is kept.
        lost_share: A bound on the share of the cliques that is lost. It fails with the `chance`
            that `table_source` was given.
        seed: The same seed gives the same table.
    """

    growth: Growth
    log_cap: float
    kept_share: float
    lost_share: float
    seed: int

    def forecast_seconds(self, length: int) -> float:
        """Predict the seconds that `draw` takes, from counts alone and with no clock."""
        return length * self.growth.trial_cost / self.kept_share

    def draw(self, length: int) -> tuple[NDArray[np.int64], float]:
        """Draw `length` cliques, one a row, and return them with the CPU seconds that they took."""
        started, random, rows = time.process_time(), np.random.default_rng([self.seed, 3]), []
        with progress.task("Drawing the table of cliques", length) as advance:
            for part in self.growth.draw(length, self.log_cap, self.kept_share, random):
                rows.append(part.cliques)
                advance(len(part.cliques))
        return np.concatenate(rows), time.process_time() - started


def table_source(
    graph: Graph, size: int, share: float, chance: float, seed: int = 0
) -> TableSource | None:
    """Choose a cap that aims to lose less than `share` of the cliques of `size` vertices.

    Return None if the cliques are too rare to sample.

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
