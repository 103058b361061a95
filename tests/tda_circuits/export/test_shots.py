"""Native shots on other people's simulators and readers."""

import json
import math
from collections import Counter

import cirq
import networkx as nx
import numpy as np
import pytest
import qiskit.qasm2
from cirq.contrib.qasm_import import circuit_from_qasm
from qiskit.primitives import StatevectorSampler
from typer.testing import CliRunner

from tda_circuits import compile_betti
from tda_circuits.cli.app import app
from tda_circuits.sparse import SparseSimulator
from tests import reference
from tests.released.stored import header

SQUARE, OCTAHEDRON = nx.cycle_graph(4), nx.octahedral_graph()
K23 = nx.complete_bipartite_graph(2, 3)


def by_shots(graph, dim=1, **options):
    return compile_betti(graph, dim, exact=True, estimation="shots", **options)


@pytest.fixture(scope="module")
def square():
    return by_shots(SQUARE)


def test_the_smallest_circuits_fit_a_device(square, tmp_path):
    written = square.export(tmp_path / "shot.qasm2", "shot", native=True)
    loaded = qiskit.qasm2.load(tmp_path / "shot.qasm2")
    gates = qiskit.transpile(loaded, basis_gates=["u", "cx"], optimization_level=1).count_ops()
    assert gates["cx"] <= written["cnots"] <= 250
    assert len(square.to_cirq("shot", native=True).all_qubits()) == written["qubits"] <= 14
    assert len(by_shots(OCTAHEDRON, 2).to_cirq("shot", native=True).all_qubits()) <= 18


@pytest.mark.parametrize(
    ("graph", "dim", "betti"),
    [(SQUARE, 1, 1), (OCTAHEDRON, 2, 1), (K23, 1, 2), (nx.diamond_graph(), 1, 0)],
)
def test_plain_cirq_finds_the_betti_number(graph, dim, betti):
    compiled = by_shots(graph, dim)
    circuit, shots = compiled.to_cirq("shot", native=True), compiled.resources().shots
    result = cirq.Simulator(seed=0).run(circuit, repetitions=shots)
    assert compiled.decode_shots(result).estimate == betti == reference.betti(graph, dim)


def dense_chance(graph, compiled):
    """The chance of a clique, times the mean square of the filter over the dense spectrum."""
    filter_, cliques = compiled.stages["filter"], reference.cliques(graph, 2)
    weights = getattr(filter_.walk.dirac, "weights", None)
    dirac = reference.graph_dirac(graph) / filter_.walk.normalisation
    for mask in range(1 << len(graph)) if weights is not None else ():
        for vertex, weight in enumerate(weights):
            dirac[mask, mask ^ 1 << vertex] *= weight * filter_.walk.normalisation
    squares = np.linalg.eigvalsh((dirac @ dirac)[np.ix_(cliques, cliques)])
    angles = np.arcsin(np.sqrt(np.clip(squares, 0, 1)))
    response = sum(a**2 * np.cos(2 * j * angles) for j, a in enumerate(filter_.weights.amplitudes))
    return compiled.resources().plan.amplified_success * np.mean(response**2)


@pytest.mark.parametrize(
    ("graph", "options"),
    [
        (SQUARE, {}),
        (K23, {}),
        (K23, {"recipe": "spectral"}),
        (nx.path_graph(4), {}),
        pytest.param(SQUARE, {"recipe": "paper"}, marks=pytest.mark.slow),
    ],
)
def test_the_chance_of_success_is_the_dense_references(graph, options):
    compiled = by_shots(graph, **options)
    *gates, [measurement] = compiled.to_cirq("shot", native=True)
    circuit, readout = cirq.Circuit(gates), measurement.qubits
    order = [*readout, *sorted(circuit.all_qubits() - {*readout})]
    chance = 0
    for index, amplitude in amplitudes(circuit, order):
        # Bit i of this number is the readout's qubit i.
        read = int(f"{index:0{len(order)}b}"[: len(readout)][::-1], 2)
        chance += abs(amplitude) ** 2 if read in reference.cliques(graph, 2) else 0
    assert chance == pytest.approx(dense_chance(graph, compiled), abs=1e-6)


