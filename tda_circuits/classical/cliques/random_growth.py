"""Ordered cliques grown at random, one common neighbour at a time (Knuth's estimator).

A *trial* picks a random vertex, and then again and again a random common neighbour of those picked.
Its *weight* is the product of its numbers of choices, and zero if they ran out. So weighted trials
stand for all the ordered cliques alike, and the mean weight is their number.

To draw cliques uniformly, a trial is kept with probability weight/cap, for a chosen *cap*.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.cliques.bits import ONE, nth_bit, popcount
from tda_circuits.classical.cliques.growth_in_lanes import grow_in_lanes
from tda_circuits.graphs import Graph
from tda_circuits.jit import jit
from tda_circuits.output import progress

BATCH = 20_000
# With fewer effective trials than this, a standard error is itself too uncertain.
FEWEST_EFFECTIVE = 300
# Costs are nominal seconds, computed from counts, so that no clock can change a result.
_STEP_COST, _STEP_COST_PER_WORD = 20e-9, 2.5e-9
_MOST_COST = 15
# So many trials' random numbers stay in the processor's cache.
_TRIALS_AT_ONCE = 4000
# Each failure wastes some lanes, so they pay only where this share of the trials succeeds.
_LEAST_SUCCESS_IN_LANES = 0.9


class Grown(NamedTuple):
    """The trials that reached the wanted size, with one row for each.

    Attributes:
        log_weights: The logarithm of each trial's weight.
        cliques: The vertices, in the order in which they were picked.
        ranks: The place of each pick among the common neighbours of those before it.
    """

    log_weights: NDArray[np.float64]
    cliques: NDArray[np.int64]
    ranks: NDArray[np.int32]

    def rows(self, which: slice | NDArray[np.int64]) -> "Grown":
        return Grown(self.log_weights[which], self.cliques[which], self.ranks[which])


class Growth:
    """Grows cliques of `size` vertices in one graph."""

    def __init__(self, graph: Graph, size: int) -> None:
        self.size, self.n_vertices = size, graph.n_vertices
        n, words_a_row = graph.n_vertices, (graph.n_vertices + 63) // 64
        rows, columns = graph.sparse_adjacency().tocoo().coords
        # Only a row's nonzero words are kept, so that a large sparse graph stays small.
        keys, firsts = np.unique(rows * np.int64(words_a_row) + columns // 64, return_index=True)
        words = np.bitwise_or.reduceat(ONE << (columns % 64).astype(np.uint64), firsts)
        starts, places = np.searchsorted(keys // words_a_row, np.arange(n + 1)), keys % words_a_row
        self._tables = starts, places, words, np.log(np.maximum(np.arange(n + 1), 1))
        self._matrix: NDArray[np.uint64] | None = None
        self._success = 0.0  # the share of the latest trials that succeeded
        if 2 * len(words) >= n * words_a_row:
            self._matrix = np.zeros((n, words_a_row), np.uint64)
            self._matrix[keys // words_a_row, places] = words
        self.trial_cost = size * (_STEP_COST + _STEP_COST_PER_WORD * len(words) / n)
        self.most_batches = math.ceil(_MOST_COST / (BATCH * self.trial_cost))

    def grow(self, trials: int, random: np.random.Generator) -> Grown:
        """Make `trials` trials, and return those that succeeded."""
        shape = (trials, self.size)
        grown = Grown(np.empty(trials), np.empty(shape, np.int64), np.empty(shape, np.int32))
        found = 0
        for start in range(0, trials, _TRIALS_AT_ONCE):
            count = min(_TRIALS_AT_ONCE, trials - start)
            part = grown.rows(slice(found, found + count))
            # Both ways make the same trials.
            if self._matrix is not None and self._success >= _LEAST_SUCCESS_IN_LANES:
                successes = grow_in_lanes(self._matrix, self._tables[-1], random, *part)
            else:
                successes = _grow(*self._tables, random, *part)
            found, self._success = found + successes, successes / count
        return grown.rows(slice(found))

    def batches(
        self, sums: "WeightSums", random: np.random.Generator, share_of_work: float = 1
    ) -> Iterator[Grown]:
        """Yield batches, each once it is added to `sums`, until the work runs out."""
        most = math.ceil(share_of_work * self.most_batches)
        with progress.task("Sampling cliques", most) as advance:
            for _ in range(most):
                sums.add(batch := self.grow(BATCH, random))
                advance(1)
                yield batch

    def draw(
        self, count: int, log_cap: float, kept_share: float, random: np.random.Generator
    ) -> Iterator[Grown]:
        """Yield `count` cliques in parts, by keeping each trial with probability weight/cap.

        The cliques whose weights are below the cap are then equally likely. `kept_share` is the
        expected share of the trials that is kept, and sets how many are made at once.
        """
        while count:
            grown = self.grow(min(math.ceil(count / kept_share), BATCH), random)
            is_kept = log_cap - grown.log_weights <= random.exponential(size=len(grown.cliques))
            kept = np.flatnonzero(is_kept)[:count]
            count -= len(kept)
            yield grown.rows(kept)


class WeightSums:
    """The running sums of the weights of whole batches, and how many a cap would keep."""

    def __init__(self, log_cap: float = 0) -> None:
        self.trials, self.log_total, self._log_squares = 0, -math.inf, -math.inf
        self.kept, self._log_cap = 0.0, log_cap

    def add(self, batch: Grown) -> None:
        self.trials += BATCH
        self.kept += float(np.exp(np.minimum(batch.log_weights - self._log_cap, 0)).sum())
        if len(batch.log_weights):
            weights = np.exp(batch.log_weights - (top := batch.log_weights.max()))
            self.log_total = np.logaddexp(self.log_total, top + math.log(weights.sum()))
            squares = 2 * top + math.log(weights @ weights)
            self._log_squares = np.logaddexp(self._log_squares, squares)

    @property
    def effective(self) -> float:
        """The number of unweighted samples that the trials are worth."""
        return math.exp(2 * self.log_total - self._log_squares) if self.log_total >= 0 else 0

    @property
    def log_mean(self) -> float:
        """The logarithm of the mean weight, which estimates the number of ordered cliques."""
        return float(self.log_total) - math.log(self.trials)

    @property
    def relative_error(self) -> float:
        """The mean's relative standard error, plus one trial's worth for cliques that none met."""
        if not self.effective:
            return math.inf
        return math.sqrt(max(1 / self.effective - 1 / self.trials, 0) + self.trials**-2)


@jit(nogil=True)
def _grow(
    starts: NDArray[np.int64],
    places: NDArray[np.int64],
    words: NDArray[np.uint64],
    logs: NDArray[np.float64],
    random: np.random.Generator,
    log_weights: NDArray[np.float64],
    cliques: NDArray[np.int64],
    ranks: NDArray[np.int32],
) -> int:
    """Make one trial for each row, fill the first rows with the successes, and count those."""
    n, size, row = len(starts) - 1, ranks.shape[1], 0
    common, at = np.zeros(n // 64 + 1, dtype=np.uint64), np.zeros(n // 64 + 1, dtype=np.int64)
    for _ in range(len(ranks)):
        vertex = int(random.random() * n)
        cliques[row, 0], ranks[row, 0], log_weights[row] = vertex, vertex, logs[n]
        length = starts[vertex + 1] - starts[vertex]
        for i in range(length):
            common[i], at[i] = words[starts[vertex] + i], places[starts[vertex] + i]
        for step in range(1, size):
            other, stop, choices = starts[vertex], starts[vertex + 1], 0
            if 64 * (stop - other) >= n:
                for i in range(length):
                    common[i] &= words[other + at[i]]
                    choices += popcount(common[i])
            else:
                for i in range(length):
                    while other < stop and places[other] < at[i]:
                        other += 1
                    is_shared = other < stop and places[other] == at[i]
                    common[i] &= words[other] if is_shared else np.uint64(0)
                    choices += popcount(common[i])
            if not choices:
                break
            rank = int(random.random() * choices)
            ranks[row, step] = rank
            log_weights[row] += logs[choices]
            i, place = nth_bit(common, rank)
            cliques[row, step] = vertex = 64 * at[i] + place
        else:
            row += 1
    return row
