"""Gates that Cirq holds equal need not act alike."""

import cirq
import numpy as np
import pytest
from qualtran.cirq_interop import BloqAsCirqGate, CirqGateAsBloq

from tda_circuits.sparse import SparseSimulator

A, B, C = QUBITS = cirq.LineQubit.range(3)


@cirq.value_equality(distinct_child_types=True)
class Careless(cirq.Gate):
    """Its equality forgets the angle."""

    def __init__(self, angle):
        self.angle = angle

    def _num_qubits_(self):
        return 1

    def _value_equality_values_(self):
        return ()

    def _unitary_(self):
        return cirq.unitary(cirq.ry(self.angle))


def phased_xz(x, axis):
    return cirq.PhasedXZGate(x_exponent=x, z_exponent=0, axis_phase_exponent=axis)


def unpicklable(angle):
    gate = Careless(angle)
    gate.note = lambda: None
    return gate


TWINS = {
    "phase": (phased_xz(0.5, 0), phased_xz(-0.5, 1)),
    "angle": (Careless(0.3), Careless(1.1)),
    "unpicklable": (unpicklable(0.3), unpicklable(1.1)),
}
WRAPPERS = {
    "bare": lambda gate: gate,
    "controlled": cirq.ControlledGate,
    "two controls": lambda gate: cirq.ControlledGate(gate, control_values=[0, 1]),
    "parallel": lambda gate: cirq.ParallelGate(gate, 2),
    "nested": lambda gate: cirq.ControlledGate(cirq.ParallelGate(gate, 2)),
    "bloq": lambda gate: BloqAsCirqGate(CirqGateAsBloq(gate)),
}


def assert_acts_as_its_unitaries(simulator, *gates):
    circuit = cirq.Circuit(gate.on(*QUBITS[: cirq.num_qubits(gate)]) for gate in gates)
    expected = start = cirq.testing.random_superposition(8, random_state=0)
    for gate in gates:
        expected = np.kron(cirq.unitary(gate), np.eye(8 >> cirq.num_qubits(gate))) @ expected
    result = simulator.simulate(circuit, qubit_order=QUBITS, initial_state=start)
    np.testing.assert_allclose(result.final_state_vector, expected, atol=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("wrapper", WRAPPERS)
@pytest.mark.parametrize("twins", TWINS)
def test_equal_gates_keep_their_own_matrices(twins, wrapper):
    first, second = map(WRAPPERS[wrapper], TWINS[twins])
    assert first == second
    assert not np.allclose(cirq.unitary(first), cirq.unitary(second))
    assert_acts_as_its_unitaries(SparseSimulator(), first, second)


def test_a_phase_under_a_control_reaches_the_probabilities():
    first, second = TWINS["phase"]
    circuit = cirq.Circuit(
        first(B).controlled_by(C), cirq.H(A), second(B).controlled_by(A), cirq.S(A), cirq.H(A)
    )
    (amplitude,) = SparseSimulator().compute_amplitudes(circuit, [0])
    assert abs(amplitude) ** 2 == pytest.approx(0.625)


@pytest.mark.parametrize("parent", [cirq.XPowGate, cirq.CZPowGate, cirq.CSwapGate])
def test_a_subclass_is_not_taken_for_its_parent(parent):
    class Negated(parent):
        def _unitary_(self):
            return -cirq.unitary(parent())

        def _decompose_(self, qubits):
            return [parent().on(*qubits), cirq.global_phase_operation(-1)]

    assert_acts_as_its_unitaries(SparseSimulator(), parent(), Negated())


def test_a_gate_changed_between_runs_is_lowered_again():
    simulator, gate = SparseSimulator(), Careless(0.3)
    assert_acts_as_its_unitaries(simulator, gate)
    gate.angle = 1.1
    assert_acts_as_its_unitaries(simulator, gate)


def test_copies_of_a_gate_are_lowered_once(monkeypatch):
    asked, unitary = [], Careless._unitary_
    monkeypatch.setattr(Careless, "_unitary_", lambda gate: asked.append(gate) or unitary(gate))
    SparseSimulator().simulate(cirq.Circuit(Careless(0.3).on(A) for _ in range(20)))
    assert len(asked) == 1
