"""Diagonal gates with no ancilla, as a phase on each of some parities of the qubits."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from bloqs.core import leaves
from bloqs.core.circuit import width_of
from bloqs.core.counting import leaves_of
from bloqs.core.schedule import flatten
from bloqs.core.stage import Stage
from bloqs.parts.logic import ones_of
from tda_circuits.native.gates import Gate

_FLIPS = frozenset({leaves.X, leaves.CX, leaves.CCX, leaves.AND, leaves.UNAND})
_SIGNS = frozenset({leaves.Z, leaves.CZ})


def sign_terms(stage: Stage) -> list[int] | None:
    """Read from a stage's gates the polynomial over GF(2) that gives its sign on each string.

    This takes time in proportion to the 2^n strings.

    Returns:
        The mask of each term's qubits, or None if the stage does anything but change signs. The
        constant term is left out, as it is a global phase.
    """
    if not leaves_of(stage).keys() <= _FLIPS | _SIGNS | {leaves.ALLOCATE, leaves.FREE}:
        return None
    # Bit x of each table is a wire's value on the string x.
    strings = range(1 << width_of(stage))
    inputs = [sum((x >> qubit & 1) << x for x in strings) for qubit in range(width_of(stage))]
    tables, sign = defaultdict(int, enumerate(inputs)), 0
    for gate, (*controls, target) in flatten(stage):
        where = (1 << len(strings)) - 1
        for control in controls:
            where &= tables[control]
        if gate in _FLIPS:
            tables[target] ^= where
        elif gate in _SIGNS:
            sign ^= where & tables[target]
    if any(tables[qubit] != table for qubit, table in enumerate(inputs)):
        return None
    for qubit, table in enumerate(inputs):  # the Möbius transform
        sign ^= sign << (1 << qubit) & table
    return ones_of(sign & ~1)


def sign_gates(terms: Iterable[int], wires: Sequence[int]) -> Iterator[Gate]:
    """Negate the state for each term whose qubits are all 1, in CNOTs and one-qubit phases.

    A product of d bits is 2^(1 - d) times the alternating sum of their parities. The parities are
    visited in Gray order, so all those of m qubits take 2^m - 2 CNOTs.

    Args:
        terms: The mask of each term's qubits.
        wires: The wire of each qubit.
    """
    terms = sorted(terms, key=int.bit_count, reverse=True)
    half_turn = 1 << max(map(int.bit_count, terms), default=0)
    phases: dict[int, int] = defaultdict(int)
    for term in terms:
        if term.bit_count() == 2 and not phases.get(term, 0) % (2 * half_turn):
            # No other term needs this parity, and a CZ is cheaper than visiting it.
            yield Gate("cz", tuple(wires[qubit] for qubit in ones_of(term)))
            continue
        share, subset = half_turn >> term.bit_count() - 1, term
        while subset:
            phases[subset] += share if subset.bit_count() % 2 else -share
            subset = subset - 1 & term
    by_target: dict[int, dict[int, float]] = defaultdict(dict)
    for parity, phase in phases.items():
        if turned := phase % (2 * half_turn):
            target = parity.bit_length() - 1
            by_target[target][parity ^ 1 << target] = math.pi * turned / half_turn
    for target, angles in sorted(by_target.items()):
        added = 0
        for others in sorted(angles, key=_gray_rank):
            yield from _added(others ^ added, target, wires)
            yield Gate("p", (wires[target],), angles[others])
            added = others
        yield from _added(added, target, wires)


def _added(mask: int, target: int, wires: Sequence[int]) -> Iterator[Gate]:
    return (Gate("cx", (wires[qubit], wires[target])) for qubit in ones_of(mask))


def _gray_rank(code: int) -> int:
    """Find the place of a mask in the Gray code."""
    for shift in (1, 2, 4, 8, 16, 32):
        code ^= code >> shift
    return code
