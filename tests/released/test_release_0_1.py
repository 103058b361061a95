"""The two promises. Release 0.1 wrote the files in `0.1/`, and they are never regenerated."""

import importlib
import json
import shutil
from pathlib import Path

import networkx as nx
import pytest
from typer.testing import CliRunner

import bloqs
from tda_circuits import Hardware, compile_betti
from tda_circuits.cli.app import app
from tests.released.stored import cells, header, shape

STORED = Path(__file__).parent / "0.1"


@pytest.mark.parametrize("path", (STORED / "imports.txt").read_text().split())
def test_its_imports_work(path):
    module, name = path.split(":")
    found = getattr(importlib.import_module(module), name)
    assert found is getattr(bloqs, name, found)


def test_a_program_written_against_it_runs():
    from bloqs.unary_dicke import UnaryDicke

    assert bloqs.count_gates(UnaryDicke(8, 2)).toffoli > 0
    graph = nx.cycle_graph("abcd")
    graph.add_edge("a", "leaf")
    circuit = compile_betti(graph, 1, "tuned", rel_error=0.1, failure=0.05)
    assert circuit.labels == tuple(graph)
    assert circuit.stages["walk"].signature.get_left("simplex").shape == (5,)
    assert circuit.resources().toffoli == bloqs.count_gates(circuit.bloq).toffoli
    assert circuit.simulate(1).success_probability >= 0.95
    assert circuit.verify(0).passed


def test_its_json_report_keeps_every_key_and_fact():
    old = json.loads((STORED / "estimate.json").read_text())
    resources = compile_betti("multipartite:2,2", 1).resources(Hardware())
    new = json.loads(json.dumps(resources.to_dict()))
    assert shape(old) <= shape(new)
    for key in ("format_version", "vertices", "edges", "cliques", "betti", "laplacian_gap"):
        assert new[key] == old[key]


def test_its_export_header_keeps_every_key(tmp_path):
    compile_betti("multipartite:2,2", 1).export(tmp_path / "walk.qasm", "walk")
    old, new = header(STORED / "walk_header.qasm"), header(tmp_path / "walk.qasm")
    assert shape(old) <= shape(new)
    for key in ("format_version", "betti_offset", "betti_scale", "simplex[3]"):
        assert new[key] == old[key]


def test_its_sweep_file_resumes_whole(tmp_path):
    path = Path(shutil.copy(STORED / "sweep.csv", tmp_path))
    line = ["sweep", "multipartite:{m},2", "--vary", "m=2:4", "--dim", "1", "-o", str(path)]
    assert CliRunner().invoke(app, line).exit_code == 0
    old, new = cells(STORED / "sweep.csv"), cells(path)
    assert len(new) == len(old) + 1
    for before, after in zip(old, new, strict=False):
        assert before.items() <= after.items()
