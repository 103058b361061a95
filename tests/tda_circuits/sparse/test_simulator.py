import cirq
import numpy as np
import pytest
import sympy
from qualtran import QUInt
from qualtran.bloqs.arithmetic import Add
from qualtran.bloqs.basic_gates import GlobalPhase, YGate
from qualtran.bloqs.mcmt import And
from qualtran.cirq_interop import BloqAsCirqGate
from scipy import stats

from bloqs.parts.fourier import FourierTransform
from tda_circuits.errors import LimitError
from tda_circuits.sparse import DirtyAncillaError, SparseSimulator


class OnlyAMatrix(cirq.Gate):
    def __init__(self, size):
        self.matrix = cirq.testing.random_unitary(1 << size, random_state=size)

    def _num_qubits_(self):
        return len(self.matrix).bit_length() - 1

    def _unitary_(self):
        return self.matrix


GATES = [
    *(cirq.X, cirq.Y, cirq.Z, cirq.H, cirq.S, cirq.T, cirq.I, cirq.rx(0.3), cirq.rz(np.pi)),
    *(cirq.CX, cirq.CZ, cirq.SWAP, cirq.ISWAP, cirq.CCX, cirq.CCZ, cirq.CSWAP),
    *(cirq.CX**0.3, cirq.CZ**-0.7, cirq.SWAP**0.2, cirq.CCX**0.4, cirq.XX**0.3, cirq.ZZ**0.6),
    cirq.CZPowGate(exponent=0.4, global_shift=0.3),
    cirq.XPowGate(global_shift=0.5),
    cirq.CCXPowGate(global_shift=0.25),
    cirq.FSimGate(0.4, 1.1),
    cirq.PhasedXZGate(x_exponent=0.2, z_exponent=0.7, axis_phase_exponent=0.1),
    cirq.GlobalPhaseGate(np.exp(0.7j)),
    cirq.ControlledGate(cirq.X, control_values=[0, 1, 0]),
    cirq.ControlledGate(cirq.H, control_values=[0]),
    cirq.ControlledGate(cirq.ry(0.8)),
    cirq.ControlledGate(cirq.SWAP, num_controls=2),
    cirq.ControlledGate(cirq.Y, control_values=cirq.SumOfProducts([[0, 1], [1, 0]])),
    cirq.DensePauliString("XYZ", coefficient=1j),
    cirq.QubitPermutationGate([2, 0, 1]),
    cirq.DiagonalGate([0.1, 0.5, 1.2, 2.0]),
    cirq.QuantumFourierTransformGate(3),
    cirq.MatrixGate(cirq.testing.random_unitary(4, random_state=0)),
    OnlyAMatrix(2),
    OnlyAMatrix(3),
]
QUBITS = cirq.LineQubit.range(5)
A, B, C = QUBITS[:3]


def reference(seed=None):
    return cirq.Simulator(dtype=np.complex128, seed=seed, split_untangled_states=False)


def random_operation(rng):
    gate = GATES[rng.integers(len(GATES))]
    return gate.on(*(QUBITS[i] for i in rng.permutation(5)[: cirq.num_qubits(gate)]))


def random_measured_circuit(seed):
    rng = np.random.default_rng(seed)
    circuit = cirq.Circuit(cirq.H.on_each(QUBITS))
    for key in "abc":
        circuit.append(random_operation(rng) for _ in range(5))
        measured, other, *_ = (QUBITS[i] for i in rng.permutation(5))
        circuit.append(cirq.measure(measured, key=key, invert_mask=(bool(rng.integers(2)),)))
        circuit.append(random_operation(rng).with_classical_controls(key))
        if rng.random() < 0.4:
            circuit.append(cirq.reset(other))
    return circuit


@pytest.mark.parametrize("gate", GATES, ids=lambda gate: type(gate).__name__)
def test_each_gate_matches_its_unitary_with_its_phase(gate):
    qubits = QUBITS[: cirq.num_qubits(gate)]
    start = cirq.testing.random_superposition(1 << len(qubits), random_state=1) if qubits else [1]
    result = SparseSimulator().simulate(
        cirq.Circuit(gate.on(*qubits)), initial_state=start if qubits else 0
    )
    np.testing.assert_allclose(result.final_state_vector, cirq.unitary(gate) @ start, atol=1e-7)


@pytest.mark.parametrize("seed", range(10))
def test_random_circuits_agree_with_cirq(seed):
    rng = np.random.default_rng(seed)
    circuit = cirq.Circuit(random_operation(rng) for _ in range(25))
    options = {"qubit_order": list(rng.permutation(QUBITS)), "initial_state": int(rng.integers(32))}
    np.testing.assert_allclose(
        SparseSimulator().simulate(circuit, **options).final_state_vector,
        reference().simulate(circuit, **options).final_state_vector,
        atol=1e-7,
    )


