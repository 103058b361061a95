"""Reading a simulated state, and simulating a stage that should act as a classical gate."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from bloqs.core.circuit import width_of
from bloqs.core.stage import Stage
from tda_circuits.sparse import Lowering, SparseState
from tda_circuits.verification.evidence import TooLargeError, require_close
from tda_circuits.verification.techniques.logic import Bit, Bits, Logic, to_bits, to_integers


def _values(state: SparseState, qubits: Sequence[int]) -> NDArray[np.int64]:
    values = np.zeros(len(state), dtype=np.int64)
    for position, qubit in enumerate(qubits):
        values |= state.bits([qubit])[:, 0].astype(np.int64) << position
    return values


def marginal(state: SparseState, qubits: Sequence[int]) -> NDArray[np.float64]:
    """Find the probability of each value of a few qubits, of which the first is the lowest bit."""
    weights = np.abs(state.amplitudes) ** 2
    return np.bincount(_values(state, qubits), weights, 1 << len(qubits)).astype(np.float64)


def state_of(stage: Stage) -> NDArray[np.complex128]:
    """Find the amplitudes that a small stage makes from zero. Its first qubit is the lowest bit."""
    gates, width = Lowering().gates(stage), width_of(stage)
    state = SparseState.zero(max(gates.n_qubits, 1))
    state.apply(gates)
    amplitudes = np.zeros(1 << width, dtype=np.complex128)
    amplitudes[_values(state, range(width))] = state.amplitudes
    return amplitudes


def run_as_classical(stage: Stage, logic: Logic, bits: Bits) -> tuple[list[Bit], Bit]:
    """Simulate a stage whose Hadamards cancel on each input, and return its bits and its sign.

    Raises:
        TooLargeError: If the bits are not truth tables, so that the inputs cannot be listed.
        MismatchError: If an input does not end as one string with the amplitude +1 or -1.
    """
    if not isinstance(logic.one, int):
        raise TooLargeError
    gates, table = Lowering().gates(stage), to_bits([*bits, 0], logic.one.bit_length()).T.copy()
    rows = np.flatnonzero(to_bits([logic.scope], len(table))[0])
    labels = to_bits(rows.tolist(), len(table).bit_length())
    ancillas = np.zeros((len(rows), gates.n_qubits - len(bits)), dtype=bool)
    start = np.hstack([table[rows, :-1], ancillas, labels])
    state = SparseState(start, np.ones(len(rows)), max_memory=10**9)
    state.apply(gates)
    signs = state.amplitudes.real < 0
    require_close(state.amplitudes, 1 - 2 * signs, f"{stage} as a classical gate")
    rows = _values(state, range(gates.n_qubits, state.n_qubits))
    table[rows] = np.column_stack([state.bits(range(len(bits))), signs])
    *after, sign = to_integers(table.T)
    return after, sign
