"""The export in Clifford+T, as Qiskit counts it and as Cirq and QDK run it."""

import json
from collections import Counter

import cirq
import networkx as nx
import numpy as np
import pytest
import qdk
import qiskit.qasm2
from qdk.openqasm import ProgramType, import_openqasm
from typer.testing import CliRunner

from tda_circuits import LimitError, compile_betti
from tda_circuits.cli.app import app
from tda_circuits.export import qasm
from tests import readers
from tests.refusals import refused
from tests.released.stored import header
from tests.tda_circuits.export.test_export import assert_same_state, expected_state

SQUARE, PATH = nx.cycle_graph(4), nx.path_graph(3)
LOOSE = {"abs_error": 0.9, "failure": 0.3}
ALLOWED = {"x", "z", "h", "s", "sdg", "cx", "cz", "t", "tdg", "measure", "reset", "if_else", "u1"}


def gates_in(circuit):
    """Count the gates, with those inside each stage that the file defines."""
    found, last = Counter(), {each.name: each for each in circuit.data}
    for name, calls in circuit.count_ops().items():
        inside = gates_in(last[name].operation.definition) if name.startswith("do_") else {name: 1}
        found.update({gate: calls * count for gate, count in inside.items()})
    return found


def qiskit_gates(path):
    circuit = qiskit.qasm2.load(path, strict=True)
    return gates_in(circuit), circuit.num_qubits


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "dim", "options"),
    [
        pytest.param(SQUARE, 1, {}, marks=pytest.mark.long),
        (SQUARE, 1, {"recipe": "paper", **LOOSE}),
        (nx.house_graph(), 1, LOOSE),
        (nx.octahedral_graph(), 2, {"recipe": "spectral", **LOOSE}),
    ],
)
def test_qiskit_counts_the_reported_t_gates(tmp_path, graph, dim, options):
    compiled = compile_betti(graph, dim, **options)
    written = compiled.export(path := tmp_path / "a.qasm2", clifford_t=True)
    report, (gates, qubits) = compiled.resources(), qiskit_gates(path)
    assert gates["t"] + gates["tdg"] == report.t_count == written["t_count"]
    assert gates.keys() <= ALLOWED and gates["u1"] == report.phase_gradient.qubits
    assert qubits == written["qubits"] == report.qubits + 1
    assert header(path)["t_count"] == report.t_count


def branches(circuit, order, state):
    """The state after the circuit, for every outcome of each measurement in it."""
    states = [(state.reshape((2,) * len(order)), None)]
    for operation in circuit.all_operations():
        axes, after = [order.index(qubit) for qubit in operation.qubits], []
        for state, outcome in states:
            if cirq.is_measurement(operation):
                for bit in (0, 1):
                    kept = np.diag([1 - bit, bit])
                    after.append((cirq.targeted_left_multiply(kept, state, axes), bit))
                continue
            plain = operation.without_classical_controls()
            if plain.gate == cirq.ResetChannel():
                plain = (cirq.X if outcome else cirq.I).on(*plain.qubits)
            elif operation.classical_controls and not outcome:
                plain = cirq.IdentityGate(2).on(*plain.qubits)
            matrix = cirq.unitary(plain).reshape((2,) * 2 * len(axes))
            after.append((cirq.targeted_left_multiply(matrix, state, axes), outcome))
        states = after
    return [state.ravel() for state, _ in states]


def test_a_stage_acts_as_its_toffolis_do_on_every_branch():
    compiled = compile_betti(PATH, 1, "paper", clique_test="edges", **LOOSE)
    circuit, toffolis = (
        compiled.to_cirq("test", **{form: True}) for form in ("clifford_t", "unitary")
    )
    order = sorted(circuit.all_qubits(), key=lambda qubit: not qubit.name.startswith("simplex"))
    amplitudes = cirq.testing.random_superposition(8, random_state=0)
    start = np.kron(amplitudes, np.eye(1, 1 << len(order) - 3)[0])
    expected = toffolis.final_state_vector(initial_state=start, qubit_order=order, dtype=complex)
    found = branches(circuit, order, start)
    assert len(found) >= 4 and not any(op.gate == cirq.CCX for op in circuit.all_operations())
    for state in found:
        np.testing.assert_allclose(state * len(found) ** 0.5, expected, atol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(("recipe", "stage"), [("paper", "amplify"), ("tuned", "walk")])
def test_qdk_counts_and_runs_the_file(tmp_path, recipe, stage):
    compiled = compile_betti(nx.cycle_graph(5), 1, recipe, **LOOSE)
    written = compiled.export(path := tmp_path / "a.qasm", stage, clifford_t=True)
    counts = readers.qdk_counts(path)
    # QDK counts the gradient's rotation by an eighth of a turn as a T gate.
    assert counts["tCount"] == written["t_count"] + ("phase_grad[2]" in path.read_text())
    assert counts["cczCount"] == 0
    qdk.init()
    import_openqasm(path.read_text(), program_type=ProgramType.Fragments)
    dump = qdk.dump_machine()
    expected = expected_state(compiled.stages[stage], written["qubits"])
    assert_same_state({key: dump[key] for key in dump}, expected)


@pytest.mark.slow
def test_each_circuit_of_a_folder_has_its_t_count(tmp_path):
    compiled = compile_betti(nx.house_graph(), 1, estimation="moments", **LOOSE)
    compiled.export(tmp_path / "all", to="qasm2", clifford_t=True)
    circuits, total = json.loads((tmp_path / "all/manifest.json").read_text())["circuits"], 0
    for each in circuits:
        gates, _ = qiskit_gates(tmp_path / "all" / each["file"])
        assert gates["t"] + gates["tdg"] == each["t_count"]
        total += each["repetitions"] * each["t_count"]
    assert total == compiled.resources().t_count


def test_the_limit_counts_the_lines_that_would_be_written(tmp_path, monkeypatch):
    compiled = compile_betti(SQUARE, 1, **LOOSE)
    compiled.export(path := tmp_path / "a.qasm", "filter", clifford_t=True)
    monkeypatch.setattr(qasm, "MOST_LINES", int(0.8 * path.read_text().count("\n")))
    with refused(LimitError, "leave out --clifford-t"):
        compiled.export(path, "filter", clifford_t=True)
    assert compiled.export(path, "filter")["toffoli"]


@pytest.mark.parametrize("flags", ["-o a --unitary", "-o a --native", "-o a.qref"])
def test_a_form_that_cannot_hold_them_is_refused(flags, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = CliRunner().invoke(app, f"export karate --dim 1 --clifford-t {flags}".split())
    assert done.exit_code == 2 and "--clifford-t" in done.stderr
