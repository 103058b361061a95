"""Weighted random cliques, from which the Monte Carlo and Lanczos methods start.

A grown clique is kept with probability weight/cap. The few above the cap carry their excess as a
weight, and so the choice of the cap can add noise but no bias.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.cliques.random_growth import BATCH, FEWEST_EFFECTIVE, Growth
from tda_circuits.classical.cliques.sampled_count import sum_weights
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Graph
from tda_circuits.wording import Message

COUNT_ERROR = 0.002
# The cap is the largest weight seen, but at most this many times the mean of the successful trials.
MAX_CAP_RATIO = 16
# With this many trials for each set of k vertices, a clique is missed with probability e^-30.
EXHAUSTIVE_TRIALS_PER_SUBSET = 30
# The cost of one row of the Laplacian, in nominal seconds: computed from counts, and not timed.
ROW_COST, ROW_COST_PER_WORD = 200e-9, 12e-9


@dataclass(frozen=True, eq=False)
class Cliques:
    """The cliques of one size in a graph, which are drawn at random and never listed.

    Attributes:
        growth: What grows the trials.
        count: The estimated number of cliques.
        relative_error: The standard error of `count`, over `count`.
        log_cap: The logarithm of the weight from which a trial is always kept.
        kept_share: The probability that a trial is kept.
        trials: The number of trials behind `count`.
    """

    growth: Growth
    count: float = 0.0
    relative_error: float = 0.0
    log_cap: float = 0.0
    kept_share: float = 1.0
    trials: int = 0

    @property
    def row_cost(self) -> float:
        """The nominal seconds to read one row of the Laplacian, and move to a clique in it."""
        words = math.ceil(self.growth.n_vertices / 64)
        return ROW_COST + ROW_COST_PER_WORD * self.growth.size * words

    @property
    def draw_cost(self) -> float:
        """The nominal seconds to draw one clique."""
        return self.growth.trial_cost / self.kept_share

    def recount_cost(self, error: float) -> float:
        """Return the cost of counting again to this relative error, or 0 if there is no need."""
        ratio = self.relative_error / error
        return self.trials * self.growth.trial_cost * ratio**2 if ratio > 1 else 0

    def draw(self, n_cliques: int, rng: np.random.Generator) -> tuple[NDArray, NDArray]:
        """Draw independent cliques, one a row, with weights of mean 1 that make them uniform."""
        parts = self.growth.draw(n_cliques, self.log_cap, self.kept_share, rng)
        log_weights, drawn, _ = map(np.concatenate, zip(*parts, strict=True))
        log_ordered = math.log(self.count) + math.lgamma(self.growth.size + 1)
        weights = np.exp(np.maximum(log_weights, self.log_cap) - log_ordered)
        return np.sort(drawn, axis=1), weights * self.kept_share


def count_cliques(
    graph: Graph, k: int, rng: np.random.Generator, error: float = COUNT_ERROR
) -> Cliques:
    """Estimate the number of cliques of `k` vertices, to the relative standard `error`.

    Vertices and edges are counted exactly. The result can also draw random cliques.
    """
    n, degrees, growth = graph.n_vertices, graph.degrees(), Growth(graph, k)
    if np.count_nonzero(degrees >= k - 1) < k:
        return Cliques(growth)
    if k <= 2:
        exact, cap = (n, n) if k == 1 else (graph.n_edges, n * int(degrees.max()))
        return Cliques(growth, float(exact), 0.0, math.log(cap), k * exact / cap)
    pilot = growth.grow(BATCH, rng).log_weights
    # At step j, the other k - j members are among the choices, so no weight is below k!.
    log_cap = log_orders = math.lgamma(k + 1)
    if len(pilot):
        log_cap = pilot.max() + math.log(min(1, MAX_CAP_RATIO * np.exp(pilot - pilot.max()).mean()))
    sums = sum_weights(growth, error, rng, log_cap)
    if not sums.effective and sums.trials >= EXHAUSTIVE_TRIALS_PER_SUBSET * math.comb(n, k):
        return Cliques(growth)
    if sums.effective < FEWEST_EFFECTIVE:
        raise LimitError(
            f"{sums.trials:,} tries grew too few cliques of {k} vertices to sample them",
            Message("use {--method exact}, or a lower {--dim}"),
        )
    count = math.exp(sums.log_mean - log_orders)
    return Cliques(
        growth, count, sums.relative_error, log_cap, sums.kept / sums.trials, sums.trials
    )
