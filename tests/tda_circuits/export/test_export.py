import json
import re

import cirq
import networkx as nx
import numpy as np
import pytest
import qdk
import qiskit.qasm3
from bartiq import compile_routine
from qdk.openqasm import ProgramType, import_openqasm
from qref import SchemaV1
from qref.verification import verify_topology

from bloqs.parts import kaiser_window
from tda_circuits import InputError, LimitError, compile_betti
from tda_circuits.export import qasm
from tests.harness import gradient_state, sparse

PENTAGON = nx.cycle_graph(5)
small_stages = pytest.mark.parametrize("stage", ["prepare", "walk"])
both_recipes = pytest.mark.parametrize("recipe", ["tuned", "paper"])


def qiskit_toffolis(circuit):
    total = 0
    for instruction in circuit.data:
        operation = instruction.operation
        if operation.name == "for_loop":
            total += len(operation.params[0]) * qiskit_toffolis(operation.blocks[0])
        elif re.search(r"_\d+$", operation.name):
            total += qiskit_toffolis(operation.definition)
        total += operation.name == "ccx"
    return total


def expected_state(bloq, qubits):
    """Our amplitudes by big-endian basis state, with clean ancillas and the gradient last."""
    sizes = [int(np.prod(shape)) for shape in bloq.shapes.values()]
    bits = sum(r.total_bits() for r in bloq.signature if r.name == "phase_grad")
    state = {}
    for key, amplitude in sparse(bloq).items():
        text = "".join(
            f"{value:0{size}b}"[::-1][:size] for value, size in zip(key, sizes, strict=True)
        )
        for low, factor in enumerate(gradient_state(bits)):
            state[int(text, 2) << qubits - len(text) | low] = amplitude * factor
    return state


def assert_same_state(found, expected):
    overlap = sum(np.conj(amplitude) * found.get(key, 0) for key, amplitude in expected.items())
    assert overlap == pytest.approx(1, abs=1e-6)


@pytest.mark.slow
@both_recipes
@small_stages
@pytest.mark.parametrize("unitary", [False, True])
def test_qasm_loads_in_qiskit_and_runs_in_qdk(tmp_path, recipe, stage, unitary):
    compiled, path = compile_betti(PENTAGON, 1, recipe), tmp_path / "stage.qasm"
    written = compiled.export(path, stage, unitary=unitary)
    loaded = qiskit.qasm3.loads(path.read_text())
    assert (
        qiskit_toffolis(loaded) == written["toffoli"] == compiled.resources().stages[stage].toffoli
    )
    assert loaded.num_qubits == written["qubits"]

    qdk.init()
    import_openqasm(path.read_text(), program_type=ProgramType.Fragments)
    dump = qdk.dump_machine()
    found = {key: dump[key] for key in dump}
    assert_same_state(found, expected_state(compiled.stages[stage], written["qubits"]))


@pytest.mark.slow
@pytest.mark.parametrize("unitary", [False, True])
def test_the_whole_circuit_has_its_toffolis_in_loops_or_gates(tmp_path, unitary):
    compiled = compile_betti(nx.empty_graph(2), 0, abs_error=0.9, failure=0.2, count_cliques=True)
    written = compiled.export(tmp_path / "all.qasm", unitary=unitary)
    text = (tmp_path / "all.qasm").read_text()
    assert ("for int" in text) != unitary
    assert "readout_bits = measure readout;" in text
    assert (
        qiskit_toffolis(qiskit.qasm3.loads(text))
        == written["toffoli"]
        == compiled.resources().toffoli
    )


@pytest.mark.slow
def test_the_whole_exported_circuit_estimates_the_betti_number(tmp_path, monkeypatch):
    # QDK holds the phase gradient for real, so each bit of it doubles the time.
    monkeypatch.setattr(kaiser_window, "PADDING_BITS", 1)
    compiled = compile_betti(nx.empty_graph(2), 0, abs_error=0.9, failure=0.2)
    compiled.export(tmp_path / "all.qasm")
    shots = qdk.openqasm.run(
        (tmp_path / "all.qasm").read_text(), shots=7, seed=1, as_bitstring=False
    )
    header = dict(re.findall(r"// (\w+): (.*)", (tmp_path / "all.qasm").read_text()))
    estimates = []
    for shot in shots:
        bits = [int(bit == qdk.Result.One) for bit in shot[-1]]
        reading = sum(bit << position for position, bit in enumerate(bits)) / 2 ** len(bits)
        by_header = float(header["betti_scale"]) * np.sin(np.pi * reading) ** 2 + 1
        assert compiled.decode(bits) == pytest.approx(by_header)
        estimates.append(by_header)
    assert abs(np.median(estimates) - 2) <= 0.9


