"""Stages that run one after another, by their joined names or by adding their circuits."""

import json

import cirq
import networkx as nx
import numpy as np
import pytest

import bloqs
from tda_circuits import InputError, compile_betti, to_cirq
from tda_circuits.sparse import SparseSimulator
from tests import readers, reference
from tests.refusals import refused

SQUARE, HOUSE, K23 = nx.cycle_graph(4), nx.house_graph(), nx.complete_bipartite_graph(2, 3)
PATH = nx.path_graph(3)
LOOSE = {"abs_error": 0.9, "failure": 0.3}


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def chance_of(circuit, *flags):
    """The chance that the first qubit of each of these registers ends at 1."""
    first = [cirq.NamedQubit(f"{flag}[0]") for flag in flags]
    order = [*first, *sorted(circuit.all_qubits() - {*first})]
    state = SparseSimulator(seed=0).simulate(circuit, qubit_order=order).amplitudes
    ones, shift = (1 << len(flags)) - 1, len(order) - len(flags)
    return sum(abs(value) ** 2 for index, value in state.items() if index >> shift == ones)


def dense_chance(graph, compiled):
    """The chance of a clique, times the filter's mean square over the dense spectrum."""
    filter_ = compiled.stages["filter"]
    spectrum = np.linalg.eigvalsh(reference.reduced_laplacian(graph, 2)).clip(0)
    angles = np.arcsin(np.sqrt(spectrum) / filter_.walk.normalisation)
    response = sum(a**2 * np.cos(2 * j * angles) for j, a in enumerate(filter_.weights.amplitudes))
    return compiled.resources().plan.amplified_success * np.mean(response**2)


def registers_of(circuit):
    return {qubit.name.partition("[")[0] for qubit in circuit.all_qubits()}


@pytest.mark.slow
def test_the_squares_stages_add_up_in_plain_cirq():
    compiled = compile_betti(SQUARE, 1)
    amplify, filter_ = (compiled.to_cirq(name, native=True) for name in ("amplify", "filter"))
    assert registers_of(amplify) - {"scratch"} == {"simplex", "garbage", "flag"}
    assert json.loads(filter_.tags[0])["qubits"] == len(filter_.all_qubits())
    flag = cirq.measure(cirq.NamedQubit("flag[0]"), key="flag")
    result = cirq.Simulator(seed=0).run(amplify + filter_ + flag, repetitions=4000)
    assert result.measurements["flag"].mean() == pytest.approx(0.25, abs=0.03)


@pytest.mark.parametrize(
    ("graph", "options", "form"),
    [
        (SQUARE, {}, {"native": True}),
        slow(HOUSE, {}, {"native": True}),
        slow(SQUARE, {"recipe": "paper"}, {"native": True}),
        pytest.param(SQUARE, {"encoding": "compact"}, {"native": True}, marks=pytest.mark.long),
        slow(PATH, {}, {}),
        slow(PATH, {}, {"clifford_t": True}),
        pytest.param(K23, {}, {}, marks=pytest.mark.long),
        slow(K23, {}, {"unitary": True}),
    ],
    ids=str,
)
def test_a_sample_and_its_filter_pass_as_dense_algebra_says(graph, options, form):
    compiled = compile_betti(graph, 1, **options, **LOOSE)
    expected = pytest.approx(dense_chance(graph, compiled), abs=2e-3)
    assert chance_of(compiled.to_cirq("amplify+filter", **form), "amplify_flag", "flag") == expected
    if graph is K23:  # Both of its stages prepare a phase gradient.
        for name in ("amplify", "filter"):
            assert "phase_grad" in registers_of(compiled.to_cirq(name, **form))
    if "unitary" not in form:
        added = compiled.to_cirq("amplify", **form) + compiled.to_cirq("filter", **form)
        assert chance_of(added, "earlier_flag", "flag") == expected


def test_a_test_keeps_off_the_work_of_the_preparation():
    compiled = compile_betti(HOUSE, 1, "paper", dicke="unary", **LOOSE)
    prepare, test = (compiled.to_cirq(name, native=True) for name in ("prepare", "test"))
    assert "work" in registers_of(prepare) and "test_work" in registers_of(test)
    expected = pytest.approx(chance_of(prepare, "ok") * 6 / 10)  # Six of the ten pairs are edges.
    assert chance_of(prepare + test, "ok", "flag") == expected
    assert chance_of(compiled.to_cirq("prepare+test", native=True), "ok", "flag") == expected


@pytest.mark.slow
def test_stages_made_by_hand_add_up_too():
    sample = bloqs.AmplifiedCliques(bloqs.UnaryDicke(4, 2), bloqs.MissingEdgeTest(SQUARE), 0)
    filter_ = bloqs.ChebyshevFilter.from_graph(SQUARE, 2, gap=2, error=0.01)
    first, second = (to_cirq(each, native=True) for each in (sample, filter_))
    found = chance_of(first + second, "earlier_flag", "flag")
    assert found == pytest.approx(chance_of(first, "flag") / 4, abs=1e-3)


def test_joined_stages_are_exported_with_the_sum_of_their_toffolis(tmp_path):
    compiled = compile_betti(SQUARE, 1, **LOOSE)
    written = compiled.export(path := tmp_path / "a.qasm2", "amplify + filter+filter")
    stages = compiled.resources().stages
    toffoli = stages["amplify"].toffoli + 2 * stages["filter"].toffoli
    assert readers.qiskit_2(path) == (toffoli, written["qubits"]) and written["toffoli"] == toffoli
    assert "qreg filter2_garbage" in path.read_text() and "qreg filter_flag" in path.read_text()


@pytest.mark.parametrize(
    ("stage", "words"),
    [
        ("filter+amplify", "'amplify' starts from zero, so it cannot follow 'filter'"),
        ("prepare+prepare", "cannot follow 'prepare'"),
        ("amplify+shot", "'shot' is a whole run"),
        ("amplify+", "no stage ''"),
        (["amplify", "filter"], 'several as in "amplify\\+filter"'),
    ],
)
def test_what_cannot_be_joined_is_refused(stage, words):
    with refused(InputError, words):
        compile_betti(SQUARE, 1, **LOOSE).to_cirq(stage)


@pytest.mark.slow
def test_only_the_stages_of_one_term_are_joined(tmp_path):
    compiled = compile_betti(HOUSE, 1, until=nx.Graph([*HOUSE.edges, (0, 4)]), **LOOSE)
    written = compiled.export(path := tmp_path / "a.qref", "term1.amplify+term1.filter")
    assert readers.qref(path) == readers.bartiq(path) == written["toffoli"]
    other = next(name for name in reversed(compiled.stages) if name.endswith("filter"))
    with refused(InputError, "different terms"):
        compiled.to_cirq(f"term1.amplify+{other}")
