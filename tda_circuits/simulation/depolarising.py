"""Runs native circuits on Cirq's density matrices, with an error after each two-qubit gate."""

import functools
from collections.abc import Iterator, Sequence

import cirq
import numpy as np
from numpy.typing import NDArray

from tda_circuits.errors import LimitError
from tda_circuits.native.circuit import NativeCircuit, Piece
from tda_circuits.output import progress
from tda_circuits.wording import Message

Matrix = NDArray[np.complex128]

# The most two-qubit gates × entries of the density matrix, which is several minutes.
_MOST_WORK = 2e10
# A gate on a small matrix takes as long as this many entries would.
_ENTRIES_OF_OVERHEAD = 10_000
# An entry takes 8 bytes in each of Cirq's four buffers, and again in one copy of them.
_BYTES_AN_ENTRY = 8 * 8


class Depolarising(cirq.Gate):
    """Acts as `cirq.depolarize(error, n_qubits=2)` does, without summing over 16 matrices."""

    def __init__(self, error: float) -> None:
        self._error = error

    def _num_qubits_(self) -> int:
        return 2

    def _mixture_(self) -> Sequence[tuple[float, Matrix]]:
        return cirq.mixture(cirq.depolarize(self._error, n_qubits=2))

    def _apply_channel_(self, args: cirq.ApplyChannelArgs) -> Matrix:
        # All 16 Pauli errors, equally likely, would leave the two qubits fully mixed.
        mixed = self._error * 16 / 15
        density = np.moveaxis(args.target_tensor, [*args.left_axes, *args.right_axes], range(4))
        diagonal = [(a, b, a, b) for a in (0, 1) for b in (0, 1)]
        traced = sum(density[entry] for entry in diagonal) * (mixed / 4)
        density *= 1 - mixed
        for entry in diagonal:
            density[entry] += traced
        return args.target_tensor


def noisy_outcomes(
    circuits: Sequence[NativeCircuit], width: int, error: float, max_memory: int
) -> list[NDArray[np.float64]]:
    """Give the probability of each string that each circuit can measure.

    Args:
        circuits: The circuits. Where one begins with all but the last piece of the circuit before,
            those pieces run only once.
        width: How many of their first qubits are measured. Qubit 0 is the lowest bit of an index.
        error: The probability of a Pauli error, one of 15, after each two-qubit gate.
        max_memory: The most bytes that the density matrices may take.

    Raises:
        LimitError: The matrices would not fit, or the run would take too long.
    """
    qubits = cirq.LineQubit.range(max(each.qubits for each in circuits))
    shared = [0, *map(_shared_pieces, circuits, circuits[1:])]
    cnots = sum(p.cnots for each, n in zip(circuits, shared, strict=True) for p in each.pieces[n:])
    _check_capacity(len(qubits), cnots, max_memory)

    # Most pieces come many times, as one object.
    by_identity = {id(piece): piece for each in circuits for piece in each.pieces}
    noisy = functools.cache(lambda identity: list(_noisy_operations(by_identity[identity], error)))
    outcomes = []
    with progress.task("Running circuits with noise", len(circuits)) as advance:
        for circuit, done in zip(circuits, shared, strict=True):
            if not done:
                state = cirq.DensityMatrixSimulationState(qubits=qubits)
            for piece in circuit.pieces[done:-1]:
                _apply(noisy(id(piece)), state)
            _apply(noisy(id(circuit.pieces[-1])), last := state.copy())
            diagonal = last.target_tensor.reshape(1 << len(qubits), -1).diagonal().real.clip(0)
            # Cirq puts qubit 0 in the highest bit.
            measured = diagonal.reshape(*[2] * width, -1).sum(axis=-1, dtype=float).T.ravel()
            outcomes.append(measured / measured.sum())
            advance(1)
    return outcomes


def _shared_pieces(before: NativeCircuit, circuit: NativeCircuit) -> int:
    """Count the opening pieces that `circuit` need not run, as the circuit before has run them."""
    start = before.pieces[:-1]
    return len(start) if circuit.pieces[:-1][: len(start)] == start else 0


def _check_capacity(qubits: int, cnots: int, max_memory: int) -> None:
    if _BYTES_AN_ENTRY * 4**qubits > max_memory:
        reason = Message("would pass {--max-memory}")
    elif cnots * (4**qubits + _ENTRIES_OF_OVERHEAD) > _MOST_WORK:
        reason = Message("would take too long for their {cnots:,} CNOTs", cnots=cnots)
    else:
        return
    raise LimitError(
        Message(
            "{--noise} needs density matrices of {qubits} qubits, which {reason}.",
            qubits=qubits,
            reason=reason,
        ),
        Message(
            "About 10 qubits fit. Take fewer with {--estimation moments}, {--minimise qubits} or "
            "{--reduce}, or take a smaller graph."
        ),
    )


def _apply(operations: Sequence[cirq.Operation], state: cirq.DensityMatrixSimulationState) -> None:
    for operation in operations:
        cirq.act_on(operation, state)


def _noisy_operations(piece: Piece, error: float) -> Iterator[cirq.Operation]:
    """Yield each two-qubit gate, merged with the one-qubit gates before it, and its error."""
    waiting: dict[cirq.Qid, Matrix] = {}
    for operation in (operation for moment in piece.moments for operation in moment):
        before = [waiting.pop(qubit, np.eye(2)) for qubit in operation.qubits]
        matrix = cirq.unitary(operation) @ cirq.kron(*before)
        if len(before) == 1:
            waiting[operation.qubits[0]] = matrix
        else:
            yield cirq.MatrixGate(matrix, unitary_check=False).on(*operation.qubits)
            yield Depolarising(error).on(*operation.qubits)
    for qubit, matrix in waiting.items():
        yield cirq.MatrixGate(matrix, unitary_check=False).on(qubit)
