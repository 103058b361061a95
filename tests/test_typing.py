"""Mypy passes a user's right calls, and fails each wrong one for the right reason."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
RIGHT = """
from pathlib import Path
from typing import assert_type

import bloqs
import tda_circuits
from tda_circuits import CompiledBetti, Hardware, Limits, betti_number, compile_betti, sweep
from tda_circuits.graphs import Graph, load_graph
from tda_circuits.resources import formulas

circuit = compile_betti("karate", 1, "spectral", rel_error=0.1, limits=Limits(seconds=5))
assert_type(circuit, CompiledBetti)
compile_betti(Path("points.csv"), dim=1, threshold=0.5, until=0.7, columns=["x", "y"])
compile_betti([[0, 1], [1, 2]], 0, preparation=bloqs.UnaryDicke(3, 1), minimise="qubits")
assert_type(circuit.resources(Hardware(cycle_time=2), model="qdk").toffoli, int)
assert_type(circuit.verify(seed=1).passed, bool)
assert_type(circuit.decode_shots({"0110": 3}).estimate, float)
circuit.export("walk.qasm", "walk", to="qasm2", native=True)
assert_type(load_graph("edges.txt", header=False), Graph)
assert_type(betti_number("karate", 1, two_mode=False), int)
sweep("multipartite:{m},{k}", {"m": range(2, 5), "k": [2]}, "counts.csv", dim="k-1", exact=True)
tda_circuits.forecast("multipartite:64,4", 3, failure=0.01)
formulas.walk_step_toffoli(256, 16, missing_edges=1920)
"""
# Each call, with mypy's code for what is wrong with it.
WRONG = {
    'compile_betti("karate", 1, rel_eror=0.1)': "call-arg",
    'compile_betti("karate")': "call-arg",
    'compile_betti("karate", "1")': "arg-type",
    'compile_betti("karate", 1, rel_error="0.1")': "arg-type",
    'compile_betti("karate", 1, recipe="fast")': "arg-type",
    'compile_betti("karate", 1, header="yes")': "arg-type",
    'compile_betti("karate", 1, limits={"seconds": 5})': "arg-type",
    'circuit.resources(model="azure")': "arg-type",
    "circuit.resources().tofoli": "attr-defined",
    "circuit.simulate(sead=1)": "call-arg",
    'circuit.export("walk.qasm", to="quil")': "arg-type",
    "Hardware(cycle_tme=2)": "call-arg",
    'load_graph("edges.txt", heder=False)': "call-arg",
    'betti_number("karate", 1, threshold="2")': "arg-type",
    'sweep("karate", {"dim": [1]}, "counts.csv", error_rat=1e-4)': "call-arg",
    'sweep("karate", {"dim": 1}, "counts.csv")': "dict-item",
    'tda_circuits.forecast("multipartite:64,4", 3, failur=0.01)': "call-arg",
    'tda_circuits.barcode("points.csv", metrc="cosine")': "call-arg",
    "tda_circuits.compile_beti": "attr-defined",
    "formulas.walk_step_toffoli(256, 16, missing=1920)": "call-arg",
}


@pytest.mark.slow
def test_mypy_tells_right_calls_from_wrong_ones(tmp_path):
    (program := tmp_path / "program.py").write_text(RIGHT + "\n".join(WRONG))
    # From the root, mypy has the project's settings, and the cache that `make lint` has filled.
    command = [sys.executable, "-m", "mypy", "--no-pretty", str(program)]
    environment = {**os.environ, "MYPYPATH": str(ROOT)}
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    lines = program.read_text().splitlines()
    errors = re.findall(r"program\.py:(\d+): error: .*\[([a-z-]+)\]$", done.stdout, re.MULTILINE)
    found = {lines[int(number) - 1]: code for number, code in errors}
    assert found == WRONG, done.stdout + done.stderr
    assert 'did you mean "rel_error"' in done.stdout
