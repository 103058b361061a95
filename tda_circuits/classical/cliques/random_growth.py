"""Ordered cliques grown at random, one common neighbour at a time (Knuth's estimator).

A trial's weight is the product of its numbers of choices, and zero if they ran out. So weighted
trials stand for all the ordered cliques alike, and the mean weight is their number.
"""

import functools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.cliques.bits import ONE, bit_of_rank, popcount
from tda_circuits.graphs import Graph
from tda_circuits.jit import jit
from tda_circuits.output import progress

BATCH = 20_000
# With fewer effective trials than this, a standard error is itself too uncertain.
FEWEST_EFFECTIVE = 300
# Costs are nominal seconds, computed from counts, so that no clock can change a result.
_STEP_COST, _STEP_COST_PER_WORD = 20e-9, 2.5e-9
_MOST_COST = 15
_MOST_LANES = 8
_at = np.uint64


class Grown(NamedTuple):
    """The trials that reached the size, one a row.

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
        logs = np.log(np.maximum(np.arange(n + 1), 1))
        self._grow = functools.partial(_grow_sparse, starts, places, words, logs)
        if 2 * len(words) >= n * words_a_row:
            matrix = np.zeros((n, words_a_row), np.uint64)
            matrix[keys // words_a_row, places] = words
            self._grow = functools.partial(_grow_dense, matrix, logs)
        self.trial_cost = size * (_STEP_COST + _STEP_COST_PER_WORD * len(words) / n)
        self.most_batches = math.ceil(_MOST_COST / (BATCH * self.trial_cost))

    def grow(self, trials: int, random: np.random.Generator) -> Grown:
        shape = (trials, self.size)
        grown = Grown(np.empty(trials), np.empty(shape, np.int64), np.empty(shape, np.int32))
        return grown.rows(slice(self._grow(random, *grown)))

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
        """`count` trials in parts, each kept with probability weight/cap, of mean `kept_share`.

        Those below the cap are then uniform.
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
        return float(self.log_total) - math.log(self.trials)

    @property
    def relative_error(self) -> float:
        """The mean's standard error, with one trial's worth added for whatever none has met."""
        if not self.effective:
            return math.inf
        return math.sqrt(max(1 / self.effective - 1 / self.trials, 0) + self.trials**-2)


@jit(nogil=True)
def _grow_sparse(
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
            rank, i = int(random.random() * choices), 0
            ranks[row, step] = rank
            log_weights[row] += logs[choices]
            while rank >= popcount(common[i]):
                rank -= popcount(common[i])
                i += 1
            bit = np.int64(bit_of_rank(common[i], np.uint64(rank)))
            cliques[row, step] = vertex = 64 * at[i] + bit
        else:
            row += 1
    return row


def _grow_dense(
    matrix: NDArray[np.uint64], logs: NDArray[np.float64], random: np.random.Generator, *grown: Any
) -> int:
    """Make the same trials as `_grow_sparse`, and leave `random` where that would."""
    source = cast(np.random.PCG64, random.bit_generator)
    before = source.state
    successes, used = _grow_in_lanes(matrix, logs, random.random(grown[-1].size), *grown)
    source.state = before
    # Advancing would drop the half of a word that is kept for the next small integer.
    source.state = {**before, "state": source.advance(used).state["state"]}
    return int(successes)


@jit(nogil=True)
def _grow_in_lanes(
    matrix: NDArray[np.uint64],
    logs: NDArray[np.float64],
    uniforms: NDArray[np.float64],
    log_weights: NDArray[np.float64],
    cliques: NDArray[np.int64],
    ranks: NDArray[np.int32],
) -> tuple[int, int]:
    """Fill the first rows with the successes, and count those and the `uniforms` that were used.

    Each step waits for the one before, so several trials take their steps in turn. Each assumes
    that the earlier ones will succeed, and so use `size` uniforms. After a failure, the later ones
    start again. The indices are unsigned, which spares Numba's test for a negative one.
    """
    (n, words), (left, size) = matrix.shape, ranks.shape
    common = np.empty((_MOST_LANES, words), np.uint64)
    before = np.empty((_MOST_LANES, words), np.int64)
    choices = np.empty(_MOST_LANES, np.int64)
    row, used, lanes = 0, 0, 1
    while left:
        alive, lost_steps = min(lanes, left), 0
        for lane in range(alive):
            vertex, at = np.int64(uniforms[_at(used + lane * size)] * n), _at(row + lane)
            cliques[at, 0], ranks[at, 0], log_weights[at] = vertex, vertex, logs[n]
            for i in range(words):
                common[lane, i] = ~np.uint64(0)
        for step in range(1, size):
            for lane in range(alive):
                last, count = _at(cliques[_at(row + lane), _at(step - 1)]), 0
                for i in range(words):
                    common[lane, i] = word = common[lane, i] & matrix[last, i]
                    before[lane, i] = count
                    count += popcount(word)
                choices[lane] = count
                if not count:
                    alive, lost_steps = lane, step
                    break
            for lane in range(alive):
                rank = np.int64(uniforms[_at(used + lane * size + step)] * choices[lane])
                i = -1
                for other in range(words):
                    i += before[lane, other] <= rank
                bit = bit_of_rank(common[lane, _at(i)], _at(rank - before[lane, _at(i)]))
                at = _at(row + lane)
                cliques[at, _at(step)], ranks[at, _at(step)] = 64 * i + np.int64(bit), rank
                log_weights[at] += logs[_at(choices[lane])]
            if not alive:
                break
        row, used = row + alive, used + alive * size + lost_steps
        left -= alive + (lost_steps > 0)
        lanes = max(lanes // 2, 1) if lost_steps else min(lanes + 1, _MOST_LANES)
    return row, used
