"""Each stage made in one line, and used with Qualtran's own bloqs, against dense algebra."""

import itertools

import cirq
import networkx as nx
import numpy as np
import pytest
from qualtran import BloqBuilder, QUInt
from qualtran.bloqs import block_encoding
from qualtran.bloqs.arithmetic import AddK
from qualtran.bloqs.basic_gates import CZPowGate, GlobalPhase, Ry, Toffoli, ZPowGate
from qualtran.bloqs.rotations.phase_gradient import AddIntoPhaseGrad, PhaseGradientState
from qualtran.cirq_interop import CirqGateAsBloq
from qualtran.resource_counting import QECGatesCost, get_cost_value
from scipy.special import i0

import bloqs
from tda_circuits import to_cirq
from tda_circuits.graphs import load_graph
from tda_circuits.sparse import SparseSimulator
from tests import harness

PATH = nx.path_graph(3)


def dirac_matrix(graph, k):
    """B_G from the boundary map, with vertex i as bit i."""
    sets = (c for size in (k - 1, k, k + 1) for c in itertools.combinations(graph, size))
    cliques = {c for c in sets if all(graph.has_edge(*e) for e in itertools.combinations(c, 2))}
    boundary = np.zeros((1 << len(graph),) * 2)
    for clique in cliques:
        for place in range(len(clique)):
            if (face := clique[:place] + clique[place + 1 :]) in cliques:
                boundary[sum(1 << v for v in face), sum(1 << v for v in clique)] = (-1) ** place
    return boundary + boundary.T


def test_a_networkx_graph_is_numbered_in_its_own_order():
    graph = nx.MultiGraph([("c", "a"), ("c", "a"), ("a", "b"), ("b", "b")])
    test = bloqs.MissingEdgeTest(graph)
    assert test == bloqs.MissingEdgeTest(nx.to_numpy_array(PATH))
    for bits in itertools.product((0, 1), repeat=3):
        *_, flag = test.call_classically(simplex=np.array(bits), work=np.zeros(1, int), flag=0)
        assert flag == (not (bits[0] and bits[2]))


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        (nx.DiGraph([(0, 1)]), "to_undirected"),
        ("karate", "not a str.*load_graph"),
        ([[0, 1], [0, 0]], "symm"),
        (nx.Graph(), "no vertices"),
    ],
)
def test_what_is_no_undirected_graph_is_refused(graph, cause):
    with pytest.raises(ValueError, match=cause):
        bloqs.Walk.from_graph(graph, 2)


def test_a_file_and_a_sparse_matrix_give_the_same_stage_as_networkx(tmp_path):
    (path := tmp_path / "path.edges").write_text("a b\nb c\n")
    for graph in (load_graph(path), nx.to_scipy_sparse_array(PATH)):
        assert bloqs.Walk.from_graph(graph, 2) == bloqs.Walk.from_graph(PATH, 2)


