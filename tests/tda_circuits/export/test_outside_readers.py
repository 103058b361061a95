"""Exports beside what their specifications and their readers ask for."""

import json

import cirq
import networkx as nx
import pytest
from attrs import frozen
from typer.testing import CliRunner

import bloqs
from bloqs.core import leaves
from bloqs.core.counting import leaves_of
from tda_circuits import Hardware, InputError, compile_betti
from tda_circuits.cli import export as export_command
from tda_circuits.cli.app import app
from tda_circuits.compiler.methods.support.measured_bits import counts_of
from tda_circuits.resources.qdk_model import _ts_per_rotation
from tests import readers
from tests.harness import adjacency

SQUARE = nx.cycle_graph(4)
LOOSE = {"abs_error": 0.9, "failure": 0.3}


@frozen
class OddlyNamed(bloqs.MissingEdgeTest):
    def __str__(self):
        return "2nd tëst (mine); x q0"


@pytest.mark.slow
def test_a_users_name_for_a_stage_becomes_an_identifier(tmp_path):
    own = OddlyNamed(adjacency(SQUARE))
    compiled = compile_betti(SQUARE, 1, dicke="unary", clique_test=own, **LOOSE)
    written = compiled.export(path := tmp_path / "a.qref", "amplify")
    assert '"_2nd_t_st' in path.read_text()
    assert readers.qref(path) == readers.bartiq(path) == written["toffoli"]
    written = compiled.export(path := tmp_path / "a.qasm2", "amplify", unitary=True)
    assert "gate do_2nd" in path.read_text()
    assert readers.qiskit_2(path)[1] == written["qubits"]


@pytest.mark.slow
def test_a_stage_of_a_persistent_term_meets_qrefs_schema(tmp_path):
    house = nx.house_graph()
    compiled = compile_betti(house, 1, until=nx.Graph([*house.edges, (0, 4)]), **LOOSE)
    written = compiled.export(path := tmp_path / "a.qref", "term1.prepare")
    assert readers.qref(path) == written["toffoli"]
    program = json.loads(path.read_text())["program"]
    assert (program["name"], program["meta"]["stage"]) == ("term1_prepare", "term1.prepare")


@pytest.mark.long
def test_pytket_loads_a_shot_of_over_32_bits_as_the_manual_says(tmp_path):
    from pytket.qasm.qasm import QASMUnsupportedError

    compiled = compile_betti(nx.cycle_graph(40), 1, estimation="shots", cutoff=2, **LOOSE)
    written = compiled.export(path := tmp_path / "shot.qasm", to="qasm2")
    found = readers.pytket(path, maxwidth=written["qubits"])
    assert found == (written["toffoli"], written["qubits"])
    with pytest.raises(QASMUnsupportedError, match="maxwidth"):
        readers.pytket(path)


@pytest.mark.slow
@pytest.mark.parametrize("count_cliques", [False, True])
def test_the_logical_counts_are_those_that_qdk_finds_in_the_file(tmp_path, count_cliques):
    compiled = compile_betti(SQUARE, 1, count_cliques=count_cliques, **LOOSE)
    compiled.export(tmp_path / "a.qasm")
    theirs, resets = (
        readers.qdk_counts(tmp_path / "a.qasm"),
        leaves_of(compiled.bloq)[leaves.DISCARD],
    )
    assert bool(resets) == count_cliques
    theirs["measurementCount"] += resets
    assert dict(compiled.resources().qdk_logical_counts) == theirs


@pytest.mark.slow
def test_qdk_gets_as_many_t_gates_a_rotation_as_a_strict_budget_needs():
    from qdk.estimator import LogicalCounts
    from qdk.qre import PSSPC
    from qdk.qre.application import QSharpApplication

    counted = compile_betti(SQUARE, 1, **LOOSE).resources(Hardware(error_budget=1e-9), model="qdk")
    assert 0 < counted.physical.failure <= 1e-9
    trace = QSharpApplication(LogicalCounts(dict(counted.qdk_logical_counts))).get_trace()
    for budget in (0.5, 1e-2, 1e-9, 1e-20):
        tried = _ts_per_rotation(counted.qdk_logical_counts["rotationCount"], budget)
        too_few, fewest, most = (
            PSSPC(num_ts_per_rotation=ts).transform(trace).base_error
            for ts in (tried[0] - 1, tried[0], tried[-1])
        )
        assert too_few > budget >= fewest and most < budget / 1000


@pytest.mark.slow
@pytest.mark.parametrize("name", ["readout_bits", "m_readout"])
def test_the_readout_is_found_among_qiskits_registers(name):
    from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
    from qiskit_aer import AerSimulator
    from qiskit_aer.primitives import SamplerV2

    sizes = {"uncomputed": 1, name: 3, "added": 3}
    registers = [ClassicalRegister(size, each) for each, size in sizes.items()]
    circuit = QuantumCircuit(QuantumRegister(3), *registers)
    circuit.x(0)
    circuit.measure(range(3), registers[1])
    result = AerSimulator().run(circuit, shots=5).result()
    [sampled] = SamplerV2().run([circuit], shots=5).result()
    for each in (result, result.get_counts(), sampled):
        assert counts_of(each, 3) == {(1, 0, 0): 5}
    # These keys do not say where a register ends, or which end of a number is bit 0.
    for each in (sampled.join_data(), sampled.data[name].get_int_counts(), result.data()["counts"]):
        with pytest.raises(InputError, match="measure 3 bits"):
            counts_of(each, 3)


@pytest.mark.slow
def test_each_simulator_reads_a_shot_with_the_same_bit_for_each_vertex(tmp_path):
    from cirq.contrib.qasm_import import circuit_from_qasm
    from qiskit import qasm2
    from qiskit_aer import AerSimulator

    # Reversed, no edge of this star is an edge. The first circuit steps from the edge (0, 1).
    compiled = compile_betti(nx.Graph([(0, 1), (0, 2), (0, 3)]), 1, estimation="moments", **LOOSE)
    for to in ("qasm2", "cirq"):
        compiled.export(tmp_path / to, to=to, native=True)
    text, in_json = (min((tmp_path / to).glob("circuit*")).read_text() for to in ("qasm2", "cirq"))
    circuits = cirq.read_json(json_text=in_json), circuit_from_qasm(text)
    results = [cirq.Simulator(seed=0).run(each, repetitions=200) for each in circuits]
    counts = AerSimulator(seed_simulator=0).run(qasm2.loads(text), shots=200).result().get_counts()
    one_step_away = {(1, 0, 0, 0), (0, 1, 0, 0), (1, 1, 1, 0), (1, 1, 0, 1)}
    for result in (*results, counts, dict(counts)):
        assert set(counts_of(result, 4)) == one_step_away


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("-o a.qref --unitary --native", "leave out --unitary and --native"),
        ("-o full --estimation moments", "no part of an earlier export"),
        ("-o full/kept --estimation moments", "is a file"),
        ("-o full --estimation moments --stage walk", "is a folder"),
        ("-o full --estimation shots", "is a folder"),
        ("-o full/kept --until full/kept", "is the input"),
    ],
)
def test_a_bad_destination_is_refused_before_compiling(tmp_path, monkeypatch, flags, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "full").mkdir()
    (tmp_path / "full" / "kept").write_text("0 1\n")
    monkeypatch.setattr(export_command, "compiled", lambda *_: pytest.fail("It compiled."))
    done = CliRunner().invoke(app, f"export multipartite:2,2 --dim 1 {flags}".split())
    assert done.exit_code == 2 and words in done.stderr
