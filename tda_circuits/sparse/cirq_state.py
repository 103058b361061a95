"""A table of rows in the form that Cirq's simulators expect of a state."""

import copy
from collections.abc import Sequence
from typing import Any, Self

import cirq
import numpy as np
from numpy.typing import NDArray

from tda_circuits.sparse.cirq_lowering import CirqLowering, call_with_ancillas
from tda_circuits.sparse.engine import measure, run
from tda_circuits.sparse.gates import BlockWriter
from tda_circuits.sparse.table import Table


class QueuedState(cirq.QuantumStateRepresentation):
    """A state that queues Cirq's gates, and runs them together when it is read."""

    def __init__(self, table: Table, lowering: CirqLowering, prng: np.random.RandomState) -> None:
        self._table, self._lowering, self._prng = table, lowering, prng
        self._n_qubits = self._with_ancillas = table.n_qubits
        self._queue = BlockWriter()

    def add(self, gate: cirq.Gate, axes: list[int]) -> bool:
        """Queue the gate, and return True, or return False if it cannot be lowered."""
        if (block := self._lowering.block(gate)) is None:
            return False
        needed = call_with_ancillas(self._queue, block, axes, self._n_qubits)
        self._with_ancillas = max(self._with_ancillas, needed)
        return True

    def table(self) -> Table:
        """Run the queued gates, and return the table of rows."""
        block, self._queue = self._queue.finish(self._with_ancillas), BlockWriter()
        if block.length:
            if block.n_qubits > self._table.n_qubits:
                self._table = self._table.widened(block.n_qubits)
            run(self._table, block, self._lowering.operands, self._prng.random)
        return self._table

    def amplitudes(self) -> dict[int, complex]:
        """Map each occupied basis state to its amplitude. The first qubit is the top bit."""
        table, padding = self.table(), -self._n_qubits % 8
        octets = np.packbits(table.bits(range(self._n_qubits)), axis=1)
        indices = (int.from_bytes(row.tobytes(), "big") >> padding for row in octets)
        return dict(zip(indices, table.amplitudes.tolist(), strict=True))

    def copy(self, deep_copy_buffers: bool = True) -> Self:
        table, other = self.table(), copy.copy(self)
        other._table, other._queue = table.widened(table.n_qubits), BlockWriter()
        return other

    def measure(self, axes: Sequence[int], seed: Any = None) -> list[int]:
        table, draw = self.table(), cirq.value.parse_random_state(seed).random
        return [int(measure(table, axis, draw)) for axis in axes]

    def sample(
        self, axes: Sequence[int], repetitions: int = 1, seed: Any = None
    ) -> NDArray[np.uint8]:
        table = self.table()
        weights = np.abs(table.amplitudes) ** 2
        rows = cirq.value.parse_random_state(seed).choice(
            len(weights), repetitions, p=weights / weights.sum()
        )
        samples = np.empty((repetitions, len(axes)), np.uint8)
        for column, axis in enumerate(axes):
            samples[:, column] = table.bits([axis])[rows, 0]
        return samples


class SparseSimulationState(cirq.SimulationState[QueuedState]):
    """What Cirq acts on. Each gate that can be lowered is queued, and any other is decomposed."""

    @property
    def queued(self) -> QueuedState:
        return self._state

    def _act_on_fallback_(
        self, action: Any, qubits: Sequence[cirq.Qid], allow_decompose: bool = True
    ) -> Any:
        gate = action if isinstance(action, cirq.Gate) else getattr(action, "gate", None)
        if gate is not None and self._state.add(gate, self.get_axes(qubits)):
            return True
        if not allow_decompose:
            return NotImplemented
        return cirq.sim.simulation_state.strat_act_on_from_apply_decompose(action, self, qubits)
