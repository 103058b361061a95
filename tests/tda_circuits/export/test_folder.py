"""The folder of circuits, decoded from its manifest alone."""

import itertools
import json

import cirq
import networkx as nx
import numpy as np
import pytest
import qiskit.qasm2
from qiskit.primitives import StatevectorSampler
from typer.testing import CliRunner

from tda_circuits import InputError, LimitError, compile_betti
from tda_circuits.cli.app import app
from tda_circuits.export import folder
from tda_circuits.sparse import SparseSimulator
from tests.refusals import refused


@pytest.fixture(scope="module")
def square():
    return compile_betti(nx.cycle_graph(4), 1, exact=True, estimation="moments")


def manifest_in(path):
    return json.loads((path / "manifest.json").read_text())


def test_the_manifest_alone_decodes_qiskits_counts(tmp_path):
    compiled = compile_betti(nx.house_graph(), 1, abs_error=0.5, estimation="moments")
    written = compiled.export(tmp_path / "house", to="qasm2", native=True)
    manifest, report = manifest_in(tmp_path / "house"), compiled.resources()
    assert manifest["format_version"] == 1
    for key in ("circuits", "qubits", "cnots", "shots"):
        assert written[key] == getattr(report, key)
    sampler, edges = StatevectorSampler(seed=np.random.default_rng(0)), manifest["edge_list"]
    estimate, results = manifest["betti_offset"], []
    for each in manifest["circuits"]:
        circuit = qiskit.qasm2.load(tmp_path / "house" / each["file"])
        [result] = sampler.run([circuit], shots=each["repetitions"]).result()
        results.append(result.data.readout_bits.get_counts())
        successes = 0
        for string, count in results[-1].items():
            ones = [vertex for vertex, bit in enumerate(string[::-1]) if bit == "1"]
            assert (len(ones) + each["steps"]) % 2 == 0
            successes += count * all([*pair] in edges for pair in itertools.combinations(ones, 2))
        estimate += each["coefficient"] * (2 * successes / each["repetitions"] - 1)
    assert estimate == pytest.approx(compiled.decode_shots(results).estimate)
    assert estimate == pytest.approx(1, abs=0.5)


@pytest.mark.slow
def test_the_fault_tolerant_circuits_hold_the_counted_toffolis(tmp_path):
    compiled = compile_betti(nx.path_graph(3), 1, exact=True, estimation="moments")
    compiled.export(tmp_path / "all", to="cirq")
    circuits, total = manifest_in(tmp_path / "all")["circuits"], 0
    for each in circuits:
        circuit = cirq.read_json(tmp_path / "all" / each["file"])
        total += each["repetitions"] * sum(op.gate == cirq.CCX for op in circuit.all_operations())
    assert total == compiled.resources().toffoli > 0
    assert SparseSimulator(seed=0).run(cirq.read_json(tmp_path / "all" / circuits[0]["file"]))


def test_an_earlier_export_is_replaced_and_no_other_file_is_lost(square, tmp_path):
    square.export(tmp_path, to="cirq", native=True)
    square.export(tmp_path, native=True)
    assert {each.name for each in tmp_path.iterdir()} == {
        "manifest.json",
        *(f"circuit_{place}.qasm" for place in range(8)),
    }
    (tmp_path / "results.txt").write_text("mine")
    with refused(InputError, "holds results.txt"):
        square.export(tmp_path)
    with refused(InputError, "is a file, and these circuits are written as a folder"):
        square.export(tmp_path / "results.txt")
    assert (tmp_path / "results.txt").read_text() == "mine"


@pytest.mark.parametrize("exists", [False, True])
def test_a_full_disk_leaves_the_folder_as_it_was(square, tmp_path, monkeypatch, exists):
    def contents():
        return {each: each.is_file() and each.read_text() for each in tmp_path.rglob("*")}

    def write_lines(path, lines, sound=folder.write_lines):
        if path.name == "manifest.json":
            raise OSError(28, "No space left on device")
        sound(path, lines)

    if exists:
        square.export(tmp_path / "out", native=True, to="qasm2")
    before = contents()
    monkeypatch.setattr(folder, "write_lines", write_lines)
    with refused(InputError, "No space left"):
        square.export(tmp_path / "out", native=True)
    assert contents() == before


def test_a_huge_folder_is_refused_before_it_is_written(square, tmp_path, monkeypatch):
    monkeypatch.setattr(folder, "MOST_BYTES", 1000)
    with refused(LimitError, "8 circuits would take"):
        square.export(tmp_path / "out")
    assert not list(tmp_path.iterdir())


def test_a_stage_and_the_tree_of_counts_are_still_one_file(square, tmp_path):
    assert square.export(tmp_path / "walk.qasm", "walk", native=True)["qubits"] == 4
    assert square.export(tmp_path / "all.qref")["toffoli"] == square.resources().toffoli
    assert all(each.is_file() for each in tmp_path.iterdir())
    assert square.draw().axes[0].texts[0].get_text().startswith("the deepest shot")


def test_the_command_says_what_it_wrote(tmp_path):
    line = f"export multipartite:2,2 --dim 1 --exact --estimation moments --native -o {tmp_path}"
    printed = CliRunner().invoke(app, line.split()).stdout
    assert printed.startswith("Wrote 8 circuits and their manifest")
    assert "at most 12 CNOTs on 4 qubits" in printed
