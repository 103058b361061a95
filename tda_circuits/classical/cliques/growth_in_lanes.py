"""Many trials of random growth side by side, in loops that compile to vector instructions.

Each trial has a *lane*. It assumes that the earlier lanes will succeed, and so knows which random
numbers are its own. After a failure the later lanes start again. So the trials are exactly those
that would be made one at a time, and come far sooner where few of them fail.
"""

from typing import cast

import numpy as np
from numpy.typing import NDArray

from tda_circuits.classical.cliques.bits import ONE, popcount
from tda_circuits.jit import jit

_MOST_LANES = 64
# An unsigned index spares Numba's test for a negative one.
_at = np.uint64

_Words = NDArray[np.uint64]
_Integers = NDArray[np.int64]
_Floats = NDArray[np.float64]


def grow_in_lanes(
    matrix: _Words,
    logs: _Floats,
    random: np.random.Generator,
    log_weights: _Floats,
    cliques: _Integers,
    ranks: NDArray[np.int32],
) -> int:
    """Make one trial for each row, fill the first rows with the successes, and count those.

    The rows are those of `log_weights`, `cliques` and `ranks`, the fields of `random_growth.Grown`.
    `matrix` holds each vertex's neighbours as bits, and `logs[i]` is the logarithm of i. `random`
    moves on by one number for each vertex that was picked.
    """
    source = cast(np.random.PCG64, random.bit_generator)
    before = source.state
    successes, used = _grow(matrix, logs, random.random(ranks.size), log_weights, cliques, ranks)
    source.state = before
    # Advancing alone would drop the half of a word that is kept for the next small integer.
    source.state = {**before, "state": source.advance(used).state["state"]}
    return int(successes)


@jit(inline="always")
def _place_of_rank(word: np.uint64, rank: int) -> int:
    """Find the place of the set bit that has `rank` set bits below it, without branching."""
    place = 0
    for level in range(5, -1, -1):
        half = 1 << level
        below = popcount(word & ((ONE << np.uint64(half)) - ONE))
        is_above = -int(below <= rank)
        rank -= below & is_above
        place += half & is_above
        word >>= np.uint64(half & is_above)
    return place


@jit(nogil=True)
def _grow(
    matrix: _Words,
    logs: _Floats,
    uniforms: _Floats,
    log_weights: _Floats,
    cliques: _Integers,
    ranks: NDArray[np.int32],
) -> tuple[int, int]:
    """Fill the first rows with the successes, and count those and the `uniforms` that were used."""
    (n, words), (left, size) = matrix.shape, ranks.shape
    common, word = np.empty((words, _MOST_LANES), np.uint64), np.empty(_MOST_LANES, np.uint64)
    last, choices = np.empty(_MOST_LANES, np.int64), np.empty(_MOST_LANES, np.int64)
    rank = np.empty(_MOST_LANES, np.int64)
    row, used, lanes = 0, 0, 1
    while left:
        alive, failed_at = min(lanes, left), 0
        for lane in range(alive):
            last[lane], at = int(uniforms[_at(used + lane * size)] * n), _at(row + lane)
            cliques[at, 0], ranks[at, 0], log_weights[at] = last[lane], last[lane], logs[n]
        common[:] = ~np.uint64(0)
        for step in range(1, size):
            for lane in range(alive):
                vertex, choices[lane] = _at(last[lane]), 0
                for i in range(words):
                    common[i, lane] &= matrix[vertex, i]
            for i in range(words):
                for lane in range(alive):
                    choices[lane] += popcount(common[i, lane])
            for lane in range(alive):
                if not choices[lane]:
                    alive, failed_at = lane, step
                    break
                rank[lane] = int(uniforms[_at(used + lane * size + step)] * choices[lane])
                ranks[_at(row + lane), _at(step)] = rank[lane]
                log_weights[_at(row + lane)] += logs[_at(choices[lane])]
                last[lane], word[lane] = 0, common[0, lane]
            # Each lane moves on to its next word while its rank lies beyond the one that it holds.
            for i in range(1, words):
                for lane in range(alive):
                    held = word[lane]
                    count = popcount(held)
                    moves = -int(count <= rank[lane])
                    rank[lane] -= count & moves
                    last[lane] += 64 & moves
                    word[lane] = held ^ ((held ^ common[i, lane]) & np.uint64(moves))
            for lane in range(alive):
                last[lane] += _place_of_rank(word[lane], rank[lane])
            for lane in range(alive):
                cliques[_at(row + lane), _at(step)] = last[lane]
        row, used = row + alive, used + alive * size + failed_at
        left -= alive + (failed_at > 0)
        lanes = max(lanes // 2, 1) if failed_at else min(2 * lanes, _MOST_LANES)
    return row, used