@pytest.mark.slow
def test_bloqs_that_have_only_a_matrix():
    circuit = cirq.Circuit(
        BloqAsCirqGate(YGate()).on(A), BloqAsCirqGate(GlobalPhase(exponent=0.5)).on()
    )
    assert SparseSimulator().simulate(circuit).amplitudes == pytest.approx({1: -1})


class Dictated(np.random.RandomState):
    """Gives `cirq.Simulator` the outcomes that a list dictates."""

    def __init__(self, outcomes):
        super().__init__(0)
        self.outcomes = iter(outcomes)

    def choice(self, _options, p):
        outcome = next(self.outcomes)
        assert p[outcome] > 1e-12
        return outcome


@pytest.mark.parametrize("seed", range(10))
def test_the_state_after_measurements_agrees_with_cirq(seed):
    # A reset hides its outcome, so each becomes a measurement and a conditional flip.
    steps, order = [], []
    for op in random_measured_circuit(seed).all_operations():
        if op.gate == cirq.ResetChannel():
            key = f"reset{len(order)}"
            steps += [
                cirq.measure(*op.qubits, key=key),
                cirq.X(*op.qubits).with_classical_controls(key),
            ]
            order.append((key, False))
        else:
            steps.append(op)
            if isinstance(op.gate, cirq.MeasurementGate):
                order.append((op.gate.key, op.gate.invert_mask[0]))
    circuit = cirq.Circuit(cirq.Moment(op) for op in steps)
    ours = SparseSimulator(seed=seed).simulate(circuit)
    outcomes = [int(ours.measurements[key][0]) ^ inverted for key, inverted in order]
    theirs = reference(Dictated(outcomes)).simulate(circuit)
    np.testing.assert_allclose(ours.final_state_vector, theirs.final_state_vector, atol=1e-6)


def check_statistics(circuit, repetitions):
    counts = []
    for simulator in (SparseSimulator(seed=1), reference(2)):
        records = simulator.run(circuit, repetitions=repetitions).measurements
        bits = np.hstack([records[key] for key in sorted(records)])
        counts.append(
            np.bincount(bits @ (1 << np.arange(bits.shape[1])), minlength=1 << bits.shape[1])
        )
    table = np.array(counts)
    assert stats.chi2_contingency(table[:, table.any(axis=0)]).pvalue > 1e-3


@pytest.mark.parametrize(
    "seed",
    [
        0,
        pytest.param(1, marks=pytest.mark.slow),
        *(pytest.param(n, marks=pytest.mark.long) for n in range(2, 5)),
    ],
)
def test_measurements_inside_a_circuit_have_cirqs_statistics(seed):
    check_statistics(random_measured_circuit(seed), 200 if seed == 0 else 1000)


@pytest.mark.parametrize("seed", range(3))
def test_final_measurements_have_cirqs_statistics(seed):
    rng = np.random.default_rng(seed)
    circuit = cirq.Circuit(cirq.H(A), (random_operation(rng) for _ in range(20)))
    check_statistics(circuit + cirq.measure(C, A, B, key="m"), 20_000)


def test_a_reset_collapses_the_partner_with_the_right_odds():
    circuit = cirq.Circuit(
        cirq.ry(2 * np.arcsin(0.2**0.5))(A),
        cirq.CX(A, B),
        cirq.reset(A),
        cirq.measure(A, B, key="m"),
    )
    first, again, other = (
        SparseSimulator(seed=seed).run(circuit, repetitions=300) for seed in (5, 5, 6)
    )
    assert first.histogram(key="m").keys() == {0, 1}
    assert first.histogram(key="m")[1] / 300 == pytest.approx(0.2, abs=0.07)
    assert first == again
    assert first != other


def test_five_hundred_qubits():
    qubits = cirq.LineQubit.range(500)
    circuit = cirq.Circuit(cirq.H(qubits[0]), map(cirq.CX, qubits, qubits[1:]))
    simulator, ones = SparseSimulator(seed=0), (1 << 500) - 1
    assert simulator.compute_amplitudes(circuit, [0, 1, ones]) == pytest.approx(
        [0.5**0.5, 0, 0.5**0.5]
    )
    samples = simulator.run(circuit + cirq.measure(*qubits, key="m"), repetitions=40)
    assert set(samples.measurements["m"].sum(axis=1)) == {0, 500}
    with pytest.raises(LimitError, match="amplitudes"):
        _ = simulator.simulate(circuit).final_state_vector


