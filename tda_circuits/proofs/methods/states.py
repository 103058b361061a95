"""The states of short registers, read from the sparse simulator."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from bloqs.core.circuit import width_of
from bloqs.core.stage import Stage
from tda_circuits.simulation.sparse import Lowering, SparseState


def _values(state: SparseState, qubits: Sequence[int]) -> NDArray[np.int64]:
    values = np.zeros(len(state), dtype=np.int64)
    for position, qubit in enumerate(qubits):
        values |= state.bits([qubit])[:, 0].astype(np.int64) << position
    return values


def marginal(state: SparseState, qubits: Sequence[int]) -> NDArray[np.float64]:
    """The probability of each value of a short register."""
    weights = np.abs(state.amplitudes) ** 2
    return np.bincount(_values(state, qubits), weights, 1 << len(qubits)).astype(np.float64)


def state_of(stage: Stage) -> NDArray[np.complex128]:
    """The amplitudes that a stage of few qubits makes from zero; its first qubit is the low bit."""
    gates, width = Lowering().gates(stage), width_of(stage)
    state = SparseState.zero(max(gates.n_qubits, 1))
    state.apply(gates)
    amplitudes = np.zeros(1 << width, dtype=np.complex128)
    amplitudes[_values(state, range(width))] = state.amplitudes
    return amplitudes