def amplitudes(circuit, order):
    if len(order) > 20:  # too many for Cirq's own simulator
        return SparseSimulator().simulate(circuit, qubit_order=order).amplitudes.items()
    vector = circuit.final_state_vector(qubit_order=order)
    return [(index, vector[index]) for index in np.flatnonzero(abs(vector) > 1e-9)]


@pytest.mark.slow
@pytest.mark.parametrize("native", [True, False])
def test_qasm2_loads_in_qiskit_cirq_and_pytket(square, tmp_path, native):
    import pytket.qasm

    written = square.export(path := tmp_path / "shot.qasm", to="qasm2", native=native)
    in_qiskit, in_cirq = qiskit.qasm2.load(path, strict=True), circuit_from_qasm(path.read_text())
    in_pytket = pytket.qasm.circuit_from_qasm(path)
    assert in_qiskit.num_qubits == in_pytket.n_qubits == written["qubits"]
    assert in_pytket.n_gates_of_type(pytket.OpType.CCX) == in_qiskit.count_ops().get("ccx", 0)
    assert "readout_bits_0" in in_cirq.all_measurement_key_names()
    if native:
        [job] = StatevectorSampler(seed=0).run([in_qiskit], shots=written["shots"]).result()
        assert square.decode_shots(job.data.readout_bits.get_counts()).estimate == 1
        result = cirq.Simulator(seed=0).run(in_cirq, repetitions=written["shots"])
        assert square.decode_shots(result).estimate == 1


@pytest.mark.parametrize("options", [{"estimation": "shots"}, {"count_cliques": True}], ids=str)
def test_the_header_alone_decodes_the_shots(options):
    compiled = compile_betti(K23, 1, rel_error=0.3, **options)
    circuit = compiled.to_cirq("shot", native=True)
    about, result = (
        json.loads(circuit.tags[0]),
        cirq.Simulator(seed=0).run(circuit, repetitions=500),
    )
    assert about["shots"] == compiled.resources().shots
    assert about["success"].startswith("the first 5 bits of readout have a 1 at just the 2")
    read = Counter(
        sum(int(b) << i for i, b in enumerate(row)) for row in result.measurements["readout"]
    )
    successes = sum(read[clique] for clique in reference.cliques(K23, 2))
    estimate = eval(about["decode"], {**about, "successes": successes, "shots": 500})
    assert estimate == pytest.approx(compiled.decode_shots(result).estimate)
    assert estimate == pytest.approx(2, rel=0.3)


def test_the_header_of_a_counted_direct_estimation_decodes_as_the_product_does(tmp_path):
    compiled = compile_betti(K23, 1, "spectral", estimation="direct", count_cliques=True)
    compiled.export(tmp_path / "all.qasm", "mark")
    about, plan = header(tmp_path / "all.qasm"), compiled.resources().plan
    sizes = {"readout": plan.estimation.phase_bits, "count_readout": plan.counting.phase_bits}
    values = {name: (1 << size) // 7 for name, size in sizes.items()}
    bits = {name: [values[name] >> i & 1 for i in range(size)] for name, size in sizes.items()}
    estimate = eval(about["decode"], {**vars(math), **about, **values})
    assert estimate == pytest.approx(compiled.decode(**bits))


def test_the_command_says_what_it_wrote(square, tmp_path):
    line = (
        f"export multipartite:2,2 --dim 1 --exact --estimation shots --native -o {tmp_path}/a.json"
    )
    printed = CliRunner().invoke(app, line.split()).stdout
    assert printed.startswith("Wrote shot to") and "not the reported count" in printed
    assert f"needs {square.resources().shots} shots" in printed
    assert cirq.read_json(tmp_path / "a.json").all_measurement_key_names() == {"readout"}
