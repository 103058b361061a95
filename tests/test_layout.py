"""Imports point one way."""

import ast
from pathlib import Path

import networkx as nx
import pytest

ROOT = Path(__file__).parent.parent
ORDERS = {
    "bloqs": ["core", "parts", "graph", "interfaces", "stages", "variants", "circuits", "custom"],
    "tda_circuits": [
        *("version", "wording", "errors", "keywords", "jit", "processes", "output", "sparse"),
        *("native", "graphs", "classical", "compiler", "resources", "forecasting", "verification"),
        *("export", "devices", "simulation", "comparison", "compiled_betti", "api", "bounding"),
        *("explanation", "inspection", "sweeps", "cli"),
    ],
}


def imports(path, at_run_time=False):
    tree = ast.parse(path.read_text(encoding="utf-8"))
    for block in tree.body:
        if at_run_time and isinstance(block, ast.If) and ast.unparse(block.test) == "TYPE_CHECKING":
            block.body = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_bloqs_holds_circuits_only():
    used = {name.split(".")[0] for path in ROOT.glob("bloqs/**/*.py") for name in imports(path)}
    assert "qualtran" in used
    assert not used & {"tda_circuits", "networkx", "typer", "rich", "pathlib"}


@pytest.mark.parametrize("package", ORDERS)
def test_a_folder_imports_only_from_those_before_it(package):
    order = ORDERS[package]
    entries = (each for each in ROOT.glob(f"{package}/[a-z]*") if each.name != "py.typed")
    assert sorted(each.stem for each in entries) == sorted(order)
    for position, folder in enumerate(order):
        later = tuple(f"{package}.{name}." for name in order[position + 1 :])
        for path in [
            *ROOT.glob(f"{package}/{folder}/**/*.py"),
            *ROOT.glob(f"{package}/{folder}.py"),
        ]:
            assert not [name for name in imports(path) if name.startswith(later)], path


def test_the_papers_seven_stages_have_a_module_each():
    assert {path.stem for path in ROOT.glob("bloqs/stages/[a-z]*.py")} == {
        *("threshold_dicke", "unary_dicke", "clique_tests", "dirac_block_encoding"),
        *("qubitized_walk", "chebyshev_filter", "phase_estimation"),
    }


def test_no_modules_import_each_other():
    paths = [*ROOT.glob("bloqs/**/*.py"), *ROOT.glob("tda_circuits/**/*.py")]
    names = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in paths
    }
    graph = nx.DiGraph(
        (module, name if name in names else name.rpartition(".")[0])
        for module, path in names.items()
        for name in imports(path, at_run_time=True)
    )
    assert graph.has_edge("tda_circuits.compiler.run", "tda_circuits.compiler.planner")
    assert list(nx.simple_cycles(graph)) == []


def test_no_source_file_is_named_like_a_test():
    assert not [*ROOT.glob("bloqs/**/*_test.py"), *ROOT.glob("tda_circuits/**/*_test.py")]
