"""Shorter cycles for the same holes, by linear programs.

Adding a multiple of a boundary to a cycle leaves it round the same hole. Adding a multiple of one
cycle of a basis to another leaves a basis. A linear program finds the multiples that give the least
sum of absolute coefficients. They are then rounded and added exactly, so no error of the solver can
spoil a cycle.

References:
    Dey, Hirani and Krishnamoorthy, arXiv:1001.0338.
"""

import math
from fractions import Fraction

import numpy as np
from scipy import sparse

from tda_circuits.classical.holes.chains import Chain, Chains, as_rows, chain_at
from tda_circuits.classical.holes.clock import Clock
from tda_circuits.classical.holes.elimination import primitive
from tda_circuits.graphs.rips import Floats, Integers
from tda_circuits.output import progress

# A move is a boundary near the cycle that a program may add. The cycles share _MOVES_IN_ALL
# equally, within _FEWEST_MOVES and _MOST_MOVES each, and a long cycle gets some more.
_MOST_MOVES, _MOVES_IN_ALL, _FEWEST_MOVES = 4000, 40_000, 100
_MOST_PROGRAMS_A_CYCLE = 8
# Another cycle is offered if it has this share of its simplices in common with the one to shorten.
_LEAST_OVERLAP = 0.2
# Larger coefficients are past the solver's precision.
_LARGEST_COEFFICIENT = 10**6
_LARGEST_DENOMINATOR = 100


def shortened_basis(cycles: list[Chain], chains: Chains, fewest: int, clock: Clock) -> list[Chain]:
    """Shorten the cycles of a basis, as far as the clock allows, and sort them by length.

    Args:
        cycles: The basis.
        chains: The chains that they belong to.
        fewest: No cycle can have fewer simplices than this.
        clock: When its time is up, the cycles are left as they are.
    """
    cycles, width = sorted(cycles, key=_length), len(chains.simplices)
    long = [place for place, cycle in enumerate(cycles) if len(cycle) > fewest]
    moves = _Moves(chains.up, len(long))
    with progress.task("Shortening the cycles", len(long)) as advance:
        for place in long:
            if clock.left <= 0:
                break
            own = cycles[place]
            others = [each for each in cycles if each is not own and _may_help(each, own)]
            cycles[place] = _shortened(own, moves, as_rows(others, width), fewest, clock)
            advance(1)
    return sorted(cycles, key=_length)


def shortened_cycle(
    cycle: Chain, boundaries: sparse.csr_array, others: list[Chain], clock: Clock
) -> Chain:
    """Shorten one cycle by adding multiples of these boundaries, and of these other cycles."""
    tame = as_rows([each for each in others if _is_tame(each)], boundaries.shape[1])
    moves = _Moves(sparse.vstack([boundaries, tame], format="csr"), cycles=1)
    return _shortened(cycle, moves, tame[:0], 0, clock)


def _length(cycle: Chain) -> tuple[int, int]:
    return len(cycle), sum(map(abs, cycle.values()))


def _is_tame(cycle: Chain) -> bool:
    """Say whether a cycle's coefficients are small enough for the solver."""
    return max(map(abs, cycle.values())) <= _LARGEST_COEFFICIENT


def _may_help(other: Chain, cycle: Chain) -> bool:
    return len(other.keys() & cycle.keys()) >= _LEAST_OVERLAP * len(other) and _is_tame(other)


class _Moves:
    """The boundaries that may be added to a cycle, rationed among the `cycles` to be shortened."""

    def __init__(self, boundaries: sparse.csr_array, cycles: int) -> None:
        self._boundaries, self._by_face = boundaries, boundaries.T.tocsr()
        self._most = int(np.clip(_MOVES_IN_ALL // max(cycles, 1), _FEWEST_MOVES, _MOST_MOVES))

    def near(self, cycle: Chain) -> sparse.csr_array:
        """Take the boundaries that touch the cycle, then those that touch them, and so on."""
        most, faces = self._most + 2 * len(cycle), np.array(list(cycle))
        taken: Integers = np.zeros(0, dtype=np.int64)
        while len(taken) < most:
            touching, shared = np.unique(self._by_face[faces].indices, return_counts=True)
            closest = touching[np.argsort(-shared, kind="stable")]
            if not len(new := closest[~np.isin(closest, taken)][: most - len(taken)]):
                break
            taken = np.append(taken, new)
            faces = np.union1d(faces, self._boundaries[new].indices)
        return self._boundaries[taken]


def _shortened(
    cycle: Chain, moves: _Moves, others: sparse.csr_array, fewest: int, clock: Clock
) -> Chain:
    for _ in range(_MOST_PROGRAMS_A_CYCLE):
        if len(cycle) <= fewest or not _is_tame(cycle) or clock.left <= 0:
            break
        offered = sparse.vstack([moves.near(cycle), others], format="csr")
        shorter = _with_multiples(cycle, offered, _best_multiples(cycle, offered, clock))
        if _length(shorter) >= _length(cycle):
            break
        cycle = shorter
    return cycle


def _best_multiples(cycle: Chain, offered: sparse.csr_array, clock: Clock) -> Floats:
    """Find the multiples of the `offered` rows that give the least sum of absolute coefficients."""
    from scipy.optimize import linprog  # It is slow to import, and dimension 1 seldom needs it.

    if not (count := offered.shape[0]):
        return np.zeros(0)
    faces = np.union1d(offered.indices, list(cycle))
    identity = sparse.eye_array(len(faces))
    result = linprog(
        np.append(np.zeros(count), np.ones(2 * len(faces))),
        A_eq=sparse.hstack([-offered[:, faces].T, identity, -identity]),
        b_eq=[cycle.get(face, 0) for face in faces.tolist()],
        bounds=[(None, None)] * count + [(0, None)] * (2 * len(faces)),
        method="highs-ds",
        options={"time_limit": max(clock.left, 0)},
    )
    return result.x[:count] if result.success else np.zeros(count)


def _with_multiples(cycle: Chain, offered: sparse.csr_array, multiples: Floats) -> Chain:
    """Add the multiples as fractions, and scale the sum to whole numbers."""
    fractions = {
        row: Fraction(multiples[row]).limit_denominator(_LARGEST_DENOMINATOR)
        for row in np.flatnonzero(multiples).tolist()
    }
    scale = math.lcm(*(each.denominator for each in fractions.values()))
    total = {simplex: scale * value for simplex, value in cycle.items()}
    for row, fraction in fractions.items():
        for simplex, value in chain_at(offered, row).items():
            total[simplex] = total.get(simplex, 0) + int(scale * fraction) * value
    return primitive({simplex: value for simplex, value in total.items() if value})
