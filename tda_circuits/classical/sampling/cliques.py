"""Random cliques, and their number, by growing each one common neighbour at a time.

A trial's weight is the product of its numbers of choices, over k!, or zero if they ran out. Its
mean is the number of cliques (Knuth's estimator). A trial is kept with probability weight/cap, so
those below the cap are uniform. The few above it carry their excess as a weight, and so the choice
of the cap can add noise but no bias.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.cliques.bits import ONE, lowest_bit, popcount
from tda_circuits.classical.sampling.batches import Batches
from tda_circuits.classical.sampling.closed_paths import Floats
from tda_circuits.classical.sampling.laplacian import BitRows, Vertices, compiled
from tda_circuits.errors import LimitError

TRIALS_PER_BATCH = 2**14
MAX_COUNT_BATCHES = 2**11
COUNT_ERROR = 0.002
# With fewer effective trials than this, the standard error is itself too uncertain.
MIN_EFFECTIVE = 2**8
# The cap is the largest weight seen, unless that would keep fewer than one finished trial in this.
MAX_CAP_RATIO = 16
# With this many trials a subset, a clique escapes notice with probability e^-30.
EXHAUSTIVE_TRIALS_PER_SUBSET = 30
# Costs are nominal seconds, computed from counts, so that no clock can change a result.
ROW_COST, ROW_COST_PER_WORD = 200e-9, 12e-9
STEP_COST, STEP_COST_PER_WORD = 20e-9, 2e-9
MAX_COUNT_COST = 8.0


@dataclass(frozen=True, eq=False)
class Cliques:
    """The k-cliques of a graph, never listed.

    Attributes:
        relative_error: The standard error of `count`, over `count`.
        cap: The weight from which a trial is always kept.
        kept_share: The probability that a trial is kept.
        trial_cost: Nominal seconds a trial.
    """

    adjacency: BitRows
    k: int
    count: float = 0.0
    relative_error: float = 0.0
    cap: float = 1.0
    kept_share: float = 1.0
    trial_cost: float = 0.0

    @property
    def row_cost(self) -> float:
        """The cost of reading one row of the Laplacian and hopping along it."""
        return ROW_COST + ROW_COST_PER_WORD * self.k * self.adjacency.shape[1]

    @property
    def draw_cost(self) -> float:
        return self.trial_cost / self.kept_share

    def draw(self, n_cliques: int, rng: np.random.Generator) -> tuple[Vertices, Floats]:
        """Independent cliques, one a row, and the weights of mean 1 that make them uniform."""
        drawn, weights = np.empty((n_cliques, self.k), dtype=np.int64), np.empty(n_cliques)
        common = np.empty_like(self.adjacency[0])
        _fill_with_cliques(self.adjacency, common, self.cap, drawn, weights, rng)
        drawn.sort(axis=1)
        return drawn, np.maximum(weights, self.cap) * (self.kept_share / self.count)


def count_cliques(adjacency: BitRows, k: int, batches: Batches) -> Cliques:
    """Estimate the number of k-cliques. Vertices and edges are counted exactly."""
    n, step_cost = len(adjacency), STEP_COST + STEP_COST_PER_WORD * adjacency.shape[1]
    degrees = np.bitwise_count(adjacency).sum(axis=1)
    if np.count_nonzero(degrees >= k - 1) < k:
        return Cliques(adjacency, k)
    if k <= 2:
        count, cap = (n, n) if k == 1 else (int(degrees.sum()) / 2, n * int(degrees.max()) / 2)
        return Cliques(adjacency, k, float(count), 0.0, float(cap), count / cap, k * step_cost)

    def trials(rng: np.random.Generator) -> tuple[Floats, int]:
        weights, clique = np.empty(TRIALS_PER_BATCH), np.empty(k, dtype=np.int64)
        steps = _weigh_trials(adjacency, np.empty_like(adjacency[0]), clique, weights, rng)
        return weights[weights > 0], steps

    # A separate batch fixes the cap and the number of trials, as stopping on them would bias them.
    pilot, steps = trials(batches.new_generator())
    n_batches = min(MAX_COUNT_BATCHES, math.ceil(MAX_COUNT_COST / (steps * step_cost)))
    # At step j, the other k - j members are among the choices, so no weight is below 1.
    cap = 1.0
    if len(pilot):
        cap = float(min(pilot.max(), MAX_CAP_RATIO * pilot.mean()))
        variance = np.square(pilot / pilot.sum()).sum() - 1 / TRIALS_PER_BATCH
        n_batches = min(n_batches, max(1, math.ceil(variance / COUNT_ERROR**2)))

    total = squares = kept = 0.0
    for weights, _ in batches.run(trials, n_batches, "Counting cliques"):
        scaled = weights / cap
        total, squares = total + float(scaled.sum()), squares + float(np.square(scaled).sum())
        kept += float(np.minimum(scaled, 1).sum())
    n_trials = n_batches * TRIALS_PER_BATCH
    if not total and n_trials >= EXHAUSTIVE_TRIALS_PER_SUBSET * math.comb(n, k):
        return Cliques(adjacency, k)
    if not total or total * (total / squares) < MIN_EFFECTIVE:
        raise LimitError(
            f"{n_trials:,} tries grew too few cliques of {k} vertices to sample them; "
            "use --method exact, or a lower --dim"
        )
    # One trial's worth is added, for whatever no trial has met.
    error = math.sqrt(max(squares / total / total - 1 / n_trials, 0) + n_trials**-2)
    trial_cost = steps * step_cost / TRIALS_PER_BATCH
    return Cliques(adjacency, k, cap * total / n_trials, error, cap, kept / n_trials, trial_cost)


@compiled
def _grow(
    adjacency: BitRows, common: NDArray[np.uint64], clique: Vertices, rng: np.random.Generator
) -> tuple[float, int]:
    """Fill `clique`, with `common` as scratch space. Returns the weight, and the steps taken."""
    weight = float(len(adjacency))
    clique[0] = int(rng.random() * len(adjacency))
    for place in range(1, len(clique)):
        choices = 0
        for word in range(len(common)):
            neighbours = adjacency[clique[place - 1], word]
            common[word] = neighbours if place == 1 else common[word] & neighbours
            choices += popcount(common[word])
        if not choices:
            return 0.0, place
        weight *= choices / (place + 1)
        rank, word = int(rng.random() * choices), 0
        while rank >= popcount(common[word]):
            rank -= popcount(common[word])
            word += 1
        bits = common[word]
        for _ in range(rank):
            bits &= bits - ONE
        clique[place] = 64 * word + lowest_bit(bits)
    return weight, len(clique)


@compiled
def _weigh_trials(
    adjacency: BitRows,
    common: NDArray[np.uint64],
    clique: Vertices,
    weights: Floats,
    rng: np.random.Generator,
) -> int:
    total_steps = 0
    for trial in range(len(weights)):
        weights[trial], steps = _grow(adjacency, common, clique, rng)
        total_steps += steps
    return total_steps


@compiled
def _fill_with_cliques(
    adjacency: BitRows,
    common: NDArray[np.uint64],
    cap: float,
    drawn: Vertices,
    weights: Floats,
    rng: np.random.Generator,
) -> None:
    for row in range(len(drawn)):
        weights[row] = 0.0
        while weights[row] <= rng.random() * cap:
            weights[row], _ = _grow(adjacency, common, drawn[row], rng)
