"""`SparseSimulator`: the sparse simulator behind Cirq's interfaces."""

import numbers
from collections.abc import Iterator, Sequence
from typing import Any

import cirq
import numpy as np

from tda_circuits.errors import LimitError
from tda_circuits.keywords import public
from tda_circuits.sparse.cirq_lowering import CirqLowering
from tda_circuits.sparse.cirq_state import QueuedState, SparseSimulationState
from tda_circuits.sparse.planes import Amplitudes
from tda_circuits.sparse.table import DEFAULT_MAX_MEMORY, Table
from tda_circuits.sparse.threads import thread_count


class SparseStep(cirq.StepResultBase[SparseSimulationState]):
    """The state after a moment. Read it before the simulation moves on."""

    def amplitudes(self) -> dict[int, complex]:
        """Map each occupied basis state to its amplitude. The first qubit is the top bit."""
        return self._merged_sim_state.queued.amplitudes()


class SparseResult(cirq.SimulationTrialResultBase[SparseSimulationState]):
    """The measurements and the final state of one run."""

    @property
    def amplitudes(self) -> dict[int, complex]:
        """The amplitude of each occupied basis state, by an integer whose top bit is qubit 0."""
        return self._get_merged_sim_state().queued.amplitudes()

    @property
    def final_state_vector(self) -> Amplitudes:
        """The dense state vector. It raises `LimitError` if it would not fit in `max_memory`."""
        n_qubits = len(self.qubit_map)
        if 16 << n_qubits > self._get_merged_sim_state().queued.table().max_memory:
            raise LimitError(
                f"A dense vector on {n_qubits} qubits does not fit in `max_memory`",
                "read `amplitudes`, which holds only the occupied basis states.",
            )
        vector, amplitudes = np.zeros(1 << n_qubits, np.complex128), self.amplitudes
        vector[list(amplitudes)] = list(amplitudes.values())
        return vector


class SparseSimulator(
    cirq.SimulatorBase[SparseStep, SparseResult, SparseSimulationState], cirq.SimulatesAmplitudes
):
    """A noiseless Cirq simulator for any number of qubits, while few basis states are occupied.

    It has the methods of `cirq.Simulator`, such as `run` and `simulate`. The result of `simulate`
    has `amplitudes`, a dictionary of the occupied basis states, and `final_state_vector`.

    Args:
        seed: The same seed gives the same outcomes of measurements and resets.
        max_memory: The bytes that one state and its working buffers may take.
        ideal_rotations: Whether this package's stages replace each addition into the phase gradient
            by the phase that it makes. The gradient's qubits are then left alone.
        threads: The most threads to use. Every result is the same for any number. By default it is
            one for each core that the process may use.
    """

    @public()
    def __init__(
        self,
        *,
        seed: cirq.RANDOM_STATE_OR_SEED_LIKE = None,
        max_memory: int = DEFAULT_MAX_MEMORY,
        ideal_rotations: bool = False,
        threads: int | None = None,
    ) -> None:
        super().__init__(dtype=np.complex128, seed=seed)
        self._max_memory = max_memory
        self._threads = None if threads is None else thread_count(threads)
        self._lowering = CirqLowering(ideal_rotations)

    def compute_amplitudes_sweep_iter(
        self,
        program: cirq.AbstractCircuit,
        bitstrings: Sequence[int],
        params: cirq.Sweepable,
        qubit_order: cirq.QubitOrderOrList = cirq.QubitOrder.DEFAULT,
    ) -> Iterator[Sequence[complex]]:
        """Compute chosen amplitudes of a circuit's final state, for each point of a sweep.

        Args:
            program: The circuit to simulate.
            bitstrings: The basis states that are wanted, as integers whose top bit is the first
                qubit.
            params: The values of the circuit's parameters.
            qubit_order: The order of the qubits.

        Yields:
            For each point, one amplitude for each of `bitstrings`.
        """
        for result in self.simulate_sweep_iter(program, params, qubit_order):
            amplitudes = result.amplitudes
            yield [amplitudes.get(int(index), 0j) for index in bitstrings]

    def _can_be_in_run_prefix(self, val: Any) -> bool:
        # Cirq would ask for a unitary: dense for a bloq, and missing for an uncomputed And.
        if isinstance(val, cirq.Operation) and val.gate is not None:
            return not cirq.is_parameterized(val) and self._lowering.is_deterministic(val.gate)
        return super()._can_be_in_run_prefix(val)

    def _create_partial_simulation_state(
        self,
        initial_state: Any,
        qubits: Sequence[cirq.Qid],
        classical_data: cirq.ClassicalDataStore,
    ) -> SparseSimulationState:
        if qudits := [qubit for qubit in qubits if qubit.dimension != 2]:
            raise ValueError(f"{qudits[0]} is not a qubit; SparseSimulator has no qudits.")
        if isinstance(initial_state, numbers.Integral):
            if not 0 <= (index := int(initial_state)) < 1 << len(qubits):
                raise ValueError(
                    f"The initial state {index} is no basis state of {len(qubits)} qubits. Give a "
                    f"number from 0 to 2**{len(qubits)} - 1."
                )
            bits = np.array([cirq.big_endian_int_to_bits(index, bit_count=len(qubits))], np.bool_)
            amplitudes = np.ones(1, np.complex128)
        else:
            vector = cirq.to_valid_state_vector(initial_state, len(qubits), dtype=np.complex128)
            bits = np.argwhere(vector.reshape((2,) * len(qubits))).astype(np.bool_)
            amplitudes = vector[vector != 0]
        table = Table(bits, amplitudes, self._max_memory, thread_count(self._threads))
        state = QueuedState(table, self._lowering, self._prng)
        return SparseSimulationState(
            state=state, prng=self._prng, qubits=qubits, classical_data=classical_data
        )

    def _create_step_result(
        self, sim_state: cirq.SimulationStateBase[SparseSimulationState]
    ) -> SparseStep:
        return SparseStep(sim_state)

    def _create_simulator_trial_result(
        self,
        params: cirq.ParamResolver,
        measurements: dict[str, np.ndarray],
        final_simulator_state: cirq.SimulationStateBase[SparseSimulationState],
    ) -> SparseResult:
        # Run the queued gates now, so that their errors are raised here.
        final_simulator_state.create_merged_state().queued.table()
        return SparseResult(params, measurements, final_simulator_state)
