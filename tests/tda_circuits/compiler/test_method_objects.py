"""A method of estimation is one object, and nothing else knows it by name."""

import ast
import subprocess
import sys
from pathlib import Path

import networkx as nx

import tda_circuits
from tda_circuits import compile_betti
from tda_circuits.compiler import options
from tda_circuits.compiler.methods import METHODS
from tda_circuits.compiler.methods.shots import ShotsMethod

PACKAGE = Path(tda_circuits.__file__).parent


def comparisons_with_a_name(tree):
    """The lines that compare or match something with the name of a method."""
    tests = (node for node in ast.walk(tree) if isinstance(node, ast.Compare | ast.MatchValue))
    return [
        test.lineno
        for test in tests
        if any(isinstance(node, ast.Constant) and node.value in METHODS for node in ast.walk(test))
    ]


def test_such_a_comparison_is_found():
    source = 'a = plan.method == "shots"\nb = "direct" in methods\nc = row["shots"]'
    assert comparisons_with_a_name(ast.parse(source)) == [1, 2]


def test_no_module_compares_a_methods_name():
    trees = {path: ast.parse(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py")}
    assert {path: lines for path in trees if (lines := comparisons_with_a_name(trees[path]))} == {}


def test_a_method_that_is_only_listed_runs_through_the_whole_pipeline(monkeypatch, tmp_path):
    class Renamed(ShotsMethod):
        name = "renamed"

    monkeypatch.setitem(METHODS, "renamed", Renamed())
    monkeypatch.setattr(options, "MethodName", options.Literal[tuple(METHODS)])
    compiled = compile_betti(nx.cycle_graph(4), 1, estimation="renamed")
    report, known = compiled.resources(), compile_betti(nx.cycle_graph(4), 1, estimation="shots")
    assert (report.plan.method, report.shots) == ("renamed", known.resources().shots)
    assert "Shots" in str(report)
    assert compiled.simulate(seed=1).success_probability >= 0.95
    assert compiled.verify().passed
    assert compiled.export(tmp_path / "shot.qasm")["stage"] == "shot"


def test_the_options_consult_the_methods_without_loading_qualtran():
    code = (
        "import sys; from tda_circuits.compiler.options import Options; "
        "Options(estimation='direct'); sys.exit('qualtran' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
