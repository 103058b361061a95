"""Splitting the loops over a state's words among threads. No result depends on the split."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from tda_circuits.sparse.fusion import Matrices
from tda_circuits.sparse.gates import BRANCH, UNAND, Rows
from tda_circuits.sparse.planes import PHASE_PLANES, TILE_WORDS, Amplitudes, Words
from tda_circuits.sparse.reversible import run_reversible, undoing
from tda_circuits.sparse.threads import in_parallel

_Result = TypeVar("_Result")

# Waking a thread takes about as long as mixing this many words, so no share is smaller.
_LEAST_SHARE = 1024
_FEWEST_SHARES, _SHARES_A_THREAD = 4, 4
# Mixing a word takes about as long as this many gates that do not branch.
_GATES_A_MIX = 256


def _shares(count: int, threads: int, cost: float, unit: int) -> list[range]:
    pieces = min(int(count * cost / _LEAST_SHARE), _SHARES_A_THREAD * threads)
    if threads == 1 or pieces < _FEWEST_SHARES:
        return [range(count)]
    size = unit * math.ceil(count / (pieces * unit))
    return [range(start, min(start + size, count)) for start in range(0, count, size)]


def shared(
    loop: Callable[[int, int], _Result],
    count: int,
    threads: int,
    cost: float = 1,
    unit: int = TILE_WORDS,
) -> list[_Result]:
    """Call a loop with the start and the stop of each share of `count` items.

    Args:
        loop: It must release the interpreter's lock, and touch nothing that another share writes.
        count: The number of items, which are most often words.
        threads: The most threads to use.
        cost: Each item takes about as long as mixing so many words.
        unit: Each share starts at a multiple of this.
    """
    if threads == 1:
        return [loop(0, count)]
    shares = _shares(count, threads, cost, unit)
    return in_parallel(lambda share: loop(share.start, share.stop), shares, threads)


def run_reversible_shared(
    fused: Rows,
    products: Matrices,
    start: int,
    stop: int,
    planes: Words,
    inner: Words,
    threads: int,
) -> tuple[int, Amplitudes]:
    """Do what `run_reversible` does on all words; return its position and the phases now owed."""

    def run_on(
        share: range, rows: Rows = fused, start: int = start, stop: int = stop
    ) -> tuple[int, Amplitudes, Words]:
        own, phases = inner.copy(), np.empty(PHASE_PLANES, np.complex128)
        reached, count = run_reversible(
            rows, products, start, stop, planes, own, phases, share.start, share.stop
        )
        return reached, phases[:count], own

    branches = fused[start:stop, 0] == BRANCH
    ahead = int(branches.argmax()) if branches.any() else stop - start
    shares = _shares(planes.shape[1], threads, ahead / _GATES_A_MIX, TILE_WORDS)
    ends = in_parallel(run_on, shares, threads)
    position, owed, inner[:] = min(ends, key=lambda end: end[0])
    # Where one share found a dirty ancilla, the others have run on, and must come back.
    for share, (reached, *_) in zip(shares, ends, strict=True):
        if reached > position:
            last_was_run = reached < stop and fused[reached, 0] == UNAND
            back = undoing(fused[position + 1 : reached + int(last_was_run)])
            run_on(share, back, 0, len(back))
    return position, owed
