"""Every stage of each kind of circuit can be drawn and written."""

import json

import networkx as nx
import pytest
import qiskit.qasm2

import bloqs
from tda_circuits import compile_betti, sweep
from tests.tda_circuits.compiler.test_own_stages import square_preparation, square_test

HOUSE, SQUARE = nx.house_graph(), nx.cycle_graph(4)
LOOSE = {"normalised_error": 0.3, "failure": 0.3}
TABLE = {"trust_sampling": True, "preparation": "table", "cutoff": 1}
VARIANTS = {
    "direct": (HOUSE, {"recipe": "spectral", "estimation": "direct", "shallow": True}),
    "shots": (HOUSE, {"estimation": "shots", "minimise": "qubits"}),
    "table": (HOUSE, TABLE),
    "own test": (SQUARE, {"dicke": "unary", "clique_test": square_test()}),
    "own preparation": (
        SQUARE,
        {"preparation": bloqs.CustomPreparation(square_preparation(), 2, 0.25)},
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", VARIANTS)
def test_each_stage_is_drawn_and_written_and_the_whole_is_swept(name, tmp_path):
    graph, options = VARIANTS[name]
    compiled = compile_betti(graph, 1, **LOOSE, **options)
    for stage in ("circuit", *compiled.stages):
        assert compiled.draw(stage).axes[0].patches
        written = compiled.export(tmp_path / "a.qasm2", stage)
        assert qiskit.qasm2.load(written["path"]).count_ops().get("ccx", 0) == written["toffoli"]
        native = compiled.export(tmp_path / "a.qasm2", stage, native=True)
        assert qiskit.qasm2.load(native["path"]).num_qubits == native["qubits"] <= written["qubits"]
        compiled.export(tmp_path / "a.qref", stage)
        [toffoli, *_] = json.loads((tmp_path / "a.qref").read_text())["program"]["resources"]
        assert toffoli["value"] == written["toffoli"]
    [row] = sweep(graph, {"dim": [1]}, tmp_path / "a.csv", **LOOSE, **options)
    report = compiled.resources()
    assert (row["toffoli"], row["estimation"]) == (report.toffoli, report.plan.method)


def test_draw_saves_to_a_path(tmp_path):
    compiled = compile_betti(SQUARE, 1)
    compiled.draw("walk", tmp_path / "walk.svg")
    compiled.draw(tmp_path / "whole.svg")
    assert "walk: " in (tmp_path / "walk.svg").read_text()
    assert "circuit: " in (tmp_path / "whole.svg").read_text()
