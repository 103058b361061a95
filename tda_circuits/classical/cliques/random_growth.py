"""Ordered cliques grown at random, one common neighbour at a time (Knuth's estimator).

A sample's weight is the product of its numbers of choices, and zero if they ran out. So weighted
samples stand for all the ordered cliques alike.
"""

from collections.abc import Iterator

import numpy as np
from numba import njit
from numpy.typing import NDArray

from tda_circuits.classical.cliques.bits import ONE, lowest_bit, popcount
from tda_circuits.graphs import Graph

BATCH = 20_000

Batch = tuple[NDArray[np.float64], NDArray[np.int32]]
"""For the samples that reached the size: the logarithm of each weight, and each step's rank,
which is the place of its pick among the common neighbours."""


def grown_cliques(graph: Graph, size: int, random: np.random.Generator) -> Iterator[Batch]:
    """Batch after batch, each of `BATCH` samples."""
    n, words_a_row = graph.n_vertices, (graph.n_vertices + 63) // 64
    rows, columns = graph.sparse_adjacency().tocoo().coords
    # Only a row's nonzero words are kept, so that a large sparse graph stays small.
    keys, firsts = np.unique(rows.astype(np.int64) * words_a_row + columns // 64, return_index=True)
    words = np.bitwise_or.reduceat(ONE << (columns % 64).astype(np.uint64), firsts)
    starts, places = np.searchsorted(keys // words_a_row, np.arange(n + 1)), keys % words_a_row
    logs = np.log(np.maximum(np.arange(n + 1), 1))
    while True:
        log_weights, ranks = np.full(BATCH, -np.inf), np.zeros((BATCH, size), dtype=np.int32)
        _grow(starts, places, words, logs, random, log_weights, ranks)
        reached = np.isfinite(log_weights)
        yield log_weights[reached], ranks[reached]


@njit(cache=True)
def _grow(
    starts: NDArray[np.int64],
    places: NDArray[np.int64],
    words: NDArray[np.uint64],
    logs: NDArray[np.float64],
    random: np.random.Generator,
    log_weights: NDArray[np.float64],
    ranks: NDArray[np.int32],
) -> None:
    n, size = len(starts) - 1, ranks.shape[1]
    common, at = np.zeros(n // 64 + 1, dtype=np.uint64), np.zeros(n // 64 + 1, dtype=np.int64)
    for sample in range(len(ranks)):
        vertex = int(random.random() * n)
        ranks[sample, 0], log_weight = vertex, logs[n]
        length, choices = starts[vertex + 1] - starts[vertex], 0
        for i in range(length):
            common[i], at[i] = words[starts[vertex] + i], places[starts[vertex] + i]
            choices += popcount(common[i])
        for step in range(1, size):
            if not choices:
                log_weight = -np.inf
                break
            rank = int(random.random() * choices)
            ranks[sample, step] = rank
            log_weight += logs[choices]
            i = 0
            while rank >= popcount(common[i]):
                rank -= popcount(common[i])
                i += 1
            word = common[i]
            for _ in range(rank):
                word &= word - ONE
            vertex = 64 * at[i] + lowest_bit(word)
            other, stop, choices = starts[vertex], starts[vertex + 1], 0
            for i in range(length):
                while other < stop and places[other] < at[i]:
                    other += 1
                is_shared = other < stop and places[other] == at[i]
                common[i] &= words[other] if is_shared else np.uint64(0)
                choices += popcount(common[i])
        log_weights[sample] = log_weight