@pytest.mark.parametrize(
    ("make", "cure"),
    [
        (lambda: bloqs.ThresholdDicke(PATH, 2), "from_graph"),
        (lambda: bloqs.UnaryDicke(4.5, 2), "give an integer"),
        (lambda: bloqs.WeightWindowTest(PATH, 2), "from_graph"),
        (lambda: bloqs.DiracBlockEncoding(PATH), "from_graph"),
        (lambda: bloqs.Walk(PATH, 2), "from_graph"),
        (lambda: bloqs.ChebyshevFilter(PATH, 2), "from_graph"),
        (lambda: bloqs.PhaseEstimation(ZPowGate(0.3), 0.1), "call `within`"),
        (lambda: bloqs.AmplitudeEstimation(Ry(0.3), 0.1), "call `within`"),
        (lambda: bloqs.PhaseEstimation.within(cirq.Z, 0.1, 0.05), "CirqGateAsBloq"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_answered_with_the_call_that_was_meant(make, cure):
    with pytest.raises(TypeError, match=cure):
        make()


def test_a_filter_too_long_to_hold_is_refused_before_its_weights_are_made():
    with pytest.raises(ValueError, match="past the limit of 2,000,000"):
        bloqs.ChebyshevFilter.from_graph(PATH, 2, gap=1e-20, error=0.1)


@pytest.mark.parametrize("make", [bloqs.SelectedDirac, lambda n, w: bloqs.UnaryDicke(n, 2, w)])
def test_no_waste_is_met_by_a_power_of_two_and_refused_where_no_rotation_meets_it(make):
    assert bloqs.count_gates(make(4, 0)).toffoli > 0
    with pytest.raises(ValueError, match=r"among 6 values. Give a larger `waste`"):
        bloqs.count_gates(make(6, 0))


def test_a_top_walk_refuses_a_dirac_operator_with_an_ancilla():
    walk = bloqs.Walk.from_graph(PATH, 2)
    with pytest.raises(ValueError, match="Give a `DiracUnitary`, or leave out `top`"):
        bloqs.Walk(walk.dirac, walk.test, top=2)


def test_a_weight_window_counts_the_edges_for_its_own_k():
    test = bloqs.WeightWindowTest(bloqs.EdgeCountTest(nx.complete_graph(5), 1), 3)
    for size in range(6):
        simplex, work = (np.arange(5) < size).astype(int), np.zeros(test.work_size, int)
        assert test.call_classically(simplex=simplex, work=work, flag=0)[-1] == (2 <= size <= 4)


@pytest.mark.parametrize("missing_edges", [False, True])
@pytest.mark.parametrize("error", [0.3, 0.02])
def test_a_filter_made_from_a_gap_and_an_error_meets_that_error(missing_edges, error):
    graph = nx.cycle_graph(4)
    edges = [(1 << u) + (1 << v) for u, v in graph.edges]
    laplacian = np.linalg.matrix_power(dirac_matrix(graph, 2), 2)[np.ix_(edges, edges)]
    values, vectors = np.linalg.eigh(laplacian)
    stage = bloqs.ChebyshevFilter.from_graph(graph, 2, 2, error, missing_edges=missing_edges)
    columns = [harness.sparse(stage, simplex=edge) for edge in edges]
    passed = [{key.simplex: a for key, a in each.items() if key.flag} for each in columns]
    block = np.array([[column.get(edge, 0) for column in passed] for edge in edges])
    assert np.linalg.norm(block - np.outer(vectors[:, 0], vectors[:, 0]), 2) <= error
    assert block == pytest.approx(vectors * stage.response(values) @ vectors.T, abs=1e-7)


def encoded_block(encoding):
    """The block at `ancilla` = 0, by Qualtran's own export to Cirq, with vertex i as bit i."""
    registers = {
        each.name: np.array(cirq.NamedQubit.range(each.total_bits(), prefix=each.name))
        for each in encoding.signature
    }
    circuit = encoding.decompose_bloq().to_cirq_circuit(cirq_quregs=registers)
    system = registers["system"][::-1].tolist()
    order = [*sorted(circuit.all_qubits() - set(system)), *system]
    gradient = cirq.Circuit(
        [cirq.H(qubit), cirq.Z(qubit) ** -(0.5**place)]
        for place, qubit in enumerate(registers.get("resource", ()))
    )
    circuit, size, simulator = (
        gradient + circuit + gradient**-1,
        1 << len(system),
        SparseSimulator(),
    )
    runs = (simulator.simulate(circuit, qubit_order=order, initial_state=x) for x in range(size))
    columns = [run.amplitudes for run in runs]
    return np.array([[column.get(row, 0) for column in columns] for row in range(size)])


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize(
    "encoding",
    [
        bloqs.DiracBlockEncoding.from_graph(PATH, 2),
        bloqs.DiracBlockEncoding(bloqs.WeightWindowTest(bloqs.MissingEdgeTest(PATH), 2), 0.02),
    ],
    ids=["no resource", "resource"],
)
def test_qualtrans_chebyshev_polynomial_of_our_encoding(encoding, order):
    values, vectors = np.linalg.eigh(dirac_matrix(PATH, 2) / encoding.alpha)
    expected = vectors * np.cos(order * np.arccos(values)) @ vectors.T
    polynomial = block_encoding.ChebyshevPolynomial(encoding, order)
    assert encoded_block(polynomial) == pytest.approx(expected, abs=1e-9)
    assert bloqs.count_gates(polynomial).toffoli >= order * bloqs.count_gates(encoding).toffoli


@pytest.mark.slow
def test_qualtrans_other_combinators_take_our_encoding():
    ours = bloqs.DiracBlockEncoding.from_graph(PATH, 2)
    other = bloqs.DiracBlockEncoding.from_graph(nx.complete_graph(3), 2, missing_edges=True)
    first, second = dirac_matrix(PATH, 2), dirac_matrix(nx.complete_graph(3), 2)
    for combined, expected in [
        (block_encoding.Product((ours, other)), first @ second),
        (block_encoding.Phase(ours, phi=0.5, eps=0), 1j * first),
        (block_encoding.LinearCombination((ours, other), (1.0, -1.0), 1), first - second),
    ]:
        assert combined.alpha * encoded_block(combined) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("n", [3, 4])
def test_an_encodings_count_is_qualtrans(n):
    encoding = bloqs.DiracBlockEncoding(bloqs.MissingEdgeTest(nx.path_graph(n)))
    for bloq in (encoding, encoding.adjoint(), encoding.controlled()):
        ours, theirs = bloqs.count_gates(bloq), get_cost_value(bloq, QECGatesCost())
        assert (ours.toffoli, ours.t) == (theirs.toffoli + theirs.and_bloq, theirs.t)
        assert (ours.clifford, ours.measurement) == (theirs.clifford, theirs.measurement)


def test_a_count_reports_rotations_and_takes_no_bloqs_word():
    estimation = bloqs.AmplitudeEstimation.within(Ry(0.6), 0.1, 0.05, flag="q")
    assert bloqs.count_gates(estimation).rotation == estimation.calls
    with pytest.raises(ValueError, match="states a cost, but has no gates"):
        bloqs.count_gates(AddIntoPhaseGrad(4, 4))


def kaiser_readings(window, phase):
    """The probability of each reading, from the Kaiser window's own definition."""
    powers = np.arange(-window.steps - 1, window.steps + 1)
    weights = i0(np.pi * window.alpha * np.sqrt(1 - ((powers + 0.5) / (window.steps + 1)) ** 2))
    size = 1 << window.phase_bits
    errors = phase - 2 * np.pi * np.arange(size) / size
    return abs(np.exp(1j * np.outer(errors, powers)) @ weights) ** 2 / size / (weights @ weights)


def readings(estimation, opening, native):
    """The probability of each value of `readout`, after the gates of `opening`."""
    circuit = opening + to_cirq(estimation, native=native, unitary=True)
    bits = estimation.window.phase_bits
    readout = [cirq.NamedQubit(f"readout[{place}]") for place in reversed(range(bits))]
    order = [*sorted(circuit.all_qubits() - set(readout)), *readout]
    amplitudes = SparseSimulator().simulate(circuit, qubit_order=order).amplitudes
    values = [state % (1 << bits) for state in amplitudes]
    return np.bincount(values, abs(np.array([*amplitudes.values()])) ** 2, 1 << bits)


def ones(*names):
    return cirq.Circuit(cirq.X(cirq.NamedQubit(name)) for name in names)


MINUS = ones("target[0]", "ctrl[0]", "ctrl[1]") + cirq.H(cirq.NamedQubit("target[0]"))
# The Fourier state of frequency 1 on two qubits, of which x[0] is the high bit.
HIGH, LOW = cirq.NamedQubit("x[0]"), cirq.NamedQubit("x[1]")
WAVE = cirq.Circuit(cirq.H(HIGH), cirq.Z(HIGH), cirq.H(LOW), cirq.S(LOW))


@pytest.mark.slow
@pytest.mark.parametrize("steps", [0, 2, 5])
@pytest.mark.parametrize(
    ("unitary", "opening", "phase"),
    [
        (ZPowGate(0.3), ones("q[0]"), 0.3 * np.pi),
        (CZPowGate(-0.7), ones("q[0]", "q[1]"), -0.7 * np.pi),
        (GlobalPhase(exponent=0.1), ones(), 0.1 * np.pi),
        (CirqGateAsBloq(cirq.Z**0.2), ones("q[0]"), 0.2 * np.pi),
        (Toffoli(), MINUS, np.pi),
        (AddK(QUInt(2), 1), WAVE, -np.pi / 2),
    ],
    ids=["ZPowGate", "CZPowGate", "GlobalPhase", "Cirq", "Toffoli", "AddK"],
)
def test_a_known_phase_is_read_with_the_kaiser_windows_distribution(unitary, opening, phase, steps):
    estimation = bloqs.PhaseEstimation(unitary, bloqs.KaiserWindow.design(steps, 1.2, 30))
    found = readings(estimation, opening, native=True)
    assert found == pytest.approx(kaiser_readings(estimation.window, phase), abs=1e-8)


def test_cirq_gates_that_are_equal_but_for_a_phase_are_told_apart():
    a = cirq.PhasedXZGate(x_exponent=0.5, z_exponent=0, axis_phase_exponent=0)
    b = cirq.PhasedXZGate(x_exponent=-0.5, z_exponent=0, axis_phase_exponent=1)
    assert a == b and not np.allclose(cirq.unitary(a), cirq.unitary(b))
    plus, window = cirq.Circuit(cirq.H(cirq.q("q[0]"))), bloqs.KaiserWindow.design(1, 1.2, 30)
    bb = BloqBuilder()
    q = bb.add(CirqGateAsBloq(a), q=bb.add_register("q", 1))
    both = bb.finalize(q=bb.add(CirqGateAsBloq(b), q=q))
    for unitary, gates in [(CirqGateAsBloq(a), [a]), (CirqGateAsBloq(b), [b]), (both, [a, b])]:
        # Each has |+> as an eigenvector.
        phase = sum(np.angle(cirq.unitary(gate).sum()) for gate in gates)
        found = readings(bloqs.PhaseEstimation(unitary, window), plus, native=True)
        assert found == pytest.approx(kaiser_readings(window, phase), abs=1e-8)


def test_the_counted_gates_give_that_distribution_too():
    """With a real phase gradient. A flat window of two powers has no angle to round."""
    estimation = bloqs.PhaseEstimation(ZPowGate(0.3), bloqs.KaiserWindow.design(0, 0.0, 4))
    found = readings(estimation, ones("q[0]"), native=False)
    assert found == pytest.approx(kaiser_readings(estimation.window, 0.3 * np.pi), abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("phase", [0.0, 1.0, 6.2])
def test_phase_estimation_keeps_its_error_and_confidence(phase):
    estimation = bloqs.PhaseEstimation.within(ZPowGate(phase / np.pi), error=0.3, failure=0.02)
    found, bits = readings(estimation, ones("q[0]"), native=True), estimation.window.phase_bits
    decoded = [estimation.decode(value >> np.arange(bits) & 1) for value in range(len(found))]
    missed = abs(np.angle(np.exp(1j * (np.array(decoded) - phase)))) > 0.3
    assert 0.005 < found[missed].sum() <= 0.02


def test_phase_estimation_of_our_walk_reads_the_dirac_operators_eigenvalues():
    """On one edge, B_G² is 2 for k = 2. The walk's phases are then ±π/4 and π ± π/4."""
    walk = bloqs.Walk.from_graph(nx.path_graph(2), 2, missing_edges=True)
    estimation = bloqs.PhaseEstimation(walk, bloqs.KaiserWindow.design(3, 1.0, 30))
    phases = np.pi / 4 * np.array([1, 3, 5, 7])
    expected = np.mean([kaiser_readings(estimation.window, phase) for phase in phases], axis=0)
    found = readings(estimation, ones("simplex[0]", "simplex[1]"), native=True)
    assert found == pytest.approx(expected, abs=1e-8)


def test_typed_registers_hold_the_same_numbers():
    test = bloqs.TypedRegisters(bloqs.EdgeCountTest(nx.Graph([(0, 1), (1, 2), (0, 2), (2, 3)]), 3))
    assert test.call_classically(simplex=0b1110, work=0, flag=0) == (0b1110, 3, 1)
    assert test.call_classically(simplex=0b0011, work=0, flag=0) == (0b0011, 1, 0)
    assert test.adjoint().call_classically(simplex=0b1110, work=3, flag=1) == (0b1110, 0, 0)


@pytest.mark.slow
def test_typed_registers_connect_to_qualtrans_phase_gradient():
    fourier, bb = bloqs.TypedRegisters(bloqs.FourierTransform(3)), BloqBuilder()
    gradient = PhaseGradientState(3)
    index = bb.add_register_from_dtype("index", QUInt(3))
    index, phase_grad = bb.add(fourier, index=index, phase_grad=bb.add(gradient))
    bb.add(gradient.adjoint(), phase_grad=phase_grad)
    qubits = cirq.LineQubit.range(3)
    circuit = bb.finalize(index=index).to_cirq_circuit(cirq_quregs={"index": np.array(qubits)})
    order = [*sorted(circuit.all_qubits() - set(qubits)), *qubits]
    state = SparseSimulator().simulate(circuit, qubit_order=order, initial_state=3).amplitudes
    expected = np.exp(2j * np.pi * 3 * np.arange(8) / 8) / np.sqrt(8)
    assert [state[value] for value in range(8)] == pytest.approx(expected)


def test_typed_registers_give_a_wrapped_bloq_its_own_types():
    unitary = AddK(QUInt(2), 1)
    signature = bloqs.TypedRegisters(bloqs.PhaseEstimation.within(unitary, 1.0, 0.1)).signature
    assert signature.get_left("x") == unitary.signature.get_left("x")
    assert isinstance(signature.get_left("readout").dtype, QUInt)