def test_sweeps_subcircuits_and_steps():
    turn = cirq.FrozenCircuit(cirq.X(B) ** sympy.Symbol("t"), cirq.CX(B, C))
    circuit = cirq.Circuit(
        cirq.H(A),
        cirq.CX(A, B),
        cirq.CircuitOperation(turn, repetitions=2),
        cirq.Y(A) ** sympy.Symbol("t"),
    )
    sweep = cirq.Linspace("t", 0, 1, 4)
    np.testing.assert_allclose(
        SparseSimulator().compute_amplitudes_sweep(circuit, range(8), sweep),
        reference().compute_amplitudes_sweep(circuit, range(8), sweep),
        atol=1e-12,
    )
    flip = cirq.Circuit(cirq.X(A) ** sympy.Symbol("t"), cirq.measure(A, key="m"))
    results = SparseSimulator().run_sweep(flip, cirq.Points("t", [0, 1]), repetitions=5)
    assert [result.histogram(key="m") for result in results] == [{0: 5}, {1: 5}]
    steps = SparseSimulator().simulate_moment_steps(cirq.Circuit(cirq.H(A), cirq.CX(A, B)))
    assert [set(step.amplitudes()) for step in steps] == [{0, 2}, {0, 3}]


@pytest.mark.parametrize("ideal", [False, True])
def test_a_stage_runs_as_a_cirq_gate(ideal):
    index, gradient = cirq.LineQubit.range(3), cirq.LineQubit.range(3, 6)
    prepare = cirq.Circuit([cirq.H(q), cirq.Z(q) ** -(0.5**j)] for j, q in enumerate(gradient))
    circuit = prepare + cirq.Circuit(FourierTransform(3).on(*index, *gradient)) + prepare**-1
    result = SparseSimulator(ideal_rotations=ideal).simulate(
        circuit, qubit_order=[*gradient, *index[::-1]], initial_state=3
    )
    assert result.amplitudes == pytest.approx(
        dict(enumerate(np.fft.ifft(np.eye(8)[3], norm="ortho")))
    )


def test_a_stage_that_discards_is_run_again_for_each_sample(written):
    def dephase(c, q):
        copy = c.ancilla()
        c.cx(q[0], copy)
        c.reset(copy)
        c.free(copy)

    circuit = cirq.Circuit(cirq.H(A), written(1, dephase).on(A), cirq.measure(A, key="m"))
    assert SparseSimulator(seed=0).run(circuit, repetitions=30).histogram(key="m").keys() == {0, 1}


def test_a_qualtran_adder_runs_by_its_decomposition():
    a, b = cirq.LineQubit.range(20), cirq.LineQubit.range(20, 40)
    circuit = cirq.Circuit(cirq.H(a[-1]), Add(QUInt(20)).on(*a, *b))
    result = SparseSimulator().simulate(circuit, initial_state=(123_456 << 20) + 654_321)
    assert result.amplitudes == pytest.approx(
        {(x << 20) + x + 654_321: 0.5**0.5 for x in (123_456, 123_457)}
    )


def test_and_is_checked_when_it_is_uncomputed():
    gate = And(cv1=0, cv2=1)
    compute = cirq.Circuit(cirq.H(A), cirq.H(B), gate.on(A, B, C))
    assert set(SparseSimulator().simulate(compute).amplitudes) == {0b000, 0b011, 0b100, 0b110}
    undone = SparseSimulator().simulate(compute + gate.adjoint().on(A, B, C))
    assert undone.amplitudes == pytest.approx(dict.fromkeys([0, 2, 4, 6], 0.5))
    with pytest.raises(DirtyAncillaError, match="And"):
        SparseSimulator().simulate(compute + And().adjoint().on(A, B, C))


def test_what_it_cannot_run_is_refused():
    with pytest.raises(TypeError, match="doesn't support"):
        SparseSimulator().simulate(cirq.Circuit(cirq.amplitude_damp(0.1)(A)))
    with pytest.raises(ValueError, match="qudits"):
        SparseSimulator().simulate(
            cirq.Circuit(cirq.IdentityGate(qid_shape=(3,))(cirq.LineQid(0, 3)))
        )
    with pytest.raises(ValueError, match="no basis state"):
        SparseSimulator().simulate(cirq.Circuit(cirq.X(A)), initial_state=2)
    with pytest.raises(LimitError):
        SparseSimulator(max_memory=1 << 20).simulate(
            cirq.Circuit(cirq.H.on_each(cirq.LineQubit.range(40)))
        )