@both_recipes
@small_stages
def test_cirq_json_loads_in_plain_cirq(tmp_path, recipe, stage):
    compiled = compile_betti(PENTAGON, 1, recipe)
    written = compiled.export(tmp_path / "stage.json", stage, to="cirq")
    loaded = cirq.read_json(tmp_path / "stage.json")
    assert loaded == compiled.to_cirq(stage)
    assert sum(op.gate == cirq.CCX for op in loaded.all_operations()) == written["toffoli"]
    assert len(loaded.all_qubits()) == written["qubits"]
    assert json.loads(loaded.tags[0])["simplex"] == ["0", "1", "2", "3", "4"]


@pytest.mark.parametrize("unitary", [False, True])
def test_to_cirq_gives_our_amplitudes(unitary):
    compiled = compile_betti(nx.cycle_graph(4), 1)
    circuit = compiled.to_cirq("walk", unitary=unitary)
    order = circuit[0].operations
    order = [op.qubits[0] for op in order[:-3] + order[:-4:-1]]
    vector = cirq.Simulator(seed=1).simulate(circuit, qubit_order=order).state_vector()
    assert_same_state(dict(enumerate(vector)), expected_state(compiled.stages["walk"], len(order)))


@both_recipes
def test_qref_sums_to_the_reported_counts(tmp_path, recipe):
    compiled = compile_betti(nx.cycle_graph(4), 1, recipe, rel_error=0.5)
    compiled.export(tmp_path / "all.json", to="qref")
    document = json.loads((tmp_path / "all.json").read_text())
    assert verify_topology(SchemaV1(**document))

    def strip(routine):
        """Leave the totals on the leaves alone, for Bartiq to add up."""
        if routine.get("children"):
            routine["resources"] = []
            for child in routine["children"]:
                strip(child)

    strip(document["program"])
    totals, counted = compile_routine(SchemaV1(**document)).routine.resources, compiled.resources()
    assert (totals["toffoli"].value, totals["clifford"].value) == (
        counted.toffoli,
        counted.clifford,
    )


def test_labels_stay_text(tmp_path):
    labels = ["a\nx simplex[0];", "*/ reset simplex; /*", "é\u2028\r", '"']
    plain, tricky = (compile_betti(nx.cycle_graph(nodes), 1) for nodes in (4, labels))
    plain.export(tmp_path / "plain.qasm", "walk")
    tricky.export(tmp_path / "tricky.qasm", "walk")
    texts = [(tmp_path / name).read_text() for name in ("plain.qasm", "tricky.qasm")]
    assert texts[0].partition("OPENQASM")[2] == texts[1].partition("OPENQASM")[2]
    assert [json.loads(text) for text in re.findall(r"// simplex\[\d\]: (.*)", texts[1])] == labels
    assert len(qiskit.qasm3.loads(texts[1]).data) == len(qiskit.qasm3.loads(texts[0]).data)


def test_a_refusal_gives_the_size_and_keeps_the_old_file(tmp_path, monkeypatch):
    compiled, path = compile_betti(PENTAGON, 1), tmp_path / "out"
    compiled.export(path, "filter")
    before = path.read_text()
    with pytest.raises(LimitError, match=r"[\d,]+ Cirq operations"):
        compile_betti("multipartite:8,8", 7).export(path, to="cirq")
    with pytest.raises(InputError, match="choose from prepare"):
        compiled.export(path, "wolk")
    monkeypatch.setattr(qasm, "MOST_LINES", 10)
    with pytest.raises(LimitError) as refusal:
        compiled.export(path, "filter")
    size = int(re.search(r"([\d,]+) lines", str(refusal.value))[1].replace(",", ""))
    assert size == pytest.approx(before.count("\n"), rel=0.05)
    assert path.read_text() == before


def test_an_interrupted_export_leaves_nothing(tmp_path, monkeypatch):
    def interrupted(_writer):
        yield "OPENQASM 3.0;"
        raise KeyboardInterrupt

    monkeypatch.setattr(qasm.Writer, "lines", interrupted)
    with pytest.raises(KeyboardInterrupt):
        compile_betti(PENTAGON, 1).export(tmp_path / "out.qasm", "walk")
    assert not list(tmp_path.iterdir())
